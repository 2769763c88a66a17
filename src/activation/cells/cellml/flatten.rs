//! Lists a model's components and connections, with those that it imports.
//!
//! An import is a copy of a component and of all that it encapsulates, with the connections among
//! them. One component may be imported many times.

use std::collections::{HashMap, HashSet};

use super::sources::Source;
use super::xml::{Checked, Element, named, optional, place, refuse, required, tag};

/// Imports multiply, so a few small files could ask for any number of copies.
const MOST_COMPONENTS: usize = 10_000;
const MOST_COPIED_BYTES: usize = 50 << 20;
const DEEPEST: usize = 50;

pub struct Component<'a> {
    /// No other has it.
    pub name: String,
    pub file: usize,
    pub element: Element<'a>,
}

pub struct Flattened<'a> {
    pub components: Vec<Component<'a>>,
    /// Each with the indices of its two components.
    pub connections: Vec<(Element<'a>, [usize; 2])>,
    sources: &'a [Source],
    models: &'a [Element<'a>],
    names: HashSet<String>,
    copied_bytes: usize,
}

/// The component that an import asks of a file, and what the importer calls it.
struct Request<'a> {
    component: &'a str,
    name: String,
    at: usize,
    depth: usize,
}

impl<'a> Flattened<'a> {
    /// `models` has the root element of each source.
    pub fn new(sources: &'a [Source], models: &'a [Element<'a>]) -> Checked<Self> {
        let mut flattened = Self {
            components: Vec::new(),
            connections: Vec::new(),
            sources,
            models,
            names: HashSet::new(),
            copied_bytes: 0,
        };
        flattened.add(0, None)?;
        Ok(flattened)
    }

    /// Adds what is requested of a file, or else all of it. Gives the requested one's index.
    fn add(&mut self, file: usize, request: Option<Request<'a>>) -> Checked<usize> {
        let model = self.models[file];
        let mut declared = declarations(model)?;
        if let Some(request) = &request {
            if request.depth > DEEPEST {
                return refuse(request.at, "these files import each other in a circle");
            }
            if !declared.iter().any(|entry| entry.0 == request.component) {
                let (path, wanted) = (self.sources[file].path.display(), request.component);
                return refuse(request.at, format!("{path} has no component `{wanted}`"));
            }
            let wanted = encapsulated(model, request.component);
            declared.retain(|(name, _)| wanted.contains(name));
            self.copied_bytes += declared.iter().map(|d| d.1.range().len()).sum::<usize>();
            if self.names.len() > MOST_COMPONENTS || self.copied_bytes > MOST_COPIED_BYTES {
                return refuse(request.at, "these imports make a model that is too large");
            }
        }
        // This file's components choose their names before those that they import.
        let names: Vec<String> = (declared.iter())
            .map(|&(own, _)| self.name(own, request.as_ref()))
            .collect();
        let mut indices = HashMap::new();
        for ((own, element), name) in declared.into_iter().zip(names) {
            let index = match element.parent().filter(|&parent| tag(parent) == "import") {
                Some(import) => {
                    let inner = Request {
                        component: required(element, "component_ref")?,
                        name,
                        at: place(element),
                        depth: request.as_ref().map_or(0, |outer| outer.depth + 1),
                    };
                    self.add(self.sources[file].target(import)?, Some(inner))?
                }
                None => {
                    self.components.push(Component {
                        name,
                        file,
                        element,
                    });
                    self.components.len() - 1
                }
            };
            indices.insert(own, index);
        }
        for connection in named(model, "connection") {
            // CellML 2.0 moved the components' names from a child into the connection itself.
            let ends = named(connection, "map_components").next();
            let ends = ends.unwrap_or(connection);
            let ends = [
                required(ends, "component_1")?,
                required(ends, "component_2")?,
            ];
            match ends.iter().find(|end| !indices.contains_key(*end)) {
                None => (self.connections).push((connection, ends.map(|end| indices[end]))),
                Some(_) if request.is_some() => {}
                Some(missing) => {
                    let message = format!("there is no component `{missing}` to connect");
                    return refuse(place(connection), message);
                }
            }
        }
        Ok(request.map_or(0, |request| indices[request.component]))
    }

    /// A component keeps its name where it can, and else takes its importer's before it.
    fn name(&mut self, own: &str, request: Option<&Request>) -> String {
        let mut name = own.to_owned();
        match request {
            Some(request) if request.component == own => return request.name.clone(),
            Some(request) => {
                while self.names.contains(&name) {
                    name = format!("{}_{name}", request.name);
                }
            }
            None => {}
        }
        self.names.insert(name.clone());
        name
    }
}

/// The components that a file defines or imports, by name.
fn declarations<'a>(model: Element<'a>) -> Checked<Vec<(&'a str, Element<'a>)>> {
    let imported = named(model, "import").flat_map(|import| named(import, "component"));
    let (mut declared, mut seen) = (Vec::new(), HashSet::new());
    for component in named(model, "component").chain(imported) {
        let name = required(component, "name")?;
        if !seen.insert(name) {
            return refuse(place(component), format!("two components are `{name}`"));
        }
        declared.push((name, component));
    }
    Ok(declared)
}

/// A component, and all those below it in the file's encapsulation.
fn encapsulated<'a>(model: Element<'a>, top: &'a str) -> HashSet<&'a str> {
    let encapsulates = |group: &Element| {
        named(*group, "relationship_ref")
            .any(|kind| optional(kind, "relationship") == Some("encapsulation"))
    };
    let groups = named(model, "group").filter(encapsulates);
    let groups = groups.chain(named(model, "encapsulation"));
    let mut children: HashMap<&str, Vec<&str>> = HashMap::new();
    for child in groups.flat_map(|group| group.descendants()) {
        let parent = child.parent().and_then(|p| optional(p, "component"));
        if let (Some(parent), Some(child)) = (parent, optional(child, "component")) {
            children.entry(parent).or_default().push(child);
        }
    }
    let (mut found, mut pending) = (HashSet::new(), vec![top]);
    while let Some(name) = pending.pop() {
        found.insert(name);
        pending.extend(children.remove(name).unwrap_or_default());
    }
    found
}
