//! `[activation]`: chooses the electrical mesh, and puts the tissue and the stimuli on it.

mod cells;
mod conduction;
mod known;
mod mesh;
mod needs;
mod protocols;
mod regions;
mod stimuli;
mod tissues;

pub use protocols::{
    ActivationModel, CellModel, cell_model, check_calcium_frames, check_step_count, tissue_model,
};

use super::{Geometry, Notes, Purpose};
use crate::activation::monodomain::{Cable, Monodomain, Operator, Weights};
use crate::activation::{Activation, Grid, Medium, Propagation, ecg, eikonal};
use crate::document::Located;
use crate::error::Result;
use crate::fibres::Fibres;
use crate::math::{Mat3, Vec3};
use crate::mesh::Shape;
use crate::spec::{self, ActivationKind, ElectricalMesh, Region, RegionalActivation, Spec};
use conduction::Conductions;
use mesh::{Division, Sizing, Source, order};
use needs::Needs;
use tissues::Excitable;

/// The eikonal equation has no length of its own, so its default mesh has about this many nodes.
const EIKONAL_NODES: f64 = 100e3;
/// The default thickness of a layer on a `surface`, over the cube root of the tissue's volume. That
/// is 1.5 mm in a human ventricle.
const SURFACE_THICKNESS: f64 = 0.03;

/// A region, and its changes to the electrics.
type ElectricalRegion<'a> = (&'a Located<Region>, &'a Located<RegionalActivation>);

/// The kinds of activation that are solved for.
#[derive(Clone, Copy)]
enum Equation<'a> {
    Monodomain(&'a spec::Monodomain),
    Eikonal(&'a spec::Eikonal),
}

/// What the electrics need to know of the wall that they drive.
#[derive(Clone, Copy)]
pub struct Beating {
    pub period: f64,
    pub has_fibres: bool,
}

/// The electrics, with what was made on the way.
struct Electrics {
    activation: Activation,
    /// The mesh that they divide.
    carrier: Geometry,
    fibres: Option<Fibres>,
    /// That of the monodomain equation.
    step: Option<Located<f64>>,
}

/// A default to two significant figures.
fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

/// The electrics of a beating `wall` and their time step, if the scenario has any.
pub fn of_wall(
    spec: &Spec,
    geometry: &Geometry,
    wall: Beating,
    purpose: Purpose,
    notes: &mut Notes,
) -> Result<(Option<Activation>, Option<Located<f64>>)> {
    let Some(table) = &spec.activation else {
        regions::warn_of_idle(spec, "there is no [activation] table", notes)?;
        return Ok((None, None));
    };
    let mesh = spec.require(&spec.mesh, "mesh")?;
    let in_tetrahedra = |_: &mut Notes| match geometry.mesh.shape.is_tetrahedron() {
        true => Ok(geometry.clone()),
        false => super::mesh::in_tetrahedra(geometry, mesh, Shape::Tet10),
    };
    let mut built = electrics(table, spec, &in_tetrahedra, Some(wall), purpose, notes)?;
    built.activation.given = geometry.mesh.clone();
    Ok((Some(built.activation), built.step))
}

/// `given` makes the scenario's own mesh, which is needed only if the electrics must divide it.
fn electrics(
    table: &Located<spec::Activation>,
    spec: &Spec,
    given: &dyn Fn(&mut Notes) -> Result<Geometry>,
    wall: Option<Beating>,
    purpose: Purpose,
    notes: &mut Notes,
) -> Result<Electrics> {
    let period = wall.map(|wall| wall.period);
    let (equation, own) = match &table.kind {
        ActivationKind::Monodomain(own) => (Equation::Monodomain(own), &*own.mesh),
        ActivationKind::Eikonal(own) => (Equation::Eikonal(own), &*own.mesh),
        ActivationKind::File(known) => {
            return known::electrics(known, &table.electrodes, spec, given(notes)?, period, notes);
        }
    };
    let sizing = Sizing {
        own,
        wall: spec.require(&spec.mesh, "mesh")?,
    };
    let geometry;
    let source = match mesh::free_shape(spec, sizing.wall)? {
        Some(shape) => Source::Generated(shape),
        None => {
            geometry = given(notes)?;
            Source::Divided(&geometry)
        }
    };
    let has_wall = wall.is_some() || matches!(source, Source::Divided(_));
    if !has_wall {
        sizing.warn_of_overridden(notes);
    }

    let regions = regions::electrical_regions(spec)?;
    let (conductions, mut excitable) =
        tissues::tissues(equation, &table.location, &regions, purpose, notes)?;
    let needs = match &mut excitable {
        Some(excitable) => Needs::of_cells(excitable, &conductions, sizing.is_stated(), notes)?,
        None => Needs::of_eikonal(source.size_for(EIKONAL_NODES)),
    };
    let division = sizing.division(spec, source, &needs, notes)?;
    let (carrier, parts) = (&division.carrier, division.parts * order(needs.element));
    let grid = Grid::new(carrier.mesh.clone(), parts, needs.element);
    let has_fibres = spec.fibres.stated.is_some() || wall.is_some_and(|wall| wall.has_fibres);
    let fibres = conducting_fibres(spec, &conductions, carrier, has_fibres, notes)?;
    let frames =
        (fibres.as_ref()).map_or(vec![Mat3::identity()], |own| needs::frames(own, carrier));
    // The eikonal's error is of first order, and small until the mesh is several times as coarse.
    let tolerance = if excitable.is_some() { 1.0 } else { 2.8 };
    let resolving = tolerance * needs.size_with(division.stretch, &frames);
    sizing.check([division.size, resolving], has_wall, &table.location, notes);

    let thickness = surface_thickness(own, equation, &regions, source, notes)?;
    let stimuli = stimuli::onsets(equation, spec, (carrier, &grid), period, thickness, notes)?;
    let electrodes = stimuli::electrodes(&table.electrodes, &grid, division.size)?;
    let (places, overlay) = regions::overlay(&regions, spec, (carrier, &grid), thickness, notes)?;
    let principal = match &mut excitable {
        Some(own) => diffusivities(own, &conductions, overlay.sets(), &division, &frames, notes)?,
        None => {
            let squared = |set| (set, conductions.of(set).values.map(|speed| speed * speed));
            overlay.sets().into_iter().map(squared).collect()
        }
    };
    let medium = Medium::new(grid, fibres, overlay, principal, conductions.insulators());
    let propagation = if let Some(Excitable { cells, step, .. }) = &mut excitable {
        let (membranes, kinds) = regions::membranes(&regions, cells, &places, &medium.grid, notes)?;
        let trains = (cells.spec.stimuli.iter().zip(&stimuli))
            .map(|(pulses, onset)| Ok((cells::train(pulses)?, onset.footprint.shares.clone())));
        let spacing = division.stretch * division.size / order(needs.element) as f64;
        Propagation::Monodomain(Box::new(Monodomain {
            resolves_calcium: false,
            operator: Operator::assemble(&medium, spacing, Weights::of(&cells.bulk)),
            membranes,
            kinds,
            stimuli: trains.collect::<Result<_>>()?,
            period: period.filter(|_| cells.bulk.recovers()),
            step: step.value,
        }))
    } else {
        Propagation::Known(eikonal::solve(&medium, &stimuli))
    };
    let activation = Activation {
        given: carrier.mesh.clone(),
        propagation,
        period,
        stimuli,
        electrodes: ecg::electrodes(&medium, electrodes),
        planes: mesh::planes(carrier),
        size: division.size,
        diffusivity: excitable.is_some().then(|| medium.values(0).into()),
        bytes: division.bytes,
        grid: medium.grid,
    };
    Ok(Electrics {
        activation,
        carrier: division.carrier,
        fibres: medium.fibres,
        step: excitable.map(|own| own.step),
    })
}

/// Of the layer that a `surface` stands for, if any does.
fn surface_thickness(
    mesh: &ElectricalMesh,
    equation: Equation,
    regions: &[ElectricalRegion],
    source: Source,
    notes: &mut Notes,
) -> Result<f64> {
    let pulses = match equation {
        Equation::Monodomain(monodomain) => &monodomain.stimuli[..],
        Equation::Eikonal(_) => &[],
    };
    let places = pulses.iter().flat_map(|pulses| &pulses.place);
    if (places.chain(regions.iter().map(|own| &own.0.place))).any(|own| own.surface.is_some()) {
        let usual = rounded(SURFACE_THICKNESS * source.volume().cbrt());
        return Ok(*notes.or(&mesh.surface_thickness, usual)?);
    }
    let idle = "has no effect, since no region of the electrics and no pulse lies on a `surface`";
    notes.warn(&mesh.surface_thickness, idle);
    Ok(0.0)
}

/// Those along f, s and n in each of some sets of regions.
fn diffusivities(
    excitable: &mut Excitable,
    conductions: &Conductions,
    sets: Vec<u64>,
    division: &Division,
    frames: &[Mat3],
    notes: &mut Notes,
) -> Result<Vec<(u64, Vec3)>> {
    let along_fibres = |axes: Vec3| {
        let lengths =
            |frame: &Mat3| Vec3::from_fn(|i, _| frame.column(i).component_mul(&axes).norm());
        let mean = frames.iter().map(lengths).sum::<Vec3>() / frames.len() as f64;
        if axes.max() - axes.min() < 1e-9 * axes.max() {
            axes
        } else {
            mean
        }
    };
    let spacings = along_fibres(division.edges) / order(excitable.element) as f64;
    let (remodelling, mut principal) = (excitable.cells.remodelling(), Vec::<(u64, Vec3)>::new());
    for set in sets {
        let own = conductions.of(set);
        let is_alike = |(other, _): &&(u64, Vec3)| {
            let theirs = conductions.of(*other);
            theirs.is_speed && theirs.values == own.values && (other ^ set) & remodelling == 0
        };
        let values = if !own.is_speed || own.insulates() {
            own.values
        } else if let Some((_, values)) = principal.iter().find(is_alike) {
            *values
        } else {
            let cable = Cable {
                membrane: &excitable.cells.untreated(set, notes)?,
                element: excitable.element,
                spacing: division.size,
                step: *excitable.step,
                isotropy: 1.0,
            };
            own.tuned(cable, spacings, along_fibres(division.stretch))?
        };
        principal.push((set, values));
    }
    Ok(principal)
}

/// An isotropic tissue does without, unless it `has_fibres` anyway.
fn conducting_fibres(
    spec: &Spec,
    conductions: &Conductions,
    carrier: &Geometry,
    has_fibres: bool,
    notes: &mut Notes,
) -> Result<Option<Fibres>> {
    if !has_fibres && (conductions.all()).all(|own| own.values.min() == own.values.max()) {
        return Ok(None);
    }
    let fibres = super::fibres::fibres(spec, carrier, notes)?;
    match conductions.all().find(|own| own.values.y != own.values.z) {
        Some(conduction) if spec.lacks_sheets() => Err(conduction.location.error(
            "this tissue conducts differently along sheets, and the fibres give them no direction",
            "add `sheet` (from a file) or `sheet_direction` (uniform) to [fibres]",
        )),
        _ => Ok(Some(fibres)),
    }
}
