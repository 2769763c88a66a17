//! The reader of Medit's text format (Frey 2001), which Mmg and CGAL also write.

use super::order;
use super::raw::{Checked, DAMAGED, Kind, Labels, RawMesh, TRUNCATED, WEDGES};
use super::scanner::{Scanner, integer, real, whole};
use crate::math::Vec3;
use crate::mesh::Shape;

pub fn read(bytes: &[u8]) -> Checked<RawMesh> {
    let mut scanner = Scanner::new(bytes);
    let (mut raw, mut labels) = (RawMesh::default(), Labels::default());
    // Whether the numbers of a section that we do not need are going by.
    let mut skipping = false;
    loop {
        let word = scanner.word();
        if word
            .first()
            .is_some_and(|first| !first.is_ascii_alphabetic())
        {
            if skipping {
                continue;
            }
            return Err(scanner.expected("a keyword after the rows that were counted", word));
        }
        skipping = false;
        let (mut kind, mut size) = match word.to_ascii_lowercase().as_slice() {
            b"end" => break,
            b"" if raw.shape.is_some() => break,
            b"" => return Err(scanner.fail(format!("there is no End: {TRUNCATED}"))),
            b"dimension" => match scanner.next(whole, "the dimension")? {
                3 => continue,
                _ => return Err(super::raw::no_solid(true)),
            },
            b"vertices" => {
                vertices(&mut scanner, &mut raw)?;
                continue;
            }
            b"triangles" => (Kind::Triangle, 3),
            b"trianglesp2" => (Kind::Triangle, 6),
            b"quadrilaterals" => (Kind::Quadrilateral, 4),
            b"quadrilateralsq2" => (Kind::Quadrilateral, 9),
            b"tetrahedra" => (Kind::Solid(Shape::Tet4), 4),
            b"tetrahedrap2" => (Kind::Solid(Shape::Tet10), 10),
            b"hexahedra" | b"hexaedra" => (Kind::Solid(Shape::Hex8), 8),
            b"hexahedraq2" => (Kind::Reduced, 27),
            b"tetrahedrap3" | b"tetrahedrap4" => (Kind::Refused("tetrahedra of order 3 or 4"), 0),
            b"prisms" | b"pentahedra" => (WEDGES, 6),
            b"prismsp2" => (WEDGES, 18),
            b"pyramids" => (Kind::Refused("pyramids"), 5),
            b"pyramidsp2" => (Kind::Refused("pyramids"), 14),
            _ => {
                skipping = true;
                continue;
            }
        };
        let (count, mut nodes) = (scanner.next(whole, "a count of cells")?, Vec::new());
        // Gmsh lists cells of the second order under the keywords of the first.
        (kind, size) = match (kind, size, nodes_a_cell(&scanner, count)) {
            (Kind::Solid(Shape::Hex8), _, Some(found @ (20 | 27))) => (Kind::Reduced, found),
            (Kind::Solid(Shape::Tet4), _, Some(10)) => (Kind::Solid(Shape::Tet10), 10),
            (Kind::Quadrilateral, 4, Some(found @ (8 | 9)))
            | (Kind::Refused(_), 5 | 6, Some(found @ (13..=15 | 18)))
            | (Kind::Triangle, 3, Some(found @ 6)) => (kind, found),
            _ => (kind, size),
        };
        let corners = corners(bytes, word, size)?;
        for number in 1..=count {
            nodes.clear();
            for _ in 0..size {
                let node = scanner.next(whole, "a node's number")?;
                if !(1..=raw.nodes.len() as u64).contains(&node) {
                    return Err(scanner.fail(format!(
                        "cell {number} refers to node {node}, but there are {}, numbered from 1: \
                         {DAMAGED}",
                        raw.nodes.len()
                    )));
                }
                nodes.push(node as u32 - 1);
            }
            let chosen: Vec<u32> = corners.iter().map(|&at| nodes[at]).collect();
            nodes[..chosen.len()].copy_from_slice(&chosen);
            let item = raw.push_element(number, kind, &nodes, |message| scanner.fail(message))?;
            let tag = scanner.next(integer, "a cell's reference")?;
            labels.mark(kind, item, Some(tag).filter(|&tag| tag != 0));
        }
    }
    order::choose(&mut raw, &order::GMSH);
    raw.labels.push(labels);
    Ok(raw)
}

/// How many nodes each of the `count` cells that follow has, by the numbers up to the next keyword.
fn nodes_a_cell(scanner: &Scanner, count: u64) -> Option<usize> {
    let mut ahead = scanner.clone();
    let is_number = |word: &&[u8]| {
        word.first()
            .is_some_and(|first| !first.is_ascii_alphabetic())
    };
    let numbers = std::iter::repeat_with(|| ahead.word())
        .take_while(is_number)
        .count() as u64;
    let each = numbers
        .checked_div(count)
        .filter(|each| each * count == numbers)?;
    (each as usize).checked_sub(1)
}

/// Where the corners of a `Q2` cell stand among its nodes, if the file states an ordering. That gives
/// each node's place in the cell, from 0 to 2 along each axis.
fn corners(bytes: &[u8], keyword: &[u8], size: usize) -> Checked<Vec<usize>> {
    if !keyword.ends_with(b"Q2") {
        return Ok(Vec::new());
    }
    let (ordering, mut scanner) = ([keyword, b"Ordering"].concat(), Scanner::new(bytes));
    let mut words = std::iter::repeat_with(|| scanner.word()).take_while(|word| !word.is_empty());
    if !words.any(|word| word.eq_ignore_ascii_case(&ordering)) {
        return Ok(Vec::new());
    }
    scanner.next(whole, "a count of nodes")?;
    let (dimension, mut places) = (if size == 27 { 3 } else { 2 }, vec![Vec3::zeros(); size]);
    for place in &mut places {
        for axis in 0..dimension {
            place[axis] = scanner.next(real, "a node's place")? / 2.0;
        }
    }
    let corner = |k| {
        places
            .iter()
            .position(|&at| at == Shape::Hex8.node_position(k))
    };
    let found: Option<Vec<usize>> = (0..1 << dimension).map(corner).collect();
    found.ok_or_else(|| scanner.fail(format!("this ordering lacks a corner: {DAMAGED}")))
}

fn vertices(scanner: &mut Scanner, raw: &mut RawMesh) -> Checked<()> {
    for number in 1..=scanner.next(whole, "the count of vertices")? {
        let mut part = || scanner.next(real, "a coordinate");
        raw.push_node(number, Vec3::new(part()?, part()?, part()?))?;
        scanner.next(integer, "a vertex's reference")?;
    }
    Ok(())
}
