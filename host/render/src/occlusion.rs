//! How much of the sky each place in a crown sees, from a coarse grid of its leaves' density.

use crate::extent::Extent;
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{IVec3, Vec2Swizzles, Vec3, Vec4, Vec4Swizzles};

/// The cells along a side.
const SIDE: i32 = 12;
/// Light that a leaf stops is not all lost, so the crown counts as this much thinner than it is.
const PASSED_ON: f32 = 0.6;

pub struct Occlusion {
    corner: Vec3,
    cell: Vec3,
    /// For each cell, the mean direction of the light that reaches it, and the share of the sky that it sees.
    light: Vec<Vec4>,
}

fn index(cell: IVec3) -> usize {
    (cell.x + SIDE * (cell.z + SIDE * cell.y)) as usize
}

impl Occlusion {
    /// `opacity` is the share of the square of a leaf's length that is not clear.
    pub fn new(leaves: &[Leaf], opacity: f32, extent: &Extent) -> Self {
        let radii = extent.radii.xyx();
        let mut grid = Self {
            corner: extent.center - radii,
            cell: 2.0 * radii / SIDE as f32,
            light: vec![Vec4::ZERO; SIDE.pow(3) as usize],
        };
        // What a metre of each cell stops. A leaf that lies at random shows half its area.
        let mut density = vec![0.0f32; grid.light.len()];
        for leaf in leaves {
            let cell = ((leaf.frame.point(Vec3::Y / 2.0) - grid.corner) / grid.cell)
                .as_ivec3()
                .clamp(IVec3::ZERO, IVec3::splat(SIDE - 1));
            density[index(cell)] +=
                PASSED_ON * opacity * leaf.frame.scale.powi(2) / 2.0 / grid.cell.element_product();
        }
        let (mut passed, mut total) = (vec![1.0f32; density.len()], 0.0);
        for step in (0..18)
            .map(|way| IVec3::new(way % 3 - 1, way / 9, way / 3 % 3 - 1))
            .filter(|&step| step != IVec3::ZERO)
        {
            let (way, weight) = (step.as_vec3() * grid.cell, 1.0 + step.y as f32);
            total += weight;
            // Each cell after the one that lies toward the light.
            let order = |axis: usize| {
                (0..SIDE).map(move |at| if step[axis] > 0 { SIDE - 1 - at } else { at })
            };
            for cell in order(1).flat_map(|y| {
                order(2).flat_map(move |z| order(0).map(move |x| IVec3::new(x, y, z)))
            }) {
                let next = cell + step;
                let inside = next.min_element() >= 0 && next.max_element() < SIDE;
                let (before, half) = (
                    if inside { passed[index(next)] } else { 1.0 },
                    1.0 / (1.0 + 0.6 * density[index(cell)] * way.length()),
                );
                passed[index(cell)] = before * half * half;
                grid.light[index(cell)] +=
                    (way.normalize() * weight).extend(weight) * before * half;
            }
        }
        grid.light.iter_mut().for_each(|light| {
            *light = (light.xyz() * Vec3::new(2.0, 1.0, 2.0))
                .normalize_or(Vec3::Y)
                .extend(light.w / total)
        });
        grid
    }

    /// The light at a point.
    pub fn at(&self, point: Vec3) -> Vec4 {
        let place = ((point - self.corner) / self.cell - 0.5)
            .clamp(Vec3::ZERO, Vec3::splat(SIDE as f32 - 1.001));
        let (cell, share) = (place.as_ivec3(), place - place.floor());
        let row = |y: i32, z: i32| {
            let at = index(cell + IVec3::new(0, y, z));
            self.light[at].lerp(self.light[at + 1], share.x)
        };
        row(0, 0)
            .lerp(row(0, 1), share.z)
            .lerp(row(1, 0).lerp(row(1, 1), share.z), share.y)
    }
}
