//! A mesh's surfaces and tags as the numbered groups that files keep.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::mesh::{Face, Mesh};

pub struct Group<T> {
    pub number: i64,
    pub name: Option<String>,
    pub members: Vec<T>,
}

pub struct Groups {
    pub surfaces: Vec<Group<Face>>,
    /// Every cell is in one or more, because other programs lose a cell that has no group.
    pub volumes: Vec<Group<u32>>,
}

impl Groups {
    /// A tag keeps its number if the format allows it, and so does a surface named by a number.
    pub fn new(mesh: &Mesh, allowed: RangeInclusive<i64>) -> Self {
        let own_number = |name: &str| {
            let number = name.parse::<i64>().ok();
            number.filter(|number| allowed.contains(number) && number.to_string() == name)
        };
        let taken: BTreeSet<i64> = (mesh.tags.iter().map(|tag| tag.number))
            .chain(mesh.surfaces.iter().filter_map(|s| own_number(&s.name)))
            .collect();
        let mut last = 0;
        let mut fresh = || {
            last += 1;
            while taken.contains(&last) {
                last += 1;
            }
            last
        };

        let mut surfaces = Vec::new();
        for surface in &mesh.surfaces {
            let number = own_number(&surface.name);
            surfaces.push(Group {
                number: number.unwrap_or_else(&mut fresh),
                name: number.is_none().then(|| surface.name.clone()),
                members: surface.faces.clone(),
            });
        }

        let mut volumes = Vec::new();
        let mut tagged = vec![false; mesh.cell_count()];
        for tag in &mesh.tags {
            for &cell in &tag.cells {
                tagged[cell as usize] = true;
            }
            let keeps = allowed.contains(&tag.number);
            let former = (!keeps).then(|| tag.number.to_string());
            volumes.push(Group {
                number: if keeps { tag.number } else { fresh() },
                name: tag.name.clone().or(former),
                members: tag.cells.clone(),
            });
        }
        let cells = (0..).take(tagged.len());
        let rest: Vec<u32> = cells.filter(|&cell| !tagged[cell as usize]).collect();
        if !rest.is_empty() {
            volumes.push(Group {
                number: fresh(),
                name: None,
                members: rest,
            });
        }
        Self { surfaces, volumes }
    }
}
