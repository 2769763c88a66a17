//! From a file's tagged facets to the mesh's named surfaces.

use super::faces::{FaceTable, Location};
use super::raw::{Checked, Marks, RawMesh, counted, listed};
use super::sources::Sources;
use super::{FaceTag, Import, SurfaceSource};
use crate::mesh::{Face, Surface};
use crate::names;

/// The boundary faces that have one of the file's tags.
pub struct Tagged {
    pub number: i64,
    name: Option<String>,
    pub faces: Vec<Face>,
    /// The anatomical surface that the name stands for.
    anatomy: Option<&'static str>,
}

impl Tagged {
    pub fn summary(&self) -> FaceTag {
        FaceTag {
            number: self.number,
            name: self.name.clone(),
            faces: self.faces.len(),
        }
    }

    fn describe(&self) -> String {
        match &self.name {
            Some(name) => format!("{} (\"{name}\")", self.number),
            None => self.number.to_string(),
        }
    }

    /// The name of its surface, unless the user gives another.
    fn surface_name(&self) -> String {
        let name = self.anatomy.or(self.name.as_deref());
        name.map_or_else(|| self.number.to_string(), String::from)
    }
}

/// Finds the boundary faces of each tag and each set of nodes.
pub fn locate(
    raw: &RawMesh,
    marks: &Marks,
    table: &FaceTable,
    sources: &mut Sources,
) -> Vec<Tagged> {
    let mut all = Vec::new();
    let mut with_strays = Vec::new();
    for group in marks.groups() {
        let number = group[0].0;
        let name = marks.names.get(&number).cloned();
        let mut tagged = Tagged {
            number,
            anatomy: name.as_deref().and_then(anatomy),
            name,
            faces: Vec::new(),
        };
        let mut strays = 0;
        for &(_, facet) in group {
            let location = table.locate(raw.facets[facet as usize], &mut tagged.faces);
            strays += usize::from(location == Location::Stray);
        }
        if strays > 0 && !raw.is_partial {
            let count = counted(strays, "face");
            with_strays.push(format!("{count} of tag {}", tagged.describe()));
        }
        tagged.faces.sort_unstable();
        tagged.faces.dedup();
        all.push(tagged);
    }
    if !with_strays.is_empty() {
        sources.warnings.push(format!(
            "ignored faces that no cell has: {}",
            listed(with_strays)
        ));
    }
    let (known, boundary) = (all.len(), table.select(|_| true).len());
    for (name, nodes) in &raw.node_sets {
        // Faces say more than the nodes that were saved with them.
        let is_known = all[..known].iter().any(|tagged| {
            let same_name = tagged
                .name
                .as_ref()
                .is_some_and(|own| names::same(own, name));
            same_name || tagged.anatomy.is_some() && tagged.anatomy == anatomy(name)
        });
        let faces = sources.spanned(nodes);
        if !is_known && (1..boundary).contains(&faces.len()) {
            all.push(Tagged {
                number: all.last().map_or(1, |last| last.number.saturating_add(1)),
                name: Some(name.clone()),
                anatomy: anatomy(name),
                faces,
            });
        }
    }
    // A bare "LV" is the cavity's wall only where nothing says so more plainly.
    for (bare, surface) in [("lv", "endo"), ("rv", "rv_endo")] {
        if all.iter().all(|tagged| tagged.anatomy != Some(surface)) {
            for tagged in &mut all {
                if tagged.name.as_ref().is_some_and(|n| names::same(n, bare)) {
                    tagged.anatomy = Some(surface);
                }
            }
        }
    }
    all
}

/// The anatomical surface of which `name` is a usual spelling.
fn anatomy(name: &str) -> Option<&'static str> {
    let mut name = name.to_lowercase();
    name.retain(char::is_alphanumeric);
    for (long, short) in [
        ("surface", ""),
        ("surf", ""),
        ("nodes", ""),
        ("cardium", ""),
        ("cardial", ""),
        ("ventricular", ""),
        ("ventricle", ""),
        ("left", "lv"),
        ("right", "rv"),
    ] {
        name = name.replace(long, short);
    }
    match name.as_str() {
        "endo" | "endolv" | "lvendo" => Some("endo"),
        "endorv" | "rvendo" => Some("rv_endo"),
        "epi" | "epilv" | "lvepi" | "epirv" | "rvepi" => Some("epi"),
        "base" | "basal" | "basalplane" | "baseplane" => Some("base"),
        "baselv" | "lvbase" | "baserv" | "rvbase" => Some("base"),
        _ => None,
    }
}

/// The user's surfaces, and then the file's own under the names that are still free.
pub fn name(all: &[Tagged], options: &Import, others: &mut Sources) -> Checked<Vec<Surface>> {
    let mut surfaces: Vec<Surface> = Vec::new();
    for (name, sources) in &options.surfaces {
        let faces = if surfaces.iter().any(|s| names::same(&s.name, name)) {
            Err("this surface is given twice; list its tags under one name".into())
        } else {
            gather(all, sources, others)
        };
        surfaces.push(Surface {
            name: name.clone(),
            faces: faces.map_err(|message| format!("`mesh.surfaces.{name}`: {message}"))?,
        });
    }
    for tagged in all {
        let name = tagged.surface_name();
        match surfaces.iter().position(|s| names::same(&s.name, &name)) {
            Some(taken) if taken < options.surfaces.len() => {}
            Some(namesake) => surfaces[namesake].faces.extend(&tagged.faces),
            None if !tagged.faces.is_empty() => surfaces.push(Surface {
                name,
                faces: tagged.faces.clone(),
            }),
            None if tagged.anatomy.is_some() => others.warnings.push(format!(
                "tag {} has no face on the boundary, so it is not used as `{name}`",
                tagged.describe()
            )),
            None => {}
        }
    }
    for surface in &mut surfaces {
        surface.faces.sort_unstable();
        surface.faces.dedup();
    }
    for pair in [["endo", "epi"], ["rv_endo", "epi"], ["endo", "rv_endo"]] {
        check_apart(&surfaces, pair, all)?;
    }
    Ok(surfaces)
}

fn gather(all: &[Tagged], sources: &[SurfaceSource], others: &mut Sources) -> Checked<Vec<Face>> {
    if sources.is_empty() {
        return Err(format!("the list is empty; {}", choices(all)));
    }
    let mut faces = Vec::new();
    for source in sources {
        let (found, source) = match source {
            SurfaceSource::Tag(number) => {
                let found = all.iter().filter(|tagged| tagged.number == *number);
                (found.collect(), format!("tag {number}"))
            }
            SurfaceSource::Name(name) => (find(all, name), format!("surface \"{name}\"")),
            SurfaceSource::File(path) => {
                faces.extend(others.file(path)?);
                continue;
            }
            SurfaceSource::Zone(zone) => {
                faces.extend(others.zone(zone)?);
                continue;
            }
        };
        if found.is_empty() {
            return Err(format!("the file has no {source}; {}", choices(all)));
        }
        if found.iter().all(|tagged| tagged.faces.is_empty()) {
            return Err(format!(
                "{source} has no face on the boundary: its faces lie inside the solid or \
                 apart from it; {}",
                choices(all)
            ));
        }
        faces.extend(found.iter().flat_map(|tagged| &tagged.faces));
    }
    Ok(faces)
}

/// The tags that a name means. It is tried as spelt, then ever more loosely.
fn find<'a>(all: &'a [Tagged], name: &str) -> Vec<&'a Tagged> {
    let select = |test: &dyn Fn(&Tagged) -> bool| all.iter().filter(|t| test(t)).collect();
    let attempts: [Vec<_>; 4] = [
        select(&|tagged| tagged.name.as_deref() == Some(name)),
        select(&|tagged| tagged.name.as_ref().is_some_and(|n| names::same(n, name))),
        select(&|tagged| tagged.anatomy.is_some() && tagged.anatomy == anatomy(name)),
        select(&|tagged| name.parse() == Ok(tagged.number)),
    ];
    let found = attempts.into_iter().find(|found| !found.is_empty());
    found.unwrap_or_default()
}

fn choices(all: &[Tagged]) -> String {
    let usable = all.iter().filter(|tagged| !tagged.faces.is_empty());
    match listed(usable.map(Tagged::describe)) {
        list if list.is_empty() => "none of its boundary faces is tagged, so name the file of \
                                    tags in `mesh.tags`, or remove the key to have the surfaces \
                                    found from the shape"
            .into(),
        list => format!("choose among its boundary tags: {list}"),
    }
}

fn check_apart(surfaces: &[Surface], pair: [&str; 2], all: &[Tagged]) -> Checked<()> {
    let find = |name| surfaces.iter().find(|s| names::same(&s.name, name));
    let [Some(first), Some(second)] = pair.map(find) else {
        return Ok(());
    };
    let in_second = |face: &&Face| second.faces.binary_search(face).is_ok();
    let [a, b] = pair;
    match first.faces.iter().filter(in_second).count() {
        0 => Ok(()),
        shared => Err(format!(
            "the surfaces {a} and {b} share {}; set `mesh.surfaces.{a}` and `mesh.surfaces.{b}` \
             to tags that do not overlap; {}",
            counted(shared, "face"),
            choices(all)
        )),
    }
}
