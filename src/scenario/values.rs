//! Numbers of the tissue that may come from an array of the mesh.

use std::collections::HashMap;
use std::ops::Bound;

use rayon::prelude::*;

use super::arrays;
use super::document::{FRACTION, Key, Node, Range, Type};
use super::tissue::Domain;
use crate::error::Result;
use crate::math::Lanes;
use crate::mesh::{Array, Mesh, Site, Support};
use crate::tissue::Parameter;

/// The type of a number, or of the array that gives it at each point.
macro_rules! varying {
    ($dimension:expr, $range:expr) => {{
        use $crate::scenario::document::{Key, Type};
        const NUMBER: Type = Type::Number($dimension, $range);
        const SOURCE: Type = Type::Table(&[
            Key::required("array", Type::Text, "A cell or point array of the mesh, in the unit of a bare number."),
            Key::optional("path", Type::Path, "Another file with the same mesh, which holds the array."),
            Key::optional(
                "between",
                Type::Tuple(&NUMBER, 2),
                "The values where the array is 0 and where it is 1, such as in healthy tissue and in a scar.",
            ),
        ]);
        Type::Either(&[NUMBER, SOURCE])
    }};
}
pub(super) use varying;

/// The arrays that some tables name, at the quadrature points.
pub struct Values<'a> {
    domain: Domain<'a>,
    by_key: HashMap<String, Parameter>,
}

impl<'a> Values<'a> {
    pub fn new(domain: Domain<'a>) -> Self {
        Self {
            domain,
            by_key: HashMap::new(),
        }
    }

    /// The value at `node`, which is a number or lies in a table that has been loaded.
    pub fn of(&self, node: &Node) -> Parameter {
        match node.as_number() {
            Some(number) => number.into(),
            None => self.by_key[node.key()].clone(),
        }
    }

    /// Reads every array below `node`, whose type is `ty`, except those in the entries `skipped`.
    pub fn load(&mut self, node: &Node, ty: &Type, skipped: &[&str]) -> Result<()> {
        let keys = match *ty {
            Type::Either(&[Type::Number(_, range), Type::Table(_)])
                if node.get("array").is_some() =>
            {
                let value = self.sample(node, range)?;
                self.by_key.insert(node.key().to_owned(), value);
                return Ok(());
            }
            Type::Either(types) => return types.iter().try_for_each(|ty| self.load(node, ty, &[])),
            Type::Tuple(item, count) if node.is_list() && node.items().len() == count => {
                return node
                    .items()
                    .iter()
                    .try_for_each(|node| self.load(node, item, &[]));
            }
            Type::Map(item) => {
                return (node.entries()).try_for_each(|(_, node)| self.load(node, item, &[]));
            }
            Type::Table(keys) => Key::flatten(keys),
            Type::Kinds(kinds) => kinds.keys(kinds.find(node.kind())),
            _ => return Ok(()),
        };
        for key in keys.iter().filter(|key| !skipped.contains(&key.name)) {
            if let Some(child) = node.get(key.name) {
                self.load(child, &key.ty, &[])?;
            }
        }
        Ok(())
    }

    fn sample(&self, source: &Node, range: Range) -> Result<Parameter> {
        let Domain::Mesh { geometry, space } = self.domain else {
            return Err(source.error(
                "a specimen has no mesh to take an array from",
                "give a number",
            ));
        };
        let mesh = &geometry.given;
        let array = arrays::array(source, geometry, 1)?;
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
