//! The swelling with which a side branch leaves the wood that carries it.
//!
//! The carrier is left as it is, and the branch starts inside it. Near the carrier's bark the branch
//! widens, and its normals turn into the carrier's, so that the light shows no crease. Both depend
//! only on how far a point is from that bark. So a collar can run on over several short segments.
//! `shaders/collar.wgsl` mirrors this file.

use crate::data::Section;
use glam::{Quat, Vec3};

/// How many times wider a branch is where it meets its carrier.
const MAX_WIDENING: f32 = 1.7;
/// It grows no wider than this share of its carrier.
const MAX_SHARE_OF_CARRIER: f32 = 0.95;
/// How far a collar stands out of its carrier, in radii of the branch.
const COLLAR_HEIGHT: f32 = 1.5;
/// A carrier counts as ending this many of its radii from the fork. Without an end, a branch that
/// grows along it would stay swollen.
const CARRIER_REACH: f32 = 3.0;
/// The least squared sine of a branch's angle that is reckoned with.
const MIN_SQUARED_SINE: f32 = 0.04;
/// The step with which the slopes of a carrier's bark are found, in its radii.
const CARRIER_STEP: f32 = 0.02;

/// The wood that a side branch grows from, as a straight trunk around the fork.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Carrier {
    /// The point of its axis where the branch starts.
    pub center: Vec3,
    /// It takes +Y to the axis, and +X to the seam.
    pub rotation: Quat,
    /// Its radius at the center, without the lobes.
    pub radius: f32,
    /// Its lobes, which are as deep everywhere, and its flare. That is a share of `radius`, and its
    /// length is in radii.
    pub section: Section,
    /// Where `rotation` takes +Y. Each vertex of a collar needs it several times.
    axis: Vec3,
}

/// A point of a branch's bark.
#[derive(Clone, Copy)]
pub(super) struct BarkPoint {
    pub position: Vec3,
    pub normal: Vec3,
}

impl Carrier {
    pub(super) fn new(center: Vec3, rotation: Quat, radius: f32, section: Section) -> Self {
        Self {
            center,
            rotation,
            radius,
            section,
            axis: rotation * Vec3::Y,
        }
    }

    /// The part of `vector` that is across the axis.
    #[inline]
    fn across(&self, vector: Vec3) -> Vec3 {
        vector.reject_from_normalized(self.axis)
    }

    /// The radius at the bark that is nearest to `point`.
    #[inline]
    fn radius_near(&self, point: Vec3) -> f32 {
        if self.section.is_plain() {
            self.radius
        } else {
            self.shaped_radius_near(point)
        }
    }

    /// The same with a flare or lobes. It is kept apart so that the plain case is inlined.
    #[inline(never)]
    fn shaped_radius_near(&self, point: Vec3) -> f32 {
        let section = &self.section;
        let local = self.rotation.inverse() * (point - self.center);
        // The flare stops growing one of its lengths below the fork.
        let flare_length = (section.flare_length * self.radius).max(f32::MIN_POSITIVE);
        let left = (-local.y / flare_length).min(1.0).exp();
        let mean = self.radius * (1.0 + section.flare * (left - 1.0));
        mean * section.lobe_factor(0.0, (-local.z).atan2(local.x))
    }

    /// The normal of the bark that is nearest to `point`, or zero on the axis.
    #[inline]
    fn normal_near(&self, point: Vec3) -> Vec3 {
        let outward = self.across(point - self.center).normalize_or_zero();
        if self.section.is_plain() {
            return outward;
        }
        let step = CARRIER_STEP * self.radius;
        let radius = self.radius_near(point);
        let tilt =
            |toward: Vec3| toward * (self.radius_near(point + toward * step) - radius) / step;
        (outward - tilt(self.axis) - tilt(self.axis.cross(outward))).normalize_or_zero()
    }

    /// How far `point` is outside the bark.
    #[inline]
    pub(super) fn clearance(&self, point: Vec3) -> f32 {
        let offset = point - self.center;
        let past_reach = offset.dot(self.axis).abs() - CARRIER_REACH * self.radius;
        self.across(offset).length() - self.radius_near(point) + past_reach.max(0.0)
    }

    /// The radius that a branch of this `radius` has where it meets the bark.
    #[inline]
    fn widened(&self, radius: f32) -> f32 {
        let between_lobes = self.radius * (1.0 - self.section.lobe_depths[0]);
        let widest = (MAX_WIDENING * radius).min(MAX_SHARE_OF_CARRIER * between_lobes);
        widest.max(radius)
    }

    /// Whether the collar of a branch with this `radius` reaches the ring around `center`.
    #[inline]
    pub(super) fn reaches(&self, center: Vec3, radius: f32) -> bool {
        self.clearance(center) < (MAX_WIDENING + COLLAR_HEIGHT) * radius
    }

    /// How far along `heading` the collar starts and ends, on the side `outward` of a straight branch
    /// from `start`.
    pub(super) fn collar_span(
        &self,
        start: Vec3,
        heading: Vec3,
        outward: Vec3,
        radius: f32,
    ) -> [f32; 2] {
        let widest = start + outward * self.widened(radius);
        let origin = self.across(widest - self.center);
        let step = self.across(heading);
        let squared_sine = step.length_squared().max(MIN_SQUARED_SINE);
        let nearest = -origin.dot(step) / squared_sine;
        let leaves_cylinder = |cylinder_radius: f32| {
            let depth = (cylinder_radius.powi(2) - origin.length_squared()) / squared_sine;
            nearest + (nearest * nearest + depth).max(0.0).sqrt()
        };
        let bark = self.radius_near(widest + heading * leaves_cylinder(self.radius));
        [bark, bark + COLLAR_HEIGHT * radius].map(leaves_cylinder)
    }

    /// From 1 where `point` is on the bark to 0 where it is past the collar of a branch with this
    /// `radius`.
    #[inline]
    fn nearness(&self, point: Vec3, radius: f32) -> f32 {
        let collar_height = (COLLAR_HEIGHT * radius).max(f32::MIN_POSITIVE);
        (1.0 - self.clearance(point) / collar_height).clamp(0.0, 1.0)
    }

    /// What the collar makes of a `plain` point, which is `radius` from `center` toward `outward`.
    #[inline]
    pub(super) fn collared(
        &self,
        plain: BarkPoint,
        center: Vec3,
        outward: Vec3,
        radius: f32,
    ) -> BarkPoint {
        let widest = self.widened(radius);
        let swelling = self.nearness(center + outward * widest, radius).powi(3);
        let position = plain.position + outward * (widest - radius) * swelling;

        let blend = self.nearness(position, radius).powi(2);
        if blend == 0.0 {
            return BarkPoint { position, ..plain };
        }
        let normal = plain.normal.lerp(self.normal_near(position), blend);
        BarkPoint {
            position,
            normal: normal.normalize_or(outward),
        }
    }
}
