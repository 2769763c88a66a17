//! Homogeneous tests of a tissue, with no mesh.

mod balance;
mod twitch;

pub use balance::State;
pub use twitch::{Hold, TwitchCourse, TwitchTest};

use crate::math::LANES;
use crate::tissue::{Drive, Tissue};

pub const AXES: &[&str] = &["f", "s", "n"];
pub const MODES: &[&str] = &["fs", "fn", "sf", "sn", "nf", "ns"];
/// The stress's components, in the order of `tensor::PAIRS`.
pub const COMPONENTS: [&str; 6] = ["ff", "ss", "nn", "fs", "fn", "sn"];

/// Continuation gives up at steps below this share of the load.
const SHORTEST_STEP: f64 = 1e-7;

/// What is prescribed. Each other face has no normal stress.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Load {
    /// The face `mode[0]` slides along the axis `mode[1]`, and the third face is unloaded.
    Shear {
        mode: [usize; 2],
        amount: f64,
    },
    /// The stretches along f and s.
    Biaxial([f64; 2]),
    Uniaxial {
        axis: usize,
        stretch: f64,
    },
    /// A nominal stress along f.
    Weight(f64),
    Free,
}

/// The axes of the mode `MODES[index]`.
pub fn mode_axes(index: usize) -> [usize; 2] {
    [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]][index]
}

impl Load {
    /// The load at a share of the way from rest.
    pub fn scaled(self, share: f64) -> Self {
        let partly = |stretch: f64| (1.0 - share) + share * stretch;
        match self {
            Self::Shear { mode, amount } => Self::Shear {
                mode,
                amount: share * amount,
            },
            Self::Biaxial(stretches) => Self::Biaxial(stretches.map(partly)),
            Self::Uniaxial { axis, stretch } => Self::Uniaxial {
                axis,
                stretch: partly(stretch),
            },
            Self::Weight(nominal) => Self::Weight(share * nominal),
            Self::Free => Self::Free,
        }
    }

    /// The prescribed stretches.
    fn stretches(self) -> [Option<f64>; 3] {
        std::array::from_fn(|i| match self {
            Self::Shear { mode, .. } => mode.contains(&i).then_some(1.0),
            Self::Biaxial(stretches) => stretches.get(i).copied(),
            Self::Uniaxial { axis, stretch } => (i == axis).then_some(stretch),
            Self::Weight(_) | Self::Free => None,
        })
    }

    pub fn describe(self) -> String {
        match self {
            Self::Shear {
                mode: [i, j],
                amount,
            } => format!("shear {}{} of {amount}", AXES[i], AXES[j]),
            Self::Biaxial([f, s]) => format!("stretch of {f} along f and {s} along s"),
            Self::Uniaxial { axis, stretch } => {
                format!("stretch of {stretch} along {}", AXES[axis])
            }
            Self::Weight(nominal) => format!("load of {nominal} kPa along f"),
            Self::Free => "no load".into(),
        }
    }
}

#[derive(Debug, Clone)]
pub struct Test {
    pub name: String,
    /// For a twitch, that at time 0.
    pub load: Load,
    pub twitch: Option<TwitchTest>,
}

impl Test {
    pub fn describe(&self) -> String {
        match &self.twitch {
            Some(twitch) => format!(
                "twitch for {} ms, from a {}",
                twitch.duration,
                self.load.describe()
            ),
            None => self.load.describe(),
        }
    }
}

/// The tests of one tissue.
pub struct Specimens {
    pub tissue: Tissue,
    /// The same with its twitch, if a test has a clock.
    pub twitching: Option<Tissue>,
    pub tests: Vec<Test>,
    pub steps: usize,
}

/// The states of a test at equal shares of its load, from rest, for as long as it converged.
#[derive(Debug, Clone)]
pub struct Curve {
    pub test: Test,
    pub states: Vec<(f64, State)>,
    /// The share of the load beyond which there is no equilibrium.
    pub limit: Option<f64>,
    /// The reason for that limit, if the law knows it.
    pub cause: Option<String>,
    /// What a test with a clock adds. Its shares are those of its duration.
    pub twitch: Option<TwitchCourse>,
}

impl Specimens {
    /// Raises the load and the contraction together.
    pub fn run(&self, test: &Test) -> Curve {
        if let Some((twitch, tissue)) = test.twitch.as_ref().zip(self.twitching.as_ref()) {
            return twitch.run(tissue, test, self.steps);
        }
        let mut path = Path::new(&self.tissue, test.load, 1.0);
        let mut states = vec![(0.0, path.state)];
        let reached = (1..=self.steps).all(|step| {
            let share = step as f64 / self.steps as f64;
            path.advance(share)
                .map(|state| states.push((share, state)))
                .is_some()
        });
        let c = path.state.gradient.transpose() * path.state.gradient;
        let cause = || {
            self.tissue
                .limit_ahead(0, 0, c, Drive::Level(path.share).into())
        };
        Curve {
            test: test.clone(),
            states,
            limit: (!reached).then_some(path.share),
            cause: (!reached).then(cause).flatten(),
            twitch: None,
        }
    }
}

/// The passive state under each load, unless it lies beyond a pole or has no equilibrium.
pub fn passive_states<'a>(
    tissue: &'a Tissue,
    loads: &'a [Load],
) -> impl Iterator<Item = Option<State>> + 'a {
    loads.chunks(LANES).flat_map(move |batch| {
        let direct = balance::solve(tissue, batch, (Drive::Level(0.0).into(), None), [0.0; 3]);
        batch.iter().zip(direct).map(move |(&load, state)| {
            // Only with a choice of stretches can a better guess get around a pole.
            let has_choice = tissue.bulk.is_some() || matches!(load, Load::Uniaxial { .. });
            state.or_else(|| has_choice.then(|| Path::new(tissue, load, 0.0).advance(1.0))?)
        })
    })
}

/// Continuation from rest.
struct Path<'a> {
    tissue: &'a Tissue,
    load: Load,
    /// The level of contraction under the full load.
    level: f64,
    share: f64,
    state: State,
    /// How the logarithms of the stretches changed with the share, in the last step.
    slope: [f64; 3],
}

impl<'a> Path<'a> {
    fn new(tissue: &'a Tissue, load: Load, level: f64) -> Self {
        Self {
            tissue,
            load,
            level,
            share: 0.0,
            state: State::rest(),
            slope: [0.0; 3],
        }
    }

    fn advance(&mut self, goal: f64) -> Option<State> {
        let mut step = (goal - self.share).min(0.1);
        // The count ends a path that creeps towards a pole.
        for _ in 0..2000 {
            let share = (self.share + step).min(goal);
            let (from, length) = (self.state.stretch.map(f64::ln), share - self.share);
            let guess =
                std::array::from_fn(|i| from[i] + (length * self.slope[i]).clamp(-0.1, 0.1));
            let load = [self.load.scaled(share)];
            let drive = (Drive::Level(self.level * share).into(), None);
            if let Some(state) = balance::solve(self.tissue, &load, drive, guess)[0] {
                self.slope = std::array::from_fn(|i| (state.stretch[i].ln() - from[i]) / length);
                (self.share, self.state) = (share, state);
                if share == goal {
                    return Some(state);
                }
                step *= 1.5;
            } else {
                step = 0.25 * length;
                if step < SHORTEST_STEP {
                    break;
                }
            }
        }
        None
    }
}
