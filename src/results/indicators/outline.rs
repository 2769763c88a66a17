//! The size and the turn of the left ventricle, from material points in two short-axis sections.

use std::f64::consts::TAU;

use nalgebra::Rotation3;
use serde::{Deserialize, Serialize};

use super::lines::{Crossing, Lines, edges};
use crate::fem::Patch;
use crate::fibres::LongAxis;
use crate::math::Vec3;
use crate::mechanics::{Solid, State};
use crate::mesh::Mesh;

const SPOKES: usize = 24;

/// A plane normal to the long axis.
pub struct Section<'a> {
    lines: &'a Lines<'a>,
    axis: &'a LongAxis,
    /// The middle of the cavity.
    pub centre: Vec3,
}

impl<'a> Section<'a> {
    pub fn at(lines: &'a Lines<'a>, axis: &'a LongAxis, height: f64) -> Option<Self> {
        let mesh = lines.mesh;
        // A plane that only touches the wall's end would find it by chance.
        let below = (1.0 - height).clamp(1e-7, 1.0 - 1e-7) * axis.length;
        let above = |point: Vec3| (point - axis.base).dot(&axis.direction) + below;
        let mut cuts = Vec::new();
        for &face in &mesh.surface("endo")?.faces {
            let points = || mesh.face_nodes(face).map(|node| mesh.nodes[node as usize]);
            for low in points().filter(|&point| above(point) <= 0.0) {
                let highs = points().filter(|&point| above(point) > 0.0);
                cuts.extend(
                    highs.map(|high| low.lerp(&high, above(low) / (above(low) - above(high)))),
                );
            }
        }
        let centre = (!cuts.is_empty()).then(|| mean(cuts.into_iter()))?;
        let mut section = Self {
            lines,
            axis,
            centre,
        };
        // The cuts crowd where the mesh is fine. Spokes from beside a ring's centre have their mean halfway to it.
        let inner = section.spokes(8)?.into_iter();
        section.centre = 2.0 * mean(inner.map(|spoke| mesh.position(spoke.sites[0]))) - centre;
        Some(section)
    }

    /// The wall at an angle in radians from the septum.
    pub fn spoke(&self, angle: f64) -> Option<Crossing> {
        let ([septal, anterior], (sin, cos)) = (self.axis.across(), angle.sin_cos());
        self.lines
            .outwards(self.centre, septal * cos + anterior * sin)
    }

    /// Up to `count` even spokes. One that finds no wall is left out with its opposite, so that the
    /// rest keep their centre.
    pub fn spokes(&self, count: usize) -> Option<Vec<Crossing>> {
        let spoke = |k: usize| self.spoke(TAU * k as f64 / count as f64);
        let pair = |k: usize| Some([spoke(k)?, spoke(k + count / 2)?]);
        let found: Vec<Crossing> = (0..count / 2).filter_map(pair).flatten().collect();
        (2 * found.len() >= count).then_some(found)
    }
}

/// The point of the left ventricle's wall at a height, an angle in degrees, and a share of the way
/// along the spoke there.
pub fn point_of_wall(
    mesh: &Mesh,
    axis: &LongAxis,
    [height, angle, depth]: [f64; 3],
) -> Option<Vec3> {
    let lines = Lines::new(mesh);
    let spoke = Section::at(&lines, axis, height)?.spoke(angle.to_radians())?;
    let [inner, outer] = spoke.sites.map(|site| mesh.position(site));
    Some(inner.lerp(&outer, depth))
}

pub fn mean(points: impl ExactSizeIterator<Item = Vec3>) -> Vec3 {
    let count = points.len() as f64;
    points.sum::<Vec3>() / count
}

/// The material points that are followed.
pub struct Landmarks {
    axis: LongAxis,
    /// Of the basal and the apical section.
    spokes: [Vec<Crossing>; 2],
    /// Where their outer ends lie in the mesh as given.
    rings: [Vec<Vec3>; 2],
    /// The nodes around the cavity's opening, and those of the apex.
    ends: [Vec<usize>; 2],
}

/// The ventricle in one state. Pairs are of the basal and the apical section.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Outline {
    thicknesses: [f64; 2],
    /// Of the outer surface.
    radii: [f64; 2],
    /// In radians since the mesh as given, anticlockwise as seen from the apex.
    rotations: [f64; 2],
    /// Between the sections.
    distance: f64,
    length: f64,
    /// Of the apex from the middle of the base, towards the septum and the anterior wall.
    offset: [f64; 2],
}

impl Landmarks {
    /// `heights` are those of the basal and the apical section. An error is the one that has no wall.
    pub fn find(lines: &Lines, axis: &LongAxis, heights: [f64; 2]) -> Result<Self, usize> {
        let mesh = lines.mesh;
        let spokes = |section: usize| {
            let plane = Section::at(lines, axis, heights[section]);
            plane.and_then(|plane| plane.spokes(SPOKES)).ok_or(section)
        };
        let spokes = [spokes(0)?, spokes(1)?];
        let outer_end = |spoke: &Crossing| mesh.position(spoke.sites[1]);
        Ok(Self {
            rings: (spokes.each_ref()).map(|spokes| spokes.iter().map(outer_end).collect()),
            spokes,
            ends: ends(mesh, axis),
            axis: *axis,
        })
    }

    pub fn measure(&self, solid: &Solid, state: &State) -> Outline {
        let nodes = &solid.body.space.mesh.nodes;
        let [base, apex] = self.ends.each_ref().map(|end| {
            mean((end.iter()).map(|&node| nodes[node] + solid.node_displacement(state, node)))
        });
        let rings = [0, 1].map(|k| {
            let ends = self.spokes[k].iter().zip(&self.rings[k]);
            Vec::from_iter(ends.map(|(spoke, at)| at + solid.displacement(state, spoke.sites[1])))
        });
        let [centres, given] = [&rings, &self.rings]
            .map(|rings| rings.each_ref().map(|ring| mean(ring.iter().copied())));

        // The axis leans with the line between the sections' centres.
        let upright =
            Rotation3::rotation_between(&(centres[0] - centres[1]), &(given[0] - given[1]))
                .filter(|turn| turn.matrix().sum().is_finite())
                .unwrap_or_default();
        let up = self.axis.direction;
        let flat = |offset: Vec3| offset - up * up.dot(&offset);
        let mut outline = Outline {
            distance: up.dot(&(upright * (centres[0] - centres[1]))),
            length: up.dot(&(upright * (base - apex))),
            offset: self.axis.across().map(|side| side.dot(&(apex - base))),
            ..Outline::default()
        };
        for (k, ring) in rings.iter().enumerate() {
            let share = 1.0 / ring.len() as f64;
            for ((outer, at), spoke) in ring.iter().zip(&self.rings[k]).zip(&self.spokes[k]) {
                let (now, then) = (flat(upright * (outer - centres[k])), flat(at - given[k]));
                outline.thicknesses[k] += share * thickness(solid, state, spoke);
                outline.radii[k] += share * now.norm();
                outline.rotations[k] += share * now.cross(&then).dot(&up).atan2(now.dot(&then));
            }
        }
        outline
    }
}

/// The distance between the deformed surfaces at a spoke's ends. It is exact for concentric spheres
/// or cylinders, however far one end has slid along the other's surface.
pub fn thickness(solid: &Solid, state: &State, spoke: &Crossing) -> f64 {
    let mesh = &solid.body.space.mesh;
    let [(inner, inward), (outer, outward)] = [0, 1].map(|end| {
        let (site, [a, b]) = (spoke.sites[end], edges(mesh.shape, spoke.faces[end]));
        let slopes = solid.slopes(state, site);
        let normal = (slopes * a).cross(&(slopes * b)).normalize();
        (
            mesh.position(site) + solid.displacement(state, site),
            normal,
        )
    });
    (outer - inner).dot(&(outward - inward)) / (1.0 - outward.dot(&inward))
}

fn ends(mesh: &Mesh, axis: &LongAxis) -> [Vec<usize>; 2] {
    let rim = |name: &str| {
        let faces = &mesh.surface(name)?.faces;
        Some(Patch::new(mesh, faces, |node| node).rim().concat())
    };
    let mut base = rim("endo").unwrap_or_default();
    let mut apex = vec![axis.apex as usize];
    if mesh.surface("bottom").is_some() {
        let (upper, lower): (Vec<_>, Vec<_>) =
            (base.iter()).partition(|&&node| axis.height(mesh.nodes[node]) > 0.5);
        if !upper.is_empty() && !lower.is_empty() {
            (base, apex) = (upper, lower);
        }
    }
    [base, apex]
}

/// How the outline has changed, under the names of the trace's columns.
pub struct Motion {
    pub thickening: [f64; 2],
    pub shortening: f64,
    pub height_to_radius: f64,
    pub rotations: [f64; 2],
    pub twist: f64,
    pub torsion: f64,
    pub sway: [f64; 2],
    pub rocking: f64,
}

impl Outline {
    /// Lengths count from `start`, and angles from `datum`.
    pub fn since(&self, start: &Self, datum: &Self) -> Motion {
        let [base, apex] = [0, 1].map(|k| (self.rotations[k] - datum.rotations[k]).to_degrees());
        let sway = [0, 1].map(|k| self.offset[k] - start.offset[k]);
        Motion {
            thickening: [0, 1].map(|k| 100.0 * (self.thicknesses[k] / start.thicknesses[k] - 1.0)),
            shortening: 100.0 * (1.0 - self.length / start.length),
            height_to_radius: self.length / self.radii[0],
            rotations: [base, apex],
            twist: apex - base,
            torsion: (apex * self.radii[1] - base * self.radii[0]) / self.distance,
            sway,
            rocking: sway[0].hypot(sway[1]),
        }
    }
}

impl Motion {
    pub fn columns(&self) -> [(&'static str, f64); 11] {
        [
            ("wall_thickening_base_pct", self.thickening[0]),
            ("wall_thickening_apex_pct", self.thickening[1]),
            ("long_axis_shortening_pct", self.shortening),
            ("height_to_radius", self.height_to_radius),
            ("basal_rotation_deg", self.rotations[0]),
            ("apical_rotation_deg", self.rotations[1]),
            ("twist_deg", self.twist),
            ("torsion_deg", self.torsion),
            ("apical_rocking_mm", self.rocking),
            ("apical_rocking_septal_mm", self.sway[0]),
            ("apical_rocking_anterior_mm", self.sway[1]),
        ]
    }
}
