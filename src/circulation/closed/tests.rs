//! The coupling against a plain integration of the same equations, with lumped ventricles for a wall.

use super::*;
use crate::math::bisect;

const PERIOD: f64 = 800.0;

fn chamber(active: f64, passive: f64, rest: f64, onset: f64, half: f64) -> Chamber {
    Chamber {
        active_elastance: active,
        passive_elastance: passive,
        rest_volume: rest,
        onset,
        contraction: half,
        relaxation: half,
    }
}

fn ventricles() -> [Chamber; 2] {
    [
        chamber(0.4, 0.012, 15.0, 0.0, 240.0),
        chamber(0.07, 0.005, 15.0, 0.0, 240.0),
    ]
}

/// A diseased heart has a narrow aortic valve, and leaks in that and the mitral one.
fn ring(diseased: bool, cavities: usize) -> Ring {
    let valve = |area: Option<f64>, leak: Option<f64>| Valve {
        open: Orifice::new(1.0, area.filter(|_| diseased)),
        leak: leak
            .filter(|_| diseased)
            .map(|area| Orifice::new(1.0, Some(area))),
    };
    let vessel = |compliance, resistance, inertance, pressure| Vessel {
        compliance,
        resistance,
        inertance,
        pressure,
    };
    let left = Side {
        atrium: chamber(0.02, 0.024, 4.0, -160.0, 100.0),
        ventricle: None,
        valves: [valve(None, Some(25.0)), valve(Some(90.0), Some(10.0))],
        vessels: [
            vessel(10.0, 110.0, 600.0, 10.0),
            vessel(300.0, 25.0, 70.0, 2.2),
        ],
        preload: 1.3,
    };
    let right = Side {
        atrium: chamber(0.008, 0.009, 4.0, -160.0, 100.0),
        ventricle: (cavities == 1).then_some(ventricles()[1]),
        valves: [valve(None, None); 2],
        vessels: [vessel(38.0, 8.0, 0.0, 1.7), vessel(120.0, 2.7, 70.0, 1.4)],
        preload: 0.6,
    };
    Ring {
        sides: [left, right],
        period: PERIOD,
        blood_volume: None,
    }
}

fn elastance(chamber: Chamber, time: f64) -> f64 {
    let since = (time - chamber.onset).rem_euclid(PERIOD) / (2.0 * chamber.contraction);
    let twitch = (std::f64::consts::PI * since.min(1.0)).sin().powi(2);
    chamber.passive_elastance + chamber.active_elastance * twitch
}

/// The volumes after some beats by Euler's method, and when the aortic valve last opened and closed.
fn reference(ring: &Ring, beats: usize, step: f64) -> ([f64; 8], [f64; 2]) {
    let [left, right] = ring.sides;
    let chambers = [left.atrium, ventricles()[0], right.atrium, ventricles()[1]];
    let (valves, vessels) = (
        [left.valves, right.valves].concat(),
        [left.vessels, right.vessels].concat(),
    );
    let (mut v, mut q, mut times) = ([0.0; 8], [0.0; 8], [0.0; 2]);
    for k in 0..4 {
        let at = 4 * (k / 2) + k % 2;
        v[at] = chambers[k].rest_volume + ring.sides[k / 2].preload / elastance(chambers[k], 0.0);
        v[at + 2] = vessels[k].compliance * vessels[k].pressure;
    }
    for index in 0..(beats as f64 * PERIOD / step).round() as usize {
        let (time, mut p, was_open) = (index as f64 * step, [0.0; 8], q[1] > 0.0);
        for k in 0..4 {
            let at = 4 * (k / 2) + k % 2;
            p[at] = elastance(chambers[k], time) * (v[at] - chambers[k].rest_volume);
            p[at + 2] = v[at + 2] / vessels[k].compliance;
        }
        for k in 0..4 {
            let at = 4 * (k / 2) + k % 2;
            let drop = p[at] - p[at + 1];
            q[at] = match if drop > 0.0 {
                Some(valves[k].open)
            } else {
                valves[k].leak
            } {
                None => 0.0,
                Some(Orifice {
                    resistance,
                    bernoulli: 0.0,
                }) => drop / resistance,
                Some(Orifice {
                    resistance: r,
                    bernoulli: b,
                }) => drop.signum() * ((r * r + 4.0 * b * drop.abs()).sqrt() - r) / (2.0 * b),
            };
            let steady = (p[at + 2] - p[(at + 3) % 8]) / vessels[k].resistance;
            let lag = if index == 0 {
                0.0
            } else {
                vessels[k].inertance / vessels[k].resistance
            };
            q[at + 2] = steady + (q[at + 2] - steady) * (-step / lag).exp();
        }
        if was_open != (q[1] > 0.0) {
            times[usize::from(was_open)] = time % PERIOD;
        }
        for at in 0..8 {
            v[at] += step * (q[(at + 7) % 8] - q[at]);
        }
    }
    (v, times)
}

struct Coupled {
    circuit: ClosedLoop,
    cavities: Vec<Cavity>,
    aortic: [f64; 2],
}

impl Coupled {
    fn new(ring: Ring) -> Self {
        let circuit = ClosedLoop::new(ring);
        let fill = |(pressure, chamber): (f64, Chamber)| Cavity {
            pressure,
            volume: chamber.volume(pressure, 0.0, PERIOD),
        };
        let cavities = circuit
            .preloads()
            .into_iter()
            .zip(ventricles())
            .map(fill)
            .collect();
        Self {
            circuit,
            cavities,
            aortic: [0.0; 2],
        }
    }

    fn solve(&self, time: f64) -> Vec<Cavity> {
        let meet = |(relation, chamber): (Relation, Chamber)| {
            let pressure = |volume: f64| chamber.pressure(volume, time, PERIOD);
            let volume = bisect(0.0, 400.0, |volume| {
                relation.mismatch(pressure(volume), volume).0
            });
            Cavity {
                pressure: pressure(volume),
                volume,
            }
        };
        self.circuit
            .relations(time)
            .into_iter()
            .zip(ventricles())
            .map(meet)
            .collect()
    }

    /// `adapt` heeds the circuit's own limit on the steps too.
    fn beat(&mut self, step: f64, adapt: bool) -> Readings {
        self.circuit.begin_beat(PERIOD, &self.cavities);
        let mut time = 0.0;
        while time < PERIOD {
            let longest = if adapt {
                step.min(self.circuit.longest_step())
            } else {
                step
            };
            let event = |at: f64| {
                self.circuit
                    .events(at, &self.solve(at))
                    .into_iter()
                    .fold(f64::MIN, f64::max)
            };
            let (mut early, mut end) = (time, (time + longest).min(PERIOD));
            while event(end) > -0.9 && end - early > 1e-3 {
                let middle = 0.5 * (early + end);
                *(if event(middle) > -1.0 {
                    &mut end
                } else {
                    &mut early
                }) = middle;
            }
            (time, self.cavities) = (end, self.solve(end));
            // The emulator is given a poor elastance, which must not move the cycle that it finds.
            let slopes = [0, 1].map(|side| {
                if side < self.cavities.len() {
                    1.3 * elastance(ventricles()[side], time)
                } else {
                    0.0
                }
            });
            self.circuit
                .take_elastance(time, &Elastance::from_diagonal(&slopes.to_vec().into()));
            let ejected = self.circuit.phases()[0] == Phase::Ejection;
            self.circuit.accept(time, &self.cavities, false);
            if ejected != (self.circuit.phases()[0] == Phase::Ejection) {
                self.aortic[usize::from(ejected)] = time;
            }
        }
        self.circuit.readings(&self.cavities).unwrap()
    }
}

fn distance(a: [f64; 8], b: [f64; 8]) -> f64 {
    (0..8).map(|at| (a[at] - b[at]).abs()).fold(0.0, f64::max)
}

#[test]
fn long_steps_follow_a_fine_integration_and_keep_the_blood() {
    for (diseased, cavities) in [(false, 1), (false, 2), (true, 1), (true, 2)] {
        let ring = ring(diseased, cavities);
        let (volumes, aortic) = reference(&ring, 2, 0.004);
        let mut coupled = Coupled::new(ring);
        coupled.beat(20.0, true);
        let end = coupled.beat(20.0, true);
        let error = distance(end.volumes, volumes);
        assert!(error < 0.3, "{diseased} {cavities}: {error} ml");
        assert!(
            (coupled.aortic[0] - aortic[0]).abs() < 0.5,
            "{:?} {aortic:?}",
            coupled.aortic
        );
        assert!(
            (coupled.aortic[1] - aortic[1]).abs() < if diseased { 2.0 } else { 0.5 },
            "{:?} {aortic:?}",
            coupled.aortic
        );
        assert!((end.volumes.iter().sum::<f64>() - volumes.iter().sum::<f64>()).abs() < 1e-7);
        assert_eq!(end.backward[0] > 20.0, diseased);
    }
}

#[test]
fn the_coupling_is_of_second_order() {
    for diseased in [false, true] {
        let ring = ring(diseased, 2);
        let (volumes, _) = reference(&ring, 1, 0.002);
        let [coarse, fine] =
            [20.0, 5.0].map(|step| distance(Coupled::new(ring).beat(step, false).volumes, volumes));
        assert!(coarse / fine > 10.0, "{diseased}: {coarse} and {fine} ml");
    }
}

#[test]
fn the_emulator_finds_the_limit_cycle_in_a_few_beats() {
    for (diseased, cavities) in [(false, 2), (true, 1)] {
        let ring = ring(diseased, cavities);
        let (cycle, _) = reference(&ring, 60, 0.04);
        assert!(distance(reference(&ring, 6, 0.04).0, cycle) > 2.0);
        let mut coupled = Coupled::new(ring);
        let steady = (0..6).find_map(|_| {
            let end = coupled.beat(10.0, true);
            coupled.circuit.seek_cycle(2e-3).then_some(end)
        });
        let error = distance(steady.expect("six beats suffice").volumes, cycle);
        assert!(error < 0.5, "{diseased}: {error} ml");
    }
}

#[test]
fn a_jet_obeys_the_clinical_bernoulli_rule() {
    // 4 m/s through 1 cm² is 400 ml/s, and costs 4 v² = 64 mmHg.
    let jet = Orifice::new(1e-9, Some(100.0));
    assert!((jet.drop(0.4) * 7.5006 - 64.0).abs() < 0.5);
    assert!((jet.flow(jet.drop(-0.4)) + 0.4).abs() < 1e-12);
}
