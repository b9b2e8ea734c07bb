//! Decides how a plant's tubes meet: which carry on their parent's, which get a collar, and which end.

use super::collar::Carrier;
use super::limb::{Limb, SHARPEST_TURN, attached_parent, limbs_ending, turned};
use super::tube::Tube;
use crate::data::{Section, Segment};
use glam::Vec3;
use std::f32::consts::PI;

/// A child with at least this share of the radius that its parent ends with starts from the parent's
/// last ring. Two such children part smoothly. A thinner one is a side branch.
const EQUAL_FORK: f32 = 0.8;
/// A child with this share of it covers the parent's end.
const COVERING: f32 = 0.98;
/// A tube that carries branches midway bows by at most this share of its radius.
const MAX_CARRIER_BOW: f32 = 0.6;
/// Keeps a plant without thickness from causing a division by zero.
const MIN_BARK_SIZE: f32 = 1e-6;

/// The tube of each segment. `sections` may end early, or be empty.
pub fn tubes(segments: &[Segment], sections: &[Section]) -> Vec<Tube> {
    let section = |index: usize| sections.get(index).copied().unwrap_or_default();
    let limbs = limbs_ending(segments, |index| section(index).least_end_share());
    let bark_size = bark_size(segments, sections);
    let mut tubes: Vec<Tube> = (0..limbs.len())
        .map(|index| Tube {
            limb: limbs[index],
            section: section(index),
            bow: 1.0,
            run_start: index as u32,
            carrier: None,
            caps: [true; 2],
            distance: 0.0,
            bark_size,
        })
        .collect();

    // A carrier's curve must be final before any of its branches is fitted to it.
    for segment in segments {
        if let Some(parent) = segment.parent_index()
            && tubes[parent].bow == 1.0
            && segments[parent].carries_midway(segment)
        {
            tubes[parent].bow = carrier_bow(&tubes[parent].limb);
        }
    }

    for (index, segment) in segments.iter().enumerate() {
        if let Some(parent) = segment.parent_index() {
            let (earlier, later) = tubes.split_at_mut(index);
            let fork = match attached_parent(segment, segments) {
                Some(_) => Fork::AtEnd,
                None => Fork::Elsewhere(segments[parent].share_at(segment.start)),
            };
            join(&mut earlier[parent], &mut later[0], segment, fork);
        }
    }
    tubes
}

/// The side of one repeat of the bark on these `segments`: half of the way around the thickest, without
/// its flare.
pub fn bark_size(segments: &[Segment], sections: &[Section]) -> f32 {
    let flare = |index: usize| sections.get(index).map_or(0.0, |section| section.flare);
    let radii = segments.iter().enumerate();
    let unflared = radii.map(|(index, segment)| segment.radius * (1.0 - flare(index)));
    (PI * unflared.fold(0.0, f32::max)).max(MIN_BARK_SIZE)
}

fn carrier_bow(limb: &Limb) -> f32 {
    let [start, start_handle, end_handle, end] = limb.controls();
    let heading = (end - start).normalize_or_zero();
    let offset = |handle: Vec3| handle.reject_from_normalized(heading).length();
    // A cubic curve strays from its chord by at most three quarters as much as its handles do.
    let full_bow = 0.75 * offset(start_handle - start).max(offset(end_handle - end));
    let [start_radius, end_radius] = limb.radii;
    (MAX_CARRIER_BOW * start_radius.min(start_radius.midpoint(end_radius)) / full_bow).min(1.0)
}

/// Where a segment starts on its parent.
#[derive(Clone, Copy, PartialEq)]
enum Fork {
    AtEnd,
    /// It is nearest to this share of the parent's length.
    Elsewhere(f32),
}

/// Fits the `tube` of `segment` to that of its parent.
fn join(parent: &mut Tube, tube: &mut Tube, segment: &Segment, fork: Fork) {
    let heading = segment.direction();
    let end_radius = parent.limb.radii[1];
    let end_tangent = parent.limb.rotations[1] * Vec3::Y;
    let is_smooth = fork == Fork::AtEnd && end_tangent.dot(heading) > SHARPEST_TURN;

    if is_smooth && segment.radius >= EQUAL_FORK * end_radius {
        let reaches = |carrier: &Carrier| carrier.reaches(segment.start, segment.radius);
        tube.run_start = parent.run_start;
        tube.carrier = parent.carrier.filter(reaches);
        tube.distance = parent.distance + parent.length();
        tube.caps[0] = false;
        parent.caps[1] &= segment.radius < COVERING * end_radius;
        return;
    }

    // A side branch heads straight out of its carrier.
    let t = match fork {
        Fork::AtEnd => 1.0,
        Fork::Elsewhere(share) => share,
    };
    let carrier = carrier_at(parent, t);
    let starts_inside = segment.start.distance(carrier.center) < carrier.radius + segment.radius;
    tube.limb.rotations[0] = turned(tube.limb.rotations[1], heading);
    tube.carrier = starts_inside.then_some(carrier);
    tube.distance = parent.distance + t * parent.length();
    tube.caps[0] = carrier.clearance(segment.start) >= 0.0 || segment.radius > carrier.radius;
}

/// `tube` at `t`, as a carrier.
fn carrier_at(tube: &Tube, t: f32) -> Carrier {
    let ring = tube.ring(tube.limb.controls(), t);
    let mut section = tube.section.lobes_at(t);
    let own = &tube.section;
    if own.flare > 0.0 && own.flare_length > 0.0 && ring.radius > 0.0 {
        // The flare as it would go on falling past the end.
        let fallen_at_end = -(-own.flare_length.recip()).exp_m1();
        let at_start = tube.limb.radii[0] * own.flare / fallen_at_end;
        let here = at_start * (-t / own.flare_length).exp();
        section.flare = (here / ring.radius).min(Section::MAX_FLARE);
        section.flare_length = own.flare_length * tube.length() / ring.radius;
    }
    let [start_rotation, end_rotation] = tube.limb.rotations;
    let rotation = turned(start_rotation.lerp(end_rotation, t), ring.tangent);
    Carrier::new(ring.center, rotation, ring.radius, section)
}
