//! The fields that a film can be coloured by.

use super::Checked;
use crate::math::Vec3;
use crate::mesh::formats::VtuFrame;
use crate::output::page::Shades::{self, Rising, Signed};

#[derive(Clone, Copy)]
pub struct Field {
    array: &'static str,
    pub label: &'static str,
    pub shades: Shades,
    /// Whether the last frame's values serve for all.
    pub is_constant: bool,
}

const fn field(
    array: &'static str,
    label: &'static str,
    shades: Shades,
    is_constant: bool,
) -> Field {
    Field {
        array,
        label,
        shades,
        is_constant,
    }
}

const FIELDS: [Field; 8] = [
    field("fibre_stress", "Fibre stress (kPa)", Rising, false),
    field("fibre_strain", "Fibre strain (%)", Signed, false),
    field(
        "first_principal_stress",
        "First principal stress (kPa)",
        Rising,
        false,
    ),
    field("activation_time", "Activation time (ms)", Rising, true),
    field("potential", "Potential (mV)", Rising, false),
    field(
        "repolarisation_time",
        "Repolarisation time (ms)",
        Rising,
        true,
    ),
    field("calcium", "Calcium (µM)", Rising, false),
    field("displacement", "Displacement (mm)", Rising, false),
];

impl Field {
    pub fn offered(frame: &VtuFrame) -> Vec<Self> {
        let is_derived =
            |array| array == "fibre_strain" && frame.has("fibre") && frame.has("green_strain");
        FIELDS
            .into_iter()
            .filter(|field| frame.has(field.array) || is_derived(field.array))
            .collect()
    }
}

/// One frame at some of its nodes.
pub struct Sample {
    pub displacements: Vec<Vec3>,
    /// Of each field.
    pub values: Vec<Vec<f32>>,
}

/// `count` is the number of all the frame's nodes.
pub fn sample(
    frame: &VtuFrame,
    count: usize,
    nodes: &[u32],
    fields: &[Field],
    moves: bool,
) -> Checked<Sample> {
    let nodes = || nodes.iter().map(|&node| node as usize);
    let vectors = |name: &str| -> Checked<Vec<Vec3>> {
        let all = frame.array(name, 3 * count)?;
        Ok(nodes()
            .map(|node| Vec3::from_column_slice(&all[3 * node..][..3]))
            .collect())
    };
    let displacements = if moves {
        vectors("displacement")?
    } else {
        nodes().map(|_| Vec3::zeros()).collect()
    };
    if !displacements.iter().flatten().all(|part| part.abs() < 1e12) {
        return Err("its displacements are not finite".into());
    }
    let values = |field: &Field| -> Checked<Vec<f32>> {
        let values: Vec<f64> = match field.array {
            "displacement" => displacements.iter().map(Vec3::norm).collect(),
            // Frames from before the first beat have no times of activation.
            _ if field.is_constant && !frame.has(field.array) => {
                nodes().map(|_| f64::NAN).collect()
            }
            "fibre_strain" if !frame.has(field.array) => {
                let strains = frame.array("green_strain", 6 * count)?;
                let along = |(node, f): (usize, Vec3)| {
                    let weights = [
                        f.x * f.x,
                        f.y * f.y,
                        f.z * f.z,
                        2.0 * f.x * f.y,
                        2.0 * f.y * f.z,
                        2.0 * f.x * f.z,
                    ];
                    (0..6)
                        .map(|part| weights[part] * strains[6 * node + part])
                        .sum()
                };
                nodes().zip(vectors("fibre")?).map(along).collect()
            }
            array => {
                let all = frame.array(array, count)?;
                nodes().map(|node| all[node]).collect()
            }
        };
        let shown = |value: f64| match field.array {
            "fibre_strain" => crate::output::report::lengthening(value),
            // The time has not come.
            _ if field.is_constant && value < 0.0 => f64::NAN,
            _ => value,
        };
        Ok(values
            .into_iter()
            .map(|value| shown(value) as f32)
            .collect())
    };
    Ok(Sample {
        values: fields.iter().map(values).collect::<Checked<_>>()?,
        displacements,
    })
}
