//! Different trees from one plant (Malheiros and Walter 2011, 4.5).

use super::frame::Frame;
use super::plant::{Leaf, Segment};
use crate::records;
use crate::seed::Seed;
use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec3};

/// How each tree of a forest departs from its parts, by its own seed.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Jitter {
    /// The most degrees that a joint is turned by.
    pub angle: f32,
    /// The share of segments and leaves that are skipped. What grows from a skipped segment moves
    /// down to its start.
    pub skip: f32,
}

records!(Jitter = "ff");

/// What jitter has done to a segment, and so to all that grows from it.
#[derive(Clone, Copy)]
struct Displacement {
    /// Takes what grows from the segment to its new place.
    frame: Frame,
    /// The segment's new index, or if it was skipped, that of its nearest remaining ancestor.
    new_index: i32,
}

impl Displacement {
    /// That of the segment `parent`. The ground, which is -1, does not move.
    #[inline]
    fn of(parent: i32, displacements: &[Self]) -> Self {
        match usize::try_from(parent) {
            Ok(parent) => displacements[parent],
            Err(_) => Self {
                frame: Frame::IDENTITY,
                new_index: -1,
            },
        }
    }
}

impl Jitter {
    /// Turns the joints of one tree, and removes the segments and leaves that are skipped.
    pub(super) fn apply(self, seed: Seed, segments: &mut Vec<Segment>, leaves: &mut Vec<Leaf>) {
        let displacements = self.displace_segments(seed, segments);

        let leaf_seed = Self::leaf_seed(seed);
        let mut index = 0;
        leaves.retain_mut(|leaf| {
            let inherited = Displacement::of(leaf.parent, &displacements);
            leaf.frame = inherited.frame.frame(&leaf.frame);
            leaf.parent = inherited.new_index;

            let is_kept = self.keeps_leaf(leaf_seed, index);
            index += 1;
            is_kept
        });
    }

    /// The seed of all the leaves of a tree.
    pub(super) fn leaf_seed(tree_seed: Seed) -> Seed {
        tree_seed.named("leaves")
    }

    #[inline]
    pub(super) fn keeps_leaf(self, leaf_seed: Seed, index: u64) -> bool {
        leaf_seed.child(index).unit() >= self.skip
    }

    #[inline]
    pub(super) fn keeps_segment(self, segment_seed: Seed, is_root: bool) -> bool {
        is_root || segment_seed.child(1).unit() >= self.skip
    }

    /// Returns the displacement of each of the original segments.
    fn displace_segments(self, seed: Seed, segments: &mut Vec<Segment>) -> Vec<Displacement> {
        let mut displacements = Vec::with_capacity(segments.len());
        let mut kept_count = 0;
        segments.retain_mut(|segment| {
            let seed = seed.child(displacements.len() as u64);
            let inherited = Displacement::of(segment.parent, &displacements);

            // A segment on the ground is neither turned nor skipped.
            let is_root = segment.parent < 0;
            let is_kept = self.keeps_segment(seed, is_root);
            let turn = if is_root {
                Vec3::ZERO
            } else {
                seed.direction() * self.angle.to_radians() * seed.child(0).unit()
            };

            // Rotate about the segment's start. If it is skipped, its end moves there instead.
            let start = inherited.frame.point(segment.start);
            let rotation = inherited.frame.quat() * Quat::from_scaled_axis(turn);
            let pivot = if is_kept { segment.start } else { segment.end };
            let frame = Frame::new(rotation.normalize(), start - rotation * pivot, 1.0);
            segment.start = start;
            segment.end = frame.point(segment.end);
            segment.parent = inherited.new_index;

            let new_index = if is_kept {
                kept_count
            } else {
                inherited.new_index
            };
            displacements.push(Displacement { frame, new_index });
            kept_count += i32::from(is_kept);
            is_kept
        });
        displacements
    }
}
