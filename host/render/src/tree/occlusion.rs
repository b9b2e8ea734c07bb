//! Ambient occlusion inside a crown.
//!
//! The leaves are summed into a coarse grid of densities. Light is then swept through the grid from
//! 17 directions: from the 8 neighbours beside a cell and the 9 above it.

use crate::tree::extent::{Extent, leaf_center};
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{IVec3, Vec2Swizzles, Vec3, Vec4, Vec4Swizzles};

/// The cells along a side of the grid.
pub const SIDE: i32 = 12;
const CELLS: usize = SIDE.pow(3) as usize;
/// Leaves scatter some of the light that they stop, so a crown counts as this share of its density.
const EFFECTIVE_DENSITY: f32 = 0.6;
/// Crossing half a cell of optical depth `d` passes `1 / (1 + HALF_CELL * d)` of the light. That is a
/// cheap stand-in for `exp(-d / 2)`.
const HALF_CELL: f32 = 0.6;
/// All the light comes from above, so its mean direction is stretched sideways to show the crown's shape.
const SIDEWAYS_STRETCH: Vec3 = Vec3::new(2.0, 1.0, 2.0);

/// The light of the sky at a point.
pub struct SkyLight {
    /// The mean direction that it comes from.
    pub direction: Vec3,
    /// The share of the sky that the point sees.
    pub visibility: f32,
}

pub struct Occlusion {
    corner: Vec3,
    cell_size: Vec3,
    /// Each cell's `SkyLight`, packed so that one SIMD operation blends both of its fields.
    light: Vec<Vec4>,
}

impl Occlusion {
    /// `opacity` is the area of a leaf, as a share of the square of its length.
    pub fn new(leaves: &[Leaf], opacity: f32, extent: &Extent) -> Self {
        let radii = extent.radii.xyx();
        let mut grid = Self {
            corner: extent.center - radii,
            cell_size: 2.0 * radii / SIDE as f32,
            light: vec![Vec4::ZERO; CELLS],
        };
        let density = grid.density(leaves, opacity);

        let mut transmitted = vec![1.0; CELLS];
        let mut total_weight = 0.0;
        for step in sky_directions() {
            // Light from above counts double.
            let weight = 1.0 + step.y as f32;
            total_weight += weight;
            grid.sweep(step, weight, &density, &mut transmitted);
        }

        for light in &mut grid.light {
            let direction = (light.xyz() * SIDEWAYS_STRETCH).normalize_or(Vec3::Y);
            *light = direction.extend(light.w / total_weight);
        }
        grid
    }

    /// The optical depth of a metre of each cell.
    fn density(&self, leaves: &[Leaf], opacity: f32) -> Vec<f32> {
        let volume = self.cell_size.element_product();
        let mut density = vec![0.0; CELLS];
        for leaf in leaves {
            let position = (leaf_center(leaf) - self.corner) / self.cell_size;
            let cell = position
                .as_ivec3()
                .clamp(IVec3::ZERO, IVec3::splat(SIDE - 1));
            // A leaf that is turned at random shows half its area.
            let shown_area = EFFECTIVE_DENSITY * opacity * leaf.frame.scale.powi(2) / 2.0;
            density[index(cell)] += shown_area / volume;
        }
        density
    }

    /// Adds the light that enters each cell from its neighbour at `step`. `transmitted` is scratch
    /// space for the share of the light that leaves each cell.
    fn sweep(&mut self, step: IVec3, weight: f32, density: &[f32], transmitted: &mut [f32]) {
        let path = step.as_vec3() * self.cell_size;
        let path_length = path.length();
        let full_light = (path.normalize() * weight).extend(weight);

        for y in starting_at_light(step.y) {
            for z in starting_at_light(step.z) {
                for x in starting_at_light(step.x) {
                    let cell = IVec3::new(x, y, z);
                    let source = cell + step;
                    let is_inside = source.min_element() >= 0 && source.max_element() < SIDE;
                    let entering = if is_inside {
                        transmitted[index(source)]
                    } else {
                        1.0
                    };

                    let here = index(cell);
                    let through_half = 1.0 / (1.0 + HALF_CELL * density[here] * path_length);
                    transmitted[here] = entering * through_half * through_half;
                    self.light[here] += full_light * entering * through_half;
                }
            }
        }
    }

    /// The direction and the visibility of each cell's light, packed into signed bytes. X comes first
    /// and Z last, as in a 3D texture.
    pub fn texels(&self) -> Vec<[i8; 4]> {
        let mut texels = Vec::with_capacity(CELLS);
        for z in 0..SIDE {
            for y in 0..SIDE {
                for x in 0..SIDE {
                    let light = self.light[index(IVec3::new(x, y, z))];
                    texels.push((light * 127.0).round().to_array().map(|value| value as i8));
                }
            }
        }
        texels
    }

    /// The light at a point, interpolated between the eight cells around it.
    #[inline]
    pub fn at(&self, point: Vec3) -> SkyLight {
        let last = Vec3::splat(SIDE as f32 - 1.001);
        let position = ((point - self.corner) / self.cell_size - 0.5).clamp(Vec3::ZERO, last);
        let cell = position.as_ivec3();
        let fraction = position - position.floor();

        let along_x = |y: i32, z: i32| {
            let first = index(cell + IVec3::new(0, y, z));
            self.light[first].lerp(self.light[first + 1], fraction.x)
        };
        let below = along_x(0, 0).lerp(along_x(0, 1), fraction.z);
        let above = along_x(1, 0).lerp(along_x(1, 1), fraction.z);
        let light = below.lerp(above, fraction.y);
        SkyLight {
            direction: light.xyz(),
            visibility: light.w,
        }
    }
}

#[inline]
fn index(cell: IVec3) -> usize {
    (cell.x + SIDE * (cell.z + SIDE * cell.y)) as usize
}

/// The steps from a cell to its neighbours beside it and above it.
fn sky_directions() -> Vec<IVec3> {
    let mut steps = Vec::new();
    for y in 0..=1 {
        for z in -1..=1 {
            for x in -1..=1 {
                steps.push(IVec3::new(x, y, z));
            }
        }
    }
    steps.retain(|&step| step != IVec3::ZERO);
    steps
}

/// The coordinates along one axis, starting on the side that the light comes from.
#[inline]
fn starting_at_light(step: i32) -> impl Iterator<Item = i32> {
    (0..SIDE).map(move |at| if step > 0 { SIDE - 1 - at } else { at })
}
