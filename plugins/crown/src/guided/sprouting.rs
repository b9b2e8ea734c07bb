//! Proposes random children for active joints.
//!
//! Each step is a short loop of its own, with few branches. The processor can then work on several
//! children at once, where one long loop would wait for each memory read and square root in turn.

use super::occupancy::OccupancyGrid;
use super::settings::{ChildTables, Settings};
use crate::branchless;
use crate::crown::Crown;
use crate::field::DistanceField;
use spinney_sdk::glam::{Mat3A, Vec3A};
use spinney_sdk::{Seed, Skeleton};

/// How many cells a child leads away from the trunk, at least.
const MIN_PROGRESS: f32 = 0.35;
/// Room is reserved for this many children of each joint, which is more than the default mean.
const USUAL_CHILDREN: usize = 3;
/// Keeps a vector without length from causing a division by zero.
const MIN_LENGTH: f32 = 1e-20;

/// All that decides the children in one round.
pub struct Sprouter<'a> {
    pub crown: &'a Crown,
    pub settings: &'a Settings,
    pub field: &'a DistanceField,
    pub tables: &'a ChildTables,
    pub grid: OccupancyGrid,
    /// A long child is made of several segments, so that later rounds can sprout from along it.
    pub segments_per_child: u32,
    pub seed: Seed,
}

/// A joint that is about to sprout.
#[derive(Clone, Copy)]
struct Bud {
    joint: u32,
    position: Vec3A,
    /// The axis of the cone that its children lie in.
    heading: Vec3A,
    /// The direction that leads away from the trunk, by the path through the crown.
    outward: Vec3A,
}

/// The random choice for one child.
struct Draw {
    bud: u32,
    offset_index: u32,
}

/// A child that may be grown.
#[derive(Clone, Copy)]
pub struct Child {
    pub end: Vec3A,
    /// The joint that it grows from. Within this file, it is the index of that joint's bud.
    pub parent: u32,
    /// The cell that it ends in.
    pub cell: u32,
}

impl Sprouter<'_> {
    /// The children of `parents` that stay in the crown, and whose cells are free so far.
    pub fn propose_children(&self, parents: &[u32], skeleton: &Skeleton) -> Vec<Child> {
        let avoid = self.settings.avoid;
        let buds = self.buds(parents, skeleton);
        let mut children = self.random_children(&buds);

        let is_free: Vec<bool> = children
            .iter()
            .map(|child| self.grid.is_free(child.cell) | !avoid)
            .collect();
        branchless::retain(&mut children, |index, _| is_free[index]);

        // A child that leaves the crown gets a second try, which leads growth along thin parts.
        let mut is_inside: Vec<bool> = children
            .iter()
            .map(|child| self.stays_inside(child, &buds))
            .collect();
        for (child, is_inside) in children.iter_mut().zip(&mut is_inside) {
            if avoid && !*is_inside {
                self.redirect_outward(child, &buds);
                *is_inside = self.stays_inside(child, &buds);
            }
        }
        branchless::retain(&mut children, |index, _| is_inside[index]);

        for child in &mut children {
            child.parent = buds[child.parent as usize].joint;
        }
        children
    }

    fn buds(&self, parents: &[u32], skeleton: &Skeleton) -> Vec<Bud> {
        let bud_at = |&joint: &u32| {
            let position = Vec3A::from(skeleton.position(joint));
            let before = Vec3A::from(skeleton.position(skeleton.joints[joint as usize].parent));
            Bud {
                joint,
                position,
                heading: position - before,
                outward: Vec3A::ZERO,
            }
        };
        let mut buds: Vec<Bud> = parents.iter().map(bud_at).collect();
        for bud in &mut buds {
            bud.outward = -self.field.nearest_direction(bud.position);
        }
        let Settings { outward, lift, .. } = *self.settings;
        for bud in &mut buds {
            bud.heading = normalized(bud.heading) + bud.outward * outward + Vec3A::Y * lift;
        }
        for bud in &mut buds {
            bud.heading = bud.heading.normalize_or(Vec3A::Y);
        }
        buds
    }

    fn random_children(&self, buds: &[Bud]) -> Vec<Child> {
        let mut draws = Vec::with_capacity(USUAL_CHILDREN * buds.len());
        for (index, bud) in (0..).zip(buds) {
            let seed = self.seed.child(bud.joint.into());
            let draw = |child: u8| Draw {
                bud: index,
                offset_index: ChildTables::draw_offset_index(seed.child(child.into())),
            };
            draws.extend((0..self.tables.draw_count(seed)).map(draw));
        }

        let frames: Vec<Mat3A> = buds.iter().map(|bud| frame_along(bud.heading)).collect();
        let min_progress = if self.settings.avoid {
            MIN_PROGRESS
        } else {
            f32::MIN
        };
        let child_of = |draw: &Draw| {
            let bud = &buds[draw.bud as usize];
            let offset = frames[draw.bud as usize] * self.tables.offset(draw.offset_index);
            // A child that would make too little progress is pushed outward by the difference.
            let shortfall = (min_progress - offset.dot_into_vec(bud.outward)).max(Vec3A::ZERO);
            Child {
                end: bud.position + (offset + bud.outward * shortfall) * self.grid.cell_size,
                parent: draw.bud,
                cell: 0,
            }
        };
        let mut children: Vec<Child> = draws.iter().map(child_of).collect();
        for child in &mut children {
            child.cell = self.grid.cell_of(child.end);
        }
        children
    }

    /// Whether every joint of `child` would be in the crown.
    #[inline]
    fn stays_inside(&self, child: &Child, buds: &[Bud]) -> bool {
        let volume = &self.crown.volume;
        let is_joint_inside = |joint: u32| {
            let start = buds[child.parent as usize].position;
            let share = joint as f32 / self.segments_per_child as f32;
            volume.contains(start.lerp(child.end, share).into())
        };
        volume.contains(child.end.into()) & (1..self.segments_per_child).all(is_joint_inside)
    }

    /// Gives `child` a new random direction, roughly away from the trunk.
    #[inline]
    fn redirect_outward(&self, child: &mut Child, buds: &[Bud]) {
        let bud = &buds[child.parent as usize];
        let seed = self.seed.child(child.cell.into()).child(1);
        let direction = normalized(bud.outward + Vec3A::from(seed.in_cube()));
        child.end = bud.position + direction * self.grid.cell_size;
        child.cell = self.grid.cell_of(child.end);
    }
}

/// A rotation that takes +Z to `heading`.
#[inline]
fn frame_along(heading: Vec3A) -> Mat3A {
    let (x, y) = heading.any_orthonormal_pair();
    Mat3A::from_cols(x, y, heading)
}

/// `vector` at length 1, or 0. Unlike `normalize_or_zero`, it has no branch.
#[inline]
fn normalized(vector: Vec3A) -> Vec3A {
    vector / (vector.length() + MIN_LENGTH)
}
