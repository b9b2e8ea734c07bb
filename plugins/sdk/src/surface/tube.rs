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
        if let Some(carrier) = &mut self.carrier {
            carrier.center = frame.point(carrier.center);
            carrier.rotation = frame.quat() * carrier.rotation;
            carrier.radius *= frame.scale;
        }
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

    /// The `t` of a vertex that is `share` of the way along a mesh. Rings crowd into a flare.
    #[inline]
    pub(super) fn flare_spacing(&self, share: f32) -> f32 {
        if self.section.flare_length == 0.0 {
            return share;
        }
        let growth = FLARE_CROWDING * self.section.flare_length.recip().ln_1p();
        (growth * share).exp_m1() / growth.exp_m1()
    }

    /// The same for the side `outward` of a tube with a collar. One ring follows the carrier's bark.
    pub(super) fn collar_spacing(&self, carrier: &Carrier, outward: Vec3, share: f32) -> f32 {
        let [start, end] = self.limb.points;
        let heading = (end - start).normalize_or(Vec3::Y);
        let span = carrier.collar_span(start, heading, outward, self.limb.radii[0]);
        let length = self.length().max(f32::MIN_POSITIVE);
        let [from, to] = span.map(|distance| (distance / length).clamp(0.0, 1.0));

        let ramp = |low: f32, high: f32| ((share - low) / (high - low)).clamp(0.0, 1.0);
        from * ramp(0.0, COLLAR_START)
            + (to - from) * ramp(COLLAR_START, COLLAR_END)
            + (1.0 - to) * ramp(COLLAR_END, 1.0)
    }

    /// The bark of the `ring` at `t`, at `angle` from the seam. `turn` is that angle's cosine and sine.
    #[inline]
    pub(super) fn bark_point(&self, ring: &Ring, t: f32, angle: f32, turn: Vec2) -> BarkPoint {
        let outward = ring.side * turn.x + ring.tangent.cross(ring.side) * turn.y;
        let mut radius = ring.radius;
        let mut normal = outward;
        if !self.section.is_plain() {
            let radius_at = |t: f32, angle: f32| self.section.radius(self.limb.radii, t, angle);
            radius = radius_at(t, angle);
            let along = (radius_at(t + SLOPE_STEP, angle) - radius) / (SLOPE_STEP * self.length());
            let around = (radius_at(t, angle + SLOPE_STEP) - radius) / (SLOPE_STEP * radius);
            let tilt = ring.tangent * along + ring.tangent.cross(outward) * around;
            normal = (outward - tilt).normalize_or(outward);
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

    /// The bark's texture coordinate along the wood, at the ring around `center`.
    #[inline]
    pub(super) fn bark_along(&self, center: Vec3) -> f32 {
        let [start, end] = self.limb.points;
        let from_start = (center - start).dot((end - start).normalize_or_zero());
        (self.distance / self.bark_size).fract() + from_start / self.bark_size
    }
}
