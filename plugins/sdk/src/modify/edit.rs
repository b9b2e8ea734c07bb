//! Changes to a plant that keep its leaves and attributes with their wood.

use super::topology::Topology;
use crate::data::{Attributes, AttributesBuilder, Frame, Leaf, Plant, Segment, WithExtras};
use crate::portable;

impl WithExtras<Plant> {
    /// Removes each segment for which `is_removed` holds, with all the wood and the leaves that grow
    /// from it. `is_removed` gets a segment's index and the segment. It is not called for what
    /// grows from a removed segment.
    #[track_caller]
    pub fn remove_subtrees(&mut self, mut is_removed: impl FnMut(usize, &Segment) -> bool) {
        self.extras
            .segments
            .assert_fit(self.data.segments.len(), "segments");

        // For each old segment, its new index, or nothing if it is gone.
        let mut new_indices: Vec<Option<i32>> = Vec::with_capacity(self.data.segments.len());
        let mut segments = Vec::new();
        let mut kept_rows = Vec::new();
        for (index, segment) in self.data.segments.iter().enumerate() {
            match new_parent(segment.parent, &new_indices) {
                Some(parent) if !is_removed(index, segment) => {
                    new_indices.push(Some(segments.len() as i32));
                    segments.push(Segment { parent, ..*segment });
                    kept_rows.push(index as u32);
                }
                _ => new_indices.push(None),
            }
        }
        self.data.segments = segments.into();
        self.extras.segments = self.extras.segments.select(&kept_rows);

        self.change_leaves(|_, leaf| {
            let parent = new_parent(leaf.parent, &new_indices)?;
            Some(Leaf { parent, ..*leaf })
        });
    }

    /// Replaces each leaf with what `change` gives for its index and for it, or removes it.
    #[track_caller]
    pub fn change_leaves(&mut self, change: impl FnMut(usize, &Leaf) -> Option<Leaf>) {
        self.extras
            .leaves
            .assert_fit(self.data.leaves.len(), "leaves");
        let (leaves, kept_rows) = changed_leaves(&self.data.leaves, change);
        self.data.leaves = leaves.into();
        self.extras.leaves = self.extras.leaves.select(&kept_rows);
    }

    /// Adds `segments` after the plant's own, and `leaves` after its leaves. Their parents count over
    /// the whole plant. The new rows have no value for any attribute.
    #[track_caller]
    pub fn add(&mut self, segments: &[Segment], leaves: &[Leaf]) {
        let old = self.data.clone();
        self.extras
            .segments
            .assert_fit(old.segments.len(), "segments");
        self.extras.leaves.assert_fit(old.leaves.len(), "leaves");
        self.extras.segments = padded(&self.extras.segments, old.segments.len(), segments.len());
        self.extras.leaves = padded(&self.extras.leaves, old.leaves.len(), leaves.len());
        self.data.segments = [&old.segments, segments].concat().into();
        self.data.leaves = [&old.leaves, leaves].concat().into();
    }

    /// Moves each segment for which `movement` gives a frame, with all the wood and the leaves that
    /// grow from it. `movement` gets a segment's index, and the segment as it was before any move.
    ///
    /// The frame moves points of the plant as it was, too. The moves of the segment's ancestors are
    /// then applied on top. With [`Frame::about`] the segment's start, no gap opens at the joint.
    pub fn move_subtrees(&mut self, mut movement: impl FnMut(usize, &Segment) -> Option<Frame>) {
        // For each segment, all the moves that reach it.
        let mut frames: Vec<Option<Frame>> = Vec::with_capacity(self.data.segments.len());
        let mut segments = self.data.segments.to_vec();
        for (index, segment) in segments.iter_mut().enumerate() {
            let inherited = segment.parent_index().and_then(|parent| frames[parent]);
            let total = match (inherited, movement(index, segment)) {
                (Some(outer), Some(own)) => Some(combined(&outer, &own)),
                (outer, own) => outer.or(own),
            };
            if let Some(frame) = total {
                segment.start = frame.point(segment.start);
                segment.end = frame.point(segment.end);
                segment.radius *= frame.scale;
            }
            frames.push(total);
        }
        self.data.segments = segments.into();

        let mut leaves = self.data.leaves.to_vec();
        for leaf in &mut leaves {
            if let Some(frame) = leaf.parent_index().and_then(|parent| frames[parent]) {
                leaf.frame = frame.frame(&leaf.frame);
            }
        }
        self.data.leaves = leaves.into();
    }

    /// Sets every radius by the pipe model: a segment's radius to the power `exponent` is the sum of
    /// its children's. The trunk gets `trunk_radius`; of several stems, the one with the most tips does. Trees have an exponent of
    /// about 2 to 3.
    pub fn set_pipe_radii(&mut self, trunk_radius: f32, exponent: f32) {
        let tip_counts = Topology::of(&self.data.segments).tip_counts();
        let trunk_tips = tip_counts.iter().copied().max().unwrap_or(1);

        let mut segments = self.data.segments.to_vec();
        for (segment, &tips) in segments.iter_mut().zip(&tip_counts) {
            let share = tips as f32 / trunk_tips as f32;
            segment.radius = trunk_radius * portable::pow(share, exponent.recip());
        }
        self.data.segments = segments.into();
    }
}

/// `attributes`, which have `old_rows`, with `new_rows` more that have no value.
fn padded(attributes: &Attributes, old_rows: usize, new_rows: usize) -> Attributes {
    let mut builder = AttributesBuilder::default();
    builder.append(attributes, 0..old_rows);
    builder.append(&Attributes::default(), 0..new_rows);
    builder.finish()
}

/// What `change` makes of `leaves`, and the old index of each leaf that it keeps.
pub(super) fn changed_leaves(
    leaves: &[Leaf],
    mut change: impl FnMut(usize, &Leaf) -> Option<Leaf>,
) -> (Vec<Leaf>, Vec<u32>) {
    let mut kept = Vec::with_capacity(leaves.len());
    let mut kept_rows = Vec::with_capacity(leaves.len());
    for (index, leaf) in leaves.iter().enumerate() {
        if let Some(changed) = change(index, leaf) {
            kept.push(changed);
            kept_rows.push(index as u32);
        }
    }
    (kept, kept_rows)
}

/// What becomes of the field `parent`: the parent's new index, or -1 if there never was a parent.
/// It gives nothing if the parent has been removed.
fn new_parent(old_parent: i32, new_indices: &[Option<i32>]) -> Option<i32> {
    match usize::try_from(old_parent) {
        Ok(parent) => new_indices[parent],
        Err(_) => Some(-1),
    }
}

/// `inner` and then `outer`. The rotation is normalised, or errors would grow along a branch.
fn combined(outer: &Frame, inner: &Frame) -> Frame {
    let frame = outer.frame(inner);
    Frame::new(frame.quat().normalize(), frame.position, frame.scale)
}
