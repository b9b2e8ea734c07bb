//! The plant, which is what every generator makes.

use super::bounds::bounds;
use super::frame::Frame;
use super::look::Look;
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::table::Data;
use crate::{columns, records};
use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Quat, Vec3};

/// A straight piece of wood.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Segment {
    /// The end toward the root.
    pub start: Vec3,
    /// The other end.
    pub end: Vec3,
    /// The radius at `start`.
    pub radius: f32,
    /// The index of the earlier segment that it grows from, or -1.
    pub parent: i32,
}

/// A leaf or another organ.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Leaf {
    /// Where its stalk starts. The scale is its length.
    pub frame: Frame,
    /// The index of the segment that it grows from, or -1.
    pub parent: i32,
    /// [`Leaf::LEAF`], [`Leaf::FLOWER`] or [`Leaf::FRUIT`]; or what [`Leaf::facet`] packs.
    pub organ: u32,
}

records!(Segment = "fffffffi", Leaf = "ffffffffiI");

impl Segment {
    /// The index of the segment that it grows from, unless it is a root.
    #[inline]
    pub fn parent_index(&self) -> Option<usize> {
        usize::try_from(self.parent).ok()
    }

    /// The distance from its start to its end.
    #[inline]
    pub fn length(&self) -> f32 {
        self.start.distance(self.end)
    }

    /// The unit vector from its start to its end, or +Y if it has no length.
    #[inline]
    pub fn direction(&self) -> Vec3 {
        (self.end - self.start).normalize_or(Vec3::Y)
    }

    /// Whether `child` starts on this segment's axis, and before its end.
    #[inline]
    pub fn carries_midway(&self, child: &Self) -> bool {
        /// In lengths of this segment: how near a point must be to count as on the axis, or at the end.
        const NEAR: f32 = 2e-3;

        let chord = self.end - self.start;
        let to_child = child.start - self.start;
        let squared_length = chord.length_squared();
        let is_before_end = to_child.dot(chord) < (1.0 - NEAR) * squared_length;
        is_before_end && to_child.cross(chord).length() <= NEAR * squared_length
    }
}

impl Leaf {
    /// The index of the segment that it grows from, if there is one.
    #[inline]
    pub fn parent_index(&self) -> Option<usize> {
        usize::try_from(self.parent).ok()
    }

    /// The organ that is a leaf.
    pub const LEAF: u32 = 0;
    /// The organ that is a flower.
    pub const FLOWER: u32 = 1;
    /// The organ that is a fruit.
    pub const FRUIT: u32 = 2;
    /// The bit that marks a facet. Below it are the x and the y of its apex, 15 bits each.
    const FACET: u32 = 1 << 31;
    /// How many bits each coordinate of the apex has.
    const APEX_BITS: u32 = 15;
    /// The packed coordinate that stands for 1.
    const APEX_MAX: u32 = (1 << Self::APEX_BITS) - 1;

    /// A triangle in the leaves' colour, unless it has no area. Its longest edge is its frame's +Y.
    pub fn facet(mut corners: [Vec3; 3], parent: i32) -> Option<Self> {
        // With the longest edge first, both coordinates of the apex are from 0 to 1.
        let edge = |first: &usize| corners[*first].distance_squared(corners[(first + 1) % 3]);
        let longest = (0..3).max_by(|a, b| edge(a).total_cmp(&edge(b)))?;
        corners.rotate_left(longest);
        let [origin, tip, apex] = corners;

        // The facet's frame.
        let length = origin.distance(tip);
        let to_apex = apex - origin;
        let along = (tip - origin).try_normalize()?;
        let normal = to_apex.cross(along).try_normalize()?;
        let across = along.cross(normal);
        let rotation = Quat::from_mat3(&Mat3::from_cols(across, along, normal)).normalize();

        // The apex in that frame.
        let pack = |axis: Vec3| {
            let coordinate = (to_apex.dot(axis) / length).clamp(0.0, 1.0);
            (coordinate * Self::APEX_MAX as f32).round() as u32
        };
        let apex_x = pack(across);
        if apex_x == 0 {
            return None;
        }
        Some(Self {
            frame: Frame::new(rotation, origin, length),
            parent,
            organ: Self::FACET | apex_x << Self::APEX_BITS | pack(along),
        })
    }

    /// If it is a facet, its third corner in its own frame. The others are the origin and +Y.
    pub fn apex(&self) -> Option<Vec3> {
        if self.organ & Self::FACET == 0 {
            return None;
        }
        let unpack = |bits: u32| (bits & Self::APEX_MAX) as f32 / Self::APEX_MAX as f32;
        Some(Vec3::new(
            unpack(self.organ >> Self::APEX_BITS),
            unpack(self.organ),
            0.0,
        ))
    }
}

columns! {
    /// A skeleton with leaves, rooted at the origin.
    #[derive(Default)]
    pub struct Plant {
        /// The wood, each segment after its parent.
        pub segments: Buffer<Segment>,
        /// The leaves.
        pub leaves: Buffer<Leaf>,
        /// What it looks like.
        pub look: Look,
    }
}

impl Plant {
    /// The least and greatest corner of the box around the segments' ends and the leaves' stalks.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        let ends = self
            .segments
            .iter()
            .flat_map(|segment| [segment.start, segment.end]);
        bounds(ends.chain(self.leaves.iter().map(|leaf| leaf.frame.position)))
    }
}

impl Data for Plant {
    const KIND: &str = "Plant";

    fn check(&self) -> Result<()> {
        self.look.check()?;
        check_numbers(&self.segments, &self.leaves)?;
        check_parents(&self.segments, &self.leaves)
    }
}

/// Checks all that does not depend on which segments are together. Its loops have no early exit, so
/// that they are vectorised.
pub(super) fn check_numbers(segments: &[Segment], leaves: &[Leaf]) -> Result<()> {
    let mut segments_finite = true;
    for segment in segments {
        let start = segment.start.extend(segment.radius);
        segments_finite &= start.is_finite() & segment.end.extend(0.0).is_finite();
    }
    ensure(segments_finite, "a segment is not finite")?;

    let mut leaves_finite = true;
    let mut organs_known = true;
    for leaf in leaves {
        leaves_finite &= leaf.frame.is_finite();
        organs_known &= (leaf.organ <= Leaf::FRUIT) | (leaf.organ & Leaf::FACET != 0);
    }
    ensure(leaves_finite, "a leaf is not finite")?;
    ensure(organs_known, "a leaf is of no known organ")
}

/// Checks the parents within one plant or part.
#[inline]
pub(super) fn check_parents(segments: &[Segment], leaves: &[Leaf]) -> Result<()> {
    for (index, segment) in segments.iter().enumerate() {
        ensure(
            is_parent(segment.parent, index),
            "a segment's parent does not come before it",
        )?;
    }
    for leaf in leaves {
        ensure(
            is_parent(leaf.parent, segments.len()),
            "a leaf's parent is no segment",
        )?;
    }
    Ok(())
}

/// Whether `parent` is -1 or one of the first `count` segments.
pub(super) fn is_parent(parent: i32, count: usize) -> bool {
    (-1..count as i64).contains(&parent.into())
}
