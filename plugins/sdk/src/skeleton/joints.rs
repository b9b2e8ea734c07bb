//! A tree as bare joints, before it has thickness or leaves.

use glam::Vec3;

/// The end of a segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    /// Where it is.
    pub position: Vec3,
    /// The index of the earlier joint that its segment starts at. The root is its own parent.
    pub parent: u32,
}

/// A tree of joints.
#[derive(Clone, Debug, PartialEq)]
pub struct Skeleton {
    /// The root, at the origin, and then the others, each after its parent.
    pub joints: Vec<Joint>,
}

impl Default for Skeleton {
    /// Only the root.
    fn default() -> Self {
        Self {
            joints: vec![Joint {
                position: Vec3::ZERO,
                parent: 0,
            }],
        }
    }
}

impl Skeleton {
    /// Adds a segment from the joint `parent` to `position`, and returns the index of its joint.
    #[inline]
    pub fn grow(&mut self, parent: u32, position: Vec3) -> u32 {
        self.joints.push(Joint { position, parent });
        self.joints.len() as u32 - 1
    }

    /// Where a joint is.
    #[inline]
    pub fn position(&self, joint: u32) -> Vec3 {
        self.joints[joint as usize].position
    }

    /// How many segments it has.
    pub fn segments(&self) -> usize {
        self.joints.len() - 1
    }

    /// For each joint, how many tips grow from it. A tip counts itself.
    pub fn tips(&self) -> Vec<u32> {
        let mut tips = vec![0; self.joints.len()];
        for (index, joint) in self.joints.iter().enumerate().skip(1).rev() {
            tips[index] = tips[index].max(1);
            tips[joint.parent as usize] += tips[index];
        }
        tips
    }
}
