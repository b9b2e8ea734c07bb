//! Truelsen and Bonding, *Visualizing Procedurally Generated Trees in Real-time using Multi-Layered Impostors* (2008).
//!
//! The paper bakes each slice from both sides. Here a slice keeps its normals, so one picture serves both.

use crate::TREES;
use crate::levels::{self, BAKED_LEAVES, BAKED_WOOD};
use spinney_sdk::data::{Bake, Drawable, Level, Shot};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{Context, Error, Node, Port, Result, Table, parameters};
use std::f32::consts::{FRAC_PI_2, PI};

/// Smaller trees are thinned, since they would only flicker.
const MIN_TREE_PIXELS: f32 = 3.0;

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

    /// The WGSL of every level. It lists the slices, whose pictures are in an atlas with this many `columns`.
    fn shader(&self, slices: &[Slice], columns: u32) -> String {
        let as_wgsl = |slice: &Slice| format!("vec2f({:?}, {:?})", slice.yaw, slice.offset);
        let list = slices
            .iter()
            .map(as_wgsl)
            .collect::<Vec<String>>()
            .join(", ");
        let include = levels::include("slice.wgsl");
        let gradient = self.gradient;
        format!(
            "{include}var<private> slices = array({list});
            @vertex fn vertex(@location(0) corner: vec4f, whole: WholeTree) -> Fragment {{
                return sliced(corner, whole, slices[u32(corner.z)], {columns}.0, {gradient:?});
            }}"
        )
    }

    /// The level that draws those of `slices` that are this many steps from the trunk.
    fn level(&self, level: usize, slices: &[Slice], shader: &str, max_distance: f32) -> Level {
        let is_base = level == 0;
        // A far tree has only its base slices, and there triangles cost more than the empty corners of a square.
        let corner_count = if is_base { 4 } else { 8 };

        let mut vertices = Vec::new();
        let mut indices = Vec::new();
        for (tile, slice) in slices.iter().enumerate() {
            if slice.level != level {
                continue;
            }
            let first = vertices.len() as u32;
            for corner in self.outline(slice, corner_count) {
                vertices.push([corner.x, corner.y, tile as f32, max_distance]);
            }
            for last in 2..corner_count {
                indices.extend([first, first + last - 1, first + last]);
            }
        }
        Level {
            max_distance,
            thin_below: if is_base { MIN_TREE_PIXELS } else { 0.0 },
            casts_shadow: is_base.into(),
            bake: Some(0),
            ..levels::for_each_tree(&format!("slices {level}"), shader, vertices, indices)
        }
    }

    /// A regular polygon around the largest circle that the unit sphere has within a slice's slab.
    fn outline(&self, slice: &Slice, corner_count: u32) -> impl Iterator<Item = Vec2> {
        let half_thickness = 1.0 / self.slices as f32;
        let slab_distance = (slice.offset.abs() - half_thickness).max(0.0);
        let radius = (1.0 - slab_distance.powi(2)).sqrt();
        let half_angle = PI / corner_count as f32;
        (0..corner_count).map(move |corner| {
            let direction = Vec2::from_angle((2 * corner + 1) as f32 * half_angle);
            direction * radius / half_angle.cos()
        })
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
        let Some(&last_distance) = self.distances.last() else {
            return Err(Error::new("`distances` needs at least one number").parameter("distances"));
        };

        let slices = self.slices();
        let columns = (slices.len() as f32).sqrt().ceil() as u32;
        let shader = self.shader(&slices, columns);
        let mut levels = levels::for_baking();
        for level in 0..=self.slices as usize / 2 {
            let max_distance = self.distances.get(level).copied().unwrap_or(last_distance);
            levels.push(self.level(level, &slices, &shader, max_distance as f32));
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
