//! The stress in the mesh as given.

use super::geometry::Geometry;
use super::wall::wall;
use crate::error::Result;
use crate::math::{Lanes, tensor};
use crate::mechanics::{Body, Prestrain, pack_prestrain};
use crate::protocol::{Prestress, Spacing};
use crate::spec::{self, Fibres, Loaded, ResidualStrain, Stretch};

/// The rule of the stated `fibres` gives the depth in the wall.
pub fn prestress(
    prestress: &spec::Prestress,
    fibres: Option<&Fibres>,
    geometry: &Geometry,
    body: &Body,
) -> Result<Prestress> {
    match prestress {
        spec::Prestress::Unload(load) => loaded(Prestrain::Shape, load, geometry, body),
        spec::Prestress::Prestrain(load) => loaded(Prestrain::Pointwise, load, geometry, body),
        spec::Prestress::ResidualStrain(strain) => residual(strain, fibres, geometry, body),
    }
}

fn loaded(form: Prestrain, load: &Loaded, geometry: &Geometry, body: &Body) -> Result<Prestress> {
    let pressure = &load.pressure;
    let pressures = match (geometry.cavities().len(), &pressure.rv) {
        (0, _) => return Err(geometry.no_cavity(&pressure.location)),
        (1, None) => vec![*pressure.lv],
        (1, Some(right)) => {
            let lack = "the mesh has no surface `rv_endo` around a cavity";
            return Err(right.error(lack, geometry.surface_advice()));
        }
        (_, None) => {
            let cure = "give the pressure in each, such as { lv = 1.2, rv = 0.5 }";
            return Err(pressure.error("this mesh has two ventricles", cure));
        }
        (_, Some(right)) => vec![*pressure.lv, right.value],
    };
    Ok(Prestress::Loaded {
        form,
        tolerance: load.tolerance,
        spacing: Spacing::for_pressures(&pressures, body.stiffness),
        pressures,
    })
}

fn residual(
    strain: &ResidualStrain,
    fibres: Option<&Fibres>,
    geometry: &Geometry,
    body: &Body,
) -> Result<Prestress> {
    let mut stretches = std::iter::once(&strain.fibre).chain(&strain.sheet);
    let wall = stretches.find_map(|stretch| match stretch {
        Stretch::Uniform(_) => None,
        Stretch::Transmural(ends) => Some(wall(geometry, fibres, &ends.location)),
    });
    let wall = wall.transpose()?;
    let at_point = |point: usize| {
        let sites = body.space.sites(point);
        let depth =
            Lanes(sites.map(|(site, _)| wall.as_ref().map_or(0.0, |wall| wall.at(site).depth)));
        let stretch = |stretch: &Stretch| {
            let [endo, epi] = match stretch {
                Stretch::Uniform(stretch) => [*stretch; 2],
                Stretch::Transmural(ends) => [ends.endo, ends.epi],
            };
            depth * (epi - endo) + Lanes::splat(endo)
        };
        let mut p = tensor::ZERO;
        p[0][0] = stretch(&strain.fibre);
        p[1][1] = strain.sheet.as_ref().map_or(1.0 / p[0][0].sqrt(), stretch);
        p[2][2] = 1.0 / (p[0][0] * p[1][1]);
        pack_prestrain(&p)
    };
    Ok(Prestress::Residual(
        (0..body.space.points()).flat_map(at_point).collect(),
    ))
}
