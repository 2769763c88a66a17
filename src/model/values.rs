//! Numbers of the tissue that may come from an array of the mesh.

use std::ops::Bound;

use rayon::prelude::*;

use super::arrays;
use super::geometry::Geometry;
use crate::document::{FRACTION, FromNode, Key, Node, Range, Type};
use crate::error::Result;
use crate::fem::Space;
use crate::math::Lanes;
use crate::mesh::{Array, Mesh, Site, Support};
use crate::tissue::{Parameter, Values};

/// Where a tissue's values are needed.
#[derive(Clone, Copy)]
pub enum Domain<'a> {
    /// At the one point of a homogeneous specimen.
    Specimen,
    Mesh {
        geometry: &'a Geometry,
        space: &'a Space,
    },
}

impl Domain<'_> {
    /// Reads every array below `node`, whose type is `ty`, except those in the entries `skipped`.
    pub fn load(self, values: &mut Values, node: &Node, ty: &Type, skipped: &[&str]) -> Result<()> {
        let keys = match *ty {
            Type::Either(&[Type::Number(_, range), Type::Table(_)])
                if node.get("array").is_some() =>
            {
                let value = self.sample(node, range)?;
                values.arrays.insert(node.key().to_owned(), value);
                return Ok(());
            }
            Type::Either(types) => {
                return types
                    .iter()
                    .try_for_each(|ty| self.load(values, node, ty, &[]));
            }
            Type::Tuple(item, count) if node.is_list() && node.items().len() == count => {
                return node
                    .items()
                    .iter()
                    .try_for_each(|node| self.load(values, node, item, &[]));
            }
            Type::Map(item) => {
                return (node.entries())
                    .try_for_each(|(_, node)| self.load(values, node, item, &[]));
            }
            Type::Table(keys) => Key::flatten(keys),
            Type::Kinds(kinds) => kinds.keys(kinds.find(node.kind())),
            _ => return Ok(()),
        };
        for key in keys.iter().filter(|key| !skipped.contains(&key.name)) {
            if let Some(child) = node.get(key.name) {
                self.load(values, child, &key.ty, &[])?;
            }
        }
        Ok(())
    }

    fn sample(self, source: &Node, range: Range) -> Result<Parameter> {
        let Domain::Mesh { geometry, space } = self else {
            return Err(source.error(
                "a specimen has no mesh to take an array from",
                "give a number",
            ));
        };
        let mesh = &geometry.given;
        let array = arrays::array(&FromNode::read(source)?, geometry, 1)?;
        let between = source.get("between").map(Node::numbers::<2>);
        let (range, cure) = match between {
            Some(_) => (
                FRACTION,
                "scale the array to lie from 0 to 1, or remove `between` to take its values as they are",
            ),
            None => (
                range,
                "mend the array, or map a share from 0 to 1 onto two values with `between = [first, second]`",
            ),
        };
        // Files often hold single precision, in which a bound such as 1/3 is rounded outwards.
        let slack = if matches!(range.high, Bound::Included(_)) {
            1e-7
        } else {
            0.0
        };
        let fits = |value: f64| range.contains(value) || range.contains(value * (1.0 - slack));
        if let Some(index) = array.values.iter().position(|&value| !fits(value)) {
            let message = format!(
                "`{}` is {} at {}, and must be {}",
                array.name,
                array.values[index],
                arrays::place(&array, mesh, index),
                range.describe()
            );
            return Err(source.error(message, cure));
        }
        let value = |(site, _): (Site, f64)| {
            let value = interpolate(&array, mesh, site);
            between.map_or(value, |[first, second]| {
                first + (second - first) * value.min(1.0)
            })
        };
        let points = (0..space.points()).into_par_iter();
        let values: Vec<Lanes> = points
            .map(|point| Lanes(space.sites(point).map(value)))
            .collect();
        Ok(Parameter::Varying(values.into()))
    }
}

/// A quadratic cell overshoots beside a sharp edge, so the value is kept within its nodes' range.
fn interpolate(array: &Array, mesh: &Mesh, site: Site) -> f64 {
    if array.on == Support::Cells {
        return array.values[site.cell];
    }
    let (mut sum, mut low, mut high) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
    for (node, basis) in mesh.basis(site) {
        let value = array.values[node];
        sum += value * basis.value;
        (low, high) = (low.min(value), high.max(value));
    }
    sum.clamp(low, high)
}
