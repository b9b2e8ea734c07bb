//! Making two segments of one, so that something can start or bend between them.

use super::cut::section_up_to;
use super::limb_names::LimbNames;
use super::taper::Taper;
use crate::buffer::Buffer;
use crate::data::{Plant, Section, Segment, WithExtras};
use glam::Vec3;

impl WithExtras<Plant> {
    /// Splits each of these segments after a share of its length, above 0 and below 1. `splits` must
    /// be sorted by their segments' indices, and have each at most once.
    ///
    /// The second part is the row after the first, so later rows move up. Both have the segment's
    /// attributes, and together its shape. Its leaves and children stay where they are.
    #[track_caller]
    pub fn split(&mut self, splits: &[(usize, f32)]) {
        assert!(
            splits.is_sorted_by(|a, b| a.0 < b.0),
            "the splits are not sorted by their segments"
        );
        if splits.is_empty() {
            return;
        }
        let old = self.data.segments.clone();
        self.extras.segments.assert_fit(old.len(), "segments");
        let taper = Taper::of(self);

        // The new row of the part of the old row `parent` that has the share `place`.
        let new_parent = |parent: usize, place: &dyn Fn() -> f32| {
            let earlier = splits.partition_point(|&(row, _)| row < parent);
            let is_second = splits
                .get(earlier)
                .is_some_and(|&(row, share)| row == parent && place() > share);
            (parent + earlier + usize::from(is_second)) as i32
        };

        let mut segments: Vec<Segment> = Vec::with_capacity(old.len() + splits.len());
        let mut rows: Vec<u32> = Vec::with_capacity(segments.capacity());
        let mut pending = splits.iter().peekable();
        for (row, mut segment) in old.iter().copied().enumerate() {
            if let Some(parent) = segment.parent_index() {
                segment.parent = new_parent(parent, &|| old[parent].share_before(&old[row]));
            }
            if let Some(&(_, share)) = pending.next_if(|split| split.0 == row) {
                let joint: Vec3 = segment.start.lerp(segment.end, share);
                segments.push(Segment {
                    end: joint,
                    ..segment
                });
                rows.push(row as u32);
                segment.start = joint;
                segment.radius = taper.radius(row, share);
                segment.parent = segments.len() as i32 - 1;
            }
            segments.push(segment);
            rows.push(row as u32);
        }
        self.data.segments = segments.into();
        self.extras.segments = self.extras.segments.select(&rows);

        let mut leaves = self.data.leaves.to_vec();
        for leaf in &mut leaves {
            if let Some(parent) = leaf.parent_index() {
                let position = leaf.frame.position;
                leaf.parent = new_parent(parent, &|| old[parent].share_at(position));
            }
        }
        self.data.leaves = leaves.into();

        self.split_columns(splits, &taper);
    }

    /// Corrects the sections and the limb numbers, which both parts of each split have in common.
    fn split_columns(&mut self, splits: &[(usize, f32)], old_taper: &Taper) {
        let attributes = &mut self.extras.segments;
        let mut sections = Section::column(attributes).to_vec();
        sections.resize(self.data.segments.len(), Section::default());
        let stored_numbers: Option<Buffer<i32>> = attributes.table().get(LimbNames::COLUMN).ok();
        let mut numbers = stored_numbers.map(|numbers| numbers.to_vec());

        for (earlier, &(row, share)) in splits.iter().enumerate() {
            let first = row + earlier;
            sections[first] = section_up_to(old_taper, row, share);
            sections[first + 1] = section_from(old_taper, row, share);
            if let Some(numbers) = &mut numbers {
                numbers[first + 1] = LimbNames::CONTINUES;
            }
        }
        attributes.set_column(Section::COLUMN, &Buffer::from(sections));
        if let Some(numbers) = numbers {
            attributes.set_column(LimbNames::COLUMN, &Buffer::from(numbers));
        }
    }
}

/// The section with which all of `segment` after `share` has the same shape on its own.
fn section_from(taper: &Taper, segment: usize, share: f32) -> Section {
    let mut section = taper.section(segment);
    let radius = taper.radius(segment, share);
    if radius <= 0.0 {
        return Section::default();
    }
    if !section.is_plain() {
        // An exponential has the same shape from wherever it starts, above a straight line.
        let flare = taper.radius(segment, 0.0) * section.flare * section.flare_left(share);
        section.lobe_depths[0] = section_up_to(taper, segment, share).lobe_depths[1];
        section.flare = (flare / radius).clamp(0.0, Section::MAX_FLARE);
        section.flare_length = (section.flare_length / (1.0 - share)).min(f32::MAX);
    }
    section.end_radius = (taper.end_radius(segment) / (radius * (1.0 - section.flare))).max(0.0);
    section
}
