//! Material lines in the middle of the wall, whose lengths give the strains of echo and MRI.

use std::f64::consts::{FRAC_PI_2, TAU};

use serde::{Deserialize, Serialize};

use super::lines::{Crossing, Lines};
use super::outline::{Section, mean, thickness};
use crate::fem::Patch;
use crate::fibres::LongAxis;
use crate::math::Vec3;
use crate::mechanics::{Solid, State};
use crate::mesh::Site;

pub const SEGMENTS: usize = 17;
/// None of them runs along the border of two segments.
const MERIDIANS: usize = 24;
/// The levels of the short-axis rings, as shares of the cavity's length from the base. The basal,
/// the middle and the apical segments each have a ring in their middle.
const LEVELS: [f64; 6] = [0.01, 1.0 / 6.0, 2.0 / 6.0, 0.5, 4.0 / 6.0, 5.0 / 6.0];
/// Below the last ring, meridians go on along this many rays that fan out towards the apex.
const FAN: usize = 3;
/// The right ventricle's free wall is followed within this many radians of the septum's middle.
const FREE_WALL: f64 = 0.7;

/// The two ends of a piece of a line, among the points.
type Edge = [usize; 2];

pub struct Midwall {
    points: Vec<Site>,
    /// The pieces of the meridians in each segment, and of the circles.
    meridians: [Vec<Edge>; SEGMENTS],
    circles: [Vec<Edge>; SEGMENTS],
    spokes: Vec<Crossing>,
    right_meridians: Vec<Edge>,
    /// The nodes of the mitral annulus, of the tricuspid annulus's free side, and of the apex.
    landmarks: [Vec<usize>; 3],
}

/// Those lines in one state, in mm.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Lengths {
    pub meridians: [f64; SEGMENTS],
    pub circles: [f64; SEGMENTS],
    pub thicknesses: Vec<f64>,
    /// It is 0 without a right ventricle.
    pub right_meridians: f64,
    /// The displacements of the two annuli and of the apex.
    pub landmarks: [Option<Vec3>; 3],
}

impl Midwall {
    /// Nothing for a wall that is not closed at an apex.
    pub fn find(lines: &Lines, axis: &LongAxis) -> Option<Self> {
        let mesh = lines.mesh;
        if mesh.surface("bottom").is_some() {
            return None;
        }
        let sections = LEVELS.map(|share| Section::at(lines, axis, axis.height_in_cavity(share)));
        let centre = sections[LEVELS.len() - 1].as_ref()?.centre;
        let mut points = Vec::new();
        let mut middle = |crossing: Option<Crossing>| {
            points.push(lines.sites(&crossing?, 3)?[1]);
            Some(points.len() - 1)
        };
        let tip = middle(lines.outwards(centre, -axis.direction))?;
        let (mut grid, mut right, mut spokes) = (Vec::new(), Vec::new(), Vec::new());
        for k in 0..MERIDIANS {
            let angle = TAU * (k as f64 + 0.5) / MERIDIANS as f64;
            let outward = axis.across()[0] * angle.cos() + axis.across()[1] * angle.sin();
            let across = sections.each_ref().map(|own| own.as_ref()?.spoke(angle));
            spokes.extend(across.iter().skip(1).step_by(2).flatten());
            let fan = (1..=FAN).map(|ray| {
                let (sin, cos) = (FRAC_PI_2 * ray as f64 / (FAN + 1) as f64).sin_cos();
                lines.outwards(centre, outward * cos - axis.direction * sin)
            });
            let meridian = across.into_iter().chain(fan).map(&mut middle);
            grid.push(meridian.chain([Some(tip)]).collect::<Vec<_>>());
            if angle.min(TAU - angle) < FREE_WALL {
                let beyond =
                    |own: &Option<Section>| lines.right_wall(own.as_ref()?.centre, outward);
                let line: Vec<_> = sections.iter().map(beyond).map(&mut middle).collect();
                right.extend(edges(&line));
            }
        }
        let centre_of = |edge: Edge| mean(edge.map(|end| mesh.position(points[end])).into_iter());
        let segment = |point: Vec3| usize::from(axis.segment(point)) - 1;
        let mut meridians: [Vec<Edge>; SEGMENTS] = Default::default();
        let mut circles = meridians.clone();
        for edge in grid.iter().flat_map(|line| edges(line)) {
            let own = if edge[1] == tip {
                SEGMENTS - 1
            } else {
                segment(centre_of(edge))
            };
            meridians[own].push(edge);
        }
        for level in [1, 3, 5] {
            for k in 0..MERIDIANS {
                // A piece on the border of two segments counts in both, as do all others in theirs.
                for edge in edges(&[grid[k][level], grid[(k + 1) % MERIDIANS][level]]) {
                    edge.iter()
                        .for_each(|&end| circles[segment(mesh.position(points[end]))].push(edge));
                }
            }
        }
        let rim = |name: &str| {
            let faces = mesh.surface(name).map_or(&[][..], |own| &own.faces);
            match faces.is_empty() {
                true => Vec::new(),
                false => Patch::new(mesh, faces, |node| node).rim().concat(),
            }
        };
        let reach = |&node: &usize| (mesh.nodes[node] - axis.base).dot(&axis.septum);
        let mut tricuspid = rim("rv_endo");
        let farthest = tricuspid.iter().map(reach).fold(0.0, f64::max);
        tricuspid.retain(|node| reach(node) >= 0.85 * farthest);
        Some(Self {
            landmarks: [rim("endo"), tricuspid, vec![axis.apex as usize]],
            points,
            meridians,
            circles,
            spokes,
            right_meridians: right,
        })
    }

    pub fn measure(&self, solid: &Solid, state: &State) -> Lengths {
        let mesh = &solid.body.space.mesh;
        let moved = |&site: &Site| mesh.position(site) + solid.displacement(state, site);
        let places: Vec<Vec3> = self.points.iter().map(moved).collect();
        let length = |edges: &Vec<Edge>| -> f64 {
            (edges.iter().map(|&[a, b]| (places[a] - places[b]).norm())).sum()
        };
        Lengths {
            meridians: self.meridians.each_ref().map(length),
            circles: self.circles.each_ref().map(length),
            thicknesses: (self.spokes.iter().map(|own| thickness(solid, state, own))).collect(),
            right_meridians: length(&self.right_meridians),
            landmarks: self.landmarks.each_ref().map(|nodes| {
                let moves = nodes
                    .iter()
                    .map(|&node| solid.node_displacement(state, node));
                (!nodes.is_empty()).then(|| mean(moves))
            }),
        }
    }
}

/// Those between the points that a line has.
fn edges(line: &[Option<usize>]) -> Vec<Edge> {
    let points: Vec<usize> = line.iter().copied().flatten().collect();
    points.array_windows().copied().collect()
}
