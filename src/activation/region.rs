//! The part of each element that a region holds.
//!
//! A region's bounds are taken as linear within an element, and the element is cut along them. A
//! layer thinner than the elements then keeps its thickness, and has no holes.

use std::sync::Arc;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::Grid;
use crate::fibres::{Criterion, Nearest, Selector};
use crate::math::{Mat3, Vec3};
use crate::mesh::{Site, TET_EDGES};

/// A bound that passes nearer to a corner than this share of the element passes through it.
const SNAP: f64 = 1e-4;

/// A node, with a length that no edge around it exceeds.
#[derive(Clone, Copy)]
struct Place {
    site: Site,
    position: Vec3,
    reach: f64,
}

/// A function that is positive on the region's side of a bound, and about linear near it.
type Bound = Box<dyn Fn(Place) -> f64 + Send + Sync>;

pub struct Region {
    bounds: Vec<Bound>,
    /// The conditions that take or leave whole elements.
    others: Selector,
}

/// The corner of a piece.
#[derive(Clone, Copy)]
pub struct Corner {
    /// Its barycentric coordinates in the element.
    pub shares: [f32; 4],
    /// A node's number, or else a hash on which the elements around a cut edge agree.
    pub name: u64,
}

/// A tetrahedron within an element.
#[derive(Clone, Copy)]
pub struct Piece {
    pub corners: [Corner; 4],
    /// A bit for each region that holds it.
    pub regions: u64,
}

/// The plane in which a bound meets an element.
#[derive(Clone, Copy)]
pub struct Interface {
    pub region: usize,
    pub point: Vec3,
    /// The unit vector into the region.
    pub normal: Vec3,
    /// Whether it passes through the element, or else just touches it.
    pub crosses: bool,
}

/// An element that lies partly in a region.
pub struct Cut {
    pub pieces: Vec<Piece>,
    pub interfaces: Vec<Interface>,
}

/// The elements, sorted into regions.
pub struct Overlay {
    /// A bit for each region that holds all of an element. It is empty if there are no regions.
    pub whole: Vec<u64>,
    /// With the number of each element, in rising order.
    pub cuts: Vec<(usize, Cut)>,
}

impl Region {
    /// A surface in the `selector` stands for the tissue within `thickness` of it.
    pub fn new(selector: Selector, thickness: f64) -> Self {
        let (mut bounds, mut others) = (Vec::<Bound>::new(), selector.clone());
        others.conditions.clear();
        // A coordinate from 0 to 1 is clamped there, so those ends bound nothing.
        let ends = |[low, high]: [f64; 2]| {
            [(low, 1.0, low > 0.0), (high, -1.0, high < 1.0)]
                .into_iter()
                .filter_map(|(level, sign, bounds)| bounds.then_some((level, sign)))
        };
        // The distance from a surface costs most, so it is asked for last.
        let mut conditions = selector.conditions;
        conditions.sort_by_key(|condition| matches!(condition, Criterion::Surface(_)));
        for condition in conditions {
            match condition {
                Criterion::Box([lower, upper]) => {
                    for axis in 0..3 {
                        bounds.push(Box::new(move |at| at.position[axis] - lower[axis]));
                        bounds.push(Box::new(move |at| upper[axis] - at.position[axis]));
                    }
                }
                Criterion::Sphere { centre, radius } => {
                    bounds.push(Box::new(move |at| radius - (at.position - centre).norm()));
                }
                Criterion::Surface(faces) => {
                    let surface = Nearest::new(&selector.mesh, &faces, None);
                    bounds.push(Box::new(move |at| {
                        thickness - surface.distance_up_to(at.position, thickness + at.reach)
                    }));
                }
                Criterion::Depth(wall, range) => {
                    for (level, sign) in ends(range) {
                        let wall = Arc::clone(&wall);
                        bounds.push(Box::new(move |at| sign * (wall.at(at.site).depth - level)));
                    }
                }
                Criterion::Height(axis, range) => {
                    for (level, sign) in ends(range) {
                        bounds.push(Box::new(move |at| {
                            sign * (axis.height(at.position) - level)
                        }));
                    }
                }
                Criterion::Angle(axis, [from, to]) => {
                    let span = to - from + if to < from { 360.0 } else { 0.0 };
                    let span = if span < 0.0 { span + 360.0 } else { span }.to_radians();
                    let turn = move |at: Place| (axis.angle(at.position) - from).to_radians();
                    if span <= std::f64::consts::PI {
                        bounds.push(Box::new(move |at| turn(at).sin()));
                        bounds.push(Box::new(move |at| (span - turn(at)).sin()));
                    } else if span < std::f64::consts::TAU {
                        let half = span / 2.0;
                        bounds.push(Box::new(move |at| (turn(at) - half).cos() - half.cos()));
                    }
                }
                other => others.conditions.push(other),
            }
        }
        Self { bounds, others }
    }

    /// The value of each bound at each point of a cell's lattice, unless the region misses the cell.
    fn margins(&self, places: &[Place]) -> Option<Vec<Vec<f64>>> {
        let of_bound = |bound: &Bound| {
            let margins: Vec<f64> = places.iter().map(|&place| bound(place)).collect();
            margins
                .iter()
                .any(|&margin| margin > 0.0)
                .then_some(margins)
        };
        self.bounds.iter().map(of_bound).collect()
    }

    /// Whether it holds a point, which may lie on its bounds.
    pub fn holds(&self, site: Site) -> bool {
        let mesh = &self.others.mesh;
        let place = Place {
            site,
            position: mesh.position(site),
            reach: SNAP * mesh.cell_size(site.cell),
        };
        let passes = |bound: &Bound| bound(place) >= -0.01 * place.reach;
        self.bounds.iter().all(passes) && self.others.holds_point(site)
    }
}

fn places(grid: &Grid, cell: usize) -> Vec<Place> {
    let corner = |at: usize| grid.carrier.nodes[grid.carrier.cell(cell)[at] as usize];
    let edges = TET_EDGES.map(|[a, b]| (corner(a) - corner(b)).norm());
    // An element's inner edges are up to √2 times as long as those that follow the cell's.
    let reach = 1.5 * edges.into_iter().fold(0.0, f64::max) / grid.divisions() as f64;
    let place = |(point, &node): (usize, &u32)| Place {
        site: grid.centre(cell, &[point]),
        position: grid.nodes[node as usize],
        reach,
    };
    grid.nodes_in(cell).iter().enumerate().map(place).collect()
}

impl Overlay {
    /// There are at most 64 `regions`.
    pub fn new(grid: &Grid, regions: &[Region]) -> Self {
        if regions.is_empty() {
            let (whole, cuts) = Default::default();
            return Self { whole, cuts };
        }
        let count = grid.elements().len();
        let mut whole = vec![0; grid.element_count()];
        let of_cell = |(cell, whole): (usize, &mut [u64])| {
            let places = places(grid, cell);
            let near = regions.iter().enumerate();
            let near: Vec<_> = near
                .filter_map(|(index, region)| Some((index, region.margins(&places)?)))
                .collect();
            let mut cuts = Vec::new();
            for (element, (points, whole)) in grid.elements().zip(whole).enumerate() {
                let (corners, mut cut) = ([0, 1, 2, 3].map(|at| points[at]), None);
                for (index, margins) in &near {
                    let bounds = || margins.iter().map(|all| snapped(corners.map(|at| all[at])));
                    if bounds().any(|margins| margins.iter().all(|&margin| margin <= 0.0))
                        || !(regions[*index].others.conditions.is_empty()
                            || (regions[*index].others).holds_tissue(grid.centre(cell, &corners)))
                    {
                        continue;
                    }
                    if bounds().flatten().all(|margin| margin >= 0.0) {
                        *whole |= 1 << index;
                        continue;
                    }
                    let nodes = corners.map(|at| grid.nodes_in(cell)[at]);
                    let positions = corners.map(|at| places[at].position);
                    cut.get_or_insert_with(|| Cut::new(nodes))
                        .divide(*index, bounds(), positions);
                }
                if let Some(mut cut) = cut {
                    (cut.pieces.iter_mut()).for_each(|piece| piece.regions |= *whole);
                    cuts.push((cell * count + element, cut));
                }
            }
            cuts
        };
        let cells = whole.par_chunks_mut(count).enumerate();
        let cuts = cells.flat_map_iter(of_cell).collect();
        Self { whole, cuts }
    }

    /// The sets of regions that occur, in rising order. The empty one is always among them.
    pub fn sets(&self) -> Vec<u64> {
        let pieces = self.cuts.iter().flat_map(|(_, cut)| &cut.pieces);
        let all = (self.whole.iter().copied()).chain(pieces.map(|piece| piece.regions));
        let mut sets = vec![0];
        for set in all {
            if let Err(at) = sets.binary_search(&set) {
                sets.insert(at, set);
            }
        }
        sets
    }
}

fn snapped(margins: [f64; 4]) -> [f64; 4] {
    let range =
        margins.into_iter().fold(f64::MIN, f64::max) - margins.into_iter().fold(f64::MAX, f64::min);
    margins.map(|margin| {
        if margin.abs() < SNAP * range {
            0.0
        } else {
            margin
        }
    })
}

impl Cut {
    fn new(nodes: [u32; 4]) -> Self {
        let corners = std::array::from_fn(|at| Corner {
            shares: std::array::from_fn(|other| f32::from(other == at)),
            name: nodes[at].into(),
        });
        Self {
            pieces: vec![Piece {
                corners,
                regions: 0,
            }],
            interfaces: Vec::new(),
        }
    }

    /// Cuts along the `bounds` of a region, which have these values at the element's corners.
    fn divide(&mut self, region: usize, bounds: impl Iterator<Item = [f64; 4]>, at: [Vec3; 4]) {
        let edges = Mat3::from_columns(&[1, 2, 3].map(|corner| at[corner] - at[0]));
        let to_gradient = edges.transpose().try_inverse().unwrap_or_default();
        let mut inside = std::mem::take(&mut self.pieces);
        for (bound, margins) in bounds.enumerate() {
            if margins.iter().all(|&margin| margin > 0.0) {
                continue;
            }
            let gradient = to_gradient * Vec3::from_fn(|row, _| margins[row + 1] - margins[0]);
            self.interfaces.push(Interface {
                region,
                point: at[0] - gradient * (margins[0] / gradient.norm_squared()),
                normal: gradient.normalize(),
                crosses: margins.iter().any(|&margin| margin < 0.0),
            });
            let tolerance = 0.1 * SNAP * margins.into_iter().fold(0.0, |most, m| m.abs().max(most));
            let mut left = std::mem::take(&mut inside);
            while let Some(piece) = left.pop() {
                let values = piece.corners.map(|corner| {
                    let value: f64 = (0..4)
                        .map(|i| f64::from(corner.shares[i]) * margins[i])
                        .sum();
                    if value.abs() < tolerance { 0.0 } else { value }
                });
                match piece.halves(values, (region << 8 | bound) as u64) {
                    Some(halves) => left.extend(halves),
                    None if values.iter().any(|&value| value > 0.0) => inside.push(piece),
                    None => self.pieces.push(piece),
                }
            }
        }
        (inside.iter_mut()).for_each(|piece| piece.regions |= 1 << region);
        self.pieces.append(&mut inside);
    }
}

impl Piece {
    /// Splits it at the zero of `values` on one edge. Neighbours take their edges in the same order,
    /// and so divide a shared face alike.
    fn halves(&self, values: [f64; 4], bound: u64) -> Option<[Self; 2]> {
        let names = |&[a, b]: &[usize; 2]| {
            let [a, b] = [a, b].map(|corner| self.corners[corner].name);
            [a.min(b), a.max(b)]
        };
        let crossed = TET_EDGES.into_iter();
        let [a, b] = (crossed.filter(|&[a, b]| values[a] * values[b] < 0.0)).min_by_key(names)?;
        let (share, [first, second]) = (values[a] / (values[a] - values[b]), names(&[a, b]));
        let [from, to] = [a, b].map(|corner| self.corners[corner].shares.map(f64::from));
        let zero = Corner {
            shares: std::array::from_fn(|i| (from[i] + share * (to[i] - from[i])) as f32),
            name: xxh3_64([first, second, bound].map(u64::to_le_bytes).as_flattened()) | 1 << 63,
        };
        Some([a, b].map(|moved| {
            let mut half = *self;
            half.corners[moved] = zero;
            half
        }))
    }

    /// Its share of the element's volume.
    pub fn share(&self) -> f64 {
        let [first, others @ ..] = self.corners.map(|corner| corner.shares);
        let edges = Mat3::from_fn(|i, j| f64::from(others[j][i + 1]) - f64::from(first[i + 1]));
        edges.determinant().abs()
    }
}

impl Corner {
    /// Its place in an element with these corners.
    pub fn position(&self, corners: &[Vec3; 4]) -> Vec3 {
        let edges = (1..4).map(|at| (corners[at] - corners[0]) * f64::from(self.shares[at]));
        corners[0] + edges.sum::<Vec3>()
    }
}
