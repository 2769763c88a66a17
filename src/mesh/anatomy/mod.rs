//! The surfaces of one or two ventricles, found from their shape alone.
//!
//! The cavities are the pools of [`water`]. Rising from each pool, and from the apex outside, floods
//! meet on a crest. The base spreads from that crest and the walls from below, and they meet where
//! the surface bends the most.

pub mod gaps;
mod skin;
mod staircase;
#[cfg(test)]
mod tests;
mod water;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rstar::RTree;

use super::{Face, Mesh, Surface};
use crate::math::Vec3;
use skin::Skin;
pub use staircase::Staircase;
use water::{Pool, Water};

/// The least volume of a cavity, as a share of the wall's and of the other cavity's.
const LEAST_OF_WALL: f64 = 0.01;
const LEAST_OF_OTHER: f64 = 0.05;
/// The least ratio of a cavity's depth cubed to its volume. A hemisphere has 0.7, and a curved
/// slab far less.
const SHALLOWEST: f64 = 0.18;
/// A face whose normal has a smaller upward part than this belongs to a wall.
const STEEPEST_BASE: f64 = 0.3;
/// How much dearer a bend is for the base, which is a cut, than for a wall, which curves.
const BASE_STIFFNESS: f64 = 2.0;

/// The outside, or else a cavity, counted from 1.
type Side = u8;
const OUTSIDE: Side = 0;

/// `endo`, `epi`, `base` and perhaps `rv_endo`, or nothing if the solid is no ventricle. The
/// `boundary` is sorted, as is the `base`, if that is known.
pub fn find(mesh: &Mesh, boundary: &[Face], base: Option<&[Face]>) -> Option<Vec<Surface>> {
    let skin = Skin::new(mesh, boundary);
    let least = LEAST_OF_WALL * skin.volume();
    let water = Water::most(&skin, least)?;
    let pools = cavities(&skin, &water, least)?;
    // A flood crosses at the height of an edge. The faces beside a sharp crest lie below it.
    let pass = |from: usize, to: usize| {
        let shared = || {
            skin.corners[to]
                .iter()
                .filter(|p| skin.corners[from].contains(p))
        };
        shared().map(|&point| water.heights[point]).sum::<f64>() / shared().count() as f64
    };
    let seeds = seeds(&skin, &water, &pools);
    let flood = |is_base: &[bool]| {
        spread(&skin, &seeds, |from, to, _, _| {
            (!is_base[to]).then(|| pass(from, to))
        })
    };
    let whole = flood(&vec![false; boundary.len()]);
    let is_base = match base {
        Some(base) => boundary
            .iter()
            .map(|f| base.binary_search(f).is_ok())
            .collect(),
        None => find_base(&skin, water.up, &seeds, &whole),
    };
    let mut sides = flood(&is_base);
    if base.is_none() {
        let parts_all = |sides: &Vec<Option<Side>>| {
            let agree = |a: usize, b: usize| sides[a].zip(sides[b]).is_none_or(|(a, b)| a == b);
            skin.faces()
                .all(|a| skin.neighbours[a].iter().all(|&b| agree(a, b)))
        };
        let flat = flat_base(&skin, water.up, &is_base).map(|is_base| flood(&is_base));
        sides = flat.filter(parts_all).unwrap_or(sides);
        part_walls(&skin, water.up, &mut sides);
    }

    let faces = |wanted: Option<Side>| -> Vec<usize> {
        // The walls of a void inside the tissue belong to no surface.
        let chosen = |&face: &usize| sides[face] == wanted && whole[face].is_some();
        skin.faces().filter(chosen).collect()
    };
    let mut found = vec![("endo", faces(Some(1))), ("epi", faces(Some(OUTSIDE)))];
    found.push(("base", faces(None)));
    if pools.len() == 2 {
        let mut other = faces(Some(2));
        let corners = found[1].1.iter().flat_map(|&face| &skin.corners[face]);
        let epi = RTree::bulk_load(corners.map(|&point| skin.points[point].into()).collect());
        let leftness = |faces: &[usize], pool: &Pool| {
            build(&skin, faces, pool.volume, &epi)
                .iter()
                .product::<f64>()
        };
        if leftness(&other, &pools[1]) > leftness(&found[0].1, &pools[0]) {
            std::mem::swap(&mut other, &mut found[0].1);
        }
        found.insert(1, ("rv_endo", other));
    }
    let surface = |(name, faces): (&str, Vec<usize>)| {
        (!faces.is_empty()).then(|| Surface {
            name: name.into(),
            faces: faces.iter().map(|&face| boundary[face]).collect(),
        })
    };
    found.into_iter().map(surface).collect()
}

/// The one or two pools that are ventricles.
fn cavities(skin: &Skin, water: &Water, least: f64) -> Option<Vec<Pool>> {
    let tallest = water.heights.iter().copied().fold(0.0, f64::max);
    let mut pools = water.pools(skin);
    let least = least.max(LEAST_OF_OTHER * pools.first()?.volume);
    pools.retain(|pool| {
        let depth = pool.level - pool.bottom;
        pool.volume > least && depth > 0.25 * tallest && depth.powi(3) > SHALLOWEST * pool.volume
    });
    // A small third pool is a pocket of one of the others.
    if pools.len() > 2 && pools[2].volume < 0.5 * pools[1].volume {
        pools.truncate(2);
    }
    matches!(pools.len(), 1 | 2).then_some(pools)
}

/// The faces whose side is beyond doubt: those at the apex, and in the lower half of a pool.
fn seeds(skin: &Skin, water: &Water, pools: &[Pool]) -> Vec<Option<Side>> {
    let mut sides = vec![None; skin.points.len()];
    sides[water.drain] = Some(OUTSIDE);
    for (pool, side) in pools.iter().zip(1..) {
        let is_deep = |point: &&usize| water.heights[**point] < (pool.bottom + pool.level) / 2.0;
        for &point in pool.points.iter().filter(is_deep) {
            sides[point] = Some(side);
        }
    }
    let side = |ring: &Vec<usize>| ring.iter().find_map(|&point| sides[point]);
    skin.corners.iter().map(side).collect()
}

/// Spreads labels from face to face, always by the cheapest step. `cost` takes the two faces, the label
/// and the cost of reaching the first, and gives one that is not negative, or none to bar the way.
fn spread<T: Copy + Ord>(
    skin: &Skin,
    seeds: &[Option<T>],
    cost: impl Fn(usize, usize, T, f64) -> Option<f64>,
) -> Vec<Option<T>> {
    let start = |face: usize| {
        let bits = cost(face, face, seeds[face]?, 0.0)?.to_bits();
        Some(Reverse((bits, 0, face, seeds[face]?)))
    };
    let mut queue: BinaryHeap<_> = skin.faces().filter_map(start).collect();
    let (mut labels, mut order) = (vec![None; seeds.len()], 0_usize);
    while let Some(Reverse((bits, _, face, label))) = queue.pop() {
        if labels[face].is_some() {
            continue;
        }
        labels[face] = Some(label);
        for &next in skin.neighbours[face]
            .iter()
            .filter(|&&f| labels[f].is_none())
        {
            if let Some(cost) = cost(face, next, label, f64::from_bits(bits)) {
                // Of two offers at one cost, the earlier stands.
                order += 1;
                queue.push(Reverse((cost.to_bits(), order, next, label)));
            }
        }
    }
    labels
}

fn find_base(skin: &Skin, up: Vec3, deep: &[Option<Side>], sides: &[Option<Side>]) -> Vec<bool> {
    // A voxel's side is one quadrilateral, or two triangles.
    let rounds = if skin.corners[0].len() == 4 { 4 } else { 8 };
    let normals = skin.smoothed_normals(if skin.is_jagged() { rounds } else { 0 });
    let seed = |face: usize| {
        let rise = normals[face].dot(&up);
        let across =
            |&other: &usize| sides[other] != sides[face] && normals[other].dot(&up) <= rise;
        if rise < STEEPEST_BASE || deep[face].is_some() {
            Some(false)
        } else {
            skin.neighbours[face].iter().any(across).then_some(true)
        }
    };
    let seeds: Vec<Option<bool>> = skin.faces().map(seed).collect();
    // Squares make a smooth bend cheap and a crease dear.
    let bend = |a: usize, b: usize, is_base: bool, so_far: f64| {
        let stiffness = if is_base { BASE_STIFFNESS } else { 1.0 };
        Some(so_far + stiffness * (normals[a] - normals[b]).norm_squared())
    };
    let labels = spread(skin, &seeds, bend).into_iter();
    labels.map(|label| label == Some(true)).collect()
}

/// The faces in the plane of a cut, or of an image's last slice, if much of the base lies in one.
fn flat_base(skin: &Skin, up: Vec3, is_base: &[bool]) -> Option<Vec<bool>> {
    let base = || skin.faces().filter(|&face| is_base[face]);
    let level = base().filter(|&face| skin.normal(face).dot(&up) > 0.995);
    let top = level.max_by(|&a, &b| skin.centre(a).dot(&up).total_cmp(&skin.centre(b).dot(&up)))?;
    let (centre, normal) = (skin.centre(top), skin.normal(top));
    let slack = 0.01 * skin.areas[top].norm().sqrt();
    let in_plane = |face: usize| {
        (skin.centre(face) - centre).dot(&normal).abs() < slack
            && skin.normal(face).dot(&normal) > 0.999
    };
    let is_flat = 2 * base().filter(|&face| in_plane(face)).count() > base().count();
    is_flat.then(|| skin.faces().map(in_plane).collect())
}

/// Where two walls still touch, gives the base the faces of the one that looks up more.
fn part_walls(skin: &Skin, up: Vec3, sides: &mut [Option<Side>]) {
    let rise = |face: usize| skin.normal(face).dot(&up);
    let mut order: Vec<usize> = skin.faces().collect();
    order.sort_by(|&a, &b| rise(a).total_cmp(&rise(b)));
    let mut owners = vec![None; skin.points.len()];
    for face in order {
        let ring = &skin.corners[face];
        if ring
            .iter()
            .any(|&p| owners[p].is_some() && owners[p] != sides[face])
        {
            sides[face] = None;
        } else {
            ring.iter().for_each(|&point| owners[point] = sides[face]);
        }
    }
}

/// The thickness of the free wall and the roundness of the cavity of `endo`, each over that of
/// `rv_endo`. The cavities have these `volumes`.
pub fn left_over_right(mesh: &Mesh, volumes: [f64; 2]) -> Option<[f64; 2]> {
    let skin = |name: &str| Some(Skin::new(mesh, &mesh.surface(name)?.faces));
    let epi = RTree::bulk_load(skin("epi")?.points.into_iter().map(Into::into).collect());
    let of = |skin: Skin, volume| build(&skin, &skin.faces().collect::<Vec<_>>(), volume, &epi);
    let (left, right) = (
        of(skin("endo")?, volumes[0]),
        of(skin("rv_endo")?, volumes[1]),
    );
    Some([0, 1].map(|k| left[k] / right[k]))
}

/// The thickness of a ventricle's free wall, and the roundness of its cavity. The left has more of both.
fn build(skin: &Skin, endo: &[usize], volume: f64, epi: &RTree<[f64; 3]>) -> [f64; 2] {
    let area = |face: usize| skin.areas[face].norm();
    let depth = |&face: &usize| {
        let centre = skin.centre(face);
        let nearest = epi.nearest_neighbor(centre.into());
        (
            nearest.map_or(0.0, |&point| (Vec3::from(point) - centre).norm()),
            area(face),
        )
    };
    let mut depths: Vec<(f64, f64)> = endo.iter().map(depth).collect();
    depths.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = endo.iter().map(|&face| area(face)).sum();
    // The septum lies far from the epicardium, so the lower quartile measures the free wall.
    let mut passed = 0.0;
    let quartile = depths.iter().find(|(_, area)| {
        passed += area;
        passed >= total / 4.0
    });
    [
        quartile.map_or(0.0, |quartile| quartile.0),
        volume / total.powf(1.5),
    ]
}
