//! The attraction between particles: equation 4, faded out over a reach.
//!
//! Unfaded, it draws the whole crown into one bundle. A particle's size is the cube root of its mass, and two
//! particles feel each other as far as the lighter one reaches: twigs gather with twigs, and limbs with limbs.

use crate::grid::Grid;
use spinney_sdk::glam::{Vec3, Vec4};
use std::ops::Range;

/// Keeps the force finite where two particles meet, as a share of the reach.
const SOFTENING: f32 = 0.1;

/// A particle as others feel it.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub position: Vec3,
    pub mass: f32,
    pub reach: f32,
}

/// Bodies side by side, four to a vector.
struct Bodies {
    grid: Grid,
    /// The index that each had among those given.
    order: Vec<u32>,
    /// X, Y, Z, mass and the inverse square of the reach, each ending with three that weigh nothing.
    columns: [Vec<f32>; 5],
    /// The greatest reach of any.
    reach: f32,
}

impl Bodies {
    fn new(bodies: &[Body], indices: &[u32]) -> Self {
        let body = |index: u32| &bodies[index as usize];
        let reach = indices
            .iter()
            .map(|&index| body(index).reach)
            .fold(f32::MIN_POSITIVE, f32::max);
        let (grid, mut order) = Grid::new(
            &indices
                .iter()
                .map(|&index| body(index).position)
                .collect::<Vec<_>>(),
            reach,
        );
        order
            .iter_mut()
            .for_each(|place| *place = indices[*place as usize]);
        let column = |part: fn(&Body) -> f32| {
            order
                .iter()
                .map(|&index| part(body(index)))
                .chain([0.0; 3])
                .collect()
        };
        let parts: [fn(&Body) -> f32; 5] = [
            |b| b.position.x,
            |b| b.position.y,
            |b| b.position.z,
            |b| b.mass,
            |b| b.reach.powi(-2),
        ];
        Self {
            columns: parts.map(column),
            grid,
            order,
            reach,
        }
    }

    /// Adds the attraction of a run to `sum`, and calls `touch` with those within `contact` times the reach.
    #[inline]
    fn add(
        &self,
        on: &Body,
        run: Range<usize>,
        contact: f32,
        sum: &mut [Vec4; 3],
        touch: &mut impl FnMut(u32),
    ) {
        let ([x, y, z], own) = (
            on.position.to_array().map(Vec4::splat),
            Vec4::splat(on.reach.powi(-2)),
        );
        for first in run.clone().step_by(4) {
            let [xs, ys, zs, mass, inverse] = self
                .columns
                .each_ref()
                .map(|all| Vec4::from_slice(&all[first..first + 4]));
            let within =
                Vec4::new(0.0, 1.0, 2.0, 3.0).cmplt(Vec4::splat((run.end - first) as i32 as f32));
            let (offset, inverse) = ([xs - x, ys - y, zs - z], inverse.max(own));
            let square =
                (offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]) * inverse;
            let fade = Vec4::select(within, (1.0 - square).max(Vec4::ZERO), Vec4::ZERO);
            let weight = mass * inverse * fade / (square + SOFTENING * SOFTENING);
            (0..3).for_each(|axis| sum[axis] += offset[axis] * weight);
            let mut touching = (square.cmplt(Vec4::splat(contact * contact)) & within).bitmask();
            while touching != 0 {
                touch(self.order[first + touching.trailing_zeros() as usize]);
                touching &= touching - 1;
            }
        }
    }
}

/// Bodies, ready to be summed over: exactly, or through a grid for each doubling of the reach.
pub struct Forces {
    classes: Vec<Bodies>,
    exact: bool,
}

impl Forces {
    pub fn new(bodies: &[Body], exact: bool) -> Self {
        let least = bodies
            .iter()
            .map(|body| body.reach)
            .fold(f32::MAX, f32::min);
        let mut classes: Vec<Vec<u32>> = Vec::new();
        for (index, body) in (0..).zip(bodies) {
            let class = if exact {
                0
            } else {
                ((body.reach / least) as u32).max(1).ilog2().min(2) as usize
            };
            classes.resize(classes.len().max(class + 1), Vec::new());
            classes[class].push(index);
        }
        let classes = classes.iter().filter(|class| !class.is_empty());
        Self {
            classes: classes.map(|class| Bodies::new(bodies, class)).collect(),
            exact,
        }
    }

    /// The sum of mass over distance, toward each body. Calls `touch` with those within `contact` times the reach.
    #[inline]
    pub fn on(&self, body: &Body, contact: f32, mut touch: impl FnMut(u32)) -> Vec3 {
        let mut sum = [Vec4::ZERO; 3];
        for class in &self.classes {
            let mut add = |run: Range<usize>| class.add(body, run, contact, &mut sum, &mut touch);
            if self.exact {
                add(0..class.order.len())
            } else {
                class
                    .grid
                    .near(body.position, body.reach.min(class.reach), add)
            }
        }
        Vec3::from(sum.map(Vec4::element_sum))
    }

    /// For each body, the place that [`Self::remove`] takes. All must have one reach.
    pub fn places(&self) -> Vec<u32> {
        let order = self.classes.first().map_or(&[][..], |class| &class.order);
        let mut places = vec![0; order.len()];
        (0..)
            .zip(order)
            .for_each(|(place, &index)| places[index as usize] = place);
        places
    }

    /// Takes the mass from a body.
    pub fn remove(&mut self, place: u32) {
        self.classes[0].columns[3][place as usize] = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::Seed;

    #[test]
    fn the_grid_and_the_exact_sum_give_the_formula() {
        let body = |index| {
            let mass = Seed(1).child(index).unit().max(0.002).powi(-1).floor();
            Body {
                position: Seed(2).child(index).in_cube() * 10.0,
                mass,
                reach: 2.0 * spinney_sdk::portable::cbrt(mass),
            }
        };
        let bodies: Vec<Body> = (0..1500).map(body).collect();
        let (grid, exact) = (Forces::new(&bodies, false), Forces::new(&bodies, true));
        for on in &bodies {
            let (mut expected, mut near) = (Vec3::ZERO, Vec::new());
            for (index, other) in (0..).zip(&bodies) {
                let (offset, reach) = (other.position - on.position, on.reach.min(other.reach));
                let fade = (1.0 - offset.length_squared() / reach.powi(2)).max(0.0);
                expected += other.mass * offset
                    / (offset.length_squared() + (SOFTENING * reach).powi(2))
                    * fade;
                near.extend((offset.length() < 0.5 * reach).then_some(index));
            }
            for forces in [&grid, &exact] {
                let mut touched = Vec::new();
                let force = forces.on(on, 0.5, |index| touched.push(index));
                assert!(
                    force.distance(expected) < 1e-3 * (1.0 + expected.length()),
                    "{force} for {expected}"
                );
                touched.sort_unstable();
                assert_eq!(touched, near);
            }
        }
    }
}
