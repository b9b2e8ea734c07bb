//! Segments as curved tubes. `shaders/limb.wgsl` mirrors [`Limb::ring`].

use crate::data::{Section, Segment};
use glam::{Quat, Vec3};
use std::f32::consts::TAU;
use std::num::NonZeroU32;

/// The cosine of the sharpest turn that a tube follows smoothly. After a sharper one, a new tube
/// starts.
pub(super) const SHARPEST_TURN: f32 = -0.3;
/// The length of a Bézier handle at a sharp turn, as a share of the segment's length.
const SHORTEST_HANDLE: f32 = 0.06;
/// What a straight joint adds to that. The sum is a third, which spaces the rings evenly.
const STRAIGHT_HANDLE: f32 = 0.27;
/// A segment is attached to its parent if the squared gap is at most this share of its squared
/// length.
const MAX_SQUARED_GAP: f32 = 1e-4;
/// How much straightness counts, against 2 for thickness, in the choice of a main child. It only
/// breaks ties.
const STRAIGHTNESS_WEIGHT: f32 = 0.02;
/// Keeps a segment without thickness from causing a division by zero.
const MIN_CIRCUMFERENCE: f32 = 1e-9;
/// The most times that the bark repeats along one segment, which keeps texture coordinates precise.
const MAX_REPEATS: f32 = 1e4;

/// A segment's tube. Each pair holds the value at its start and at its end.
#[derive(Clone, Copy, Debug)]
pub struct Limb {
    /// The ends of its curve.
    pub points: [Vec3; 2],
    /// Its radii.
    pub radii: [f32; 2],
    /// Rotations that take +Y to the curve's tangent, and +X to the tube's seam. A limb starts with
    /// the one that its parent ends with, and turns as little as it can: so tangents are
    /// continuous, and nothing twists.
    pub rotations: [Quat; 2],
    /// The texture coordinate along the wood, in circumferences.
    pub along: [f32; 2],
}

/// A cross-section of a limb.
#[derive(Clone, Copy, Debug)]
pub struct Ring {
    /// Its middle.
    pub center: Vec3,
    /// Its radius.
    pub radius: f32,
    /// The direction of its seam.
    pub side: Vec3,
    /// The curve's tangent.
    pub tangent: Vec3,
}

impl Limb {
    /// The curve's four control points. A sharp turn has a short handle, so that it stays a corner.
    #[inline]
    pub fn controls(&self) -> [Vec3; 4] {
        let [start, end] = self.points;
        let chord = end - start;
        let handle = |rotation: Quat| {
            let tangent = rotation * Vec3::Y;
            let straight = tangent.dot(chord.normalize_or_zero()).max(0.0);
            tangent * chord.length() * (SHORTEST_HANDLE + STRAIGHT_HANDLE * straight.powi(4))
        };
        [
            start,
            start + handle(self.rotations[0]),
            end - handle(self.rotations[1]),
            end,
        ]
    }

    /// The cross-section at `t`, from 0 to 1, on the curve through its `controls`.
    #[inline]
    pub fn ring(&self, [a, b, c, d]: [Vec3; 4], t: f32) -> Ring {
        // De Casteljau's algorithm. The last two points also give the tangent.
        let near = a.lerp(b, t).lerp(b.lerp(c, t), t);
        let far = b.lerp(c, t).lerp(c.lerp(d, t), t);

        let rotation = self.rotations[0].lerp(self.rotations[1], t);
        let tangent = (far - near)
            .try_normalize()
            .unwrap_or_else(|| rotation * Vec3::Y);
        let side = (rotation * Vec3::X)
            .reject_from_normalized(tangent)
            .try_normalize();
        Ring {
            center: near.lerp(far, t),
            radius: self.radii[0] + (self.radii[1] - self.radii[0]) * t,
            side: side.unwrap_or_else(|| tangent.any_orthonormal_vector()),
            tangent,
        }
    }
}

/// The limb of each segment.
pub fn limbs(segments: &[Segment]) -> Vec<Limb> {
    limbs_ending(segments, |_| Section::default().least_end_share())
}

/// The limb of each segment. `least_end` gives, for a segment's index, the share of its radius that it
/// keeps to its end whatever follows.
pub(super) fn limbs_ending(segments: &[Segment], least_end: impl Fn(usize) -> f32) -> Vec<Limb> {
    let main_children = main_children(segments);
    let mut limbs: Vec<Limb> = Vec::with_capacity(segments.len());
    for (segment, main_child) in segments.iter().zip(&main_children) {
        let parent = attached_parent(segment, segments).map(|parent| &limbs[parent]);
        let child = main_child
            .index
            .map(|index| &segments[index.get() as usize]);
        let least_end = least_end(limbs.len());
        limbs.push(limb_between(parent, segment, child, least_end));
    }
    limbs
}

/// The child that continues a segment's tube: the thickest, and of those the straightest.
#[derive(Clone, Copy, Default)]
struct MainChild {
    /// A child comes after its parent, so its index is never 0.
    index: Option<NonZeroU32>,
    score: f32,
}

fn main_children(segments: &[Segment]) -> Vec<MainChild> {
    let mut best = vec![MainChild::default(); segments.len()];
    for (index, segment) in (0u32..).zip(segments) {
        let Some(parent) = attached_parent(segment, segments) else {
            continue;
        };
        let straightness = segment.direction().dot(segments[parent].direction());
        let score = segment.radius * (2.0 + STRAIGHTNESS_WEIGHT * straightness);
        if score > best[parent].score {
            best[parent] = MainChild {
                index: NonZeroU32::new(index),
                score,
            };
        }
    }
    best
}

/// The limb of `segment`, which starts as `parent` ends and leads into `main_child`.
#[inline]
fn limb_between(
    parent: Option<&Limb>,
    segment: &Segment,
    main_child: Option<&Segment>,
    least_end: f32,
) -> Limb {
    let heading = segment.direction();
    let start_rotation = match parent.map(|parent| parent.rotations[1]) {
        Some(rotation) if (rotation * Vec3::Y).dot(heading) > SHARPEST_TURN => rotation,
        rotation => turned(rotation.unwrap_or(Quat::IDENTITY), heading),
    };

    // A thick child bends the end toward itself; a twig on a trunk does not.
    let bend = match main_child {
        Some(child) if child.direction().dot(heading) > SHARPEST_TURN => {
            child.direction() * (child.radius / segment.radius).min(1.0).powi(2)
        }
        _ => Vec3::ZERO,
    };
    let end_rotation = turned(start_rotation, (heading + bend).normalize_or(heading));

    let start_radius = segment.radius.max(0.0);
    let child_radius = main_child.map_or(0.0, |child| child.radius);
    let end_radius = child_radius.max(least_end * start_radius);

    // The bark goes on where the parent's ends.
    let bark_start = parent.map_or(0.0, |parent| parent.along[1].fract());
    let circumference = (TAU * start_radius.midpoint(end_radius)).max(MIN_CIRCUMFERENCE);
    let repeats = segment.start.distance(segment.end) / circumference;

    Limb {
        points: [segment.start, segment.end],
        radii: [start_radius, end_radius],
        rotations: [start_rotation, end_rotation],
        along: [bark_start, bark_start + repeats.min(MAX_REPEATS)],
    }
}

/// The index of the segment's parent, if the segment starts where that ends.
#[inline]
pub(super) fn attached_parent(segment: &Segment, segments: &[Segment]) -> Option<usize> {
    let parent = segment.parent_index()?;
    let squared_gap = segments[parent].end.distance_squared(segment.start);
    let squared_length = segment.start.distance_squared(segment.end);
    if squared_gap <= MAX_SQUARED_GAP * squared_length {
        Some(parent)
    } else {
        None
    }
}

/// `rotation`, turned the shortest way until it takes +Y to `tangent`.
#[inline]
pub(super) fn turned(rotation: Quat, tangent: Vec3) -> Quat {
    (Quat::from_rotation_arc((rotation * Vec3::Y).normalize(), tangent) * rotation).normalize()
}
