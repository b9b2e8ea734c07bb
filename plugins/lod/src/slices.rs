//! Truelsen and Bonding, *Visualizing Procedurally Generated Trees in Real-time using Multi-Layered Impostors* (2008).
//!
//! The paper bakes each slice from both sides. Here a slice keeps its normals, so one picture serves both.

use crate::TREES;
use crate::levels::{self, BAKED_LEAVES, BAKED_WOOD};
use spinney_sdk::data::{Bake, Drawable, Elements, Level, Shot};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{Context, Error, Node, Port, Result, Table, parameters};
use std::f32::consts::{FRAC_PI_2, PI};

parameters! {
    pub struct SliceImpostors {
        /// The trees.
        forest: Table => accepts(TREES),
        /// Two crossed stacks of parallel slices, or slices that all pass through the trunk.
        layout: String = grid => choices(&["grid", "star"]),
        /// The slices in each of the grid's stacks, an odd number; the star has twice as many.
        slices: u32 = 7 => range(1, 15),
        /// For each level, from the two base slices outward, the distance at which it has faded. The last serves any
        /// further level.
        distances: Vec<f64> = [100000, 150, 100, 70] => range(0, 1e7).unit("m"),
        /// How fast a level fades: the β of the paper's equation 2.
        gradient: f32 = 0.02 => range(0.0001, 100).unit("1/m"),
        /// The share of the crown whose leaves the base slices hold. The paper's 0.25 leaves far trees nearly bare.
        base_depth: f32 = 1 => range(0.01, 1),
        /// The side of a slice, rounded up to a power of two.
        pixels: u32 = 256 => range(16, 512).unit("px"),
        /// How many trees of each species are baked.
        variants: u32 = 4 => range(1, 64),
    }
}

/// A slice in the unit sphere.
struct Slice {
    yaw: f32,
    offset: f32,
    /// 0 for the two base slices.
    level: usize,
}

impl SliceImpostors {
    fn slices(&self) -> Vec<Slice> {
        (0..2 * self.slices)
            .map(|index| self.slice(index))
            .collect()
    }

    /// The indices alternate between the two stacks, and go outward from the trunk on alternate sides.
    fn slice(&self, index: u32) -> Slice {
        let stack_yaw = FRAC_PI_2 * (index % 2) as f32;
        let index_in_stack = index / 2;
        let level = index_in_stack.div_ceil(2) as usize;
        let side = if index_in_stack.is_multiple_of(2) {
            1.0
        } else {
            -1.0
        };
        // From -0.5 to 0.5 across the stack.
        let position = level as f32 * side / self.slices as f32;
        if self.layout == "star" {
            Slice {
                yaw: stack_yaw + position * PI / 2.0,
                offset: 0.0,
                level,
            }
        } else {
            Slice {
                yaw: stack_yaw,
                offset: 2.0 * position,
                level,
            }
        }
    }

    fn shots(&self, slices: &[Slice]) -> Vec<Shot> {
        let mut shots = Vec::new();
        for (tile, slice) in (0..).zip(slices) {
            let shot = |depth: f32, levels: u32| Shot {
                direction: Vec3::new(slice.yaw.sin(), 0.0, slice.yaw.cos()),
                slab: [slice.offset - depth, slice.offset + depth],
                tile,
                levels,
            };
            let half_thickness = 1.0 / self.slices as f32;
            if slice.level == 0 {
                shots.push(shot(half_thickness.max(self.base_depth), BAKED_LEAVES));
                shots.push(shot(1.0, BAKED_WOOD));
            } else {
                shots.push(shot(half_thickness, BAKED_LEAVES));
            }
        }
        shots
    }
}

impl Node for SliceImpostors {
    const NAME: &str = "SliceImpostors";
    const HELP: &str = "Draws each tree as crossed slices of its crown, and fewer of them with distance (Truelsen and Bonding).";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        if self.slices.is_multiple_of(2) {
            return Err(
                Error::new("`slices` must be odd, so that one passes through the trunk")
                    .parameter("slices"),
            );
        }
        let last = self.distances.last().ok_or_else(|| {
            Error::new("`distances` needs at least one number").parameter("distances")
        })?;
        let slices = self.slices();
        let columns = (slices.len() as f32).sqrt().ceil() as u32;
        let tiles: Vec<String> = slices
            .iter()
            .map(|slice| format!("vec2f({:?}, {:?})", slice.yaw, slice.offset))
            .collect();
        let tiles = tiles.join(", ");
        let include = levels::include("slice.wgsl");
        let gradient = self.gradient;
        let shader = format!(
            "{include}var<private> slices = array({tiles});
            @vertex fn vertex(@location(0) corner: vec4f, whole: WholeTree) -> Fragment {{
                return sliced(corner, whole, slices[u32(corner.z)], {columns}.0, {gradient:?});
            }}"
        );
        let mut levels = levels::for_baking();
        for level in 0..=self.slices as usize / 2 {
            let max_distance = *self.distances.get(level).unwrap_or(last) as f32;
            let tiles: Vec<usize> = (0..slices.len())
                .filter(|&tile| slices[tile].level == level)
                .collect();
            // A far tree has only its base slices, and there triangles cost more than the empty corners of a square.
            let corners: u32 = if level == 0 { 4 } else { 8 };
            let outline = |&tile: &usize| {
                // A polygon around the largest circle that the unit sphere has within the slice's slab.
                let half_thickness = 1.0 / self.slices as f32;
                let slab_distance = (slices[tile].offset.abs() - half_thickness).max(0.0);
                let radius = (1.0 - slab_distance.powi(2)).sqrt();
                let half_angle = PI / corners as f32;
                (0..corners).map(move |corner| {
                    let point = Vec2::from_angle((2 * corner + 1) as f32 * half_angle) * radius
                        / half_angle.cos();
                    [point.x, point.y, tile as f32, max_distance]
                })
            };
            let fan = |tile: u32| {
                (2..corners).flat_map(move |last| [0, last - 1, last].map(|at| corners * tile + at))
            };
            levels.push(Level {
                vertices: tiles.iter().flat_map(outline).collect(),
                indices: (0..tiles.len() as u32).flat_map(fan).collect(),
                max_distance,
                thin_below: if level == 0 { 3.0 } else { 0.0 },
                casts_shadow: (level == 0).into(),
                bake: Some(0),
                ..Level::grid(
                    &format!("slices {level}"),
                    &shader,
                    Elements::Trees,
                    [2, 2],
                    |_, _| [0.0; 4],
                )
            });
        }
        let bakes = vec![Bake {
            variants: self.variants,
            tile: self.pixels.next_power_of_two(),
            columns,
            shots: self.shots(&slices).into(),
        }];
        cx.output(
            0,
            &Drawable {
                forest: crate::forest(&self.forest)?,
                levels,
                bakes,
                max_elements: 0,
                quality: Some(1.0),
            },
        );
        Ok(())
    }
}
