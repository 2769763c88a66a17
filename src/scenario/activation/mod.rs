//! `[activation]`: puts the mesh, the tissue and the stimuli together.

mod cells;
mod conduction;
pub mod keys;
mod mesh;
mod protocols;
mod regions;
mod stimuli;

pub use protocols::{CellJob, TissueJob};

use crate::activation::monodomain::{CONSISTENT_SHARE, Cable, Monodomain, Operator, coarse_share};
use crate::activation::{Activation, Grid, Medium, Membrane, Propagation, ecg, eikonal};
use crate::error::Result;
use crate::fibres::Fibres;
use crate::math::Vec3;
use crate::mesh::shapes::Solid;
use crate::mesh::{Shape, Support};
use crate::scenario::document::Node;
use crate::scenario::{Geometry, Scenario, arrays};
use cells::train;
use conduction::{Conduction, conduction};
use mesh::{Needs, Source, order};

/// The eikonal equation has no length of its own, so its default mesh has about this many nodes.
const EIKONAL_NODES: f64 = 40e3;

/// The electrics, with what was made on the way.
struct Built {
    pub activation: Activation,
    /// The carrier, if it is not the given mesh.
    pub carrier: Option<Geometry>,
    pub fibres: Option<Fibres>,
}

/// The tissue outside all regions and that of each region, before there is a mesh.
struct Tissues {
    regions: Vec<Node>,
    /// The first is outside all regions. A region that states no conduction has none.
    conductions: Vec<Option<Conduction>>,
    /// In the same order, and none for the eikonal.
    membranes: Vec<Membrane>,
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
        let tissues = self.tissues(&node)?;
        let source = match (source, &tissues.conductions[0]) {
            (Source::Generated(Solid::Block(block)), Some(conduction)) => {
                Source::Generated(Solid::Block(self.along_fibres(block, conduction.values)))
            }
            _ => source,
        };
        let needs = self.needs(&tissues, source)?;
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
        let size = mesh::cell_size(&carrier.mesh) / division.parts as f64;
        // The eikonal's error is of first order, and small until the mesh is several times as coarse.
        let tolerance = if tissues.membranes.is_empty() {
            2.5
        } else {
            1.0
        };
        self.check_size(size, tolerance * needs.size);
        let fibres = self.conducting_fibres(&tissues, carrier)?;
        let stimuli = self.onsets(carrier, &grid, period)?;
        let places = self.electrodes(&grid, size)?;

        let (mut kinds, mut members) = (vec![0; grid.element_count()], Vec::new());
        for (index, region) in tissues.regions.iter().enumerate() {
            let mut held = self.members(region, carrier, &grid)?;
            let elements = std::mem::take(&mut held.elements);
            if tissues.conductions[index + 1].is_some() {
                let chosen = kinds.iter_mut().zip(elements).filter(|(_, held)| *held);
                chosen.for_each(|(kind, _)| *kind = index as u8 + 1);
            }
            members.push(held);
        }
        let step = self
            .get("activation.time_step")
            .map_or(0.0, |step| step.number());
        let spacing = size / order(needs.element) as f64;
        let principal = |(index, conduction): (usize, &Option<Conduction>)| match (
            conduction,
            tissues.membranes.get(index),
        ) {
            (None, _) => Ok(Vec3::zeros()),
            (Some(speeds), None) => Ok(speeds.values.component_mul(&speeds.values)),
            (Some(conduction), Some(membrane)) => conduction.diffusivities(Cable {
                membrane,
                element: needs.element,
                spacing,
                step,
            }),
        };
        let principal = tissues
            .conductions
            .iter()
            .enumerate()
            .map(principal)
            .collect::<Result<_>>()?;
        let medium = Medium {
            grid,
            fibres,
            principal,
            kinds,
        };

        let propagation = if let Some(base) = tissues.membranes.first() {
            let changed =
                (0..tissues.regions.len()).filter(|&index| !members[index].nodes.is_empty());
            let regional = changed.map(|index| (1 << index, tissues.membranes[index + 1].clone()));
            let known = [(0, base.clone())].into_iter().chain(regional).collect();
            let (membranes, kinds) =
                self.membranes(&tissues.regions, &members, medium.grid.nodes.len(), known)?;
            let trains = self
                .list("activation.stimulus")
                .iter()
                .map(train)
                .collect::<Result<Vec<_>>>()?;
            // Tuned speeds already allow for the mesh.
            let is_tuned = tissues
                .conductions
                .iter()
                .flatten()
                .any(|conduction| conduction.is_speed);
            let consistent = if base.is_ionic() && !is_tuned {
                coarse_share(size / needs.size)
            } else {
                CONSISTENT_SHARE
            };
            Propagation::Monodomain(Box::new(Monodomain {
                resolves_calcium: false,
                operator: Operator::assemble(&medium, spacing, consistent),
                membranes,
                kinds,
                stimuli: trains
                    .into_iter()
                    .zip(stimuli.iter().map(|onset| onset.nodes.clone()))
                    .collect(),
                period: period.filter(|_| base.recovers()),
                step,
            }))
        } else {
            let sources: Vec<_> = stimuli
                .iter()
                .map(|onset| (onset.start, onset.nodes.clone()))
                .collect();
            Propagation::Known(eikonal::solve(&medium, &sources))
        };
        let activation = Activation {
            given: carrier.mesh.clone(),
            propagation,
            period,
            stimuli,
            electrodes: ecg::electrodes(&medium, places),
            planes: mesh::planes(carrier),
            size,
            diffusivity: tissues
                .membranes
                .first()
                .map(|_| medium.principal[0].into()),
            bytes: division.bytes,
            grid: medium.grid,
        };
        Ok(Built {
            activation,
            carrier: division.carrier,
            fibres: medium.fibres,
        })
    }

    fn tissues(&mut self, node: &Node) -> Result<Tissues> {
        let regions = self.electrical_regions()?;
        let tables: Vec<&Node> = [node]
            .into_iter()
            .chain(regions.iter().map(|region| &region["activation"]))
            .collect();
        let mut membranes = Vec::new();
        if node.kind() == "monodomain" {
            membranes.push(self.membrane(&node["cell"])?);
            self.check_strengths(&membranes[0]);
            for index in 0..regions.len() {
                membranes.push(self.regional_membrane(&regions, 1 << index, &membranes[0])?);
            }
            if tables
                .iter()
                .all(|table| table.get("conductivity").is_none())
            {
                for constant in ["surface_to_volume", "capacitance"]
                    .iter()
                    .filter_map(|key| node.get(key))
                {
                    self.warnings
                        .push(constant.warning("has no effect without a `conductivity`"));
                }
            }
        } else if let Some((_, other)) = tables[1..]
            .iter()
            .flat_map(|table| table.entries())
            .find(|(key, _)| *key != "velocity")
        {
            return Err(other.error(
                "the eikonal equation knows only speeds",
                "give this region a `velocity`",
            ));
        }
        let conductions = tables
            .iter()
            .map(|table| conduction(table, node))
            .collect::<Result<Vec<_>>>()?;
        if conductions[0].is_none() {
            return Err(node.error(
                "nothing tells how the tissue conducts",
                "add `velocity`, such as [0.67, 0.3, 0.17], or `diffusivity`, or `conductivity`",
            ));
        }
        if conductions.iter().flatten().all(Conduction::insulates) {
            return Err(node.error(
                "none of the tissue conducts",
                "give it a `velocity` or a `diffusivity` above 0",
            ));
        }
        Ok(Tissues {
            regions,
            conductions,
            membranes,
        })
    }

    /// Also settles the time step.
    fn needs(&mut self, tissues: &Tissues, source: Source) -> Result<Needs> {
        let Some(base) = tissues.membranes.first() else {
            return Ok(Needs {
                element: Shape::Tet4,
                size: source.size_for(EIKONAL_NODES),
                bytes_a_node: 700.0,
            });
        };
        let element = match self.or_default("activation.element", "linear")?.text() {
            "linear" => Shape::Tet4,
            _ => Shape::Tet10,
        };
        let quickest = (tissues.membranes.iter())
            .min_by(|a, b| a.default_step().total_cmp(&b.default_step()))
            .unwrap_or(base);
        // Tuning takes up the error of a longer step.
        let tuned = tissues
            .conductions
            .iter()
            .flatten()
            .all(|conduction| conduction.is_speed || conduction.insulates());
        let longest = quickest.default_step()
            * if tuned && !quickest.is_ionic() {
                2.0
            } else {
                1.0
            };
        // Steps that fill a millisecond evenly never straddle the start of a beat.
        let step = self.or_default("activation.time_step", 1.0 / (1.0 / longest - 1e-9).ceil())?;
        self.check_step(&step, quickest)?;

        let stated = tissues.conductions.iter().zip(&tissues.membranes);
        let spacings =
            stated.filter_map(|(conduction, membrane)| conduction.as_ref()?.spacing(membrane));
        let spacing = match spacings.reduce(f64::min) {
            Some(spacing) => spacing,
            None if self
                .get("activation.size")
                .or(self.get("mesh.size").filter(Node::is_given))
                .is_some() =>
            {
                f64::INFINITY
            }
            None => {
                return Err(self.document.root()["activation"]["cell"].error(
                    "this cell carries no front along a test cable, so nothing tells how fine the mesh must be",
                    "check that it fires with the `cell` protocol, or set `activation.size`",
                ));
            }
        };
        let states = |membrane: &Membrane| match membrane {
            Membrane::Simple(..) => 4,
            Membrane::Ionic(_, start) => start.states.len(),
        };
        let states = tissues.membranes.iter().map(states).max().unwrap_or(0);
        Ok(Needs {
            element,
            size: spacing * order(element) as f64,
            bytes_a_node: (8 * states + 200 + 250 * order(element)) as f64,
        })
    }

    fn conducting_fibres(
        &mut self,
        tissues: &Tissues,
        carrier: &Geometry,
    ) -> Result<Option<Fibres>> {
        let conductions = || tissues.conductions.iter().flatten();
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

    fn known_times(
        &mut self,
        node: &Node,
        geometry: &Geometry,
        period: Option<f64>,
    ) -> Result<Built> {
        let array = arrays::array(&node["times"], geometry, 1)?;
        if array.on != Support::Nodes {
            return Err(node["times"].error(
                format!("`{}` is a cell array", array.name),
                "give a time at each node",
            ));
        }
        for region in self.electrical_regions()? {
            self.warnings.push(
                region["activation"].warning("has no effect, since the times come from a file"),
            );
        }
        let parts = order(geometry.given.shape);
        let grid = Grid::new(geometry.mesh.clone(), parts, Shape::Tet4);
        // The grid's nodes are the mesh's own, in another order.
        let time = |site| {
            let own = geometry
                .given
                .basis(site)
                .find(|(_, basis)| basis.value > 0.5);
            own.map(|(node, _)| array.values[node])
                .filter(|&time| time >= 0.0)
                .unwrap_or(f64::INFINITY)
        };
        let times = grid.sites().into_iter().map(time).collect();
        let size = mesh::cell_size(&geometry.mesh) / parts as f64;
        let places = self.electrodes(&grid, size)?;
        let medium = Medium {
            kinds: vec![0; grid.element_count()],
            grid,
            fibres: None,
            principal: vec![Vec3::repeat(1.0)],
        };
        let activation = Activation {
            given: geometry.mesh.clone(),
            propagation: Propagation::Known(times),
            period,
            stimuli: Vec::new(),
            electrodes: ecg::electrodes(&medium, places),
            planes: mesh::planes(geometry),
            size,
            diffusivity: None,
            bytes: 30e6 + 500.0 * medium.grid.nodes.len() as f64,
            grid: medium.grid,
        };
        Ok(Built {
            activation,
            carrier: None,
            fibres: None,
        })
    }
}
