//! `[output]`

use super::Scenario;
use super::document::Type::{Choice, List, Number, Table};
use super::document::{Key, POSITIVE, Type};
use crate::results::{FIELDS, WAVE_FIELDS};
use crate::units::TIME;

const ALL_FIELDS: [&str; FIELDS.len() + WAVE_FIELDS.len()] = {
    let mut all = [""; _];
    let (mechanical, electrical) = all.split_at_mut(FIELDS.len());
    mechanical.copy_from_slice(FIELDS);
    electrical.copy_from_slice(WAVE_FIELDS);
    all
};

pub const OUTPUT: Type = Table(&[
    Key::optional(
        "every",
        Number(TIME, POSITIVE),
        "The time between frames. The default is a fortieth of the period. Without a clock, each step is a frame.",
    ),
    Key::default(
        "fields",
        List(&Choice(&ALL_FIELDS)),
        r#"["displacement", "fibre", "sheet", "cauchy_stress", "fibre_stress", "first_principal_stress", "green_strain", "J", "potential", "activation_time", "repolarisation_time"]"#,
        "The arrays in each frame. `[]` writes no frames.",
    ),
]);

impl Scenario {
    pub fn fields(&self) -> Vec<&'static str> {
        let chosen = self.list("output.fields");
        FIELDS
            .iter()
            .copied()
            .filter(|field| chosen.iter().any(|node| node.text() == *field))
            .collect()
    }
}
