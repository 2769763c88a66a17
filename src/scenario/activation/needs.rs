//! The mesh and the time step that resolve the front.

use super::cells::rounded;
use super::mesh::{Source, order};
use super::tissues::Tissues;
use crate::activation::Membrane;
use crate::activation::monodomain::Cable;
use crate::error::Result;
use crate::fibres::Fibres;
use crate::math::{Mat3, Vec3, least_eigenvalue};
use crate::mesh::Shape;
use crate::mesh::shapes::{Resolution, Solid};
use crate::scenario::document::Node;
use crate::scenario::{Geometry, Scenario};

/// The eikonal equation has no length of its own, so its default mesh has about this many nodes.
const EIKONAL_NODES: f64 = 100e3;
/// The spacings of nodes at which a front's speed is right to 5 % in every direction, in widths D/c
/// of its foot. The steeper an upstroke is beside its foot, the less.
const IONIC_SPACING: f64 = 1.25;
const ALIEV_PANFILOV_SPACING: f64 = 1.3;
const LOGISTIC_SPACING: f64 = 2.0;
/// The size of a quadratic element that is as accurate, over that of a linear one.
const QUADRATIC_SIZE: f64 = 1.6;
/// Elements this many times as large double the error.
const TOO_COARSE: f64 = 1.4;
const MOST_STRETCH: f64 = 10.0;

/// What the electrics need of their mesh.
pub struct Needs {
    pub element: Shape,
    /// For each kind of tissue, the element's size that resolves a front along f, s and n.
    sizes: Vec<Vec3>,
    pub bytes_a_node: f64,
}

impl Needs {
    /// The size that resolves every front.
    pub fn size(&self) -> f64 {
        (self.sizes.iter().map(Vec3::min)).fold(f64::INFINITY, f64::min)
    }

    /// The size that resolves every front, if the elements are `stretch` times as long as that.
    pub fn size_with(&self, stretch: Vec3, frames: &[Mat3]) -> f64 {
        if stretch == Vec3::repeat(1.0) || frames.is_empty() {
            return self.size() / stretch.max();
        }
        let scale = stretch * stretch.transpose();
        let least = |sizes: &Vec3, frame: &Mat3| {
            let tensor =
                frame * Mat3::from_diagonal(&sizes.component_mul(sizes)) * frame.transpose();
            least_eigenvalue(&tensor.component_div(&scale)).sqrt()
        };
        let all = (self.sizes.iter()).flat_map(|sizes| frames.iter().map(|own| least(sizes, own)));
        all.fold(f64::INFINITY, f64::min)
    }

    /// How much longer than [`Self::size`] the elements may be along x, y and z, if the fibres
    /// have these `frames`.
    pub fn stretch(&self, frames: &[Mat3]) -> Vec3 {
        let resolves = |stretch: Vec3| self.size_with(stretch, frames) > 0.999 * self.size();
        let mut stretch = Vec3::repeat(1.0);
        for axis in 0..3 {
            let longer = (11..=(10.0 * MOST_STRETCH) as u32).map(|tenths| f64::from(tenths) / 10.0);
            for factor in longer {
                let mut trial = stretch;
                trial[axis] = factor;
                if !resolves(trial) {
                    break;
                }
                stretch = trial;
            }
        }
        stretch
    }
}

/// The frames at a sample of a mesh's nodes. A region's count wherever it lies.
pub fn frames(fibres: &Fibres, geometry: &Geometry) -> Vec<Mat3> {
    const SAMPLE: usize = 2000;
    if let Fibres::Regional(_, parts) = fibres {
        return parts
            .iter()
            .flat_map(|part| frames(part, geometry))
            .collect();
    }
    let mesh = &geometry.mesh;
    let every = (mesh.connectivity.len() / SAMPLE) | 1;
    let sites = mesh.node_sites().step_by(every);
    let mut frames: Vec<Mat3> = sites.map(|(_, site)| fibres.frame(site)).collect();
    frames.dedup();
    frames
}

impl Scenario {
    /// Also settles the time step.
    pub(super) fn needs(&mut self, tissues: &mut Tissues, source: Source) -> Result<Needs> {
        let cells = tissues.cells();
        let Some(quickest) = cells.min_by(|a, b| a.default_step().total_cmp(&b.default_step()))
        else {
            return Ok(Needs {
                element: Shape::Tet4,
                sizes: vec![Vec3::repeat(source.size_for(EIKONAL_NODES))],
                bytes_a_node: 700.0,
            });
        };
        let element = match self.or_default("activation.element", "linear")?.text() {
            "linear" => Shape::Tet4,
            _ => Shape::Tet10,
        };
        // Tuning takes up the error of a longer step.
        let tuned = (tissues.conductions()).all(|own| own.is_speed || own.insulates());
        let doubles = tuned && !quickest.is_ionic();
        let longest = quickest.default_step() * if doubles { 2.0 } else { 1.0 };
        // Steps that fill a millisecond evenly never straddle the start of a beat.
        let step = self.or_default("activation.time_step", 1.0 / (1.0 / longest - 1e-9).ceil())?;
        self.check_step(&step, quickest)?;

        let mut sizes = Vec::new();
        for set in tissues.single_sets() {
            let spacings = self.spacings(tissues, set)?;
            sizes.extend(spacings.map(|spacings| match element {
                Shape::Tet4 => spacings,
                // Quadratic elements leak from the fastest direction, as the size to the fourth.
                _ => Vec3::repeat(
                    QUADRATIC_SIZE * spacings.min() * (spacings.min() / spacings.max()).sqrt(),
                ),
            }));
        }
        let stated = (self.get("activation.size")).or(self.get("mesh.size").filter(Node::is_given));
        if sizes.is_empty() && stated.is_none() {
            return Err(self.document.root()["activation"]["cell"].error(
                "this cell carries no front along a test cable, so nothing tells how fine the mesh must be",
                "check that it fires with the `cell` protocol, or set `activation.size`",
            ));
        }
        let states = |membrane: &Membrane| match membrane {
            Membrane::Simple(..) => 4,
            Membrane::Ionic(_, start) => start.states.len(),
        };
        let states = tissues.cells().map(states).max().unwrap_or(0);
        Ok(Needs {
            element,
            sizes,
            bytes_a_node: (8 * states + if order(element) == 1 { 1000 } else { 700 }) as f64,
        })
    }

    /// The spacings of nodes that resolve fronts along f, s and n in a set of regions, if any travel.
    fn spacings(&mut self, tissues: &mut Tissues, set: u64) -> Result<Option<Vec3>> {
        let conduction = tissues.conduction(set).clone();
        if conduction.insulates() {
            return Ok(None);
        }
        let cell = self.cell_in(tissues, set)?;
        let widths = match (cell.is_ionic(), cell.recovers()) {
            (true, _) => IONIC_SPACING,
            (false, true) => ALIEV_PANFILOV_SPACING,
            (false, false) => LOGISTIC_SPACING,
        };
        let own = Cable::unit_speed(&cell);
        if !conduction.is_speed {
            return Ok(own.map(|own| conduction.values.map(f64::sqrt) * widths / own));
        }
        // A drug that slows the front leaves the mesh as it is, so that doses can be compared.
        let untreated = Cable::unit_speed(&self.untreated_cell_in(tissues, set)?);
        let fastest = |untreated: f64| own.unwrap_or(0.0).max(untreated);
        Ok(untreated.map(|speed| conduction.values / speed * widths / fastest(speed)))
    }

    /// The default `activation.stretch` of a box.
    pub(super) fn default_stretch(&mut self, shape: Solid, needs: &Needs) -> Vec3 {
        let is_stated = |key: &&str| self.get(key).is_some_and(|node| node.is_given());
        let sizes = [
            "activation.size",
            "activation.layers",
            "mesh.size",
            "mesh.layers",
        ];
        if sizes.iter().any(is_stated) || needs.sizes.iter().all(|own| own.min() == own.max()) {
            return Vec3::repeat(1.0);
        }
        let size = shape.default_size();
        let layers = shape.default_layers(size).max(6);
        let sample = Geometry::new(shape.mesh(Resolution { size, layers }), Some(shape), None);
        // Whatever is wrong with the fibres is told when they are laid in the real mesh.
        let warnings = self.warnings.len();
        let fibres = self.fibres(&sample);
        self.warnings.truncate(warnings);
        needs.stretch(&fibres.map_or(Vec::new(), |fibres| frames(&fibres, &sample)))
    }

    /// Warns of elements of `size` where those of `resolving` are called for.
    pub(super) fn check_size(&mut self, size: f64, resolving: f64) {
        if size > TOO_COARSE * resolving {
            let given = self.get("activation.size").filter(Node::is_given);
            let node = given
                .or_else(|| self.get("activation.stretch").filter(Node::is_given))
                .or_else(|| self.get("mesh.size"))
                .unwrap_or(self.document.root()["activation"].clone());
            self.warnings.push(node.warning(format!(
                "elements of {size:.3} mm are too coarse for the front, whose speed may be wrong by over 10 %; set `activation.size` to {} or less",
                rounded(resolving)
            )));
        }
    }
}
