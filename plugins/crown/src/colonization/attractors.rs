//! The attraction points, each with its nearest joint.
//!
//! Joints never move, so a point's nearest can only change to a new one. Each new joint therefore tells the points
//! around it, once, where the textbook has every point search the whole tree in every iteration.

use crate::grid::Grid;
use spinney_sdk::glam::{Vec3, Vec4};

/// The square distance of a point that is used up.
const DEAD: f32 = -1.0;
/// Points are compared four at a time, so the arrays end with this many dead ones.
const PADDING: usize = 3;

#[derive(Default)]
pub struct Attractors {
    grid: Grid,
    influence: f32,
    axes: [Vec<f32>; 3],
    /// The square of the distance to the nearest joint, or of the influence if none is within it.
    squares: Vec<f32>,
    joints: Vec<u32>,
    /// The points that have a joint within the influence.
    active: Vec<u32>,
    pub alive: usize,
}

impl Attractors {
    pub fn new(points: &[Vec3], influence: f32) -> Self {
        let (grid, order) = Grid::new(points, influence);
        let axis = |axis: usize| {
            order
                .iter()
                .map(|&at| points[at as usize][axis])
                .chain([0.0; PADDING])
                .collect()
        };
        Self {
            grid,
            influence,
            axes: [0, 1, 2].map(axis),
            squares: order
                .iter()
                .map(|_| influence * influence)
                .chain([DEAD; PADDING])
                .collect(),
            joints: vec![u32::MAX; order.len() + PADDING],
            active: Vec::new(),
            alive: points.len(),
        }
    }

    #[inline]
    fn point(&self, index: usize) -> Vec3 {
        Vec3::new(
            self.axes[0][index],
            self.axes[1][index],
            self.axes[2][index],
        )
    }

    /// The points that are not used up.
    pub fn remaining(&self) -> impl Iterator<Item = Vec3> {
        (0..self.squares.len())
            .filter(|&index| self.squares[index] != DEAD)
            .map(|index| self.point(index))
    }

    /// Makes a new joint the nearest of the points that have none nearer.
    #[inline]
    pub fn tell(&mut self, joint: u32, position: Vec3) {
        let Self {
            grid,
            axes: [xs, ys, zs],
            squares,
            joints,
            active,
            ..
        } = self;
        let [x, y, z] = position.to_array().map(Vec4::splat);
        grid.near(position, self.influence, |run| {
            // Going a little past the run's end does no harm: those are points too.
            for first in run.step_by(4) {
                let four = |values: &[f32]| Vec4::from_slice(&values[first..first + 4]);
                let offset = [four(xs) - x, four(ys) - y, four(zs) - z];
                let square = offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2];
                let mut nearer = square.cmplt(four(squares)).bitmask();
                while nearer != 0 {
                    let lane = nearer.trailing_zeros() as usize;
                    nearer &= nearer - 1;
                    squares[first + lane] = square.to_array()[lane % 4];
                    if std::mem::replace(&mut joints[first + lane], joint) == u32::MAX {
                        active.push((first + lane) as u32);
                    }
                }
            }
        });
    }

    /// Uses up the points within `kill` of a joint. Calls `pull` with each other one that has a nearest joint, with
    /// that joint and its distance.
    pub fn attract(&mut self, kill: f32, mut pull: impl FnMut(Vec3, u32, f32)) {
        let mut active = std::mem::take(&mut self.active);
        active.retain(|&index| {
            let (index, square) = (index as usize, self.squares[index as usize]);
            if square > kill * kill {
                pull(self.point(index), self.joints[index], square.sqrt());
            } else {
                self.squares[index] = DEAD;
                self.alive -= 1;
            }
            square > kill * kill
        });
        self.active = active;
        if 8 * self.alive < 7 * (self.squares.len() - PADDING) {
            self.compact();
        }
    }

    /// Drops the dead, which would otherwise be most of what a new joint looks at.
    fn compact(&mut self) {
        let (mut places, mut count) = (Vec::with_capacity(self.squares.len()), 0);
        for index in 0..self.squares.len() {
            places.push(count as u32);
            self.axes
                .iter_mut()
                .for_each(|axis| axis[count] = axis[index]);
            (self.squares[count], self.joints[count]) = (self.squares[index], self.joints[index]);
            count += usize::from(self.squares[index] != DEAD);
        }
        self.squares.truncate(count);
        self.squares.extend([DEAD; PADDING]);
        self.grid
            .starts
            .iter_mut()
            .chain(&mut self.active)
            .for_each(|index| *index = places[*index as usize]);
        self.active.sort_unstable();
    }
}
