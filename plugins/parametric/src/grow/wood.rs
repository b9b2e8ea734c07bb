//! Turns the segments of the model into the rows of a plant.
//!
//! A segment is one row, unless `subdivisions` cuts it into pieces to show a helix, beads or a round
//! end.

use super::GrowthError;
use super::angles::horizontal;
use super::course::Step;
use super::meter::Meter;
use super::profile::Profile;
use crate::model::{Level, Model};
use spinney_sdk::data::{Section, Segment};
use spinney_sdk::glam::{Vec3, Vec3A};
use spinney_sdk::modify::LimbNames;
use spinney_sdk::portable;
use std::f32::consts::TAU;

/// The steepest pitch of a helix, in degrees. At 90° its radius would be infinite.
const MAX_PITCH: f32 = 85.0;
/// Beads that would cut a segment into more pieces than this are too fine to be seen.
const MAX_BEAD_PIECES: f32 = 512.0;
/// No piece is shorter than this share of its segment.
const MIN_PIECE: f32 = 1e-3;

/// A plant's segments, and their columns.
#[derive(Default)]
pub struct Wood {
    pub segments: Vec<Segment>,
    pub sections: Vec<Section>,
    pub limb_numbers: Vec<i32>,
}

/// A point on the wood.
#[derive(Clone, Copy)]
pub struct Attachment {
    pub position: Vec3A,
    /// The row that it lies on, or -1 for the ground.
    pub row: i32,
}

/// The rows that one segment of the model became.
#[derive(Default)]
pub struct Pieces {
    first_row: usize,
    /// Where one piece ends and the next starts, as rising shares of the segment.
    cuts: Vec<f32>,
}

/// What all the segments of a stem and its clones have in common.
pub struct Tube<'a> {
    pub profile: Profile<'a>,
    pub level: &'a Level,
    pub segment_length: f32,
    /// The share of the stem that one segment is.
    segment_share: f32,
    subdivisions: u32,
}

impl<'a> Tube<'a> {
    #[inline]
    pub fn new(profile: Profile<'a>, model: &'a Model, depth: usize) -> Self {
        let level = model.level(depth);
        let segment_share = (level.curve_resolution as f32).recip();
        Self {
            profile,
            level,
            segment_length: profile.length * segment_share,
            segment_share,
            subdivisions: model.general.subdivisions,
        }
    }

    /// The place along the stem, from 0 to 1, that is this `share` of the way along a segment.
    #[inline]
    pub fn place(&self, step: &Step, share: f32) -> f32 {
        ((step.index as f32 + share) * self.segment_share).min(1.0)
    }

    #[inline]
    pub fn is_last(&self, step: &Step) -> bool {
        step.index + 1 == self.level.curve_resolution
    }

    /// Adds the places where a segment must be cut, in any order.
    fn find_cuts(&self, step: &Step, cuts: &mut Vec<f32>) {
        let shares = (1..self.subdivisions).map(|piece| piece as f32 / self.subdivisions as f32);
        if self.level.is_helix() {
            cuts.extend(shares.clone());
        }

        // Beads and a round end are measured from the tip, in segment lengths.
        let to_tip = (self.level.curve_resolution - step.index) as f32;
        let radius = self.profile.tapered_radius(1.0) / self.segment_length;
        if self.level.has_round_end() {
            // They crowd toward the pole, where the radius changes fastest.
            cuts.extend(shares.map(|share| to_tip - radius * share * share));
            cuts.push(to_tip - radius);
        }
        let spacing = 2.0 * radius / self.subdivisions as f32;
        if self.level.has_beads() && spacing * MAX_BEAD_PIECES > 1.0 {
            let first = to_tip % spacing;
            let places = (0u16..).map(|piece| first + f32::from(piece) * spacing);
            cuts.extend(places.take_while(|&place| place < 1.0));
        }
    }

    /// From a segment's start to the point that is this `share` of the way along it.
    fn offset(&self, step: &Step, share: f32) -> Vec3A {
        let mut offset = step.direction * share;
        if self.level.is_helix() {
            let pitch = (-self.level.curve_variation).min(MAX_PITCH);
            let slope = portable::on_circle(pitch.to_radians());
            let radius = slope.y / slope.x / TAU;
            offset += step.rotation * (horizontal(360.0 * share) - Vec3A::X) * radius;
        }
        offset * self.segment_length
    }
}

impl Pieces {
    /// Cuts up a segment of `tube`, and counts the rows beyond its first.
    #[inline]
    pub fn cut(&mut self, tube: &Tube, step: &Step, meter: &mut Meter) -> Result<(), GrowthError> {
        self.cuts.clear();
        if tube.subdivisions == 1 {
            return Ok(());
        }
        tube.find_cuts(step, &mut self.cuts);
        self.cuts
            .retain(|cut| (MIN_PIECE..1.0 - MIN_PIECE).contains(cut));
        self.cuts.sort_by(f32::total_cmp);
        self.cuts.dedup_by(|cut, before| *cut - *before < MIN_PIECE);
        meter.count(self.cuts.len() as u32)
    }

    /// The point on the rows' chords that is this `share` of the way along the segment.
    #[inline]
    pub fn attachment(&self, mut share: f32, wood: &Wood) -> Attachment {
        let mut row = self.first_row;
        if !self.cuts.is_empty() {
            let piece = self.cuts.partition_point(|&cut| cut < share);
            let start = piece.checked_sub(1).map_or(0.0, |cut| self.cuts[cut]);
            let end = self.cuts.get(piece).copied().unwrap_or(1.0);
            share = (share - start) / (end - start);
            row += piece;
        }
        let segment = &wood.segments[row];
        Attachment {
            position: Vec3A::from(segment.start).lerp(segment.end.into(), share),
            row: row as i32,
        }
    }
}

impl Wood {
    pub fn with_capacity(rows: usize) -> Self {
        Self {
            segments: Vec::with_capacity(rows),
            sections: Vec::with_capacity(rows),
            limb_numbers: Vec::with_capacity(rows),
        }
    }

    /// Adds the `pieces` of a segment that grows from `base`, and returns its end.
    #[inline]
    pub fn add(
        &mut self,
        tube: &Tube,
        step: &Step,
        pieces: &mut Pieces,
        base: Attachment,
        mut limb_number: i32,
    ) -> Attachment {
        pieces.first_row = self.segments.len();
        let mut from = base;
        let mut start = tube.place(step, 0.0);
        for &cut in &pieces.cuts {
            let end = tube.place(step, cut);
            let position = base.position + tube.offset(step, cut);
            let section = tube.profile.section(start, end);
            let radius = tube.profile.radius(start);
            from = self.add_row(from, position.into(), radius, section, limb_number);
            limb_number = LimbNames::CONTINUES;
            start = end;
        }

        let mut section = tube.profile.section(start, tube.place(step, 1.0));
        let ends_round = tube.level.has_round_end() && !pieces.cuts.is_empty();
        if tube.is_last(step) && !ends_round {
            section.end_radius = tube.profile.end_radius(start);
        }
        let position = base.position + step.direction * tube.segment_length;
        let radius = tube.profile.radius(start);
        self.add_row(from, position.into(), radius, section, limb_number)
    }

    #[inline]
    fn add_row(
        &mut self,
        from: Attachment,
        end: Vec3,
        radius: f32,
        section: Section,
        limb_number: i32,
    ) -> Attachment {
        let row = self.segments.len() as i32;
        self.segments.push(Segment {
            start: from.position.into(),
            end,
            radius,
            parent: from.row,
        });
        self.sections.push(section);
        self.limb_numbers.push(limb_number);
        Attachment {
            position: end.into(),
            row,
        }
    }
}
