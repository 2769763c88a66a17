//! Published values of `[material]` and `[contraction]`.
//!
//! A bulk modulus that a paper uses only as a penalty is left out, since tissue here can be exactly
//! incompressible. The presets that end in `-compressible` have it.

use super::document::Preset;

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
    (vaverka) => { "a = 1.1672\nb = 6.4795\na_f = 1.027\nb_f = 38.8499\na_fs = 0.2807\nb_fs = 11.6417" };
}

pub const HOLZAPFEL_OGDEN: &[Preset] = &[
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

pub const PLANAR_SHEETS: &[Preset] = &[
    preset!(
        "vaverka-2022",
        "Vaverka (2022), table 5: the fit to the shear and biaxial tests of human myocardium",
        vaverka
    ),
    preset!(
        "vaverka-2022-compressible",
        "Vaverka (2022), table 5, with the volumetric energy and the split of eq. 5.33",
        vaverka,
        "bulk_modulus = 1000",
        "volumetric = 'quadratic'",
        "split = 'matrix'"
    ),
];

pub const GUCCIONE: &[Preset] = &[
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

pub const POLE_ZERO: &[Preset] = &[Preset::new(
    "nash-hunter-2000",
    "Nash and Hunter (2000), table I",
    "k = [1.937, 0.028, 0.31, 1, 1, 1]\n\
     poles = [0.523, 0.681, 1.037, 0.731, 0.731, 0.886]\n\
     curvatures = [1.351, 5.991, 0.398, 2, 2, 2]",
)];

pub const ACTIVE_STRAIN: &[Preset] = &[
    Preset::new(
        "colombo-2014",
        "Colombo (2014), table 2.2",
        "shortening = 0.2",
    ),
    Preset::new(
        "vaverka-2022",
        "Vaverka (2022): the least stretch of 0.74 in his beats",
        "shortening = 0.26",
    ),
];

pub const ACTIVE_STRESS: &[Preset] = &[
    Preset::new(
        "eriksson-2013",
        "Eriksson et al. (2013), table I and section 3.1: the steady tension at +50 mV",
        "tension = 68.398",
    ),
    Preset::new(
        "guan-2021-rabbit",
        "Guan et al. (2021), table 1. The paper gives no values for its twitch, so they are the defaults",
        "tension = 80\ntwitch = 'elastance'",
    ),
    Preset::new(
        "guan-2021-human",
        "Guan et al. (2021), table 1. The paper gives no values for its twitch, so they are the defaults",
        "tension = 145\ntwitch = 'elastance'",
    ),
    Preset::new(
        "land-2015",
        "Land et al. (2015), problem 3",
        "tension = 60\nmeasure = 'second-piola'",
    ),
];
