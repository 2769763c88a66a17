//! Which keywords belong to which instance, and where the instances lie.

use nalgebra::{Isometry3, Point3, Translation3, Unit, UnitQuaternion};

use super::elements;
use super::keyword::{Keyword, data, next_keyword};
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
}

impl Scope<'_> {
    fn has_solid(&self) -> bool {
        let mut blocks = self.blocks.iter().filter(|b| b.keyword.name == "ELEMENT");
        blocks.any(
            |block| match block.keyword.get("TYPE").and_then(elements::describe) {
                Some((kind, _)) => kind.is_solid() || matches!(kind, Kind::Refused(_)),
                // An unknown type of four nodes or more is to be named.
                None => {
                    let mut first = block.data.clone();
                    data(&mut first) && first.fields.len() > 4
                }
            },
        )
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
                return Err(scanner.fail(format!(
                    "*{name} is not supported; import the file in Abaqus/CAE and write it again, \
                     which lists every node and element"
                )));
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
    if scopes.iter().any(Scope::has_solid) {
        for scope in scopes.iter_mut().skip(1).filter(|scope| !scope.has_solid()) {
            scope.is_ignored = true;
            scope.blocks.clear();
        }
    }
    Ok(scopes)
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
        let axis = Unit::new_normalize(scanner.point(3)? - centre);
        let angle = scanner.field(6, real, "an angle")?.to_radians();
        let turn = UnitQuaternion::from_axis_angle(&axis, angle);
        (instance.placement).append_rotation_wrt_point_mut(&turn, &Point3::from(centre));
    }
    Ok(instance)
}
