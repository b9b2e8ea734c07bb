//! The attraction points, each with its nearest joint.
//!
//! In the textbook algorithm, every point searches the whole tree in every iteration. But joints
//! never move, so a point's nearest joint can only change to a new one. Here each new joint updates
//! the points around it, once.

use crate::grid::Grid;
use spinney_sdk::glam::{Vec3, Vec4};

/// The squared distance of a point that is used up. No joint can be nearer than this.
const USED_UP: f32 = -1.0;
const NO_JOINT: u32 = u32::MAX;
/// How many points are compared at once.
const LANES: usize = 4;
/// The arrays end with this many used-up points, so that a vector can start at any real one.
const PADDING: usize = LANES - 1;
/// The arrays are compacted once more than one in this many points is used up.
const COMPACTION_RATIO: usize = 8;

/// A point that draws its nearest joint toward it.
#[derive(Clone, Copy)]
pub struct Attraction {
    pub point: Vec3,
    pub joint: u32,
    pub distance: f32,
}

/// The points in the grid's order, with an array for each property.
pub struct Attractors {
    grid: Grid,
    influence: f32,
    /// The X, Y and Z of each point.
    coordinates: [Vec<f32>; 3],
    /// To the nearest joint, or the squared influence if none is within it.
    squared_distances: Vec<f32>,
    nearest_joints: Vec<u32>,
    /// The points that have a joint within the influence.
    active: Vec<u32>,
    /// How many points are not used up.
    pub remaining_count: usize,
}

impl Attractors {
    pub fn new(points: &[Vec3], influence: f32) -> Self {
        let (grid, order) = Grid::new(points, influence);
        let sorted_coordinates = |axis: usize| {
            let values = order.iter().map(|&index| points[index as usize][axis]);
            values.chain([0.0; PADDING]).collect()
        };
        let out_of_reach = std::iter::repeat_n(influence * influence, points.len());
        Self {
            grid,
            influence,
            coordinates: [0, 1, 2].map(sorted_coordinates),
            squared_distances: out_of_reach.chain([USED_UP; PADDING]).collect(),
            nearest_joints: vec![NO_JOINT; points.len() + PADDING],
            active: Vec::new(),
            remaining_count: points.len(),
        }
    }

    #[inline]
    fn point(&self, index: usize) -> Vec3 {
        let [xs, ys, zs] = &self.coordinates;
        Vec3::new(xs[index], ys[index], zs[index])
    }

    /// The points that are not used up.
    pub fn remaining(&self) -> impl Iterator<Item = Vec3> {
        (0..self.squared_distances.len())
            .filter(|&index| self.squared_distances[index] != USED_UP)
            .map(|index| self.point(index))
    }

    /// Makes a new joint the nearest of the points that have none nearer.
    #[inline]
    pub fn add_joint(&mut self, joint: u32, position: Vec3) {
        let Self {
            grid,
            coordinates: [xs, ys, zs],
            squared_distances,
            nearest_joints,
            active,
            ..
        } = self;
        let [x, y, z] = position.to_array().map(Vec4::splat);
        grid.for_runs_near(position, self.influence, |run| {
            // Going a little past the run's end does no harm: those are points too.
            for first in run.step_by(LANES) {
                let load = |values: &[f32]| Vec4::from_slice(&values[first..first + LANES]);
                let dx = load(xs) - x;
                let dy = load(ys) - y;
                let dz = load(zs) - z;
                let squared = dx * dx + dy * dy + dz * dz;

                // One bit for each point to which the new joint is nearer.
                let mut nearer = squared.cmplt(load(squared_distances)).bitmask();
                while nearer != 0 {
                    let lane = nearer.trailing_zeros() as usize;
                    nearer &= nearer - 1;
                    let index = first + lane;
                    // The remainder changes nothing, but spares a bounds check.
                    squared_distances[index] = squared.to_array()[lane % LANES];
                    if std::mem::replace(&mut nearest_joints[index], joint) == NO_JOINT {
                        active.push(index as u32);
                    }
                }
            }
        });
    }

    /// Uses up the points within `kill_distance` of a joint, and calls `attract` for each other
    /// point that has a joint within the influence.
    pub fn attract(&mut self, kill_distance: f32, mut attract: impl FnMut(Attraction)) {
        let mut active = std::mem::take(&mut self.active);
        active.retain(|&index| {
            let index = index as usize;
            let squared = self.squared_distances[index];
            let survives = squared > kill_distance * kill_distance;
            if survives {
                attract(Attraction {
                    point: self.point(index),
                    joint: self.nearest_joints[index],
                    distance: squared.sqrt(),
                });
            } else {
                self.squared_distances[index] = USED_UP;
                self.remaining_count -= 1;
            }
            survives
        });
        self.active = active;

        let stored = self.squared_distances.len() - PADDING;
        if COMPACTION_RATIO * (stored - self.remaining_count) > stored {
            self.compact();
        }
    }

    /// Drops the used-up points, which would otherwise be most of what a new joint looks at.
    fn compact(&mut self) {
        let mut new_indices = Vec::with_capacity(self.squared_distances.len());
        let mut count = 0;
        for index in 0..self.squared_distances.len() {
            new_indices.push(count as u32);
            for values in &mut self.coordinates {
                values[count] = values[index];
            }
            self.squared_distances[count] = self.squared_distances[index];
            self.nearest_joints[count] = self.nearest_joints[index];
            count += usize::from(self.squared_distances[index] != USED_UP);
        }
        self.squared_distances.truncate(count);
        self.squared_distances.extend([USED_UP; PADDING]);

        for start in &mut self.grid.starts {
            *start = new_indices[*start as usize];
        }
        for index in &mut self.active {
            *index = new_indices[*index as usize];
        }
        self.active.sort_unstable();
    }
}
