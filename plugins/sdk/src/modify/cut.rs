//! Cutting wood as a saw does: what is left keeps its shape.

use super::edit::changed_leaves;
use super::taper::Taper;
use crate::buffer::Buffer;
use crate::data::{Leaf, Plant, Section, Segment, WithExtras};
use crate::error::Result;
use crate::parallel::Threads;

/// The new index of a segment that is gone.
const GONE: i32 = i32::MIN;

/// What is left of a plant's wood, and what has become of each old segment.
struct Remains {
    segments: Vec<Segment>,
    /// For each new segment, its old row.
    kept_rows: Vec<u32>,
    /// For each old segment, how much of its length is left, and its new row or [`GONE`].
    shares: Vec<f32>,
    new_rows: Vec<i32>,
    /// The old segments that are shortened, or lose a child.
    cut_rows: Vec<usize>,
}

impl Remains {
    fn of(old: &[Segment], kept_share: impl Fn(usize, &Segment) -> f32) -> Self {
        let mut remains = Self {
            segments: Vec::with_capacity(old.len()),
            kept_rows: Vec::with_capacity(old.len()),
            shares: Vec::with_capacity(old.len()),
            new_rows: Vec::with_capacity(old.len()),
            cut_rows: Vec::new(),
        };
        for (row, segment) in old.iter().enumerate() {
            let is_attached = segment.parent_index().is_none_or(|parent| {
                is_before_cut(remains.shares[parent], || old[parent].share_before(segment))
            });
            let share = if is_attached {
                kept_share(row, segment).min(1.0)
            } else {
                0.0
            };
            remains.add(segment, share);
        }
        remains
    }

    /// Adds this `share` of the next old segment.
    #[inline]
    fn add(&mut self, segment: &Segment, share: f32) {
        let row = self.shares.len();
        let parent = segment.parent_index();
        self.shares.push(share);
        if share <= 0.0 {
            self.new_rows.push(GONE);
            self.cut_rows
                .extend(parent.filter(|&parent| self.shares[parent] == 1.0));
            return;
        }

        let mut kept = *segment;
        kept.parent = parent.map_or(-1, |parent| self.new_rows[parent]);
        if share < 1.0 {
            kept.end = segment.start.lerp(segment.end, share);
            self.cut_rows.push(row);
        }
        self.new_rows.push(self.segments.len() as i32);
        self.segments.push(kept);
        self.kept_rows.push(row as u32);
    }

    /// A leaf on the `old` wood as it is on the new, unless it is beyond a cut.
    #[inline]
    fn leaf(&self, leaf: &Leaf, old: &[Segment]) -> Option<Leaf> {
        let Some(parent) = leaf.parent_index() else {
            return Some(*leaf);
        };
        let place = || old[parent].share_at(leaf.frame.position);
        is_before_cut(self.shares[parent], place).then_some(Leaf {
            parent: self.new_rows[parent],
            ..*leaf
        })
    }
}

impl WithExtras<Plant> {
    /// Cuts each segment after the share of its length that `kept_share` gives for its index and
    /// for it. With 1 it stays whole, and with 0 it goes. The wood and the leaves beyond a cut go
    /// too, and `kept_share` is not called for that wood. It fails only if it is cancelled.
    ///
    /// Unlike [`remove_subtrees`](Self::remove_subtrees), it keeps the radii of what is left, so a
    /// cut ends bluntly and not in a tip.
    #[track_caller]
    pub fn cut(
        &mut self,
        kept_share: impl Fn(usize, &Segment) -> f32 + Send,
        threads: &impl Threads,
    ) -> Result<()> {
        self.cut_with_leaves(kept_share, |_| true, threads)
    }

    /// Like [`cut`](Self::cut), and it also removes each leaf for whose index `keeps_leaf` fails.
    #[track_caller]
    pub fn cut_with_leaves(
        &mut self,
        kept_share: impl Fn(usize, &Segment) -> f32 + Send,
        keeps_leaf: impl Fn(usize) -> bool + Sync,
        threads: &impl Threads,
    ) -> Result<()> {
        let old = &self.clone();
        old.extras
            .segments
            .assert_fit(old.segments.len(), "segments");
        old.extras.leaves.assert_fit(old.leaves.len(), "leaves");
        let (mut remains, old_taper) = threads.join(
            move || Ok(Remains::of(&old.segments, kept_share)),
            || Ok(Taper::of(old)),
        )?;
        self.data.segments = std::mem::take(&mut remains.segments).into();

        let finish_wood = || {
            self.extras.segments = old.extras.segments.select(&remains.kept_rows);
            self.keep_radii_at_cuts(&old_taper, &remains);
            Ok(())
        };
        let find_leaves = || {
            let (leaves, kept_rows) = changed_leaves(&old.leaves, |index, leaf| {
                keeps_leaf(index).then(|| remains.leaf(leaf, &old.segments))?
            });
            Ok((leaves, old.extras.leaves.select(&kept_rows)))
        };
        let ((), (leaves, attributes)) = threads.join(finish_wood, find_leaves)?;
        self.data.leaves = leaves.into();
        self.extras.leaves = attributes;
        Ok(())
    }

    /// Gives a section to each of the segments that were cut, if it needs one to keep its shape.
    fn keep_radii_at_cuts(&mut self, old_taper: &Taper, remains: &Remains) {
        let new_taper = Taper::of(self);
        let mut sections = Section::column(&self.extras.segments).to_vec();
        for &old_row in &remains.cut_rows {
            let new_row = remains.new_rows[old_row] as usize;
            let share = remains.shares[old_row];
            let is_thinner = new_taper.end_radius(new_row) < old_taper.end_radius(old_row);
            if share < 1.0 || is_thinner {
                if sections.is_empty() {
                    // Zeroed memory costs nothing until it is written, and most rows never are.
                    sections = bytemuck::zeroed_vec(self.data.segments.len());
                }
                sections[new_row] = section_up_to(old_taper, old_row, share);
            }
        }
        if !sections.is_empty() {
            let sections = Buffer::from(sections);
            self.extras.segments.set_column(Section::COLUMN, &sections);
        }
    }
}

/// Whether something that grows at `place` along a segment stays, if `kept_share` of that does.
#[inline]
fn is_before_cut(kept_share: f32, place: impl FnOnce() -> f32) -> bool {
    kept_share == 1.0 || (kept_share > 0.0 && place() <= kept_share)
}

/// The section with which the first `share` of `segment` has the same shape on its own.
pub(super) fn section_up_to(taper: &Taper, segment: usize, share: f32) -> Section {
    let mut section = taper.section(segment);
    if !section.is_plain() {
        let flare_left = section.flare_left(share).clamp(0.0, 1.0);
        let [start_depth, end_depth] = section.lobe_depths;
        let depth_at_cut = end_depth + (start_depth - end_depth) * flare_left;
        section.lobe_depths[1] = depth_at_cut.clamp(0.0, Section::MAX_LOBE_DEPTH);
        section.flare *= 1.0 - flare_left;
        section.flare_length = (section.flare_length / share).min(f32::MAX);
    }

    let without_flare = taper.radius(segment, 0.0) * (1.0 - section.flare);
    let end_radius = taper.radius(segment, share) / without_flare;
    // Wood without thickness has no shape to keep.
    if end_radius.is_finite() && end_radius > 0.0 {
        section.end_radius = end_radius;
    }
    section
}
