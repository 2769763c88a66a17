//! `[mesh]`

use std::sync::{Arc, OnceLock};

use super::document::Type::{Integer, Number, Tuple};
use super::document::{ANY, Key, Kind, Kinds, Node, Range, Type};
use super::{Scenario, biventricle, vector};
use crate::error::Result;
use crate::fem::{Enclosure, Patch, quadrature};
use crate::fibres::{LongAxis, Wall};
use crate::machine;
use crate::math::Vec3;
use crate::mesh::CAVITIES;
use crate::mesh::shapes::{Block, Resolution, Solid, Tube, Ventricle, Walls};
use crate::mesh::{Mesh, Shape, Surface};
use crate::units::{ANGLE, LENGTH, NONE};

pub const EXTENT: Type = Number(LENGTH, Range::closed(1e-6, 1e6));
const LAMBDA: Type = Number(NONE, Range::closed(0.01, 5.0));
pub const RESOLUTION: Key = Key::group(&[
    Key::optional(
        "size",
        EXTENT,
        "The target length of an edge. A ventricle's are shorter along its meridians, above all at the base. The default follows the shape's own scale.",
    ),
    Key::optional(
        "layers",
        Integer(1, 1000),
        "The cells through the wall, or along a box's z. The default follows `size`, with at least 4 in a ventricle, and 3 in a tube or a biventricle's left wall.",
    ),
]);

pub const MESH: Type = Type::Kinds(Kinds::new(&[
    Kind::new(
        "prolate",
        "A ventricle between two confocal ellipsoids. Surfaces: `endo`, `epi`, `base`.",
        &[
            Key::required("focal_length", EXTENT, "From the centre to a focus."),
            Key::required(
                "endo_lambda",
                LAMBDA,
                "The prolate coordinate λ of the endocardium.",
            ),
            Key::required(
                "epi_lambda",
                LAMBDA,
                "The prolate coordinate λ of the epicardium.",
            ),
            Key::required(
                "base_angle",
                Number(ANGLE, Range::closed(10.0, 170.0)),
                "The angle μ from the apex at which the flat base cuts the endocardium.",
            ),
            RESOLUTION,
        ],
    ),
    Kind::new(
        "ellipsoid",
        "A ventricle between two ellipsoids. Surfaces: `endo`, `epi`, `base`.",
        &[
            Key::required(
                "endo_radii",
                Tuple(&EXTENT, 2),
                "The short and the long radius of the endocardium.",
            ),
            Key::required(
                "epi_radii",
                Tuple(&EXTENT, 2),
                "The short and the long radius of the epicardium.",
            ),
            Key::default(
                "base_height",
                Number(LENGTH, ANY),
                "0",
                "The z of the flat base.",
            ),
            RESOLUTION,
        ],
    ),
    biventricle::KIND,
    Kind::new(
        "tube",
        "A thick tube around z, from z = 0 up. Surfaces: `endo`, `epi`, `base`, `bottom`.",
        &[
            Key::required("endo_radius", EXTENT, "The inner radius."),
            Key::required("epi_radius", EXTENT, "The outer radius."),
            Key::required("height", EXTENT, "The z of the base."),
            RESOLUTION,
        ],
    ),
    Kind::new(
        "box",
        "A box from the origin. Surfaces: `x_min`, `x_max`, `y_min`, `y_max`, `z_min`, `z_max`.",
        &[
            Key::required("lengths", Tuple(&EXTENT, 3), "Along x, y and z."),
            RESOLUTION,
        ],
    ),
    super::mesh_file::FILE,
])
.common(&[Key::optional("septum", Tuple(&Number(NONE, ANY), 3), "The direction from the long axis to the middle of the septum. The default is the right ventricle's, else +x.")]));

/// A mesh, with what is known of its anatomy.
pub struct Geometry {
    /// As the file or the generator gave it, with its arrays.
    pub given: Arc<Mesh>,
    /// The same cells, with the nodes of the element.
    pub mesh: Arc<Mesh>,
    pub shape: Option<Solid>,
    pub axis: Option<LongAxis>,
    pub origin: super::mesh_file::Origin,
    /// The wall's coordinates by each rule, once something has needed them.
    pub(super) walls: [OnceLock<Arc<Wall>>; super::fibres::RULES.len()],
}

impl Geometry {
    pub fn new(given: Mesh, shape: Option<Solid>, septum: Option<Vec3>) -> Self {
        let mesh = if given.shape.is_tetrahedron() {
            given.quadratic()
        } else {
            given.clone()
        };
        Self::with_cells(given.into(), mesh, shape, septum)
    }

    pub(super) fn with_cells(
        given: Arc<Mesh>,
        mesh: Mesh,
        shape: Option<Solid>,
        septum: Option<Vec3>,
    ) -> Self {
        let mesh = Arc::new(mesh);
        Self {
            axis: LongAxis::find(&mesh, shape.map(|_| Vec3::z()), septum),
            origin: Default::default(),
            walls: Default::default(),
            given,
            mesh,
            shape,
        }
    }

    /// The volume in mm³ that a surface encloses: positive if it faces that space, negative if it
    /// faces away, and nothing if it is too flat to enclose any.
    pub fn enclosed(&self, surface: &str) -> Option<f64> {
        let patch = Patch::new(&self.mesh, &self.mesh.surface(surface)?.faces, |node| node);
        let area = patch.area(&self.mesh.nodes);
        Some(Enclosure::new(patch, &self.mesh.nodes).volume(&self.mesh.nodes))
            .filter(|volume| volume.abs() > 5e-3 * area.powf(1.5))
    }

    /// The endocardium of each cavity: the left ventricle's, and then the right one's.
    pub fn cavities(&self) -> Vec<&Surface> {
        let cavity = |name: &str| {
            self.mesh
                .surface(name)
                .filter(|_| self.enclosed(name).is_some_and(|volume| volume > 0.0))
        };
        let surfaces = CAVITIES.into_iter().map(|(_, endocardium)| endocardium);
        surfaces.map_while(cavity).collect()
    }

    pub fn has_right_ventricle(&self) -> bool {
        self.mesh.surface("rv_endo").is_some()
    }

    /// The surface that `node` names.
    pub(super) fn surface(&self, node: &Node) -> Result<&Surface> {
        self.mesh.surface(node.text()).ok_or_else(|| {
            node.error(
                format!("the mesh has no surface `{}`", node.text()),
                self.surface_advice(),
            )
        })
    }

    pub(super) fn surface_advice(&self) -> String {
        let names: Vec<&str> = self
            .mesh
            .surfaces
            .iter()
            .map(|surface| surface.name.as_str())
            .collect();
        let have = if names.is_empty() {
            "it has no surfaces".to_owned()
        } else {
            format!("its surfaces are {}", names.join(", "))
        };
        if self.shape.is_some() {
            have
        } else {
            format!(
                "{have}; name the file's tags in `mesh.surfaces`, such as {{ endo = 30, epi = 40, base = 10 }}"
            )
        }
    }
}

impl Scenario {
    pub fn geometry(&mut self) -> Result<Geometry> {
        let node = self.require("mesh")?;
        if node.kind() == "file" {
            let geometry = self.import(&node)?;
            self.discretise(geometry)
        } else {
            self.generate(&node)
        }
    }

    fn generate(&mut self, node: &Node) -> Result<Geometry> {
        let shape = shape(node)?;
        if node.kind() == "biventricle" {
            for (key, length) in biventricle::lengths(node) {
                self.or_default(&format!("mesh.{key}"), length)?;
            }
        }
        let element = self.cells(Shape::Tet10)?;
        // Linear elements need more cells for the same accuracy.
        let (finer, thinner) = match element {
            Shape::Tet10 => (1.0, 1),
            Shape::Tet4 | Shape::Hex8 => (5.0, 2),
            Shape::Hex64 if node.kind() == "biventricle" => {
                return Err(self.no_splines("a `biventricle`"));
            }
            Shape::Hex64 => (0.6, 0),
        };
        let default_size = shape.default_size() / finer;
        let stated = self.get("mesh.size").is_some();
        let size = self.or_default("mesh.size", default_size)?;
        let layers = match element {
            Shape::Hex64 => shape.default_cubic_layers(size.number()),
            _ => shape.default_layers(size.number()),
        };
        let least = if stated {
            1
        } else {
            thinner * shape.default_layers(shape.default_size())
        };
        let layers = self.or_default("mesh.layers", layers.max(least).min(1000) as i64)?;
        let resolution = Resolution {
            size: size.number(),
            layers: layers.integer() as usize,
        };
        let cells = shape.estimated_cells(resolution);
        if let Some(shortage) = machine::shortage(cells * super::model::least_bytes_a_cell(element))
        {
            return Err(size.error(
                format!("a mesh of this size has about {cells:.1e} cells, and {shortage}"),
                format!("use a larger `size`; this shape's default is {default_size:.3}"),
            ));
        }
        let mesh = shape.mesh_of(element, resolution);
        let septum = node.get("septum").map(vector);
        let geometry = Geometry::with_cells(mesh.clone().into(), mesh, Some(shape), septum);
        if quadrature::points(&geometry.mesh).any(|(_, volume)| volume <= 0.0) {
            return Err(size.error(
                "cells of this size turn inside out in so thin or so curved a wall",
                "use a smaller `size`, or fewer `layers`",
            ));
        }
        if let Some(length) = implausible_length(&geometry) {
            self.warnings.push(node.warning(format!(
                "the ventricle is {length:.3} mm long; bare lengths are in mm"
            )));
        }
        Ok(geometry)
    }
}

pub(super) fn implausible_length(geometry: &Geometry) -> Option<f64> {
    geometry
        .axis
        .map(|axis| axis.length)
        .filter(|length| !(1.0..=1000.0).contains(length))
}

pub(super) fn shape(node: &Node) -> Result<Solid> {
    let number = |key: &str| node[key].number();
    let outside = |epi: &str, endo: &str, holds: bool| match holds {
        true => Ok(()),
        false => Err(node[epi].error(
            "the epicardium must lie outside the endocardium",
            format!("make `{epi}` larger than `{endo}`"),
        )),
    };
    Ok(match node.kind() {
        "prolate" => {
            let [focal_length, endo_lambda, epi_lambda] =
                ["focal_length", "endo_lambda", "epi_lambda"].map(number);
            outside("epi_lambda", "endo_lambda", epi_lambda > endo_lambda)?;
            let walls = Walls::Prolate {
                focal_length,
                endo_lambda,
                epi_lambda,
            };
            Solid::Ventricle(Ventricle {
                walls,
                base_height: -walls.radii(0.0)[1] * number("base_angle").to_radians().cos(),
            })
        }
        "ellipsoid" | "biventricle" => {
            let (endo, epi, base_height) = (
                node["endo_radii"].numbers::<2>(),
                node["epi_radii"].numbers::<2>(),
                node.get("base_height")
                    .map_or_else(|| biventricle::lengths(node)[0].1, Node::number),
            );
            outside(
                "epi_radii",
                "endo_radii",
                epi[0] > endo[0] && epi[1] > endo[1],
            )?;
            if base_height.abs() > 0.99 * endo[1] {
                return Err(node["base_height"].error(
                    "the base does not cut the endocardium",
                    format!(
                        "keep it well within ±{} mm, the long radius in `endo_radii`",
                        endo[1]
                    ),
                ));
            }
            let left = Ventricle {
                walls: Walls::Ellipsoid { endo, epi },
                base_height,
            };
            if node.kind() == "biventricle" {
                biventricle::shape(node, left)?
            } else {
                Solid::Ventricle(left)
            }
        }
        "tube" => {
            let [endo_radius, epi_radius, height] =
                ["endo_radius", "epi_radius", "height"].map(number);
            outside("epi_radius", "endo_radius", epi_radius > endo_radius)?;
            Solid::Tube(Tube {
                endo_radius,
                epi_radius,
                height,
            })
        }
        _ => Solid::Block(Block::new(vector(&node["lengths"]))),
    })
}
