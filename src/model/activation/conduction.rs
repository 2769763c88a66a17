//! Diffusivities, conductivities or velocities, in each set of regions.

use crate::activation::monodomain::Cable;
use crate::document::{Located, Location};
use crate::error::Result;
use crate::math::Vec3;
use crate::spec::{self, Monodomain};

/// How one kind of tissue conducts along f, s and n.
pub struct Conduction {
    pub location: Location,
    pub values: Vec3,
    /// Whether the values are speeds, or else diffusivities.
    pub is_speed: bool,
}

/// Those of all the tissue. A set of regions has a bit for each of them.
pub struct Conductions {
    /// Outside all regions.
    pub bulk: Conduction,
    /// A region may state none.
    pub regional: Vec<Option<Conduction>>,
}

impl Conductions {
    pub fn all(&self) -> impl Iterator<Item = &Conduction> {
        std::iter::once(&self.bulk).chain(self.regional.iter().flatten())
    }

    /// No region, and then each region alone.
    pub fn single_sets(&self) -> impl Iterator<Item = u64> + use<> {
        std::iter::once(0).chain((0..self.regional.len()).map(|index| 1 << index))
    }

    /// That of the last region which states one.
    pub fn of(&self, set: u64) -> &Conduction {
        let held = (0..self.regional.len()).filter(|index| set >> index & 1 == 1);
        let mut stated = held.filter_map(|index| self.regional[index].as_ref());
        stated.next_back().unwrap_or(&self.bulk)
    }

    pub fn insulators(&self) -> u64 {
        (self.single_sets().filter(|&set| self.of(set).insulates())).sum()
    }
}

/// The conduction that `table` states, if any. `monodomain` has the membrane's constants.
pub fn conduction(table: &spec::Conduction, monodomain: &Monodomain) -> Result<Option<Conduction>> {
    let twice = |first: &str, second: &Located<Vec3>| {
        let message = format!("`{first}` already tells how this tissue conducts");
        Err(second.error(message, "keep one of them"))
    };
    match (&table.diffusivity, &table.conductivity, &table.velocity) {
        (None, None, None) => return Ok(None),
        (Some(_), Some(second), _) | (Some(_), None, Some(second)) => twice("diffusivity", second),
        (None, Some(_), Some(second)) => twice("conductivity", second),
        (Some(diffusivity), None, None) => checked(&diffusivity.location, **diffusivity, false),
        (None, None, Some(velocity)) => speeds(velocity),
        (None, Some(conductivity), None) => {
            let (Some(area), Some(capacitance)) = (&monodomain.surface_to_volume, &monodomain.capacitance) else {
                return Err(conductivity.error(
                    "a conductivity needs the membrane's area and capacitance",
                    "add to [activation], for instance, surface_to_volume = 140 and capacitance = \"1 uF/cm^2\"",
                ));
            };
            let values = conductivity.value / (area.value * capacitance.value);
            checked(&conductivity.location, values, false)
        }
    }
    .map(Some)
}

pub fn speeds(velocity: &Located<Vec3>) -> Result<Conduction> {
    checked(&velocity.location, velocity.value, true)
}

fn checked(location: &Location, values: Vec3, is_speed: bool) -> Result<Conduction> {
    if values.max() > 0.0 && !(values.min() >= 1e-6 && values.max() <= 1e4) {
        let values = values.as_slice();
        return Err(location.error(
            format!("tissue cannot conduct with {values:?} in mm and ms"),
            "keep all three between 1e-6 and 1e4, or make all three 0 for an insulator",
        ));
    }
    Ok(Conduction {
        location: location.clone(),
        values,
        is_speed,
    })
}

impl Conduction {
    pub fn insulates(&self) -> bool {
        self.values.max() == 0.0
    }

    /// The diffusivities that give these speeds on a cable. Along f, s and n its nodes lie
    /// `spacings` apart, and the elements are `stretches` times as long as `activation.size`.
    pub fn tuned(&self, cable: Cable, spacings: Vec3, stretches: Vec3) -> Result<Vec3> {
        let (mut tuned, paces) = (Vec3::zeros(), self.values.component_div(&stretches));
        for (axis, &speed) in self.values.iter().enumerate() {
            let cable = Cable {
                spacing: spacings[axis],
                isotropy: (paces.min() / paces[axis]).powi(2),
                ..cable
            };
            let alike = (0..axis)
                .find(|&other| (self.values[other], spacings[other]) == (speed, cable.spacing));
            tuned[axis] = alike.map(|other| tuned[other]).or_else(|| cable.tune(speed)).ok_or_else(|| {
                self.location.error(
                    format!("no diffusivity gives this cell a speed of {speed} mm/ms with nodes {:.3} mm apart", cable.spacing),
                    "use a smaller `activation.size`, and check with the `cell` protocol that the cell fires without its `set` and `scale`",
                )
            })?;
        }
        Ok(tuned)
    }
}
