//! The reader of Abaqus input files: nodes, elements, sets and surfaces, flat or in an assembly.

mod assembly;
mod elements;
mod include;
mod keyword;
mod sets;

use std::collections::HashSet;
use std::path::Path;

use nalgebra::Point3;

use super::raw::{Checked, DAMAGED, Kind, RawMesh, TRUNCATED, counted};
use super::scanner::{Scanner, whole};
use assembly::{Block, Scope};
use keyword::{Keyword, data, outlines};
use sets::{Family, Item, Part};

#[derive(Default)]
struct Reader {
    raw: RawMesh,
    /// One for each scope.
    parts: Vec<Part>,
    /// Those of the block being read.
    part: usize,
    order: usize,
    surfaces: Family,
    /// The blocks of an unknown type that a warning has named.
    named_blocks: HashSet<usize>,
}

pub fn read(path: &Path, bytes: &[u8]) -> Checked<RawMesh> {
    let deck = include::Deck::read(path, bytes)?;
    let scopes = assembly::scopes(deck.scanner())?;
    let mut reader = Reader::default();
    for scope in &scopes {
        reader.parts.push(Part {
            instance: scope.name.clone(),
            placement: scope.placement,
            is_ignored: scope.is_ignored,
            ..Part::default()
        });
    }
    // Anything may come before what it refers to, so each kind of block has its turn.
    for name in ["NODE", "ELEMENT", "ELSET", "NSET", "SURFACE"] {
        reader.blocks(&scopes, name)?;
    }
    if !reader.raw.has_solid() && reader.raw.facets.is_empty() {
        let message = format!("there is no *ELEMENT: this is no mesh, or {TRUNCATED}");
        return Err(reader.raw.warnings.pop().unwrap_or(message));
    }
    sets::label(&mut reader.raw, &reader.surfaces, &reader.parts);
    Ok(reader.raw)
}

fn text(field: &[u8]) -> String {
    String::from_utf8_lossy(field).replace('"', "")
}

/// How long a chain of sets may be, each of which names a later one.
const MOST_PASSES: usize = 16;

impl Reader {
    /// Reads the blocks of one keyword. A set or a surface that names a later one waits for it.
    fn blocks(&mut self, scopes: &[Scope], name: &str) -> Checked<()> {
        let all = (scopes.iter().enumerate())
            .flat_map(|(part, scope)| scope.blocks.iter().map(move |block| (part, block)));
        let mut waiting: Vec<(usize, &Block)> =
            all.filter(|own| own.1.keyword.name == name).collect();
        waiting.sort_by_key(|own| (own.1.keyword.get("COMBINE").is_some(), own.1.order));
        for pass in 1.. {
            let (count, mut failure) = (waiting.len(), None);
            for (part, block) in std::mem::take(&mut waiting) {
                (self.part, self.order) = (part, block.order);
                let (keyword, scanner) = (&block.keyword, &mut block.data.clone());
                match name {
                    "NODE" => self.nodes(keyword, scanner)?,
                    "ELEMENT" => self.elements(block)?,
                    _ => {
                        let read = if name == "SURFACE" {
                            Self::surface
                        } else {
                            Self::set
                        };
                        if let Err(message) = read(self, keyword, scanner) {
                            failure.get_or_insert(message);
                            waiting.push((part, block));
                        }
                    }
                }
            }
            match failure {
                None => break,
                Some(message) if waiting.len() == count || pass == MOST_PASSES => {
                    return Err(message);
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn nodes(&mut self, keyword: &Keyword, scanner: &mut Scanner) -> Checked<()> {
        let system = keyword.get("SYSTEM");
        if system.is_some_and(|system| !system.eq_ignore_ascii_case("R")) {
            return Err(scanner.fail("these nodes are not Cartesian; write them as x, y and z"));
        }
        let placement = self.parts[self.part].placement;
        let (family, mut members) = (&mut self.parts[self.part].nodes, Vec::new());
        while data(scanner) {
            let number = scanner.field(0, whole, "a node's number")?;
            // A coordinate that is left out is zero.
            scanner.fields.resize(4, b"");
            for field in scanner.fields.iter_mut().filter(|field| field.is_empty()) {
                *field = b"0";
            }
            let position = placement * Point3::from(scanner.point(1)?);
            let item = Item::Node(self.raw.push_node(number, position.coords)?);
            if !family.push(number, item) {
                return Err(scanner.fail(format!("node {number} is defined twice: {DAMAGED}")));
            }
            members.push(item);
        }
        if let Some(name) = keyword.get("NSET") {
            family.extend(name, self.order, false, members);
        }
        Ok(())
    }

    fn elements(&mut self, block: &Block) -> Checked<()> {
        let (keyword, scanner) = (&block.keyword, &mut block.data.clone());
        let name = keyword.require("TYPE", scanner)?;
        let members = match elements::describe(name) {
            Some((kind, size)) if size > 0 => self.cells(name, (kind, size), scanner)?,
            known => self.others(name, known.map(|known| known.0), block)?,
        };
        if let Some(name) = keyword.get("ELSET") {
            (self.parts[self.part].elements).extend(name, self.order, false, members);
        }
        Ok(())
    }

    /// Elements of a type that is refused or unknown, of which only the numbers are read.
    fn others(&mut self, name: &str, kind: Option<Kind>, block: &Block) -> Checked<Vec<Item>> {
        let (all, mut item) = (outlines(&block.data)?, Item::Other);
        let mut first = block.data.clone();
        data(&mut first);
        for &(number, _) in &all {
            if let Some(Kind::Refused(what)) = kind {
                let place = |message| first.fail(format!("type {name}: {message}"));
                self.raw.set_aside(number, what, place);
                item = Item::Refused;
            }
            self.parts[self.part].elements.push(number, item);
        }
        if block.may_be_solid() {
            let warning = format!(
                "skipped {} of the unknown type {name}; if that is part of the solid, change its \
                 type to C3D4, C3D10 or C3D8",
                counted(all.len(), "element")
            );
            // Each instance of a part has its blocks.
            if self.named_blocks.insert(block.order) {
                self.raw.warnings.push(warning);
            }
        }
        Ok(vec![item; all.len().min(1)])
    }

    fn cells(
        &mut self,
        name: &str,
        (kind, size): (Kind, usize),
        scanner: &mut Scanner,
    ) -> Checked<Vec<Item>> {
        let (part, mut nodes, mut members) = (&mut self.parts[self.part], Vec::new(), Vec::new());
        while data(scanner) {
            let number = scanner.field(0, whole, "an element's number")?;
            nodes.clear();
            let mut at = 1;
            while nodes.len() < size {
                if at == scanner.fields.len() && size > 4 && data(scanner) {
                    at = 0;
                }
                let node = scanner.field(at, whole, "a node's number")?;
                match part.nodes.get(node) {
                    Some(Item::Node(index)) => nodes.push(index),
                    // The optional nodes in the faces of a brick.
                    _ if node == 0 && nodes.len() >= 20 => nodes.push(0),
                    _ => {
                        return Err(scanner.fail(format!(
                            "cell {number} refers to node {node}, which is not defined: {DAMAGED}"
                        )));
                    }
                }
                at += 1;
            }
            let index = self.raw.push_cell(number, kind, &nodes);
            let item =
                match index.map_err(|message| scanner.fail(format!("type {name}: {message}")))? {
                    Some(index) if kind.is_solid() => Item::Solid(index),
                    Some(index) => Item::Facet(index),
                    None => Item::Other,
                };
            if !part.elements.push(number, item) {
                return Err(scanner.fail(format!("cell {number} is defined twice: {DAMAGED}")));
            }
            members.push(item);
        }
        Ok(members)
    }

    fn instance_named(&self, name: &str) -> Option<usize> {
        let name = name.to_uppercase();
        self.parts.iter().position(|part| part.instance == name)
    }

    /// The instance and the rest of a word such as `INSTANCE.NAME`. Either may have dots of its own.
    fn within<'a>(&self, word: &'a str) -> Option<(usize, &'a str)> {
        let split = |(at, _)| Some((self.instance_named(&word[..at])?, &word[at + 1..]));
        word.match_indices('.').find_map(split)
    }

    /// What a number or a set's name stands for, perhaps as `INSTANCE.NAME`.
    fn lookup(&mut self, part: usize, of_nodes: bool, word: &str) -> Checked<Vec<Item>> {
        let (part, word) = self.within(word).unwrap_or((part, word));
        if self.parts[part].is_ignored {
            return Ok(Vec::new());
        }
        let family = self.parts[part].family(of_nodes);
        let found = match word.parse() {
            // Sets outlive the nodes that a mesher deletes, but not the elements.
            Ok(number) if of_nodes => Some(family.get(number).into_iter().collect()),
            Ok(number) => family.get(number).map(|item| vec![item]),
            Err(_) => family.set(word).map(Vec::from),
        };
        let what = if of_nodes { "node" } else { "element" };
        found.ok_or_else(|| format!("no {what} or set `{word}` is defined; correct or remove it"))
    }

    fn set(&mut self, keyword: &Keyword, scanner: &mut Scanner) -> Checked<()> {
        let (of_nodes, name) = (
            keyword.name == "NSET",
            keyword.require(&keyword.name, scanner)?,
        );
        // A flat file has only one mesh that can be meant.
        let part = match keyword.get("INSTANCE").filter(|_| self.parts.len() > 1) {
            Some(instance) => self.instance_named(instance).ok_or_else(|| {
                scanner.fail(format!(
                    "the set {name} is of the instance `{instance}`, which is not defined; correct that name, or remove the set"
                ))
            })?,
            None => self.part,
        };
        let (mut members, mut tidied, mut has_numbers) = (Vec::new(), 1000, false);
        let by_elements = of_nodes && keyword.get("ELSET").is_some();
        while !by_elements && data(scanner) {
            has_numbers |= whole(scanner.fields[0]).is_some();
            if keyword.get("GENERATE").is_some() {
                let number = |at| scanner.field(at, whole, "a whole number");
                let step = if scanner.fields.len() > 2 {
                    number(2)?
                } else {
                    1
                };
                let family = self.parts[part].family(of_nodes);
                members.extend(family.generate(number(0)?, number(1)?, step.max(1)));
            } else {
                for field in scanner.fields.iter().filter(|field| !field.is_empty()) {
                    let found = self.lookup(part, of_nodes, &text(field));
                    members.extend(found.map_err(|message| scanner.fail(message))?);
                }
            }
            if members.len() > 2 * tidied {
                sets::tidy(&mut members);
                tidied = tidied.max(members.len());
            }
        }
        if let Some(elements) = keyword.get("ELSET").filter(|_| by_elements) {
            let found = self.lookup(part, false, elements);
            let size = self.raw.shape.map_or(0, |shape| shape.nodes());
            for item in found.map_err(|message| scanner.fail(message))? {
                let nodes = match item {
                    Item::Solid(cell) => &self.raw.connectivity[cell as usize * size..][..size],
                    Item::Facet(facet) => &self.raw.facets[facet as usize][..],
                    _ => &[],
                };
                members.extend(nodes.iter().map(|&node| Item::Node(node)));
            }
        }
        let is_internal = keyword.get("INTERNAL").is_some();
        if has_numbers && members.is_empty() && !is_internal && !self.parts[part].is_ignored {
            self.raw.warnings.push(format!(
                "skipped the set {name}, none of whose numbers is defined; in an assembly, name their instance"
            ));
        }
        let family = self.parts[self.part].family(of_nodes);
        family.extend(name, self.order, is_internal, members);
        Ok(())
    }

    fn surface_named(&self, word: &str) -> Checked<&[Item]> {
        match self.within(word) {
            Some((part, _)) if self.parts[part].is_ignored => Some(&[][..]),
            Some((_, name)) => self.surfaces.set(name),
            None => self.surfaces.set(word),
        }
        .ok_or_else(|| format!("no surface `{word}` is defined; correct or remove it"))
    }

    fn surface(&mut self, keyword: &Keyword, scanner: &mut Scanner) -> Checked<()> {
        let name = keyword.require("NAME", scanner)?;
        let kind = keyword.get("TYPE").unwrap_or("ELEMENT").to_uppercase();
        let combination = keyword.get("COMBINE").map(str::to_uppercase);
        let is_union = combination.as_deref() == Some("UNION");
        if !matches!(&*kind, "ELEMENT" | "NODE") || combination.is_some() && !is_union {
            let warning =
                format!("skipped the surface {name}, which is no list or union of faces or nodes");
            self.raw.warnings.push(warning);
            self.surfaces.extend(name, self.order, false, Vec::new());
            return Ok(());
        }
        let mut members = Vec::new();
        while data(scanner) {
            let field = |at| scanner.fields.get(at).map_or(String::new(), |&f| text(f));
            let found = if is_union {
                let names = (0..scanner.fields.len())
                    .map(field)
                    .filter(|name| !name.is_empty());
                let parts: Checked<Vec<_>> = names.map(|name| self.surface_named(&name)).collect();
                parts.map(|parts| parts.concat())
            } else {
                let found = self.lookup(self.part, kind == "NODE", &field(0));
                found.and_then(|found| sets::faces(&mut self.raw, &found, &field(1)))
            };
            members.extend(found.map_err(|message| scanner.fail(message))?);
        }
        self.surfaces.extend(name, self.order, false, members);
        Ok(())
    }
}
