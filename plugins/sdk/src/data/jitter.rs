//! Different trees from one plant (Malheiros and Walter 2011, 4.5).

use super::{Frame, Leaf, Segment};
use crate::{Seed, records};
use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec3};

/// How each tree of a forest departs from its parts, by its own seed.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Jitter {
    /// The most degrees that a joint is turned by.
    pub angle: f32,
    /// The share of segments and leaves that are skipped. What grows from a skipped segment moves down to its start.
    pub skip: f32,
}

records!(Jitter = "ff");

impl Jitter {
    pub(super) fn apply(self, seed: Seed, segments: &mut Vec<Segment>, leaves: &mut Vec<Leaf>) {
        // For each segment: the frame that takes what grows from it to its new place, and the index that it has now.
        let mut moves: Vec<(Frame, i32)> = Vec::with_capacity(segments.len());
        let moved = |moves: &[(Frame, i32)], parent: i32| {
            usize::try_from(parent).map_or((Frame::IDENTITY, -1), |parent| moves[parent])
        };
        let mut kept = 0;
        segments.retain_mut(|segment| {
            let (draw, (frame, parent)) = (
                seed.child(moves.len() as u64),
                moved(&moves, segment.parent),
            );
            // The first segment stays, upright, on its site.
            let (start, rooted) = (frame.point(segment.start), segment.parent < 0);
            let turn = if rooted {
                Vec3::ZERO
            } else {
                draw.direction() * self.angle.to_radians() * draw.child(0).unit()
            };
            let (rotation, stays) = (
                frame.quat() * Quat::from_scaled_axis(turn),
                rooted || draw.child(1).unit() >= self.skip,
            );
            let pivot = if stays { segment.start } else { segment.end };
            let own = Frame::new(rotation.normalize(), start - rotation * pivot, 1.0);
            *segment = Segment {
                start,
                end: own.point(segment.end),
                parent,
                ..*segment
            };
            moves.push((own, if stays { kept } else { parent }));
            kept += i32::from(stays);
            stays
        });
        let mut draws = (0..).map(|index| seed.named("leaves").child(index).unit());
        leaves.retain_mut(|leaf| {
            let (frame, parent) = moved(&moves, leaf.parent);
            *leaf = Leaf {
                frame: frame.frame(&leaf.frame),
                parent,
                ..*leaf
            };
            draws.next() >= Some(self.skip)
        });
    }
}
