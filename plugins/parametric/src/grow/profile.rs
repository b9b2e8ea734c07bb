//! A stem's radius along its length.

use crate::model::{General, Level};
use spinney_sdk::data::Section;
use spinney_sdk::portable;
use std::f32::consts::LN_10;

/// The flare reaches this share of the way up a trunk.
const FLARE_HEIGHT: f32 = 1.0 / 8.0;
/// Over that height it falls by a factor of 100, which is e to this power.
const FLARE_DECAY: f32 = 2.0 * LN_10;
/// A pointed stem's last segment ends at this share of its radius, since a section takes 0 to mean
/// that the end is not known.
const POINTED_END: f32 = 0.1;
/// The neck between two beads keeps this share of their radius, so that the stem holds together.
const MIN_NECK: f32 = 0.05;

/// What the radius depends on. Places along the stem are from 0 at its base to 1 at its tip.
#[derive(Clone, Copy)]
pub struct Profile<'a> {
    pub length: f32,
    /// The radius at the base that children inherit. It has no flare.
    pub base_radius: f32,
    pub taper: f32,
    /// The tree's parameters, if the stem is a trunk.
    pub trunk: Option<&'a General>,
}

impl Profile<'_> {
    /// The radius as it is drawn.
    #[inline]
    pub fn radius(&self, place: f32) -> f32 {
        let mut radius = self.tapered_radius(place);
        if self.taper > 1.0 {
            radius = self.rounded(radius, place);
        }
        radius * self.trunk_factor(place)
    }

    /// The radius without flare, beads or a round end.
    #[inline]
    pub fn tapered_radius(&self, place: f32) -> f32 {
        let narrowing = (1.0 - (self.taper - 1.0).abs()).max(0.0);
        self.base_radius * (1.0 - narrowing * place)
    }

    /// Takes a round end, or the necks between beads, off the tapered `radius`.
    fn rounded(&self, radius: f32, place: f32) -> f32 {
        let from_tip = (1.0 - place) * self.length;
        let on_sphere = |from_pole: f32| {
            let squared = from_pole * (2.0 * radius - from_pole);
            squared.max(0.0).sqrt().max(MIN_NECK * radius)
        };
        if from_tip < radius {
            on_sphere(from_tip)
        } else if self.taper > 2.0 && radius > 0.0 {
            let depth = self.taper - 2.0;
            (1.0 - depth) * radius + depth * on_sphere(from_tip % (2.0 * radius))
        } else {
            radius
        }
    }

    /// The factor that a trunk's flare and `radius_scale` put on its radius.
    #[inline]
    fn trunk_factor(&self, place: f32) -> f32 {
        let Some(general) = self.trunk else {
            return 1.0;
        };
        let nearness = (1.0 - place / FLARE_HEIGHT).max(0.0);
        let flare = (portable::exp(FLARE_DECAY * nearness) - 1.0) / 100.0;
        (1.0 + general.flare * flare) * general.radius_scale
    }

    /// The cross-section of the piece between two places.
    #[inline]
    pub fn section(&self, start: f32, end: f32) -> Section {
        let mut section = Section::default();
        let Some(general) = self.trunk else {
            return section;
        };
        let flare = 1.0 - self.trunk_factor(end) / self.trunk_factor(start);
        if flare > 0.0 {
            section.flare = flare.min(Section::MAX_FLARE);
            section.flare_length = FLARE_HEIGHT / FLARE_DECAY / (end - start);
        }
        if general.lobes > 0 && general.lobe_depth > 0.0 {
            section.lobes = general.lobes.min(Section::MAX_LOBES);
            section.lobe_depths = [general.lobe_depth.min(Section::MAX_LOBE_DEPTH); 2];
        }
        section
    }

    /// The [`Section::end_radius`] of a last piece that starts at `start` and has no round end.
    #[inline]
    pub fn end_radius(&self, start: f32) -> f32 {
        let share = self.tapered_radius(1.0) / self.tapered_radius(start);
        share.max(POINTED_END)
    }
}

impl Level {
    pub fn is_helix(&self) -> bool {
        self.curve_variation < 0.0
    }

    pub fn has_round_end(&self) -> bool {
        self.taper > 1.0
    }

    pub fn has_beads(&self) -> bool {
        self.taper > 2.0
    }
}
