//! The paths that particles have taken, which become the branches.

use spinney_sdk::Skeleton;
use spinney_sdk::glam::Vec3;

/// The `next` of the last joint of a trail.
const END: u32 = u32::MAX;

struct TrailJoint {
    position: Vec3,
    /// The later joint that the trail goes on to, toward the trunk.
    next: u32,
}

/// The joints of all trails, in the order in which they were made.
#[derive(Default)]
pub struct Trails {
    joints: Vec<TrailJoint>,
}

impl Trails {
    /// Adds a joint that each of the `earlier` joints leads to, and returns its index.
    #[inline]
    pub fn add(&mut self, position: Vec3, earlier: &[u32]) -> u32 {
        let index = self.joints.len() as u32;
        for &joint in earlier {
            self.joints[joint as usize].next = index;
        }
        self.joints.push(TrailJoint {
            position,
            next: END,
        });
        index
    }

    #[inline]
    pub fn position(&self, joint: u32) -> Vec3 {
        self.joints[joint as usize].position
    }

    /// Adds the trails to `skeleton` in reverse, so that they grow out from its last joint.
    pub fn attach_to(self, skeleton: &mut Skeleton) {
        let entry = skeleton.segments() as u32;
        let last = entry + self.joints.len() as u32;
        for joint in self.joints.into_iter().rev() {
            let parent = if joint.next == END {
                entry
            } else {
                last - joint.next
            };
            skeleton.grow(parent, joint.position);
        }
    }
}
