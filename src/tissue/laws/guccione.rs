//! Guccione, Costa and McCulloch (1995): W = c/2 (exp Q − 1), with
//! Q = b_f E_ff² + b_t (E_ss² + E_nn² + 2 E_sn²) + 2 b_fs (E_fs² + E_fn²).

use super::Passive;
use crate::tissue::prelude::*;

pub const KIND: Variant<Passive> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "guccione",
    "Guccione, Costa and McCulloch (1995): one exponential of the Green strains, alike in all directions across the fibres.",
    &[
        Key::required("c", MODULUS, "The scale of the energy."),
        Key::required("b_f", EXPONENT, "The exponent along the fibres."),
        Key::required("b_t", EXPONENT, "The exponent across them."),
        Key::required("b_fs", EXPONENT, "The exponent of shear along them."),
    ],
)
.presets(PRESETS);

const PRESETS: &[Preset] = &[
    Preset::new(
        "land-2015",
        "Land et al. (2015), problems 1 and 3",
        "c = 2\nb_f = 8\nb_t = 2\nb_fs = 4",
    ),
    Preset::new(
        "land-2015-isotropic",
        "Land et al. (2015), problem 2",
        "c = 10\nb_f = 1\nb_t = 1\nb_fs = 1",
    ),
];

fn build(node: &Node, values: &Values) -> Result<Passive> {
    let [scale, b_f, b_t, b_fs] = ["c", "b_f", "b_t", "b_fs"].map(|key| values.of(&node[key]));
    let difference = Parameter::derived([&b_f, &b_t, &b_fs], |[f, t, fs]| {
        (f - t).abs() + (fs - t).abs()
    });
    let symmetry = if difference.is_zero() {
        Symmetry::Isotropic
    } else {
        Symmetry::Fibres
    };
    Ok(Passive::new(
        symmetry,
        #[inline(always)]
        move |point, c, response| {
            let (b_f, b_t, b_fs) = (b_f.at(point), b_t.at(point), b_fs.at(point));
            let b = [b_f, b_t, b_t, b_fs, b_fs, b_t];
            let green = tensor::green_strain(c);
            let mut gradient = green;
            for k in 0..6 {
                gradient[k] *= b[k];
            }
            let slope = 0.5 * scale.at(point) * tensor::contract(&gradient, &green).exp();
            response.add(
                Slopes {
                    first: slope,
                    second: slope,
                },
                [0, 1, 2, 3, 4, 5],
                gradient,
            );
            for k in 0..6 {
                response.add_curvature(k, k, slope * b[k] * if k < 3 { 0.5 } else { 0.25 });
            }
        },
    ))
}
