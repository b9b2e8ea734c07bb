//! A cheap estimate of how a crown shades itself.
//!
//! The leaves' area is summed in a coarse grid. Light comes from above and from four sides, and
//! falls along each row of cells by Beer and Lambert's law.

use super::twigs::Twigs;
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{Vec3, Vec3A};
use spinney_sdk::portable;

/// The cells along each side of the grid.
const SIDE: usize = 12;
/// How far apart the indices of neighbouring cells are, along X, Y and Z.
const STRIDES: [usize; 3] = [1, SIDE, SIDE * SIDE];
/// The share of the square on a leaf's length that it shades, over all the ways that it may face.
const SHADING: f32 = 0.2;
/// A flat crown's box is at least this share of its longest side thick.
const MIN_THICKNESS: f32 = 0.1;
/// The shares of the light that come from above, and from each of the four sides.
const FROM_ABOVE: f32 = 0.4;
const FROM_EACH_SIDE: f32 = 0.15;

/// The share of the sky's light that reaches each cell of the box around the twigs.
pub struct LightGrid {
    origin: Vec3A,
    cells_per_metre: Vec3A,
    lights: Vec<f32>,
}

impl LightGrid {
    /// The light among `twigs` whose leaves' squares have `area_per_metre`, and among `other_leaves`.
    pub fn new(twigs: &Twigs, area_per_metre: f32, other_leaves: &[Leaf]) -> Self {
        let size = twigs.max - twigs.min;
        let least_side = (MIN_THICKNESS * size.max_element()).max(f32::EPSILON);
        let size = size.max(Vec3::splat(least_side));
        let cell_size = size / SIDE as f32;
        let mut grid = Self {
            origin: (twigs.min.midpoint(twigs.max) - size / 2.0).into(),
            cells_per_metre: cell_size.recip().into(),
            lights: vec![0.0; SIDE.pow(3)],
        };

        let mut areas = vec![0.0; SIDE.pow(3)];
        for twig in &twigs.list {
            areas[grid.cell_of(twig.middle())] += area_per_metre * twig.length;
        }
        for leaf in other_leaves {
            areas[grid.cell_of(leaf.frame.position)] += leaf.frame.scale * leaf.frame.scale;
        }

        for axis in 0..3 {
            let face_area = cell_size[(axis + 1) % 3] * cell_size[(axis + 2) % 3];
            grid.add_light_along(axis, &areas, SHADING / face_area);
        }
        grid
    }

    /// Adds the light that travels along `axis`: both ways, or down if the axis is Y.
    fn add_light_along(&mut self, axis: usize, areas: &[f32], depth_per_area: f32) {
        let [along, across, other] = [0, 1, 2].map(|turn| STRIDES[(axis + turn) % 3]);
        for row in 0..SIDE * SIDE {
            let first = row % SIDE * across + row / SIDE * other;
            let cells: [usize; SIDE] = std::array::from_fn(|step| first + step * along);
            // The share of the light that passes half of each cell.
            let passing = cells.map(|cell| portable::exp(-0.5 * depth_per_area * areas[cell]));

            let mut shine = |mut light: f32, steps: &mut dyn Iterator<Item = usize>| {
                for step in steps {
                    light *= passing[step];
                    self.lights[cells[step]] += light;
                    light *= passing[step];
                }
            };
            if axis == 1 {
                shine(FROM_ABOVE, &mut (0..SIDE).rev());
            } else {
                shine(FROM_EACH_SIDE, &mut (0..SIDE));
                shine(FROM_EACH_SIDE, &mut (0..SIDE).rev());
            }
        }
    }

    /// The share of the sky's light that reaches `point`.
    #[inline]
    pub fn light_at(&self, point: Vec3) -> f32 {
        self.lights[self.cell_of(point)].min(1.0)
    }

    #[inline]
    fn cell_of(&self, point: Vec3) -> usize {
        let place = (Vec3A::from(point) - self.origin) * self.cells_per_metre;
        let cell = place.min(Vec3A::splat((SIDE - 1) as f32)).as_uvec3();
        cell.x as usize * STRIDES[0] + cell.y as usize * STRIDES[1] + cell.z as usize * STRIDES[2]
    }
}
