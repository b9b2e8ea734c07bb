//! Widens a stem toward the ground, and gives it buttresses.
//!
//! Both fall exponentially with the distance from the foot. A [`Section`] falls in the same way, so
//! the shape is the same on one long segment as on many short ones.

use super::RootSettings;
use super::stems::Stem;
use spinney_sdk::data::{Section, Segment};
use spinney_sdk::portable;

/// Segments that start more than this many flare heights up stay as they are. Under 1% of the flare
/// is left there.
const FLARE_HEIGHTS: f32 = 5.0;

/// Adds the flare and the buttresses to the segments and the sections of `stem`.
pub fn widen(
    stem: &Stem,
    settings: &RootSettings,
    segments: &mut [Segment],
    sections: &mut [Section],
) {
    let wanted_radius = stem.radius * (1.0 + settings.flare);
    let added_at_foot = (wanted_radius - segments[stem.rows[0]].radius).max(0.0);
    let flare_height = settings.flare_height * stem.radius;
    let has_buttresses = settings.count > 0 && settings.buttress > 0.0;
    // The share of the flare that is left at this distance from the foot.
    let left_at = |distance: f32| {
        if distance < FLARE_HEIGHTS * flare_height {
            portable::exp(-distance / flare_height)
        } else {
            0.0
        }
    };

    let mut distance = 0.0;
    for &row in &stem.rows {
        let segment = &mut segments[row];
        let section = &mut sections[row];
        let length = segment.length();
        let left = [left_at(distance), left_at(distance + length)];
        distance += length;

        // Lobes that the stem already has must line up with the buttresses, to its top.
        if has_buttresses && (left[0] > 0.0 || section.lobes > 0) {
            let own_depths = if section.lobes > 0 {
                section.lobe_depths
            } else {
                [0.0; 2]
            };
            settings.set_lobes(section);
            section.lobe_depths = [0, 1].map(|end| {
                let added = (settings.buttress - own_depths[end]).max(0.0) * left[end];
                (own_depths[end] + added).min(Section::MAX_LOBE_DEPTH)
            });
        }
        if left[0] > 0.0 {
            // Beyond a low fork, thinner wood gets less.
            let share = (segment.radius / stem.radius).clamp(0.0, 1.0);
            let added = left.map(|left| added_at_foot * share * left);
            add_flare(segment, section, added, flare_height / length);
        }
    }
}

/// Adds to the radii at the two ends of a segment. What is added falls to 1/e over `flare_length`,
/// which is a share of the segment's length.
fn add_flare(segment: &mut Segment, section: &mut Section, added: [f32; 2], flare_length: f32) {
    let own_flare = segment.radius * section.flare;
    let own_cut_radius = section.end_radius * (segment.radius - own_flare);
    segment.radius += added[0];
    if !flare_length.is_finite() || segment.radius <= 0.0 {
        return;
    }

    // A section has one flare, so the two are merged. The larger has more say in its length.
    let new_flare = added[0] - added[1];
    let flare = own_flare + new_flare;
    section.flare = (flare / segment.radius).clamp(0.0, Section::MAX_FLARE);
    section.flare_length = if own_flare > 0.0 && section.flare_length > 0.0 {
        (own_flare * section.flare_length + new_flare * flare_length) / flare
    } else {
        flare_length
    };
    if section.end_radius > 0.0 {
        let without_flare = segment.radius * (1.0 - section.flare);
        section.end_radius = (own_cut_radius + added[1]) / without_flare;
    }
}
