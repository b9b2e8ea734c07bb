//! Segments as curved tubes. `shaders/limb.wgsl` mirrors [`Limb::ring`].

use crate::data::Segment;
use glam::{Quat, Vec3};
use std::f32::consts::TAU;

/// A branch that turns back from its parent by more than this cosine starts afresh, in its own direction.
const SHARPEST: f32 = -0.3;
/// A tip ends at this share of its radius.
const TIP: f32 = 0.3;

/// A segment's tube. Each pair holds the value at its start and at its end.
#[derive(Clone, Copy, Debug)]
pub struct Limb {
    /// The ends of its curve.
    pub points: [Vec3; 2],
    /// Its radii.
    pub radii: [f32; 2],
    /// Rotations that take +Y to the curve's tangent, and +X to the tube's seam. A limb starts with the one that its
    /// parent ends with, and turns as little as it can: so tangents are continuous, and nothing twists.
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
            tangent * chord.length() * (0.06 + 0.27 * straight.powi(4))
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
        let (near, far) = (
            a.lerp(b, t).lerp(b.lerp(c, t), t),
            b.lerp(c, t).lerp(c.lerp(d, t), t),
        );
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
    let direction = |segment: &Segment| (segment.end - segment.start).normalize_or(Vec3::Y);
    let joined = |segment: &Segment| {
        let parent = usize::try_from(segment.parent).ok()?;
        let gap = segments[parent].end.distance_squared(segment.start);
        (gap <= 1e-4 * segment.start.distance_squared(segment.end)).then_some(parent)
    };
    // The child that carries each segment on: the thickest, and of those the straightest.
    let mut heirs = vec![(0.0, 0); segments.len()];
    for (index, segment) in (0u32..).zip(segments) {
        if let Some(parent) = joined(segment) {
            let claim = segment.radius
                * (2.0 + 0.02 * direction(segment).dot(direction(&segments[parent])));
            if claim > heirs[parent].0 {
                heirs[parent] = (claim, index);
            }
        }
    }

    let mut limbs: Vec<Limb> = Vec::with_capacity(segments.len());
    for (segment, &(_, heir)) in segments.iter().zip(&heirs) {
        let (own, heir) = (
            direction(segment),
            (heir > 0).then(|| &segments[heir as usize]),
        );
        let parent = joined(segment).map(|parent| &limbs[parent]);
        let first = match parent.map(|parent| parent.rotations[1]) {
            Some(rotation) if (rotation * Vec3::Y).dot(own) > SHARPEST => rotation,
            rotation => turned(rotation.unwrap_or(Quat::IDENTITY), own),
        };
        // A thick heir bends the end toward itself; a twig on a trunk does not.
        let bend = heir.filter(|heir| direction(heir).dot(own) > SHARPEST);
        let bend = bend.map_or(Vec3::ZERO, |heir| {
            direction(heir) * (heir.radius / segment.radius).min(1.0).powi(2)
        });
        let radius = segment.radius.max(0.0);
        let radii = [
            radius,
            heir.map_or(0.0, |heir| heir.radius).max(TIP * radius),
        ];
        let start = parent.map_or(0.0, |parent| parent.along[1].fract());
        let length =
            segment.start.distance(segment.end) / (TAU * radii[0].midpoint(radii[1])).max(1e-9);
        limbs.push(Limb {
            points: [segment.start, segment.end],
            radii,
            rotations: [first, turned(first, (own + bend).normalize_or(own))],
            along: [start, start + length.min(1e4)],
        });
    }
    limbs
}

/// `rotation`, turned the shortest way until it takes +Y to `tangent`.
#[inline]
fn turned(rotation: Quat, tangent: Vec3) -> Quat {
    (Quat::from_rotation_arc((rotation * Vec3::Y).normalize(), tangent) * rotation).normalize()
}
