//! `[activation]`: puts the mesh, the tissue and the stimuli together.

mod cells;
mod conduction;
pub mod keys;
mod known;
mod mesh;
mod needs;
mod protocols;
mod regions;
mod stimuli;
mod tissues;

pub use protocols::{ActivationModel, CellModel};

use crate::activation::monodomain::{Cable, Monodomain, Operator, Weights};
use crate::activation::{Activation, Grid, Medium, Propagation, ecg, eikonal};
use crate::error::Result;
use crate::fibres::Fibres;
use crate::math::{Mat3, Vec3};
use crate::mesh::Shape;
use crate::scenario::document::Node;
use crate::scenario::{Geometry, Scenario};
use cells::{rounded, train};
use mesh::{Division, Source, order};
use tissues::Tissues;

/// The default thickness of a layer on a `surface`, over the cube root of the tissue's volume. That
/// is 1.5 mm in a human ventricle.
const SURFACE_THICKNESS: f64 = 0.03;

/// The electrics, with what was made on the way.
struct Built {
    pub activation: Activation,
    /// The carrier, if it is not the given mesh.
    pub carrier: Option<Geometry>,
    pub fibres: Option<Fibres>,
}

impl Scenario {
    /// The electrics of `geometry`, if the scenario has any. With a `period` they repeat in each beat.
    pub fn activation(
        &mut self,
        geometry: &Geometry,
        period: Option<f64>,
    ) -> Result<Option<Activation>> {
        if self.get("activation").is_none() {
            for region in self.electrical_regions()? {
                self.warnings.push(
                    region["activation"]
                        .warning("has no effect, since there is no [activation] table"),
                );
            }
            return Ok(None);
        }
        let (shape, split) = match self.free_shape()? {
            None if !geometry.mesh.shape.is_tetrahedron() => {
                (None, Some(self.in_tetrahedra(geometry, Shape::Tet10)?))
            }
            shape => (shape, None),
        };
        let divided = Source::Divided(split.as_ref().unwrap_or(geometry));
        let source = shape.map_or(divided, Source::Generated);
        let mut activation = self.electrics(source, period)?.activation;
        activation.given = geometry.mesh.clone();
        Ok(Some(activation))
    }

    fn electrics(&mut self, source: Source, period: Option<f64>) -> Result<Built> {
        let node = self.require("activation")?;
        if let (Source::Divided(geometry), "file") = (source, node.kind()) {
            return self.known_times(&node, geometry, period);
        }
        let mut tissues = self.tissues(&node)?;
        let needs = self.needs(&mut tissues, source)?;
        let division = self.division(source, &needs)?;
        let carrier = match (&division.carrier, source) {
            (Some(carrier), _) | (None, Source::Divided(carrier)) => carrier,
            (None, Source::Generated(_)) => unreachable!("a generated shape gets a carrier"),
        };
        let grid = Grid::new(
            carrier.mesh.clone(),
            division.parts * order(needs.element),
            needs.element,
        );
        let fibres = self.conducting_fibres(&tissues, carrier)?;
        let frames =
            (fibres.as_ref()).map_or(vec![Mat3::identity()], |own| needs::frames(own, carrier));
        let cell = tissues.cell().cloned();
        // The eikonal's error is of first order, and small until the mesh is several times as coarse.
        let tolerance = if cell.is_some() { 1.0 } else { 2.8 };
        self.check_size(
            division.size,
            tolerance * needs.size_with(division.stretch, &frames),
        );
        let thickness = self.surface_thickness(&tissues, source)?;
        let stimuli = self.onsets(carrier, &grid, period, cell.as_ref().map(|_| thickness))?;
        let electrodes = self.electrodes(&grid, division.size)?;

        let (places, overlay) = self.overlay(&tissues, carrier, &grid, thickness)?;
        let principal = self.principal(&mut tissues, overlay.sets(), &grid, &division, &frames)?;
        let medium = Medium::new(grid, fibres, overlay, principal, tissues.insulators());
        let propagation = if let Some(cell) = &cell {
            let (membranes, kinds) = self.membranes(&mut tissues, &places, &medium.grid)?;
            let trains = self.list("activation.stimulus");
            let trains = trains.iter().map(train).collect::<Result<Vec<_>>>()?;
            let spacing = division.stretch * division.size / order(needs.element) as f64;
            Propagation::Monodomain(Box::new(Monodomain {
                resolves_calcium: false,
                operator: Operator::assemble(&medium, spacing, Weights::of(cell)),
                membranes,
                kinds,
                stimuli: trains
                    .into_iter()
                    .zip(stimuli.iter().map(|onset| onset.footprint.shares.clone()))
                    .collect(),
                period: period.filter(|_| cell.recovers()),
                step: self.document.root()["activation"]["time_step"].number(),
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
            diffusivity: cell.map(|_| medium.values(0).into()),
            bytes: division.bytes,
            grid: medium.grid,
        };
        Ok(Built {
            activation,
            carrier: division.carrier,
            fibres: medium.fibres,
        })
    }

    /// Of the layer that a `surface` stands for, if any does.
    fn surface_thickness(&mut self, tissues: &Tissues, source: Source) -> Result<f64> {
        let stimuli = self.list("activation.stimulus");
        let mut places =
            (tissues.regions.iter()).chain(tissues.cell().map_or(&[][..], |_| &stimuli));
        let on_surface = |node: &Node| {
            node.get("where")
                .and_then(|own| own.get("surface"))
                .is_some()
        };
        if places.any(on_surface) {
            let usual = rounded(SURFACE_THICKNESS * source.volume().cbrt());
            return Ok(self
                .or_default("activation.surface_thickness", usual)?
                .number());
        }
        let idle =
            "has no effect, since no region of the electrics and no pulse lies on a `surface`";
        let given = self.get("activation.surface_thickness");
        self.warnings.extend(given.map(|node| node.warning(idle)));
        Ok(0.0)
    }

    /// The diffusivities, or the eikonal's squared speeds, in each of some sets of regions.
    fn principal(
        &mut self,
        tissues: &mut Tissues,
        sets: Vec<u64>,
        grid: &Grid,
        division: &Division,
        frames: &[Mat3],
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
        let spacings = along_fibres(division.edges) / order(grid.shape) as f64;
        let (remodelling, mut principal) = (tissues.remodelling(), Vec::<(u64, Vec3)>::new());
        for set in sets {
            let own = tissues.conduction(set).clone();
            let is_alike = |(other, _): &&(u64, Vec3)| {
                let theirs = tissues.conduction(*other);
                theirs.is_speed && theirs.values == own.values && (other ^ set) & remodelling == 0
            };
            let values = if tissues.cell().is_none() {
                own.values.component_mul(&own.values)
            } else if !own.is_speed || own.insulates() {
                own.values
            } else if let Some((_, values)) = principal.iter().find(is_alike) {
                *values
            } else {
                let cable = Cable {
                    membrane: &self.untreated_cell_in(tissues, set)?,
                    element: grid.shape,
                    spacing: division.size,
                    step: self.document.root()["activation"]["time_step"].number(),
                    isotropy: 1.0,
                };
                own.tuned(cable, spacings, along_fibres(division.stretch))?
            };
            principal.push((set, values));
        }
        Ok(principal)
    }

    fn conducting_fibres(
        &mut self,
        tissues: &Tissues,
        carrier: &Geometry,
    ) -> Result<Option<Fibres>> {
        let conductions = || tissues.conductions();
        let isotropic =
            conductions().all(|conduction| conduction.values.min() == conduction.values.max());
        if isotropic && self.get("fibres").is_none() {
            return Ok(None);
        }
        let fibres = self.fibres(carrier)?;
        match conductions().find(|conduction| conduction.values.y != conduction.values.z) {
            Some(conduction) if self.lacks_sheets() => Err(conduction.node.error(
                "this tissue conducts differently along sheets, and the fibres give them no direction",
                "add `sheet` (from a file) or `sheet_direction` (uniform) to [fibres]",
            )),
            _ => Ok(Some(fibres)),
        }
    }
}
