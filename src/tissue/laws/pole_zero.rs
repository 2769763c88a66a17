//! Nash and Hunter (2000), eq. 16: W = Σ k E² / (a − E)^b over ff, ss, nn, fs, fn and sn.
//!
//! An axial strain keeps its sign, so compression has no pole. A shear enters once, as |E|.

use super::Passive;
use crate::document::Type::{Either, Tuple};
use crate::tissue::prelude::*;

pub const POLE: Type = varying!(NONE, POSITIVE);

pub const KIND: Variant<Passive> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "pole-zero",
    "Nash and Hunter (2000): each Green strain stiffens without bound towards its pole. The lists run ff, ss, nn, fs, fn, sn.",
    &[
        Key::required("k", Tuple(&STIFFNESS, 6), "The weight of each strain's term."),
        Key::required(
            "poles",
            Either(&[Tuple(&POLE, 6), Tuple(&POLE, 3)]),
            "The limiting strains. Three axial ones give those of shear by the paper's eq. 30.",
        ),
        Key::required("curvatures", Tuple(&EXPONENT, 6), "The power of each distance to a pole."),
    ],
)
.presets(PRESETS);

const PRESETS: &[Preset] = &[Preset::new(
    "nash-hunter-2000",
    "Nash and Hunter (2000), table I",
    "k = [1.937, 0.028, 0.31, 1, 1, 1]\n\
     poles = [0.523, 0.681, 1.037, 0.731, 0.731, 0.886]\n\
     curvatures = [1.351, 5.991, 0.398, 2, 2, 2]",
)];

/// The pole of the shear between two axes with these poles, by eq. 30.
fn shear_pole([first, second]: [f64; 2]) -> f64 {
    let a = first.min(second);
    2.0 * a / (1.0 + 2.0 * a).sqrt()
}

/// The derivatives of k E² / (`pole` − E)^b.
#[inline(always)]
pub(super) fn slopes(k: Lanes, pole: Lanes, b: Lanes, e: Lanes) -> Slopes {
    let gap = pole - e;
    // Beyond the pole the formula is finite again, and Newton's method could settle there.
    let size = gap.if_positive(k * (-b * gap.ln()).exp(), Lanes::splat(f64::NAN));
    let ratio = e / gap;
    Slopes {
        first: size * e * (2.0 + b * ratio),
        second: size * (2.0 + b * ratio * (4.0 + (b + 1.0) * ratio)),
    }
}

fn build(node: &Node, values: &Values) -> Result<Passive> {
    let item = |key: &str, index: usize| values.of(&node[key].items()[index]);
    let pole = |index: usize| {
        if index < node["poles"].items().len() {
            return item("poles", index);
        }
        let axial = tensor::PAIRS[index].map(|axis| item("poles", axis));
        Parameter::derived(axial.each_ref(), shear_pole)
    };
    let all = |key: &str| -> [Parameter; 6] { std::array::from_fn(|index| item(key, index)) };
    let (k, curvatures) = (all("k"), all("curvatures"));
    let poles: [Parameter; 6] = std::array::from_fn(pole);
    Ok(Passive::new(
        Symmetry::Sheets,
        #[inline(always)]
        move |point, c, response| {
            let green = tensor::green_strain(c);
            for i in 0..6 {
                let (e, gradient) = if i < 3 {
                    (green[i], Lanes::splat(0.5))
                } else {
                    let sign = green[i].if_positive(Lanes::ONE, -Lanes::ONE);
                    (sign * green[i], 0.25 * sign)
                };
                let (pole, curvature) = (poles[i].at(point), curvatures[i].at(point));
                let slopes = slopes(k[i].at(point), pole, curvature, e);
                response.add(slopes, [i], [gradient]);
            }
        },
    ))
}
