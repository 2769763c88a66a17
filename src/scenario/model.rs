//! Puts the tables together into a solid and a protocol.

use std::sync::Arc;

use rayon::prelude::*;

use super::protocol::Scales;
use super::values::Domain;
use super::{Geometry, Scenario, contraction, tissue};
use crate::error::Result;
use crate::fem::Space;
use crate::fibres::Fibres;
use crate::linalg::Structure;
use crate::machine;
use crate::math::{LANES, Lanes, Mat3};
use crate::mechanics::{Body, Solid};
use crate::mesh::{CAVITIES, Shape};
use crate::protocol::{Excitation, Loading, Prestress};
use crate::results::indicators::Indicators;
use crate::results::{HeldSurface, Probe};
use crate::tissue::{Myocardium, Parameter, Symmetry};

/// The memory that a cell takes in the sparsest problem, for refusing a mesh before it is made.
pub fn least_bytes_a_cell(shape: Shape) -> f64 {
    match shape {
        Shape::Tet4 | Shape::Hex8 => 2e3,
        Shape::Tet10 | Shape::Hex64 => 20e3,
    }
}

/// Everything that a run needs, checked and ready.
pub struct MechanicsModel {
    pub geometry: Geometry,
    /// Nothing if the tissue is isotropic and the scenario gives none.
    pub fibres: Option<Fibres>,
    pub solid: Arc<Solid>,
    pub probes: Vec<Probe>,
    pub held_surfaces: Vec<HeldSurface>,
    pub indicators: Indicators,
    pub prestress: Option<Prestress>,
    pub loading: Loading,
    pub excitation: Option<Excitation>,
    /// Of the factors of the solid's Jacobian.
    pub structure: Arc<Structure>,
    pub tolerance: f64,
    /// The arrays in the frames of the wall, and in those of the wave.
    pub fields: Vec<&'static str>,
    pub wave_fields: Vec<&'static str>,
    /// About how much memory the run will take.
    pub bytes: f64,
}

impl MechanicsModel {
    /// As `solver.element` names it.
    pub fn element(&self) -> &'static str {
        super::solver::element_name(self.geometry.mesh.shape)
    }
}

impl Scenario {
    pub fn mechanics_model(&mut self) -> Result<MechanicsModel> {
        let root = self.document.root().clone();
        let geometry = self.geometry()?;
        self.require("material")?;
        let too_large = |bytes: f64| match machine::shortage(bytes) {
            Some(shortage) => Err(root["mesh"].error(
                format!("this mesh {shortage}"),
                "use fewer cells, or a larger `size`",
            )),
            None => Ok(bytes),
        };
        too_large(geometry.mesh.cell_count() as f64 * least_bytes_a_cell(geometry.mesh.shape))?;

        self.check_resolution(&geometry);

        // Ordering the nodes takes one thread. A wall that cannot be found is reported where it is needed.
        let (space, wall) = rayon::join(
            || Space::new(geometry.mesh.clone()),
            || self.any_wall(&geometry),
        );
        let (tissue, symmetry, mut scales) = self.myocardium(&geometry, &space)?;
        let needs_fibres = symmetry > Symmetry::Isotropic
            || self.gives_fibres()
            || self.get("prestress.fibre").is_some();
        let fibres = needs_fibres.then(|| self.fibres(&geometry)).transpose()?;
        if symmetry == Symmetry::Sheets && self.lacks_sheets() {
            return Err(self.document.root()["fibres"].error(
                "this material has sheets, and the fibres give them no direction",
                "add `sheet` (from a file) or `sheet_direction` (uniform)",
            ));
        }
        let probes = self.probes(&geometry, fibres.as_ref())?;
        let mut boundaries = self.boundaries(&geometry)?;
        let body = Body::new(
            space,
            |site| {
                fibres
                    .as_ref()
                    .map_or(Mat3::identity(), |fibres| fibres.frame(site))
            },
            tissue,
        );
        if !body.stiffness.is_normal() || body.stiffness < 0.0 {
            return Err(root["material"].error(
                "the tissue has no stiffness in shear",
                "give its matrix a stiffness, such as `a` and `b`, or a term c*(I1 - 3) in a formula",
            ));
        }
        scales.stiffness = body.stiffness;
        let prestress = self.prestress(&geometry, &body)?;
        if let Some(Prestress::Loaded { pressures, .. }) = &prestress {
            scales.start.clone_from(pressures);
        }
        let (mut excitation, settled) =
            (self.excitation(&geometry, &mut scales)?, self.end_state()?);
        scales.settled = settled.circulation;
        self.take_over(settled, excitation.as_mut());
        let loading = self.protocol(&geometry, &mut boundaries, &scales)?;
        let endocardia: Vec<_> = geometry
            .cavities()
            .into_iter()
            .zip(CAVITIES)
            .map(|(surface, (name, _))| (name, &surface.faces[..]))
            .collect();
        let solid = Solid::new(body, &boundaries.conditions, &endocardia)
            .map_err(|conflict| boundaries.explain(conflict))?;
        let tolerance = self.or_default("solver", toml::Table::new())?["tolerance"].number();
        let structure = solid.structure();
        let bytes = too_large(
            solid.solver_bytes(&structure) as f64
                + 300.0 * (solid.body.space.points() * LANES) as f64
                + 10e6
                + excitation
                    .as_ref()
                    .map_or(0.0, |excitation| excitation.activation.bytes),
        )?;
        let indicators = self.indicators(
            (&geometry, wall),
            &solid.body.space,
            fibres.as_ref(),
            &probes,
        )?;
        Ok(MechanicsModel {
            indicators,
            geometry,
            fibres,
            solid: Arc::new(solid),
            probes,
            held_surfaces: boundaries.held_surfaces(),
            prestress,
            loading,
            excitation,
            structure: Arc::new(structure),
            tolerance,
            fields: self.fields(),
            wave_fields: self.wave_fields(),
            bytes,
        })
    }

    /// The tissue of each part of the mesh, with the symmetry and the scales of them all.
    fn myocardium(
        &mut self,
        geometry: &Geometry,
        space: &Space,
    ) -> Result<(Myocardium, Symmetry, Scales)> {
        let regions = self.regions(geometry, &["material", "contraction"])?;
        let domain = Domain::Mesh { geometry, space };
        let (mut tissues, mut symmetry) = (Vec::new(), Symmetry::Isotropic);
        let mut scales = Scales {
            stiffness: 0.0,
            tension: 0.0,
            shortest_twitch: f64::INFINITY,
            twitches_end: 0.0,
            tables: Vec::new(),
            signals: Vec::new(),
            start: Vec::new(),
            settled: None,
        };
        for (material, contraction) in regions
            .tables(self, "material")?
            .iter()
            .flatten()
            .zip(regions.tables(self, "contraction")?)
        {
            let mut part = tissue::tissue(material, contraction.as_ref(), self.is_timed(), domain)?;
            let delay = contraction
                .as_ref()
                .and_then(|node| node.get("delay"))
                .filter(|_| self.is_timed());
            if let Some((active, delay)) = part.tissue.contraction.as_mut().zip(delay) {
                let wall = self.wall(geometry, delay)?;
                let at = |point| Lanes(space.sites(point).map(|(site, _)| wall.at(site).depth));
                active.onset = contraction::delay(
                    delay,
                    &Parameter::Varying((0..space.points()).map(at).collect()),
                    domain,
                )?;
            }
            if let Some(active) = &part.tissue.contraction
                && let Some(twitch) = &active.twitch
            {
                let [first, last] = active.onset.bounds();
                if let Some([shortest, longest]) = twitch.lengths {
                    scales.shortest_twitch = scales.shortest_twitch.min(shortest);
                    scales.twitches_end = scales.twitches_end.max(last + longest);
                }
                if let Some(table) = &twitch.table {
                    self.warnings.extend(table.warnings.clone());
                    let onset = (last - first < 1e-9 * (1.0 + last)).then_some(first);
                    scales.tables.push((table.clone(), onset));
                }
                scales.signals.extend(contraction.zip(twitch.reads));
            }
            scales.tension = scales.tension.max(part.tension);
            symmetry = symmetry.max(part.symmetry);
            tissues.push(part.tissue);
        }
        if !self.is_timed() {
            let timing = ["contraction.twitch", "contraction.delay"];
            self.unread(&timing);
            self.unread_in_regions(&timing);
        }
        let labels = (0..space.points()).into_par_iter().map(|point| {
            space
                .sites(point)
                .map(|(site, _)| regions.partition.part(site) as u32)
        });
        Ok((Myocardium::new(tissues, labels.collect()), symmetry, scales))
    }
}
