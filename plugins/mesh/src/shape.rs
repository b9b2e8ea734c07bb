//! The `Shape` node: crowns as solids of revolution.

use spinney_sdk::data::Mesh;
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::portable::{on_circle, pow};
use spinney_sdk::{Context, Node, Port, Result, parameters};
use std::f32::consts::{PI, TAU};

/// How many quads a solid has around its axis, and from its bottom to its top.
const SIDES: u32 = 64;
const RINGS: u32 = 48;

parameters! {
    pub struct Shape {
        /// Its outline.
        kind: String = sphere => choices(&["sphere", "egg", "dome", "cone", "column", "umbrella", "vase", "box", "torus"]),
        /// From its bottom to its top; without it, one that suits the kind and the width.
        height: Option<f32> => range(1e-3, 1e6).unit("m"),
        /// Across, at its widest; without it, one that suits the kind and the height.
        width: Option<f32> => range(1e-3, 1e6).unit("m"),
        /// How far above the ground its bottom is.
        base: f32 = 2 => range(-1e6, 1e6).unit("m"),
    }
}

/// A point of an outline, which is turned about the Y axis.
#[derive(Clone, Copy)]
struct OutlinePoint {
    radius: f32,
    y: f32,
}

fn point(radius: f32, y: f32) -> OutlinePoint {
    OutlinePoint { radius, y }
}

/// A kind's outline from the bottom to the top, at any scale.
fn outline(kind: &str) -> Vec<OutlinePoint> {
    match kind {
        "egg" => deformed_sphere(|radius, y| point(radius * (1.0 - 0.25 * y), y)),
        "dome" => deformed_sphere(|radius, y| point(radius, if y < 0.0 { 0.2 * y } else { y })),
        "column" => deformed_sphere(|radius, y| point(pow(radius, 0.6) * (1.0 - 0.15 * y), y)),
        "umbrella" => deformed_sphere(|radius, y| point(radius, 0.45 * y - 0.7 * radius * radius)),
        "vase" => deformed_sphere(|radius, y| point(radius * (1.0 + 0.75 * y), y - 0.25 * y * y)),
        "cone" => vec![point(0.0, 0.0), point(1.0, 0.0), point(0.0, 1.0)],
        "box" => vec![
            point(0.0, 0.0),
            point(1.0, 0.0),
            point(1.0, 1.0),
            point(0.0, 1.0),
        ],
        "torus" => (0..=RINGS).map(torus_point).collect(),
        _ => deformed_sphere(point),
    }
}

/// A kind's width and height in metres, if neither is given.
fn default_size(kind: &str) -> [f32; 2] {
    match kind {
        "egg" => [6.0, 8.0],
        "dome" => [9.0, 5.5],
        "column" => [3.0, 12.0],
        "umbrella" => [11.0, 3.2],
        "vase" => [8.0, 7.5],
        "cone" => [5.5, 10.0],
        "box" => [5.0, 5.0],
        "torus" => [9.0, 3.0],
        _ => [7.0, 7.0],
    }
}

/// The outline of the unit sphere, with `deform` applied to the radius and the height of each ring.
fn deformed_sphere(deform: fn(f32, f32) -> OutlinePoint) -> Vec<OutlinePoint> {
    let ring_point = |ring: u32| {
        let turn = on_circle(PI * ring as f32 / RINGS as f32);
        // The sine of pi is not quite 0, which would leave a hole at the top.
        let radius = if ring == RINGS { 0.0 } else { turn.y };
        deform(radius, -turn.x)
    };
    (0..=RINGS).map(ring_point).collect()
}

/// A point of a unit circle whose centre is 2 from the axis.
fn torus_point(ring: u32) -> OutlinePoint {
    let turn = on_circle(TAU * (ring % RINGS) as f32 / RINGS as f32);
    point(turn.x + 2.0, turn.y)
}

/// The directions from the axis to the vertices of one ring.
fn cross_section(kind: &str) -> Vec<Vec2> {
    if kind == "box" {
        let corners = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
        return corners.map(Vec2::from).into();
    }
    (0..SIDES)
        .map(|side| on_circle(TAU * side as f32 / SIDES as f32))
        .collect()
}

/// The triangles between consecutive rings of `sides` vertices, without those that collapse on the
/// axis.
fn join_rings(positions: &[Vec3], sides: u32) -> Vec<[u32; 3]> {
    let mut triangles = Vec::new();
    for vertex in 0..positions.len() as u32 - sides {
        let next = vertex - vertex % sides + (vertex + 1) % sides;
        for corners in [
            [vertex, next, vertex + sides],
            [next, next + sides, vertex + sides],
        ] {
            let [a, b, c] = corners.map(|corner| positions[corner as usize]);
            if a != b && b != c && c != a {
                triangles.push(corners);
            }
        }
    }
    triangles
}

impl Shape {
    /// The width and the height. If only one is given, the other keeps the kind's proportions.
    fn size(&self) -> [f32; 2] {
        let [default_width, default_height] = default_size(&self.kind);
        match (self.width, self.height) {
            (Some(width), Some(height)) => [width, height],
            (Some(width), None) => [width, default_height * (width / default_width)],
            (None, Some(height)) => [default_width * (height / default_height), height],
            (None, None) => [default_width, default_height],
        }
    }

    fn mesh(&self) -> Mesh {
        let outline = outline(&self.kind);
        let heights = outline.iter().map(|point| point.y);
        let bottom = heights.clone().fold(f32::MAX, f32::min);
        let top = heights.fold(f32::MIN, f32::max);
        let widest = outline.iter().map(|point| point.radius).fold(0.0, f32::max);

        let [width, height] = self.size();
        let cross_section = cross_section(&self.kind);
        let mut positions = Vec::new();
        for point in &outline {
            let radius = point.radius / widest * (width / 2.0);
            let y = self.base + (point.y - bottom) / (top - bottom) * height;
            for direction in &cross_section {
                positions.push(Vec3::new(direction.x * radius, y, -direction.y * radius));
            }
        }
        Mesh {
            triangles: join_rings(&positions, cross_section.len() as u32).into(),
            positions: positions.into(),
        }
    }
}

impl Node for Shape {
    const NAME: &str = "Shape";
    const HELP: &str = "A simple solid over the origin, to be a crown.";
    const OUTPUTS: &[Port] = &[Port::of::<Mesh>("mesh")];

    fn run(&self, cx: &Context) -> Result<()> {
        cx.output(0, &self.mesh());
        Ok(())
    }
}
