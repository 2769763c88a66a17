//! The parts that regions cut the wall into.

use super::geometry::Geometry;
use super::notes::Notes;
use super::selector::selector;
use crate::error::Result;
use crate::fem::quadrature;
use crate::fibres::Partition;
use crate::spec::{Region, Spec};

pub struct Regions<'a> {
    regions: Vec<&'a Region>,
    pub partition: Partition,
}

impl<'a> Regions<'a> {
    /// The regions that `matter`, at the mesh's quadrature points.
    pub fn new(
        spec: &'a Spec,
        geometry: &Geometry,
        matter: fn(&Region) -> bool,
        notes: &mut Notes,
    ) -> Result<Self> {
        let sites = || quadrature::points(&geometry.mesh).map(|(site, _)| site);
        let (mut regions, mut selectors) = (Vec::new(), Vec::new());
        for region in spec.regions.iter() {
            let name = &region.name.value;
            if region.changes_nothing() {
                return Err(region.name.error(
                    format!("the region `{name}` changes nothing"),
                    "give it values, such as contraction = { tension = 0 }",
                ));
            }
            if !matter(region) {
                continue;
            }
            let selector = selector(&region.place, spec, geometry, notes)?;
            if !sites().any(|site| selector.holds_tissue(site)) {
                let [lower, upper] = geometry.mesh.bounds();
                let (lower, upper) = (lower.as_slice(), upper.as_slice());
                return Err(region.place.error(
                    format!("the region `{name}` holds no tissue"),
                    format!("move or widen it, or refine the mesh, which spans {lower:.1?} to {upper:.1?} mm"),
                ));
            }
            selectors.push(selector);
            regions.push(&region.value);
        }
        let partition = Partition::new(selectors, sites());
        Ok(Self { regions, partition })
    }

    /// What `read` makes of the regions that each part lies in.
    pub fn each_part<T>(&self, read: impl Fn(&[&Region]) -> Result<T>) -> Result<Vec<T>> {
        let regions = |part: &[usize]| Vec::from_iter(part.iter().map(|&at| self.regions[at]));
        (self.partition.parts.iter().map(|part| read(&regions(part)))).collect()
    }
}
