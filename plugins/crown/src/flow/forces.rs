//! The attraction between particles: equation 4, faded out over a reach.
//!
//! Without the fade, it would draw the whole crown into one bundle. A particle's reach grows with
//! the cube root of its mass, and two particles feel each other as far as the lighter one reaches.
//! So twigs gather with twigs, and limbs with limbs.

use crate::grid::Grid;
use spinney_sdk::glam::{Vec3, Vec4};
use std::ops::Range;

/// How many bodies are summed at once.
const LANES: usize = 4;
/// Bodies are grouped by doublings of their reach, up to this many. The few that reach farther join
/// the last group.
const MAX_DOUBLINGS: u32 = 2;
/// Keeps the force finite where two particles meet, as a share of the reach.
const SOFTENING: f32 = 0.1;

/// A particle as others feel it.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub position: Vec3,
    pub mass: f32,
    pub reach: f32,
}

/// Bodies of a similar reach, in the order of their grid.
///
/// Each property has an array of its own, which is padded with bodies without mass so that a vector
/// can start at any real one.
struct BodyGroup {
    grid: Grid,
    /// The index that each has among all bodies.
    indices: Vec<u32>,
    xs: Vec<f32>,
    ys: Vec<f32>,
    zs: Vec<f32>,
    masses: Vec<f32>,
    inverse_squared_reaches: Vec<f32>,
    max_reach: f32,
}

impl BodyGroup {
    /// The group of those `bodies` whose indices are in `members`.
    fn new(bodies: &[Body], members: &[u32]) -> Self {
        let member_bodies = members.iter().map(|&index| &bodies[index as usize]);
        let positions: Vec<Vec3> = member_bodies.clone().map(|body| body.position).collect();
        let max_reach = member_bodies
            .map(|body| body.reach)
            .fold(f32::MIN_POSITIVE, f32::max);
        let (grid, mut indices) = Grid::new(&positions, max_reach);
        for index in &mut indices {
            *index = members[*index as usize];
        }

        let column = |property: fn(&Body) -> f32| {
            let values = indices
                .iter()
                .map(|&index| property(&bodies[index as usize]));
            values.chain([0.0; LANES - 1]).collect()
        };
        Self {
            xs: column(|body| body.position.x),
            ys: column(|body| body.position.y),
            zs: column(|body| body.position.z),
            masses: column(|body| body.mass),
            inverse_squared_reaches: column(|body| body.reach.powi(-2)),
            grid,
            indices,
            max_reach,
        }
    }

    /// Adds the attraction of a run of bodies on `body` to `sum`, which has a vector of partial
    /// sums for each axis. Calls `touch` with those within `contact` times the reach.
    #[inline]
    fn add_attraction(
        &self,
        body: &Body,
        run: Range<usize>,
        contact: f32,
        sum: &mut [Vec4; 3],
        touch: &mut impl FnMut(u32),
    ) {
        let [x, y, z] = body.position.to_array().map(Vec4::splat);
        let own_inverse = Vec4::splat(body.reach.powi(-2));
        for first in run.clone().step_by(LANES) {
            let load = |values: &[f32]| Vec4::from_slice(&values[first..first + LANES]);
            let left_in_run = Vec4::splat((run.end - first) as i32 as f32);
            let is_in_run = Vec4::new(0.0, 1.0, 2.0, 3.0).cmplt(left_in_run);

            // The squared distance, in units of the shorter of the two reaches.
            let dx = load(&self.xs) - x;
            let dy = load(&self.ys) - y;
            let dz = load(&self.zs) - z;
            let inverse = load(&self.inverse_squared_reaches).max(own_inverse);
            let squared = (dx * dx + dy * dy + dz * dz) * inverse;

            let fade = Vec4::select(is_in_run, (1.0 - squared).max(Vec4::ZERO), Vec4::ZERO);
            let weight = load(&self.masses) * inverse * fade / (squared + SOFTENING * SOFTENING);
            sum[0] += dx * weight;
            sum[1] += dy * weight;
            sum[2] += dz * weight;

            let mut touching =
                (squared.cmplt(Vec4::splat(contact * contact)) & is_in_run).bitmask();
            while touching != 0 {
                touch(self.indices[first + touching.trailing_zeros() as usize]);
                touching &= touching - 1;
            }
        }
    }
}

/// How the attraction of all bodies is summed. Both ways give the same forces.
#[derive(Clone, Copy, PartialEq)]
pub enum Summation {
    /// Over the nearby cells of a grid for each doubling of the reach.
    Grid,
    /// Over every body.
    Exact,
}

/// Bodies, ready to be summed over.
pub struct Forces {
    groups: Vec<BodyGroup>,
    summation: Summation,
}

impl Forces {
    pub fn new(bodies: &[Body], summation: Summation) -> Self {
        let min_reach = bodies
            .iter()
            .map(|body| body.reach)
            .fold(f32::MAX, f32::min);
        let mut members: [Vec<u32>; MAX_DOUBLINGS as usize + 1] = Default::default();
        for (index, body) in (0..).zip(bodies) {
            let doublings = match summation {
                Summation::Exact => 0,
                Summation::Grid => ((body.reach / min_reach) as u32).max(1).ilog2(),
            };
            members[doublings.min(MAX_DOUBLINGS) as usize].push(index);
        }
        let groups = members
            .iter()
            .filter(|members| !members.is_empty())
            .map(|members| BodyGroup::new(bodies, members))
            .collect();
        Self { groups, summation }
    }

    /// The force on `body`: the sum of mass over distance, toward each other body. Calls `touch`
    /// with the index of each that is within `contact` times the reach.
    #[inline]
    pub fn on(&self, body: &Body, contact: f32, mut touch: impl FnMut(u32)) -> Vec3 {
        let mut sum = [Vec4::ZERO; 3];
        for group in &self.groups {
            let mut add =
                |run: Range<usize>| group.add_attraction(body, run, contact, &mut sum, &mut touch);
            match self.summation {
                Summation::Exact => add(0..group.indices.len()),
                Summation::Grid => {
                    let reach = body.reach.min(group.max_reach);
                    group.grid.for_runs_near(body.position, reach, add);
                }
            }
        }
        Vec3::from(sum.map(Vec4::element_sum))
    }

    /// For each body, the handle that [`Self::remove`] takes. All must have the same reach.
    pub fn handles(&self) -> Vec<u32> {
        let Some(group) = self.groups.first() else {
            return Vec::new();
        };
        let mut handles = vec![0; group.indices.len()];
        for (handle, &index) in (0..).zip(&group.indices) {
            handles[index as usize] = handle;
        }
        handles
    }

    /// Stops a body from attracting others.
    pub fn remove(&mut self, handle: u32) {
        self.groups[0].masses[handle as usize] = 0.0;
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
        let grid = Forces::new(&bodies, Summation::Grid);
        let exact = Forces::new(&bodies, Summation::Exact);
        for on in &bodies {
            let mut expected = Vec3::ZERO;
            let mut near = Vec::new();
            for (index, other) in (0..).zip(&bodies) {
                let offset = other.position - on.position;
                let reach = on.reach.min(other.reach);
                let fade = (1.0 - offset.length_squared() / reach.powi(2)).max(0.0);
                expected += other.mass * offset
                    / (offset.length_squared() + (SOFTENING * reach).powi(2))
                    * fade;
                if offset.length() < 0.5 * reach {
                    near.push(index);
                }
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
