//! Holzapfel and Ogden (2009): W = g(I₁ − 3) + g(⟨I₄f − 1⟩²) + g(⟨I₄s − 1⟩²) + g(I₈fs²).

use super::Passive;
use super::matrix::{MATRIX_AND_FIBRES, Matrix, WITH_SECOND_INVARIANT, WITH_SMOOTH_SWITCH};
use crate::tissue::dispersion::{self, DISPERSION};
use crate::tissue::exponential::Exponential;
use crate::tissue::prelude::*;

pub const KIND: Variant<Passive> = Variant::new(KEYS, build);
const KEYS: Kind = Kind::new(
    "holzapfel-ogden",
    "Holzapfel and Ogden (2009): a matrix, fibres, sheets and their shear. A term whose pair of values is left out is absent.",
    &[
        Key::group(MATRIX_AND_FIBRES),
        Key::optional("a_s", STIFFNESS, "The sheets' stiffness."),
        Key::optional("b_s", EXPONENT, "The sheets' exponent."),
        Key::optional("a_fs", STIFFNESS, "The stiffness in fibre-sheet shear."),
        Key::optional("b_fs", EXPONENT, "The exponent of fibre-sheet shear."),
        Key::optional("dispersion", DISPERSION, "Scatters the fibres about their mean direction, and an active stress with them."),
        WITH_SECOND_INVARIANT,
        WITH_SMOOTH_SWITCH,
    ],
)
.presets(PRESETS);

fn build(node: &Node, values: &Values) -> Result<Passive> {
    let term = |suffix| Exponential::read(node, values, suffix);
    let (matrix, apart) = Matrix::read(node, values)?;
    let (fibre, sheet, shear) = (term("_f")?, term("_s")?, term("_fs")?);
    let families = dispersion::families(node, values)?;
    let symmetry = (families.fibre_symmetry.of(&fibre))
        .max(families.sheet_symmetry.of(&sheet))
        .max(Symmetry::Sheets.of(&shear));
    let mut passive = Passive::new(
        symmetry,
        #[inline(always)]
        move |point, c, response| {
            if let Some(matrix) = &matrix {
                matrix.add(point, c, response);
            }
            if let Some(fibre) = &fibre {
                families.fibre.add(fibre, 0, point, c, response);
            }
            if let Some(sheet) = &sheet {
                families.sheet.add(sheet, 1, point, c, response);
            }
            if let Some(shear) = &shear {
                response.add(shear.of_square(point, c[3]), [3], [Lanes::splat(0.5)]);
            }
        },
    );
    (passive.matrix, passive.spread) = (apart, families.spread);
    Ok(passive)
}

/// A preset with the values of `$base`, and more lines.
macro_rules! preset {
    ($name:literal, $source:literal, $base:ident $(, $line:literal)*) => {
        Preset::new($name, $source, concat!(values!($base) $(, "\n", $line)*))
    };
}

macro_rules! values {
    (wang) => { "a = 0.2362\nb = 10.81\na_f = 20.037\nb_f = 14.154\na_s = 3.7245\nb_s = 5.1645\na_fs = 0.4108\nb_fs = 11.3" };
    (eriksson) => { "a = 0.333\nb = 9.242\na_f = 18.535\nb_f = 15.972\na_s = 2.564\nb_s = 10.446\na_fs = 0.417\nb_fs = 11.602" };
    (rabbit) => { "a = 0.2678\nb = 4.5505\na_f = 0.0977\nb_f = 5.0855" };
    (human) => { "a = 0.224\nb = 1.6215\na_f = 2.4\nb_f = 1.8268" };
}

/// A bulk modulus that a paper uses only as a penalty is left out, since tissue here can be exactly
/// incompressible. The presets that end in `-compressible` have it.
const PRESETS: &[Preset] = &[
    Preset::new(
        "holzapfel-ogden-2009",
        "Holzapfel and Ogden (2009), table 1: the fit to the shear of pig myocardium",
        "a = 0.059\nb = 8.023\na_f = 18.472\nb_f = 16.026\na_s = 2.481\nb_s = 11.12\na_fs = 0.216\nb_fs = 11.436",
    ),
    preset!(
        "wang-2013",
        "Wang et al. (2013), as in Colombo (2014), table 2.1",
        wang
    ),
    Preset::new(
        "colombo-2014-transversely-isotropic",
        "Colombo (2014), table 2.1 without the sheets' terms, as for table 3.1",
        "a = 0.2362\nb = 10.81\na_f = 20.037\nb_f = 14.154",
    ),
    preset!(
        "colombo-2014-second-invariant",
        "Colombo (2014), table 2.1 with I₂ in place of I₁, as for table 4.1",
        wang,
        "second_invariant = { kind = 'additive', weight = 1 }"
    ),
    preset!(
        "colombo-2014-additive",
        "Colombo (2014), table 2.1 with ω = 0.5, as for table 4.2",
        wang,
        "second_invariant = { kind = 'additive', weight = 0.5 }"
    ),
    preset!(
        "colombo-2014-vito",
        "Colombo (2014), table 2.1 with δ = 0.5, as for table 4.2",
        wang,
        "second_invariant = { kind = 'vito', weight = 0.5 }"
    ),
    preset!(
        "eriksson-2013",
        "Eriksson et al. (2013), table I, without dispersion",
        eriksson
    ),
    preset!(
        "eriksson-2013-compressible",
        "Eriksson et al. (2013), table I, with its bulk modulus",
        eriksson,
        "bulk_modulus = 3333"
    ),
    preset!(
        "eriksson-2013-healthy",
        "Eriksson et al. (2013), table I, with the healthy dispersion of figure 2",
        eriksson,
        "dispersion = { kind = 'kappa', fibre = 0.00765, sheet = 0.0249 }"
    ),
    preset!(
        "eriksson-2013-diseased",
        "Eriksson et al. (2013), table I, with the diseased fibres of figure 2",
        eriksson,
        "dispersion = { kind = 'kappa', fibre = 0.0886, sheet = 0.0249 }"
    ),
    preset!(
        "guan-2021-rabbit",
        "Guan et al. (2021), table 1, without dispersion (case 5)",
        rabbit
    ),
    preset!(
        "guan-2021-rabbit-case-1",
        "Guan et al. (2021), table 1, case 1: isotropic dispersion",
        rabbit,
        "dispersion = { kind = 'discrete', in_plane = 0, out_of_plane = 0 }"
    ),
    preset!(
        "guan-2021-rabbit-case-2",
        "Guan et al. (2021), table 1, case 2: isotropic in the plane",
        rabbit,
        "dispersion = { kind = 'discrete', in_plane = 0, out_of_plane = 2 }"
    ),
    preset!(
        "guan-2021-rabbit-case-3",
        "Guan et al. (2021), table 1, case 3: rotationally symmetric",
        rabbit,
        "dispersion = { kind = 'discrete', in_plane = 2, out_of_plane = 0 }"
    ),
    preset!(
        "guan-2021-rabbit-case-4",
        "Guan et al. (2021), table 1, case 4: general dispersion",
        rabbit,
        "dispersion = { kind = 'discrete', in_plane = 2, out_of_plane = 2 }"
    ),
    preset!(
        "guan-2021-human",
        "Guan et al. (2021), table 1, without dispersion (case 5)",
        human
    ),
    preset!(
        "guan-2021-human-case-1",
        "Guan et al. (2021), table 1, case 1: isotropic dispersion",
        human,
        "dispersion = { kind = 'discrete', in_plane = 0, out_of_plane = 0 }"
    ),
    preset!(
        "guan-2021-human-case-2",
        "Guan et al. (2021), table 1, case 2: isotropic in the plane",
        human,
        "dispersion = { kind = 'discrete', in_plane = 0, out_of_plane = 2 }"
    ),
    preset!(
        "guan-2021-human-case-3",
        "Guan et al. (2021), table 1, case 3: rotationally symmetric",
        human,
        "dispersion = { kind = 'discrete', in_plane = 2, out_of_plane = 0 }"
    ),
    preset!(
        "guan-2021-human-case-4",
        "Guan et al. (2021), table 1, case 4: general dispersion",
        human,
        "dispersion = { kind = 'discrete', in_plane = 2, out_of_plane = 2 }"
    ),
    preset!(
        "guan-2021-human-measured",
        "Guan et al. (2021), table 1, with the measured dispersion of figure 14",
        human,
        "dispersion = { kind = 'discrete', in_plane = 4.5, out_of_plane = 3.9 }"
    ),
];
