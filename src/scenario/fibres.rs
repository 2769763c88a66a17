//! `[fibres]`

use std::sync::Arc;

use super::document::Type::{Bool, Either, Number, Path, Table, Text, Tuple};
use super::document::{ANY, Key, Kind, Kinds, Node, Type};
use super::fibre_angles::{ANGLES, PAIR_ANGLES, angles};
use super::{Geometry, Scenario, arrays, vector};
use crate::error::Result;
use crate::fibres::{Anatomy, Directions, Fibres, Signs, WALLS, Wall, is_scrambled};
use crate::math::Vec3;
use crate::mesh::shapes::Solid;
use crate::units::NONE;

const DIRECTION: Type = Tuple(&Number(NONE, ANY), 3);
const ARRAY: Type = Either(&[
    Text,
    Table(&[
        Key::required(
            "path",
            Path,
            "Another file with the same mesh, or rows of numbers with one for each node or cell.",
        ),
        Key::optional(
            "array",
            Text,
            "The array in that file, if it has several and none is named like this key.",
        ),
    ]),
]);
type Rule = fn(Anatomy) -> std::result::Result<Wall, String>;

/// The rules that find coordinates in the wall.
pub const RULES: [(&str, Rule); 3] = [
    ("analytic", Wall::analytic),
    ("laplace", Wall::laplace),
    ("distance", Wall::distance),
];

pub const FIBRES: Type = Type::Kinds(Kinds::new(&[
    Kind::new("analytic", "Exact directions in a generated ventricle, tube or box. A box's depth runs along z, and its helix angle from x towards y.", ANGLES),
    Kind::new("laplace", "The Laplace–Dirichlet rule of Bayer et al. (2012), for any mesh with `endo`, `epi` and `base`, and perhaps `rv_endo`.", PAIR_ANGLES),
    Kind::new("distance", "From the distances to `endo` and `epi`, and their normals (Vaverka 2022, section 4.11).", PAIR_ANGLES),
    Kind::new("uniform", "The same directions everywhere.", &[
        Key::required("fibre", DIRECTION, "The fibre direction."),
        Key::optional("sheet_direction", DIRECTION, "The sheet direction. The default is any normal to the fibre, for tissue without sheets."),
    ]),
    Kind::new("file", "Point or cell arrays. They are interpolated as given, then made orthonormal, the fibre first.", &[
        Key::required("fibre", ARRAY, "The name of the fibres' array."),
        Key::optional("sheet", ARRAY, "The name of the sheets' array. The default is any normal to the fibre, for tissue without sheets."),
        Key::default("unsigned", Bool, "false", "States that the vectors' signs are arbitrary, as in diffusion imaging. Such signs are detected and aligned in any case."),
    ]),
]).computed("`analytic` for a generated ventricle or tube, `uniform` for a box, and `laplace` for a biventricle or a file"));

impl Scenario {
    /// The fibres of the `[fibres]` table, or the default ones.
    pub fn fibres(&mut self, geometry: &Geometry) -> Result<Fibres> {
        let kind = match geometry.shape {
            Some(Solid::Block(_)) => "uniform",
            Some(Solid::Ventricle(_) | Solid::Tube(_)) => "analytic",
            _ => "laplace",
        };
        self.document.set_default("fibres.kind", kind)?;
        let regions = self.regions(geometry, &["fibres"])?;
        let parts = regions
            .tables(self, "fibres")?
            .into_iter()
            .flatten()
            .collect::<Vec<_>>();
        let parts = parts.iter().map(|node| self.source(node, geometry));
        let mut parts = parts.collect::<Result<Vec<_>>>()?;
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            Fibres::Regional(regions.partition, parts)
        })
    }

    /// The fibres that the scenario asks for, or else the default ones if the mesh allows any.
    pub fn any_fibres(&mut self, geometry: &Geometry) -> Result<Option<Fibres>> {
        if self.gives_fibres() {
            self.fibres(geometry).map(Some)
        } else {
            Ok(self.fibres(geometry).ok())
        }
    }

    pub(super) fn gives_fibres(&self) -> bool {
        self.get("fibres").is_some()
            || self
                .list("region")
                .iter()
                .any(|region| region.get("fibres").is_some())
    }

    fn source(&mut self, node: &Node, geometry: &Geometry) -> Result<Fibres> {
        Ok(match node.kind() {
            "uniform" => {
                let direction = |node: &Node| {
                    vector(node).try_normalize(0.0).ok_or_else(|| {
                        node.error("a direction cannot be zero", "give one such as [1, 0, 0]")
                    })
                };
                let (fibre, sheet) = (
                    direction(&node["fibre"])?,
                    node.get("sheet_direction").map(direction).transpose()?,
                );
                if sheet.is_some_and(|sheet| sheet.cross(&fibre).norm() < 1e-6) {
                    return Err(node["sheet_direction"].error(
                        "the sheet direction is parallel to the fibre",
                        "give one at a right angle to it",
                    ));
                }
                Fibres::Given {
                    fibre: Directions::Uniform(fibre),
                    sheet: Directions::Uniform(sheet.unwrap_or_default()),
                }
            }
            "file" => {
                let unsigned = node["unsigned"].boolean();
                let mut read = |source: &Node, is_fibre: bool| -> Result<Directions> {
                    let axis = geometry.axis.filter(|_| is_fibre);
                    let (array, signs) =
                        arrays::directions(source, geometry, axis, &mut self.warnings)?;
                    self.warnings
                        .extend(ambiguity(source, &signs, axis.is_some()));
                    if is_scrambled(&geometry.given, &array) {
                        self.warnings.push(source.warning(
                            "neighbours' directions are no more alike than distant ones, so the rows seem to be in \
                             another order than the mesh's; save them in that order, or with the mesh in a .vtu file",
                        ));
                    }
                    if is_fibre && unsigned && !signs.are_arbitrary {
                        self.warnings.push(node["unsigned"].warning(
                            "the fibres' signs are consistent, or on the cells, so they need no aligning; remove this key",
                        ));
                    }
                    Ok(Directions::Array {
                        mesh: geometry.given.clone(),
                        array: array.into(),
                        flips: signs.flips.into(),
                    })
                };
                let fibre = read(&node["fibre"], true)?;
                let sheet = node
                    .get("sheet")
                    .map(|sheet| read(sheet, false))
                    .transpose()?;
                if let (
                    Directions::Array { array: f, .. },
                    Some(Directions::Array { array: s, .. }),
                ) = (&fibre, &sheet)
                    && f.values == s.values
                {
                    return Err(node["sheet"].error(
                        "this is the array of the fibres",
                        "name the sheets' own array, or remove the key for tissue without sheets",
                    ));
                }
                Fibres::Given {
                    fibre,
                    sheet: sheet.unwrap_or(Directions::Uniform(Vec3::zeros())),
                }
            }
            rule => {
                let own = WALLS.map(|wall| node.get(wall));
                if let Some(own) = own
                    .iter()
                    .flatten()
                    .next()
                    .filter(|_| !geometry.has_right_ventricle())
                {
                    return Err(super::circulation::no_right_ventricle(own, geometry));
                }
                Fibres::Rule {
                    wall: wall(geometry, rule, node)?,
                    angles: Box::new(own.map(|own| angles(node, own))),
                }
            }
        })
    }

    /// The wall's coordinates by the fibres' rule, or else by the default one, for the key at `node`.
    pub(super) fn wall(&self, geometry: &Geometry, node: &Node) -> Result<Arc<Wall>> {
        let default = if matches!(geometry.shape, Some(Solid::Ventricle(_) | Solid::Tube(_))) {
            "analytic"
        } else {
            "laplace"
        };
        let chosen = self
            .document
            .get("fibres.kind")
            .map(Node::text)
            .filter(|kind| RULES.iter().any(|(rule, _)| rule == kind));
        wall(geometry, chosen.unwrap_or(default), node)
    }

    /// The wall's coordinates for the indicators, if the mesh has any. Fibres that follow no rule
    /// get cheaper ones.
    pub(super) fn any_wall(&self, geometry: &Geometry) -> Option<Arc<Wall>> {
        let kind = self.document.get("fibres.kind").map(Node::text);
        if kind.is_none_or(|kind| RULES.iter().any(|(rule, _)| *rule == kind))
            || matches!(
                geometry.shape,
                Some(Solid::Ventricle(_) | Solid::Tube(_) | Solid::Block(_))
            )
        {
            return self.wall(geometry, &self.document.root()["mesh"]).ok();
        }
        // Flat cells need no more nodes than they came with.
        let mesh = std::cmp::min_by_key(&geometry.given, &geometry.mesh, |mesh| mesh.nodes.len());
        let anatomy = Anatomy {
            mesh: mesh.clone(),
            ..anatomy(geometry)
        };
        Wall::laplace_along_axis(anatomy).ok().map(Arc::new)
    }

    /// Whether the fibres leave the sheets' direction to chance.
    pub(super) fn lacks_sheets(&self) -> bool {
        self.get("fibres")
            .is_some_and(|node| node.get("sheet").or(node.get("sheet_direction")).is_none())
    }
}

/// Warns where arbitrary signs leave it open which way the directions turn between nodes.
fn ambiguity(source: &Node, signs: &Signs, has_axis: bool) -> Option<String> {
    let way = match has_axis {
        true => "through the circumferential direction",
        false => "the shorter way",
    };
    (signs.are_arbitrary && signs.ambiguous > 0.1).then(|| {
        source.warning(format!(
            "these vectors have arbitrary signs, and in {:.0} % of the cells neighbours lie about 60° or \
             more apart, so they are assumed to turn {way}; give them consistent signs, or one vector for each cell",
            100.0 * signs.ambiguous
        ))
    })
}

fn anatomy(geometry: &Geometry) -> Anatomy {
    Anatomy {
        mesh: geometry.mesh.clone(),
        shape: geometry.shape,
        axis: geometry.axis,
    }
}

fn wall(geometry: &Geometry, rule: &str, node: &Node) -> Result<Arc<Wall>> {
    let index = RULES
        .iter()
        .position(|(name, _)| *name == rule)
        .expect("the schema has no other rule");
    if let Some(wall) = geometry.walls[index].get() {
        return Ok(wall.clone());
    }
    let wall = RULES[index].1(anatomy(geometry)).map_err(|lack| {
        let help = if rule == "analytic" {
            "use kind = \"laplace\" for a biventricle or a file".to_owned()
        } else {
            geometry.surface_advice()
        };
        node.error(
            format!("to find the depth in the wall, the `{rule}` rule needs {lack}"),
            help,
        )
    })?;
    Ok(geometry.walls[index].get_or_init(|| Arc::new(wall)).clone())
}
