//! Which keywords belong to which instance, and where the instances lie.

use nalgebra::{Isometry3, Point3, Translation3, Unit, UnitQuaternion};

use super::elements;
use super::keyword::{Keyword, data, next_keyword, outlines};
use crate::mesh::formats::raw::{Checked, DAMAGED, Kind, TRUNCATED};
use crate::mesh::formats::scanner::{Scanner, real};

/// A keyword, with a scanner at its data.
#[derive(Clone)]
pub struct Block<'a> {
    pub keyword: Keyword,
    pub data: Scanner<'a>,
    /// Its place among the file's keywords.
    pub order: usize,
}

/// An instance, or else whatever lies outside any part. Numbers and names hold within it.
#[derive(Default, Clone)]
pub struct Scope<'a> {
    /// In upper case, as is the name of its part.
    pub name: String,
    part: String,
    pub placement: Isometry3<f64>,
    pub blocks: Vec<Block<'a>>,
    /// Whether it is an instance that holds no solid, such as a rigid plate, beside one that does.
    pub is_ignored: bool,
    /// The refusal of a keyword that makes nodes or elements, which matters only if they are read.
    unsupported: Option<String>,
}

impl Block<'_> {
    /// Whether it has elements of an unknown type, with as many nodes as a solid has.
    pub fn may_be_solid(&self) -> bool {
        let is_unknown = |name| elements::describe(name).is_none();
        self.keyword.name == "ELEMENT"
            && self.keyword.get("TYPE").is_some_and(is_unknown)
            && outlines(&self.data).is_ok_and(|all| all.iter().any(|element| element.1 >= 4))
    }
}

impl Scope<'_> {
    fn has_solid(&self) -> bool {
        let blocks = self.blocks.iter().filter(|b| b.keyword.name == "ELEMENT");
        let mut kinds = blocks.filter_map(|block| elements::describe(block.keyword.get("TYPE")?));
        kinds.any(|(kind, _)| kind.is_solid() || matches!(kind, Kind::Refused(_)))
    }
}

/// The first is whatever lies outside any part. With no instance at all, each part stands as it is.
pub fn scopes(mut scanner: Scanner) -> Checked<Vec<Scope>> {
    let (mut scopes, mut parts) = (vec![Scope::default()], Vec::<Scope>::new());
    let (mut open, mut order) = (None::<Scope>, 0);
    while let Some(keyword) = next_keyword(&mut scanner) {
        match keyword.name.as_str() {
            "PART" => {
                open = Some(Scope {
                    part: keyword.require("NAME", &scanner)?.to_uppercase(),
                    ..Scope::default()
                });
            }
            "INSTANCE" => open = Some(instance(&keyword, &mut scanner, &parts, &scopes)?),
            "ENDPART" => parts.extend(open.take()),
            "ENDINSTANCE" => scopes.extend(open.take()),
            "NODE" | "ELEMENT" | "NSET" | "ELSET" | "SURFACE" => {
                order += 1;
                open.as_mut().unwrap_or(&mut scopes[0]).blocks.push(Block {
                    keyword,
                    data: scanner.clone(),
                    order,
                });
            }
            "SYSTEM" if !data(&mut scanner) => {}
            name @ ("SYSTEM" | "NGEN" | "NFILL" | "NCOPY" | "NMAP" | "ELGEN" | "ELCOPY") => {
                let scope = open.as_mut().unwrap_or(&mut scopes[0]);
                scope.unsupported.get_or_insert_with(|| {
                    scanner.fail(format!(
                    "*{name} is not supported; import the file in Abaqus/CAE and write it again, \
                     which lists every node and element"
                ))
                });
            }
            _ => {}
        }
    }
    if open.is_some() {
        return Err(format!("a part or an instance has no *End: {TRUNCATED}"));
    }
    if scopes.len() == 1 {
        scopes.append(&mut parts);
    }
    let may_be_solid =
        |scope: &Scope| scope.has_solid() || scope.blocks.iter().any(Block::may_be_solid);
    if scopes.iter().any(may_be_solid) {
        for scope in scopes.iter_mut().skip(1).filter(|scope| !scope.has_solid()) {
            (scope.is_ignored, scope.unsupported) = (true, None);
            // Such a type is still to be named.
            scope.blocks.retain(Block::may_be_solid);
        }
    }
    match scopes.iter_mut().find_map(|scope| scope.unsupported.take()) {
        Some(message) => Err(message),
        None => Ok(scopes),
    }
}

/// Its data is a translation, and then a rotation about the line through two points.
fn instance<'a>(
    keyword: &Keyword,
    scanner: &mut Scanner,
    parts: &[Scope<'a>],
    earlier: &[Scope],
) -> Checked<Scope<'a>> {
    let name = keyword.require("PART", scanner)?.to_uppercase();
    let Some(part) = parts.iter().find(|part| part.part == name) else {
        return Err(scanner.fail(format!("the part {name} is not defined above: {DAMAGED}")));
    };
    if part.has_solid() && earlier.iter().any(|other| other.part == name) {
        return Err(scanner.fail(format!(
            "the part {name} has a second instance; merge the instances into one part"
        )));
    }
    let mut instance = Scope {
        name: keyword.require("NAME", scanner)?.to_uppercase(),
        ..part.clone()
    };
    if data(scanner) {
        instance.placement = Translation3::from(scanner.point(0)?).into();
    }
    if data(scanner) {
        let centre = scanner.point(0)?;
        let axis = Unit::try_new(scanner.point(3)? - centre, 0.0);
        let angle = scanner.field(6, real, "an angle")?.to_radians();
        if angle != 0.0 {
            let axis = axis.ok_or_else(|| {
                scanner.fail("the two points of this rotation's axis are the same; correct one")
            })?;
            let turn = UnitQuaternion::from_axis_angle(&axis, angle);
            (instance.placement).append_rotation_wrt_point_mut(&turn, &Point3::from(centre));
        }
    }
    Ok(instance)
}
