//! Puts the tables together into a solid and a protocol.

use super::material::Symmetry;
use super::protocol::Scales;
use super::tissue::{self, Described, Domain};
use super::{Geometry, Scenario, contraction};
use crate::error::Result;
use crate::fem::{Space, TaylorHood};
use crate::fibres::Fibres;
use crate::linalg::Newton;
use crate::machine;
use crate::math::{Lanes, Mat3};
use crate::mechanics::{Body, Solid};
use crate::protocol::Protocol;
use crate::results::Probe;
use crate::tissue::Parameter;

/// The memory that a cell takes in the sparsest problem, for refusing a mesh before it is made.
pub const LEAST_BYTES_A_CELL: f64 = 20e3;

/// Everything that a run needs, checked and ready.
pub struct Model {
    pub geometry: Geometry,
    /// Nothing if the tissue is isotropic and the scenario gives none.
    pub fibres: Option<Fibres>,
    pub solid: Solid,
    pub probes: Vec<Probe>,
    pub protocol: Box<dyn Protocol>,
    pub newton: Newton,
    /// About how much memory the run will take.
    pub bytes: f64,
}

impl Scenario {
    pub fn model(&mut self) -> Result<Model> {
        let root = self.document.root().clone();
        let geometry = self.geometry()?;
        let material = self.require("material")?;
        let too_large = |bytes: f64| match machine::shortage(bytes) {
            Some(shortage) => Err(root["mesh"].error(
                format!("this mesh {shortage}"),
                "use fewer cells, or a larger `size`",
            )),
            None => Ok(bytes),
        };
        too_large(geometry.mesh.cell_count() as f64 * LEAST_BYTES_A_CELL)?;

        let space = Space::new(geometry.mesh.clone(), &TaylorHood);
        let contraction = root.get("contraction");
        let domain = Domain::Mesh {
            geometry: &geometry,
            space: &space,
        };
        let Described {
            mut tissue,
            symmetry,
            tension,
            twitch_lengths,
        } = tissue::tissue(&material, contraction, self.is_timed(), domain)?;
        let needs_fibres = symmetry > Symmetry::Isotropic || root.get("fibres").is_some();
        let fibres = needs_fibres.then(|| self.fibres(&geometry)).transpose()?;
        if symmetry == Symmetry::Sheets && self.lacks_sheets() {
            return Err(root["fibres"].error(
                "this material has sheets, and the fibres give them no direction",
                "add `sheet` (from a file) or `sheet_direction` (uniform)",
            ));
        }
        let probes = self.probes(&geometry, fibres.as_ref())?;
        let mut boundaries = self.boundaries(&geometry)?;
        let [shortest_twitch, twitches_end] = twitch_lengths.unwrap_or_default();
        let mut scales = Scales {
            stiffness: 0.0,
            tension,
            shortest_twitch,
            twitches_end,
        };
        if !self.is_timed() {
            self.unread(&["contraction.twitch", "contraction.delay"]);
        } else if let Some((active, delay)) = tissue
            .contraction
            .as_mut()
            .zip(contraction.and_then(|node| node.get("delay")))
        {
            let wall = self.wall(&geometry, delay)?;
            let at = |point| Lanes(space.sites(point).map(|(site, _)| wall.at(site).depth));
            let depth = Parameter::Varying((0..space.points()).map(at).collect());
            active.onset = contraction::delay(delay, &depth, domain)?;
            scales.twitches_end += active.onset.bounds()[1];
        }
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
                "give its matrix a stiffness, such as `a` and `b`",
            ));
        }
        scales.stiffness = body.stiffness;
        let protocol = self.protocol(&geometry, &mut boundaries, &scales)?;
        let endocardia: Vec<_> = geometry
            .cavities()
            .into_iter()
            .map(|surface| &surface.faces[..])
            .collect();
        let solid = Solid::new(body, &boundaries.conditions, &endocardia)
            .map_err(|conflict| boundaries.explain(conflict))?;
        let newton = Newton::new(solid.jacobian(), root["solver"]["tolerance"].number())?;
        let bytes =
            too_large(newton.bytes() as f64 + 4e3 * geometry.mesh.cell_count() as f64 + 10e6)?;
        Ok(Model {
            geometry,
            fibres,
            solid,
            probes,
            protocol,
            newton,
            bytes,
        })
    }
}
