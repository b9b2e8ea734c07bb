//! The whole shape of one segment's wood. `shaders/tube.wgsl` mirrors this file.

use super::collar::{BarkPoint, Carrier};
use super::limb::{Limb, Ring};
use crate::data::{Frame, Section};
use glam::{Vec2, Vec3};

/// Of the way along a mesh with a collar: where the carrier's bark is, and where the collar ends.
const COLLAR_START: f32 = 1.0 / 6.0;
const COLLAR_END: f32 = 2.0 / 3.0;
/// How strongly rings crowd toward a flare. With 1, the first ones would be too far apart.
const FLARE_CROWDING: f32 = 1.3;
/// The step along a tube and around it with which the slopes of its section are found.
const SLOPE_STEP: f32 = 2e-3;

/// A segment's [`Limb`], with its section, its collar, its ends and its bark.
/// [`tubes`](super::tubes) makes them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tube {
    /// Its curve and its radii.
    pub limb: Limb,
    /// Its flare and its lobes.
    pub section: Section,
    /// How much of the curve's bow it has, from 0 to 1. A tube that carries branches midway stays near
    /// its chord, where they start.
    pub bow: f32,
    /// The index of the tube that starts its run: the last that does not carry on its parent's.
    pub run_start: u32,
    /// The wood that its run grows from, if the collar reaches this far.
    pub carrier: Option<Carrier>,
    /// Whether its start and its end need closing, because no other wood covers them.
    pub caps: [bool; 2],
    /// The length of the wood between the root and its start.
    pub distance: f32,
    /// The side of one repeat of the bark's texture. It is the same all over a plant.
    pub bark_size: f32,
}

impl Tube {
    /// The distance between its ends.
    #[inline]
    pub fn length(&self) -> f32 {
        let [start, end] = self.limb.points;
        start.distance(end)
    }

    /// The same tube, placed by `frame`.
    #[must_use]
    pub fn placed(mut self, frame: &Frame) -> Self {
        let limb = &mut self.limb;
        limb.points = limb.points.map(|point| frame.point(point));
        limb.radii = limb.radii.map(|radius| radius * frame.scale);
        limb.rotations = limb.rotations.map(|rotation| frame.quat() * rotation);
        self.carrier = self.carrier.map(|carrier| {
            let center = frame.point(carrier.center);
            let rotation = frame.quat() * carrier.rotation;
            Carrier::new(
                center,
                rotation,
                carrier.radius * frame.scale,
                carrier.section,
            )
        });
        self.distance *= frame.scale;
        self.bark_size *= frame.scale;
        self
    }

    /// The plain tube that carries this one on backward for `length`, and widens to `start_radius`.
    #[must_use]
    pub fn extension(&self, length: f32, start_radius: f32) -> Self {
        let start = self.limb.points[0];
        let rotation = self.limb.rotations[0];
        let mut extension = *self;
        extension.limb.points = [start - rotation * Vec3::Y * length, start];
        extension.limb.radii = [start_radius, self.limb.radii[0]];
        extension.limb.rotations = [rotation; 2];
        extension.section = self.section.lobes_at(0.0);
        extension.caps = [true, false];
        extension.distance -= length;
        extension
    }

    /// The ring at `t`, from 0 to 1. Its radius has the flare, but not the lobes.
    #[inline]
    pub(super) fn ring(&self, controls: [Vec3; 4], t: f32) -> Ring {
        let mut ring = self.limb.ring(controls, t);
        if self.bow < 1.0 {
            let [start, end] = self.limb.points;
            ring.center = start.lerp(end, t).lerp(ring.center, self.bow);
        }
        ring.radius = self.section.mean_radius(self.limb.radii, t);
        ring
    }

    /// How the rings are spaced on the side at the angle whose cosine and sine are `turn`.
    #[inline]
    pub(super) fn spacing(&self, turn: Vec2) -> Spacing {
        if let Some(carrier) = &self.carrier {
            let [start, end] = self.limb.points;
            let length = self.length().max(f32::MIN_POSITIVE);
            let outward = self.limb.rotations[0] * Vec3::new(turn.x, 0.0, -turn.y);
            let span =
                carrier.collar_span(start, (end - start) / length, outward, self.limb.radii[0]);
            let [from, to] = span.map(|distance| (distance / length).clamp(0.0, 1.0));
            Spacing::Collar { from, to }
        } else if self.section.flare_length > 0.0 {
            let growth = FLARE_CROWDING * self.section.flare_length.recip().ln_1p();
            Spacing::Flare { growth }
        } else {
            Spacing::Even
        }
    }

    /// The bark of the `ring` at `t`, at `angle` from the seam. `turn` is that angle's cosine and sine.
    ///
    /// It is called for every vertex, and most are on plain tubes, which need no call at all.
    #[inline(always)]
    pub(super) fn bark_point(&self, ring: &Ring, t: f32, angle: f32, turn: Vec2) -> BarkPoint {
        let outward = ring.side * turn.x + ring.tangent.cross(ring.side) * turn.y;
        let mut radius = ring.radius;
        let mut normal = outward;
        if !self.section.is_plain() {
            radius = self.section.radius(self.limb.radii, t, angle);
            normal = self.section_normal(ring, t, angle, outward);
        }

        let plain = BarkPoint {
            position: ring.center + outward * radius,
            normal,
        };
        match &self.carrier {
            Some(carrier) => carrier.collared(plain, ring.center, outward, radius),
            None => plain,
        }
    }

    /// `outward`, tilted by the slopes of the flare and the lobes.
    fn section_normal(&self, ring: &Ring, t: f32, angle: f32, outward: Vec3) -> Vec3 {
        let radius_at = |t: f32, angle: f32| self.section.radius(self.limb.radii, t, angle);
        let radius = radius_at(t, angle);
        let along = (radius_at(t + SLOPE_STEP, angle) - radius) / (SLOPE_STEP * self.length());
        let around = (radius_at(t, angle + SLOPE_STEP) - radius) / (SLOPE_STEP * radius);
        let tilt = ring.tangent * along + ring.tangent.cross(outward) * around;
        (outward - tilt).normalize_or(outward)
    }

    /// The bark's texture coordinate along the wood, at the ring around `center`.
    #[inline]
    pub(super) fn bark_along(&self, center: Vec3) -> f32 {
        let [start, end] = self.limb.points;
        let from_start = (center - start).dot((end - start).normalize_or_zero());
        (self.distance / self.bark_size).fract() + from_start / self.bark_size
    }
}

/// Where along a tube the rings of its mesh lie.
#[derive(Clone, Copy)]
pub(super) enum Spacing {
    Even,
    /// They crowd toward the start, and the last gap is `e` to the power `growth` times the first.
    Flare {
        growth: f32,
    },
    /// One follows the carrier's bark, at `from`, and they crowd up to the collar's end, at `to`.
    Collar {
        from: f32,
        to: f32,
    },
}

impl Spacing {
    /// The `t` of a vertex that is `share` of the way along the mesh.
    #[inline]
    pub fn t(self, share: f32) -> f32 {
        let ramp = |low: f32, high: f32| ((share - low) / (high - low)).clamp(0.0, 1.0);
        match self {
            Self::Even => share,
            Self::Flare { growth } => (growth * share).exp_m1() / growth.exp_m1(),
            Self::Collar { from, to } => {
                from * ramp(0.0, COLLAR_START)
                    + (to - from) * ramp(COLLAR_START, COLLAR_END)
                    + (1.0 - to) * ramp(COLLAR_END, 1.0)
            }
        }
    }
}
