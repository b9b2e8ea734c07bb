//! The radius along each segment, as it is drawn.

use crate::buffer::Buffer;
use crate::data::{Plant, Section, Segment, WithExtras};

/// The radius anywhere along a plant's segments. A segment only stores the one at its start.
#[derive(Clone, Debug)]
pub struct Taper {
    segments: Buffer<Segment>,
    /// Empty if the plant has none.
    sections: Buffer<Section>,
    end_radii: Vec<f32>,
}

impl Taper {
    /// The taper of the wood of `plant`, as it is now.
    pub fn of(plant: &WithExtras<Plant>) -> Self {
        let segments = plant.segments.clone();
        let sections = Section::column(&plant.extras.segments);

        let mut end_radii: Vec<f32> = Vec::with_capacity(segments.len());
        for (index, segment) in segments.iter().enumerate() {
            let section = sections.get(index).copied().unwrap_or_default();
            end_radii.push(section.least_end_share() * segment.radius);
            if let Some(parent) = segment.parent_index()
                && segments[parent].share_before(segment) == 1.0
            {
                end_radii[parent] = end_radii[parent].max(segment.radius);
            }
        }
        Self {
            segments,
            sections,
            end_radii,
        }
    }

    /// The radius at the end of `segment`: that of the child which carries it on, or of its tip.
    #[inline]
    pub fn end_radius(&self, segment: usize) -> f32 {
        self.end_radii[segment]
    }

    /// The radius of `segment` at `share` of its length, with its flare and without its lobes.
    #[inline]
    pub fn radius(&self, segment: usize, share: f32) -> f32 {
        let start = self.segments[segment].radius;
        let end = self.end_radii[segment];
        match self.sections.get(segment) {
            Some(section) if section.flare > 0.0 => section.mean_radius([start, end], share),
            _ => start + (end - start) * share,
        }
    }

    /// The section of `segment`, which is a plain one if the plant has none.
    #[inline]
    pub fn section(&self, segment: usize) -> Section {
        self.sections.get(segment).copied().unwrap_or_default()
    }
}
