//! The anatomical surfaces that neither the user nor the file names, or names only in part, from the shape.

use super::Import;
use super::raw::counted;
use super::surfaces::Tagged;
use crate::mesh::anatomy::gaps::{self, Faces};
use crate::mesh::{Face, Mesh, Surface, anatomy};
use crate::names;

/// A surface that the shape gave.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Found {
    pub name: String,
    /// The file's tags whose faces it took, since they agree with the shape.
    pub tags: Vec<i64>,
}

fn shared(faces: &[Face], sorted: &[Face]) -> usize {
    let in_both = |face: &&Face| sorted.binary_search(face).is_ok();
    faces.iter().filter(in_both).count()
}

fn sorted<'a>(faces: impl Iterator<Item = &'a Face>) -> Vec<Face> {
    let mut faces: Vec<Face> = faces.copied().collect();
    faces.sort_unstable();
    faces
}

/// Adds the surfaces that are missing, and the faces that the others have missed.
pub fn complete(
    mesh: &mut Mesh,
    boundary: &[Face],
    tagged: &[Tagged],
    options: &Import,
    warnings: &mut Vec<String>,
) -> Vec<Found> {
    let is_among = |name: &str, all: &[&str]| all.iter().any(|one| names::same(one, name));
    let own: Vec<&str> = options
        .surfaces
        .iter()
        .map(|own| &*own.0)
        .chain(["bottom"])
        .collect();
    let apart = mesh.surfaces.iter().filter(|surface| {
        is_among(&surface.name, &own)
            && !is_among(&surface.name, &["endo", "rv_endo", "epi", "base"])
    });
    let faces = Faces {
        all: boundary,
        reserved: &sorted(apart.flat_map(|surface| &surface.faces)),
        tagged: &sorted(tagged.iter().flat_map(|tag| &tag.faces)),
    };
    let mut gaps = match ["base", "endo", "epi"].map(|name| mesh.surface(name).is_some()) {
        [false, ..] | [_, true, true] => Vec::new(),
        _ => gaps::complete_base(mesh, &faces),
    };
    let found = add_missing(mesh, boundary, tagged);
    gaps.extend(gaps::complete(mesh, &faces));
    warnings.extend(gaps.iter().map(|gap| {
        format!(
            "the surface {0} lacked {1}, {2:.1} % of its area, and was completed from the shape; \
             give `mesh.surfaces.{0}` all of it or, to keep those faces out, give them another name there",
            gap.name,
            counted(gap.faces, "face"),
            100.0 * gap.share
        )
    }));
    found
}

fn add_missing(mesh: &mut Mesh, boundary: &[Face], tagged: &[Tagged]) -> Vec<Found> {
    let given = ["endo", "epi", "base", "rv_endo"].map(|name| mesh.surface(name));
    if given[..3].iter().all(Option::is_some) {
        return Vec::new();
    }
    let base = given[2].map(|base| &base.faces[..]);
    let mut surfaces = anatomy::find(mesh, boundary, base).unwrap_or_default();
    let tags = adopt_tags(&mut surfaces, tagged).unwrap_or(vec![Vec::new(); surfaces.len()]);
    let (mut new, mut found) = (Vec::new(), Vec::new());
    for (mut surface, tags) in surfaces.into_iter().zip(tags) {
        let count = surface.faces.len();
        for taken in given.iter().flatten() {
            surface
                .faces
                .retain(|face| taken.faces.binary_search(face).is_err());
        }
        // Whoever names one cavity has chosen not to load the other.
        let wanted = surface.name != "rv_endo" || given[0].is_none();
        if wanted && mesh.surface(&surface.name).is_none() && 2 * surface.faces.len() > count {
            let name = surface.name.clone();
            found.push(Found { name, tags });
            new.push(surface);
        }
    }
    mesh.surfaces.splice(0..0, new);
    found
}

/// If the file's tags divide the boundary much as the shape does, they know its edges better.
fn adopt_tags(surfaces: &mut [Surface], tagged: &[Tagged]) -> Option<Vec<Vec<i64>>> {
    let adopt = |surface: &Surface| {
        let within = |tag: &&Tagged| 3 * shared(&tag.faces, &surface.faces) > 2 * tag.faces.len();
        let tags = || tagged.iter().filter(within);
        let mut faces: Vec<Face> = tags().flat_map(|tag| tag.faces.iter().copied()).collect();
        faces.sort_unstable();
        faces.dedup();
        let covers = 3 * shared(&faces, &surface.faces) > 2 * surface.faces.len();
        covers.then(|| (faces, tags().map(|tag| tag.number).collect()))
    };
    let (faces, tags): (Vec<Vec<Face>>, _) = surfaces.iter().map(adopt).collect::<Option<_>>()?;
    if (0..faces.len()).any(|a| (0..a).any(|b| shared(&faces[a], &faces[b]) > 0)) {
        return None;
    }
    for (surface, faces) in surfaces.iter_mut().zip(faces) {
        surface.faces = faces;
    }
    Some(tags)
}
