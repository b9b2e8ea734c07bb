//! Cutting wood as a saw does: what is left keeps its shape.

use super::taper::Taper;
use crate::buffer::Buffer;
use crate::data::{Leaf, Plant, Section, Segment, WithExtras};

/// The new index of a segment that is gone.
const GONE: i32 = i32::MIN;

/// A segment that is shortened, or has lost a child.
struct Cut {
    old_row: usize,
    new_row: usize,
    /// How much of its length is left.
    share: f32,
}

impl WithExtras<Plant> {
    /// Cuts each segment after the share of its length that `kept_share` gives for its index and
    /// for it. With 1 it stays whole, and with 0 it goes. The wood and the leaves beyond a cut go
    /// too, and `kept_share` is not called for that wood.
    ///
    /// Unlike [`remove_subtrees`](Self::remove_subtrees), it keeps the radii of what is left, so a
    /// cut ends bluntly and not in a tip.
    #[track_caller]
    pub fn cut(&mut self, kept_share: impl FnMut(usize, &Segment) -> f32) {
        self.cut_with_leaves(kept_share, |_| true);
    }

    /// Like [`cut`](Self::cut), and it also removes each leaf for whose index `keeps_leaf` fails.
    #[track_caller]
    pub fn cut_with_leaves(
        &mut self,
        mut kept_share: impl FnMut(usize, &Segment) -> f32,
        mut keeps_leaf: impl FnMut(usize) -> bool,
    ) {
        let old = self.data.segments.clone();
        self.extras.segments.assert_fit(old.len(), "segments");
        let taper = Taper::of(self);

        // For each old segment.
        let mut shares: Vec<f32> = Vec::with_capacity(old.len());
        let mut new_indices: Vec<i32> = Vec::with_capacity(old.len());
        // For each new segment.
        let mut segments: Vec<Segment> = Vec::with_capacity(old.len());
        let mut kept_rows: Vec<u32> = Vec::with_capacity(old.len());
        // The old segments that are shortened, or lose a child.
        let mut cut_rows: Vec<usize> = Vec::new();

        for (index, segment) in old.iter().enumerate() {
            let parent = segment.parent_index();
            let is_attached = parent.is_none_or(|parent| {
                is_before_cut(shares[parent], || old[parent].share_before(segment))
            });
            let share = if is_attached {
                kept_share(index, segment).min(1.0)
            } else {
                0.0
            };
            shares.push(share);

            if share <= 0.0 {
                new_indices.push(GONE);
                cut_rows.extend(parent.filter(|&parent| shares[parent] == 1.0));
                continue;
            }
            let mut kept = *segment;
            kept.parent = parent.map_or(-1, |parent| new_indices[parent]);
            if share < 1.0 {
                kept.end = segment.start.lerp(segment.end, share);
                cut_rows.push(index);
            }
            new_indices.push(segments.len() as i32);
            segments.push(kept);
            kept_rows.push(index as u32);
        }

        self.data.segments = segments.into();
        self.extras.segments = self.extras.segments.select(&kept_rows);
        self.change_leaves(|index, leaf| {
            if !keeps_leaf(index) {
                return None;
            }
            let Some(parent) = leaf.parent_index() else {
                return Some(*leaf);
            };
            let place = || old[parent].share_at(leaf.frame.position);
            let parent_now = new_indices[parent];
            is_before_cut(shares[parent], place).then_some(Leaf {
                parent: parent_now,
                ..*leaf
            })
        });

        let cuts = cut_rows.into_iter().map(|old_row| Cut {
            old_row,
            new_row: new_indices[old_row] as usize,
            share: shares[old_row],
        });
        self.keep_radii_at_cuts(&taper, cuts);
    }

    /// Gives a section to each of the segments that were cut, if it needs one to keep its shape.
    fn keep_radii_at_cuts(&mut self, old_taper: &Taper, cuts: impl Iterator<Item = Cut>) {
        let new_taper = Taper::of(self);
        let mut sections = Section::column(&self.extras.segments).to_vec();
        for cut in cuts {
            let is_thinner = new_taper.end_radius(cut.new_row) < old_taper.end_radius(cut.old_row);
            if cut.share < 1.0 || is_thinner {
                sections.resize(self.data.segments.len(), Section::default());
                sections[cut.new_row] = section_up_to(old_taper, cut.old_row, cut.share);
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
