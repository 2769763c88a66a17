//! The faces that a surface's tag has missed.
//!
//! Each surface spreads over the faces that belong to none, and they meet where the boundary bends
//! the most.

use super::skin::Skin;
use super::{find, spread};
use crate::mesh::{Face, Mesh, Surface};

const NAMES: [&str; 4] = ["endo", "rv_endo", "epi", "base"];
const BASE: usize = 3;
/// The cosine of the bend at which a surface ends, such as at the rim of a valve.
const CREASE: f64 = 0.65;

/// The faces that a surface gained.
pub struct Gap {
    pub name: &'static str,
    pub faces: usize,
    /// Their share of the whole surface's area.
    pub share: f64,
}

/// What is known of the faces of the boundary. Each list is sorted.
pub struct Faces<'a> {
    pub all: &'a [Face],
    /// Those that the user has set apart.
    pub reserved: &'a [Face],
    /// Those with any tag.
    pub tagged: &'a [Face],
}

/// Each face's index in [`NAMES`].
fn labels(surfaces: &[Surface], boundary: &[Face]) -> Vec<Option<usize>> {
    let mut labels = vec![None; boundary.len()];
    for (label, name) in NAMES.iter().enumerate().rev() {
        let surface = surfaces.iter().find(|s| crate::names::same(&s.name, name));
        let faces = surface.into_iter().flat_map(|surface| &surface.faces);
        for at in faces.filter_map(|face| boundary.binary_search(face).ok()) {
            labels[at] = Some(label);
        }
    }
    labels
}

/// Extends `base` within its own plane, so that it parts the walls that are yet to be found. A base
/// with a rounded rim ends where it was given.
pub fn complete_base(mesh: &mut Mesh, faces: &Faces) -> Vec<Gap> {
    let (skin, given) = (
        Skin::new(mesh, faces.all),
        labels(&mesh.surfaces, faces.all),
    );
    let base = || skin.faces().filter(|&face| given[face] == Some(BASE));
    let normal = base()
        .map(|face| skin.areas[face])
        .sum::<crate::math::Vec3>();
    let normal = normal.try_normalize(0.0).unwrap_or_default();
    let Some(shape) = find(mesh, faces.all, None) else {
        return Vec::new();
    };
    let shape = labels(&shape, faces.all);
    let grown = spread(&skin, &given, |from, to, label, _| {
        let continues = label == BASE
            && given[to].is_none()
            && shape[to] == Some(BASE)
            && skin.normal(to).dot(&normal) > 0.95
            && faces.reserved.binary_search(&faces.all[to]).is_err();
        (from == to || continues).then_some(0.0)
    });
    extend(mesh, &skin, faces.all, &given, &grown)
}

/// Gives the surfaces of a wall, which has `endo` and `epi`, the faces that continue them.
pub fn complete(mesh: &mut Mesh, faces: &Faces) -> Vec<Gap> {
    let given = labels(&mesh.surfaces, faces.all);
    let has = |list: &[Face], face: usize| list.binary_search(&faces.all[face]).is_ok();
    let is_free = |face: usize| given[face].is_none() && !has(faces.reserved, face);
    if !given.contains(&Some(0)) || !given.contains(&Some(2)) || !(0..given.len()).any(is_free) {
        return Vec::new();
    }
    let skin = Skin::new(mesh, faces.all);
    let shape = from_shape(mesh, faces.all, &given);
    // A cavity that the user has not named, for one, is left alone.
    let is_known = NAMES.map(|name| mesh.surface(name).is_some());
    let is_open = |face: usize| is_free(face) && shape[face].is_none_or(|label| is_known[label]);
    let is_jagged = skin.is_jagged();
    let grown = spread(&skin, &given, |from, to, label, so_far| {
        if from == to {
            return Some(0.0);
        }
        let (cosine, agrees) = (
            skin.normal(from).dot(&skin.normal(to)),
            shape[to] == Some(label),
        );
        let continues = match is_jagged {
            true => agrees,
            false => cosine > CREASE || agrees && !has(faces.tagged, to),
        };
        let bend = (1.0 - cosine).max(0.0);
        (is_open(to) && continues).then_some(so_far + bend + if agrees { 0.0 } else { 0.1 })
    });
    let grown = fill_holes(&skin, grown, is_open);
    extend(mesh, &skin, faces.all, &given, &grown)
}

/// The labels that the shape alone gives, with its cavities named as they were `given`.
fn from_shape(mesh: &Mesh, boundary: &[Face], given: &[Option<usize>]) -> Vec<Option<usize>> {
    let mut shape = labels(&find(mesh, boundary, None).unwrap_or_default(), boundary);
    let endo_within = |label: usize| {
        let pairs = given.iter().zip(&shape);
        pairs
            .filter(|&pair| pair == (&Some(0), &Some(label)))
            .count()
    };
    if endo_within(1) > endo_within(0) {
        let cavities = shape.iter_mut().flatten().filter(|label| **label < 2);
        cavities.for_each(|label| *label = 1 - *label);
    }
    shape
}

/// Gives a wall each patch that it surrounds, however sharp its edge, unless that is too large for a hole.
fn fill_holes(
    skin: &Skin,
    mut labels: Vec<Option<usize>>,
    is_open: impl Fn(usize) -> bool,
) -> Vec<Option<usize>> {
    let mut free: Vec<bool> = (skin.faces().map(|f| labels[f].is_none() && is_open(f))).collect();
    let sizes = [0, 1, 2].map(|wall| labels.iter().filter(|&&own| own == Some(wall)).count());
    for start in skin.faces() {
        if !std::mem::take(&mut free[start]) {
            continue;
        }
        let (mut patch, mut around, mut done) = (vec![start], Vec::new(), 0);
        while let Some(&face) = patch.get(done) {
            for &next in &skin.neighbours[face] {
                around.extend(labels[next]);
                patch.extend(std::mem::take(&mut free[next]).then_some(next));
            }
            done += 1;
        }
        around.dedup();
        if let [wall @ ..BASE] = around[..]
            && 2 * patch.len() < sizes[wall]
        {
            patch.iter().for_each(|&face| labels[face] = Some(wall));
        }
    }
    labels
}

fn extend(
    mesh: &mut Mesh,
    skin: &Skin,
    boundary: &[Face],
    given: &[Option<usize>],
    grown: &[Option<usize>],
) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for (label, name) in NAMES.into_iter().enumerate() {
        let whole: Vec<usize> = skin.faces().filter(|&f| grown[f] == Some(label)).collect();
        let new: Vec<usize> = (whole.iter().copied().filter(|&f| given[f].is_none())).collect();
        let surface = (mesh.surfaces.iter_mut()).find(|s| crate::names::same(&s.name, name));
        if let Some(surface) = surface.filter(|_| !new.is_empty()) {
            surface.faces.extend(new.iter().map(|&face| boundary[face]));
            surface.faces.sort_unstable();
            let area = |faces: &[usize]| faces.iter().map(|&f| skin.areas[f].norm()).sum::<f64>();
            gaps.push(Gap {
                name,
                faces: new.len(),
                share: area(&new) / area(&whole),
            });
        }
    }
    gaps
}
