//! What an energy must satisfy at rest and near it, and which of its terms is at fault if it does not.

use super::Formula;
use crate::expression::syntax::{Fault, Form, Operation};
use crate::math::tensor::PAIRS;
use crate::math::{LANES, Lanes};

/// The lanes' exponential saturates instead of overflowing, so its size has to tell.
const OVERFLOW: f64 = 1e100;
/// A stress at rest is rounding if it is below this share of the stiffness.
const ROUNDING: f64 = 1e-8;
/// In kPa. It stands in for the stiffness of a law that has none at rest.
const SOFTEST: f64 = 1e-6;
/// Two small strains. A finite stiffness makes the stress at the first a hundredth of that at the
/// second, or less.
const SMALL: [f64; 2] = [1e-6, 1e-4];

const AXES: [char; 3] = ['f', 's', 'n'];

/// A way to deform the tissue. All but the last keep its volume.
#[derive(Clone, Copy)]
enum Mode {
    Stretch(usize),
    /// The index of the shear in Voigt's form.
    Shear(usize),
    Dilation,
}

impl Mode {
    /// The strain at this amount of the mode, and its derivative with respect to the amount.
    fn strain(self, amount: f64) -> [[f64; 6]; 2] {
        let (mut strain, mut rate) = ([0.0; 6], [0.0; 6]);
        let mut stretch = |powers: [f64; 3]| {
            for k in 0..3 {
                strain[k] = 0.5 * (2.0 * powers[k] * amount).exp_m1();
                rate[k] = powers[k] * (1.0 + 2.0 * strain[k]);
            }
        };
        match self {
            Self::Stretch(axis) => stretch([0, 1, 2].map(|k| if k == axis { 1.0 } else { -0.5 })),
            Self::Dilation => stretch([1.0; 3]),
            Self::Shear(k) => {
                let face = PAIRS[k][1];
                (strain[k], rate[k]) = (amount, 1.0);
                (strain[face], rate[face]) = (0.5 * amount * amount, amount);
            }
        }
        [strain, rate]
    }

    fn describe(self, sign: f64) -> String {
        match self {
            Self::Stretch(axis) if sign > 0.0 => format!("stretched along {}", AXES[axis]),
            Self::Stretch(axis) => format!("shortened along {}", AXES[axis]),
            Self::Shear(k) => format!("sheared in {}{}", AXES[PAIRS[k][0]], AXES[PAIRS[k][1]]),
            Self::Dilation => "changed in volume".into(),
        }
    }
}

pub fn is_finite(value: f64) -> bool {
    value.abs() < OVERFLOW
}

fn first_lane(is_faulty: impl Fn(usize) -> bool) -> Option<usize> {
    (0..LANES).find(|&lane| is_faulty(lane))
}

impl Formula {
    /// Refuses an energy that is not finite, has a stress at rest, or is infinitely stiff there.
    /// A law that `is_split` never sees a change of volume, so a mere pressure in it has no effect.
    pub fn check(&self, is_split: bool) -> Result<(), Fault> {
        let isochoric = (0..3).map(Mode::Stretch).chain((3..6).map(Mode::Shear));
        let modes: Vec<Mode> = isochoric
            .chain((!is_split).then_some(Mode::Dilation))
            .collect();
        (0..self.points()).try_for_each(|point| self.check_point(point, &modes))
    }

    fn check_point(&self, point: usize, modes: &[Mode]) -> Result<(), Fault> {
        let at_rest = self.outputs(&self.tangent, point, [0.0; 6]);
        self.check_finite(point, [0.0; 6], &at_rest, || "at rest".into())?;
        let scale =
            (at_rest[1..].iter()).fold(Lanes::splat(SOFTEST), |sum, value| sum + value.magnitude());
        // The stress that does work on the mode.
        let load = |mode: Mode, amount: f64| {
            let [strain, rate] = mode.strain(amount);
            let outputs = self.outputs(&self.stress, point, strain);
            let when = || format!("as soon as the tissue is {}", mode.describe(amount));
            self.check_finite(point, strain, &outputs, when)?;
            Ok((0..6).fold(Lanes::ZERO, |sum, k| sum + outputs[1 + k] * rate[k]))
        };
        for &mode in modes {
            let rest = load(mode, 0.0)?;
            for sign in [1.0, -1.0] {
                let near = (load(mode, sign * SMALL[0])? - rest).magnitude();
                let far = (load(mode, sign * SMALL[1])? - rest).magnitude();
                let excess = near - 0.02 * far - ROUNDING * scale;
                if let Some(lane) = first_lane(|lane| excess.0[lane] > 0.0) {
                    let term = self.steepest_summand(point, lane, mode, sign * SMALL[0]);
                    let problem = format!(
                        "is infinitely stiff at rest, when the tissue is {}",
                        mode.describe(sign)
                    );
                    let help = "an energy must grow from rest with at least the square of the \
                                strain: raise the power, or remove the root or the `abs`";
                    return Err(self.fault(term, &problem, help));
                }
            }
            if let Some(lane) = first_lane(|lane| rest.0[lane].abs() > ROUNDING * scale.0[lane]) {
                let term = self.steepest_summand(point, lane, mode, 0.0);
                let problem = format!(
                    "leaves a stress at rest: {:.3e} kPa acts as the tissue starts to be {}",
                    rest.0[lane],
                    mode.describe(1.0)
                );
                let help = "the energy must be flat at rest, where each I4 is 1 and each I8 and E \
                            is 0: square the term, as in (I4f - 1)^2\n\
                            for a mesh that is stressed as given, use [prestress]";
                return Err(self.fault(term, &problem, help));
            }
        }
        Ok(())
    }

    fn check_finite(
        &self,
        point: usize,
        strain: [f64; 6],
        outputs: &[Lanes],
        when: impl Fn() -> String,
    ) -> Result<(), Fault> {
        let is_faulty = |lane: usize| !outputs.iter().all(|value| is_finite(value.0[lane]));
        let Some(lane) = first_lane(is_faulty) else {
            return Ok(());
        };
        let (term, has_value) = self.undefined_term(point, lane, strain);
        let problem = match has_value {
            true => "has a derivative that is not finite",
            false => "is not finite",
        };
        let help = match self.energy.terms[term].form {
            Form::Apply(Operation::Divide, _) => "keep the divisor away from 0",
            Form::Apply(Operation::Ln, _) => "keep the logarithm's argument above 0",
            Form::Apply(Operation::Sqrt | Operation::Power, _) => {
                "a root or a fractional power needs a base of at least 0, such as max(x, 0) or \
                 abs(x), and a negative power needs one that is not 0"
            }
            _ => "check the parameters; at rest I1 and I2 are 3, and each I4 is 1",
        };
        Err(self.fault(term, &format!("{problem} {}", when()), help))
    }

    fn fault(&self, term: usize, problem: &str, help: &str) -> Fault {
        let energy = &self.energy;
        let mut message = format!("{} {problem}", energy.quote(term));
        if !energy.arrays.is_empty() {
            message += ", with the values that the arrays have somewhere in the mesh";
        }
        Fault::new(energy.terms[term].span.clone(), message, help)
    }

    /// The innermost term that keeps the energy or a derivative from being finite, and whether the
    /// energy itself is finite.
    pub(super) fn undefined_term(
        &self,
        point: usize,
        lane: usize,
        strain: [f64; 6],
    ) -> (usize, bool) {
        let values = self.energy.terms_at(point, lane, strain);
        let mut term = self.energy.whole();
        let has_value = is_finite(values[term][0]);
        let is_faulty = |term: &usize| match has_value {
            true => !values[*term].into_iter().all(is_finite),
            false => !is_finite(values[*term][0]),
        };
        while let Form::Apply(_, operands) = self.energy.terms[term].form
            && let Some(inner) = operands.into_iter().find(is_faulty)
        {
            term = inner;
        }
        (term, has_value)
    }

    /// Of the terms that the energy is the sum of, the one with the largest stress in a mode. Away
    /// from rest, only what the stress has gained counts.
    fn steepest_summand(&self, point: usize, lane: usize, mode: Mode, amount: f64) -> usize {
        let loads = |amount: f64| -> Vec<f64> {
            let [strain, rate] = mode.strain(amount);
            let terms = self.energy.terms_at(point, lane, strain);
            let load = |term: &[f64; 28]| (0..6).map(|k| term[1 + k] * rate[k]).sum();
            terms.iter().map(load).collect()
        };
        let (here, at_rest) = (loads(amount), loads(0.0));
        let size = |term: usize| (here[term] - f64::from(amount != 0.0) * at_rest[term]).abs();
        let (mut pending, mut summands) = (vec![self.energy.whole()], Vec::new());
        while let Some(term) = pending.pop() {
            match self.energy.terms[term].form {
                Form::Apply(Operation::Add | Operation::Subtract, both) => pending.extend(both),
                _ => summands.push(term),
            }
        }
        let steepest = summands
            .into_iter()
            .max_by(|&a, &b| size(a).total_cmp(&size(b)));
        steepest.unwrap_or(self.energy.whole())
    }
}
