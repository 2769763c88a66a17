//! The cell and the conduction in each set of regions. A set has a bit for each of its regions.

use super::conduction::{Conduction, conduction};
use crate::activation::Membrane;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::scenario::document::Node;

/// The keys of a cell that stand for a drug or a disease. `velocity` is the speed without them.
const TREATMENTS: [&str; 2] = ["set", "scale"];

pub struct Tissues {
    pub regions: Vec<Node>,
    /// The first is outside all regions. A region that states no conduction has none.
    conductions: Vec<Option<Conduction>>,
    /// The cells that have been made: their set of regions, and whether they are left untreated.
    /// The first is outside all regions. The eikonal has none.
    membranes: Vec<(u64, bool, Membrane)>,
}

impl Tissues {
    /// The cell outside all regions, unless only times are solved for.
    pub fn cell(&self) -> Option<&Membrane> {
        self.cells().next()
    }

    pub fn cells(&self) -> impl Iterator<Item = &Membrane> {
        self.membranes.iter().map(|(_, _, membrane)| membrane)
    }

    pub fn conductions(&self) -> impl Iterator<Item = &Conduction> {
        self.conductions.iter().flatten()
    }

    /// No region, and then each region alone.
    pub fn single_sets(&self) -> Vec<u64> {
        let alone = (0..self.regions.len()).map(|index| 1 << index);
        [0].into_iter().chain(alone).collect()
    }

    /// The regions whose `activation` table passes a test.
    pub fn those(&self, test: impl Fn(&Node) -> bool) -> u64 {
        let tables = self.regions.iter().map(|region| &region["activation"]);
        (tables.enumerate().filter(|(_, table)| test(table))).fold(0, |set, (at, _)| set | 1 << at)
    }

    pub fn insulators(&self) -> u64 {
        let alone = self.single_sets().into_iter();
        alone.filter(|&set| self.conduction(set).insulates()).sum()
    }

    /// That of the last region which states one.
    pub fn conduction(&self, set: u64) -> &Conduction {
        let holds = |&at: &usize| at == 0 || set >> (at - 1) & 1 == 1;
        let stated = (0..self.conductions.len()).rev().filter(holds);
        (stated.filter_map(|at| self.conductions[at].as_ref()).next())
            .expect("the tissue outside all regions conducts somehow")
    }

    /// The regions that change more of the cell than its treatment.
    pub fn remodelling(&self) -> u64 {
        self.those(|table| {
            let mut keys = table.get("cell").into_iter().flat_map(Node::entries);
            keys.any(|(key, _)| !TREATMENTS.contains(&key))
        })
    }
}

impl Scenario {
    pub(super) fn tissues(&mut self, node: &Node) -> Result<Tissues> {
        let regions = self.electrical_regions()?;
        let tables: Vec<&Node> = [node]
            .into_iter()
            .chain(regions.iter().map(|region| &region["activation"]))
            .collect();
        let mut membranes = Vec::new();
        if node.kind() == "monodomain" {
            let membrane = self.membrane(&node["cell"])?;
            self.check_strengths(&membrane);
            membranes.push((0, false, membrane));
            if (tables.iter()).all(|table| table.get("conductivity").is_none()) {
                let constants = ["surface_to_volume", "capacitance"].map(|key| node.get(key));
                let idle = |key: &Node| key.warning("has no effect without a `conductivity`");
                (self.warnings).extend(constants.into_iter().flatten().map(idle));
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
        let mut tissues = Tissues {
            regions,
            conductions,
            membranes,
        };
        if tissues.cell().is_some() {
            for set in tissues.single_sets() {
                self.cell_in(&mut tissues, set)?;
            }
        }
        Ok(tissues)
    }

    /// The cell with the changes of a set of regions.
    pub(super) fn cell_in(&mut self, tissues: &mut Tissues, set: u64) -> Result<Membrane> {
        let set = set & tissues.those(|table| table.get("cell").is_some());
        self.made_once(tissues, set, false)
    }

    /// The same without its `set` and `scale`.
    pub(super) fn untreated_cell_in(
        &mut self,
        tissues: &mut Tissues,
        set: u64,
    ) -> Result<Membrane> {
        self.made_once(tissues, set & tissues.remodelling(), true)
    }

    fn made_once(&mut self, tissues: &mut Tissues, set: u64, untreated: bool) -> Result<Membrane> {
        let regions = tissues.regions.iter().enumerate();
        let changes: Vec<&Node> = regions
            .filter(|(index, _)| set >> index & 1 == 1)
            .map(|(_, region)| &region["activation"]["cell"])
            .collect();
        let node = match changes[..] {
            [] => self.document.root()["activation"]["cell"].clone(),
            _ => self.document.overlay("activation.cell", &changes)?,
        };
        let untreated = untreated && TREATMENTS.iter().any(|key| node.get(key).is_some());
        let mut made = tissues.membranes.iter();
        if let Some((.., known)) = made.find(|made| (made.0, made.1) == (set, untreated)) {
            return Ok(known.clone());
        }
        let membrane = match untreated {
            true => self.membrane(&node.without(&TREATMENTS))?,
            false => self.membrane(&node)?,
        };
        let family = |cell: &Membrane| (cell.is_ionic(), cell.recovers());
        if let Some(last) = changes.last()
            && tissues.cell().map(family) != Some(family(&membrane))
        {
            return Err(last.error(
                "this cell cannot be joined to `activation.cell`",
                "use ionic cells throughout, or one of `logistic` and `aliev-panfilov` throughout",
            ));
        }
        tissues.membranes.push((set, untreated, membrane.clone()));
        Ok(membrane)
    }
}
