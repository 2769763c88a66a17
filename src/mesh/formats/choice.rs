//! The cells that `mesh.cells` chooses.

use super::raw::{Checked, Marks, RawMesh, listed};
use super::repair;
use crate::mesh::Shape;
use crate::names;

/// Why the solids that are not supported cannot be left out, if there are any and they cannot.
pub fn refusal(raw: &RawMesh, wanted: &[String], cells: &Marks) -> Option<String> {
    let refusal = raw.refusal.as_ref()?;
    let is_refused = |word: &String| {
        let meant = cells
            .names
            .iter()
            .filter(|own| names::same(own.1, word) || word.parse() == Ok(*own.0));
        let mut spellings = meant
            .flat_map(|(tag, name)| [tag.to_string(), name.clone()])
            .chain([word.clone()]);
        spellings.any(|spelling| cells.refused.iter().any(|own| names::same(own, &spelling)))
    };
    match wanted.iter().find(|word| is_refused(word)) {
        Some(word) => Some(format!(
            "{refusal}, or take `{word}`, which has such cells, out of `mesh.cells`"
        )),
        None if wanted.is_empty() => Some(match listed(cells.refused.iter().cloned()) {
            tags if tags.is_empty() => format!("{refusal}, or choose the others in `mesh.cells`"),
            tags => format!("{refusal}, or choose other tags than {tags} in `mesh.cells`"),
        }),
        None => None,
    }
}

/// Keeps the cells that have one of the `wanted` tags or names, and the facets on their nodes.
pub fn keep(
    raw: &mut RawMesh,
    shape: Shape,
    wanted: &[String],
    cells: &mut Marks,
    facets: &mut Marks,
) -> Checked<()> {
    let mut keep = vec![false; raw.cell_count()];
    for word in wanted {
        let is_meant = |tag: i64| {
            word.parse() == Ok(tag)
                || cells
                    .names
                    .get(&tag)
                    .is_some_and(|own| names::same(own, word))
        };
        let mut groups = cells
            .groups()
            .filter(|group| is_meant(group[0].0))
            .peekable();
        if groups.peek().is_none() {
            return Err(format!(
                "`mesh.cells`: no cell has the tag `{word}`; {}",
                choices(cells)
            ));
        }
        groups
            .flatten()
            .for_each(|member| keep[member.1 as usize] = true);
    }
    let renumbered = repair::keep_cells(raw, shape, &keep);
    cells.members.retain(|member| keep[member.1 as usize]);
    (cells.members.iter_mut()).for_each(|member| member.1 = renumbered[member.1 as usize]);
    let mut used = vec![false; raw.nodes.len()];
    raw.connectivity
        .iter()
        .for_each(|&node| used[node as usize] = true);
    let is_used = |&node: &u32| used.get(node as usize) != Some(&false);
    (facets.members).retain(|member| raw.facets[member.1 as usize].iter().all(is_used));
    raw.is_partial |= keep.contains(&false);
    Ok(())
}

fn choices(cells: &Marks) -> String {
    let describe = |group: &[(i64, u32)]| match cells.names.get(&group[0].0) {
        Some(name) => format!("{} (\"{name}\")", group[0].0),
        None => group[0].0.to_string(),
    };
    match listed(cells.groups().map(describe)) {
        list if list.is_empty() => "none is tagged, so name the array of tags in `mesh.tag_array`, or their file in `mesh.tags`".into(),
        list => format!("choose among {list}, or name another array in `mesh.tag_array`"),
    }
}
