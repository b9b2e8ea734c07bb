//! The `Shape` node: crowns as solids of revolution.

use spinney_sdk::data::Mesh;
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::portable::{on_circle, pow};
use spinney_sdk::{Context, Node, Port, Result, parameters};
use std::f32::consts::{PI, TAU};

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

/// A kind's usual width and height, and its outline from the bottom to the top as radii and heights of any scale.
fn outline(kind: &str) -> (Vec2, Vec<Vec2>) {
    let curve = |point: fn(f32, f32) -> Vec2| {
        let turn = |ring: u32| on_circle(PI * ring as f32 / RINGS as f32);
        (0..=RINGS)
            .map(|ring| {
                point(
                    if ring == RINGS { 0.0 } else { turn(ring).y },
                    -turn(ring).x,
                )
            })
            .collect()
    };
    match kind {
        "egg" => (
            Vec2::new(6.0, 8.0),
            curve(|r, y| Vec2::new(r * (1.0 - 0.25 * y), y)),
        ),
        "dome" => (
            Vec2::new(9.0, 5.5),
            curve(|r, y| Vec2::new(r, if y < 0.0 { 0.2 * y } else { y })),
        ),
        "cone" => (Vec2::new(5.5, 10.0), vec![Vec2::ZERO, Vec2::X, Vec2::Y]),
        "column" => (
            Vec2::new(3.0, 12.0),
            curve(|r, y| Vec2::new(pow(r, 0.6) * (1.0 - 0.15 * y), y)),
        ),
        "umbrella" => (
            Vec2::new(11.0, 3.2),
            curve(|r, y| Vec2::new(r, 0.45 * y - 0.7 * r * r)),
        ),
        "vase" => (
            Vec2::new(8.0, 7.5),
            curve(|r, y| Vec2::new(r * (1.0 + 0.75 * y), y - 0.25 * y * y)),
        ),
        "box" => (
            Vec2::splat(5.0),
            vec![Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y],
        ),
        "torus" => {
            let point =
                |ring: u32| on_circle(TAU * (ring % RINGS) as f32 / RINGS as f32) + Vec2::X * 2.0;
            (Vec2::new(9.0, 3.0), (0..=RINGS).map(point).collect())
        }
        _ => (Vec2::splat(7.0), curve(Vec2::new)),
    }
}

impl Node for Shape {
    const NAME: &str = "Shape";
    const HELP: &str = "A simple solid over the origin, to be a crown.";
    const OUTPUTS: &[Port] = &[Port::of::<Mesh>("mesh")];

    fn run(&self, cx: &Context) -> Result<()> {
        let (usual, outline) = outline(&self.kind);
        let scale = self
            .height
            .map(|height| height / usual.y)
            .or(self.width.map(|width| width / usual.x));
        let usual = usual * scale.unwrap_or(1.0);
        let size = Vec2::new(
            self.width.unwrap_or(usual.x) / 2.0,
            self.height.unwrap_or(usual.y),
        );
        let low = Vec2::Y * outline.iter().map(|point| point.y).fold(f32::MAX, f32::min);
        let extent = outline
            .iter()
            .fold(Vec2::ZERO, |extent, &point| extent.max(point - low));
        let around: Vec<Vec2> = match self.kind.as_str() {
            "box" => vec![
                Vec2::ONE,
                Vec2::new(-1.0, 1.0),
                Vec2::NEG_ONE,
                Vec2::new(1.0, -1.0),
            ],
            _ => (0..SIDES)
                .map(|side| on_circle(TAU * side as f32 / SIDES as f32))
                .collect(),
        };
        let ring = |point: &Vec2| {
            let Vec2 { x: radius, y } = (point - low) / extent * size;
            around
                .iter()
                .map(move |turn| Vec3::new(turn.x * radius, self.base + y, -turn.y * radius))
        };
        let positions: Vec<Vec3> = outline.iter().flat_map(ring).collect();
        let sides = around.len() as u32;
        let quad = |at: u32| {
            let next = at - at % sides + (at + 1) % sides;
            [[at, next, at + sides], [next, next + sides, at + sides]]
        };
        let has_area = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|corner| positions[corner as usize]);
            a != b && b != c && c != a
        };
        let triangles = (0..positions.len() as u32 - sides)
            .flat_map(quad)
            .filter(has_area)
            .collect();
        cx.output(
            0,
            &Mesh {
                positions: positions.into(),
                triangles,
            },
        );
        Ok(())
    }
}
