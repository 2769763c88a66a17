//! Vaverka (2022), eq. 5.33: W = g(I₁ − 3) + g(⟨I₄f − 1⟩²) + g(⟨K − 1⟩²), where
//! K = I₄f I₄s − I₈fs² is the squared stretch of a sheet's area.

use super::Passive;
use super::matrix::{MATRIX_AND_FIBRES, Matrix, WITH_SECOND_INVARIANT, WITH_SMOOTH_SWITCH};
use crate::tissue::exponential::Exponential;
use crate::tissue::prelude::*;

pub const KIND: Variant<Passive> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "planar-sheets",
    "Vaverka (2022): a matrix, fibres, and sheets that resist a gain of area. A term whose pair of values is left out is absent.",
    &[
        Key::group(MATRIX_AND_FIBRES),
        Key::optional("a_fs", STIFFNESS, "The stiffness of the sheets' area."),
        Key::optional("b_fs", EXPONENT, "The exponent of the sheets' area."),
        WITH_SECOND_INVARIANT,
        WITH_SMOOTH_SWITCH,
    ],
)
.presets(PRESETS);

const PRESETS: &[Preset] = &[
    Preset::new(
        "vaverka-2022",
        "Vaverka (2022), table 5: the fit to the shear and biaxial tests of human myocardium",
        "a = 1.1672\nb = 6.4795\na_f = 1.027\nb_f = 38.8499\na_fs = 0.2807\nb_fs = 11.6417",
    ),
    Preset::new(
        "vaverka-2022-compressible",
        "Vaverka (2022), table 5, with the volumetric energy and the split of eq. 5.33",
        "a = 1.1672\nb = 6.4795\na_f = 1.027\nb_f = 38.8499\na_fs = 0.2807\nb_fs = 11.6417\n\
         bulk_modulus = 1000\nvolumetric = 'quadratic'\nsplit = 'matrix'",
    ),
];

fn build(node: &Node, values: &Values) -> Result<Passive> {
    let term = |suffix| Exponential::read(node, values, suffix);
    let (matrix, apart) = Matrix::read(node, values)?;
    let (fibre, area) = (term("_f")?, term("_fs")?);
    let symmetry = Symmetry::Fibres.of(&fibre).max(Symmetry::Sheets.of(&area));
    let passive = Passive::new(
        symmetry,
        #[inline(always)]
        move |point, c, response| {
            if let Some(matrix) = &matrix {
                matrix.add(point, c, response);
            }
            if let Some(fibre) = &fibre {
                response.add(fibre.in_tension(point, c[0] - 1.0), [0], [Lanes::ONE]);
            }
            if let Some(area) = &area {
                let slopes = area.in_tension(point, c[0] * c[1] - c[3] * c[3] - 1.0);
                response.add(slopes, [0, 1, 3], [c[1], c[0], -c[3]]);
                response.add_curvature(0, 1, slopes.first);
                response.add_curvature(3, 3, -0.5 * slopes.first);
            }
        },
    );
    Ok(Passive {
        matrix: apart,
        ..passive
    })
}
