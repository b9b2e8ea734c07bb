//! What every generator makes.

use super::Frame;
use crate::error::ensure;
use crate::{Buffer, Data, Result, columns, records};
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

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
    /// 0 for a leaf; 1 and 2 for the species' other organs.
    pub organ: u32,
}

/// A species' colours, in linear light.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Look {
    /// The bark's.
    pub bark: Vec3,
    /// The leaves'.
    pub leaf: Vec3,
}

records!(Segment = "fffffffi", Leaf = "ffffffffiI", Look = "ffffff");

impl Default for Look {
    fn default() -> Self {
        Self { bark: Vec3::new(0.15, 0.105, 0.07), leaf: Vec3::new(0.075, 0.14, 0.03) }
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
        /// The colours.
        pub look: Look,
    }
}

impl Plant {
    /// The least and greatest corner of the box around the segments' ends and the leaves' stalks.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        let ends = self.segments.iter().flat_map(|segment| [segment.start, segment.end]);
        super::bounds(ends.chain(self.leaves.iter().map(|leaf| leaf.frame.position)))
    }
}

impl Data for Plant {
    const KIND: &str = "Plant";

    fn check(&self) -> Result<()> {
        check_geometry(&self.segments, &self.leaves)
    }
}

pub(super) fn check_geometry(segments: &[Segment], leaves: &[Leaf]) -> Result<()> {
    for (index, segment) in segments.iter().enumerate() {
        let finite = segment.start.is_finite() && segment.end.is_finite() && segment.radius.is_finite();
        ensure(finite, "a segment is not finite")?;
        ensure(is_parent(segment.parent, index), "a segment's parent does not come before it")?;
    }
    for leaf in leaves {
        ensure(leaf.frame.is_finite(), "a leaf is not finite")?;
        ensure(is_parent(leaf.parent, segments.len()), "a leaf's parent is no segment")?;
    }
    Ok(())
}

/// Whether `parent` is -1 or one of the first `count` segments.
pub(super) fn is_parent(parent: i32, count: usize) -> bool {
    (-1..count as i64).contains(&parent.into())
}
