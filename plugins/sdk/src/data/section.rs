//! A segment's cross-section, where it is not a circle that tapers evenly.

use super::attributes::Attributes;
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::records;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use std::f32::consts::TAU;

/// An ordinary tip ends at this share of its radius.
const TIP_RADIUS: f32 = 0.3;
/// How often [`Section::lobe_directions`] refines an angle. Each time at least halves its error.
const LOBE_ANGLE_STEPS: usize = 12;

/// The flare, the lobes and the end of one segment. It is a record of the optional column
/// `segments.section`. The default, all zeros, is a plain segment.
///
/// No field is a length, so a section stays right when its segment is moved, turned or scaled.
/// `shaders/section.wgsl` mirrors the formulas.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[non_exhaustive]
pub struct Section {
    /// The share of the segment's `radius` that is flare, from 0 to 0.9. It is gone at the end.
    pub flare: f32,
    /// The share of the segment's length over which the flare falls to 1/e. With 0 it falls evenly.
    pub flare_length: f32,
    /// How many lobes there are around it, up to [`Section::MAX_LOBES`].
    pub lobes: u32,
    /// How far the lobes stand out at the start and at the end, as shares of the radius from 0 to
    /// 0.6. The one turns into the other as the flare falls.
    pub lobe_depths: [f32; 2],
    /// From 0 for evenly spaced lobes to 1.
    pub unevenness: f32,
    /// The least radius at the end, as a share of the start's without its flare. A cut has about 1.
    /// With 0 it is that of an ordinary tip. A thicker segment that carries this one on decides
    /// instead.
    pub end_radius: f32,
}

records!(Section = "ffIffff");

impl Section {
    /// The name of its column among a plant's [`Extras::segments`](super::Extras::segments).
    pub const COLUMN: &str = "section";
    /// The greatest `flare`.
    pub const MAX_FLARE: f32 = 0.9;
    /// The most `lobes`.
    pub const MAX_LOBES: u32 = 31;
    /// The greatest of the `lobe_depths`.
    pub const MAX_LOBE_DEPTH: f32 = 0.6;

    /// The sections among the attributes of some segments. It is empty if they have none.
    pub fn column(attributes: &Attributes) -> Buffer<Self> {
        attributes.table().get(Self::COLUMN).unwrap_or_default()
    }

    /// Whether it is a circle that tapers evenly.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.flare == 0.0 && self.lobes == 0
    }

    /// The radius at the end if nothing carries the segment on, as a share of its `radius`.
    #[inline]
    pub(crate) fn least_end_share(&self) -> f32 {
        let share = if self.end_radius > 0.0 {
            self.end_radius
        } else {
            TIP_RADIUS
        };
        share * (1.0 - self.flare)
    }

    /// The share of the flare that is left at `t`, which is 0 at the start and 1 at the end.
    #[inline]
    pub fn flare_left(&self, t: f32) -> f32 {
        if self.flare_length == 0.0 || self.flare_length > 100.0 {
            return 1.0 - t;
        }
        let at_end = libm::expf(-1.0 / self.flare_length);
        (libm::expf(-t / self.flare_length) - at_end) / (1.0 - at_end)
    }

    /// The radius at `t`, without the lobes, of a tube with these radii at its ends.
    #[inline]
    pub fn mean_radius(&self, [start, end]: [f32; 2], t: f32) -> f32 {
        let flare = start * self.flare;
        (start - flare) * (1.0 - t) + end * t + flare * self.flare_left(t)
    }

    /// The same with the lobes. `angle` is in radians from the tube's seam.
    #[inline]
    pub fn radius(&self, radii: [f32; 2], t: f32, angle: f32) -> f32 {
        self.mean_radius(radii, t) * self.lobe_factor(t, angle)
    }

    /// The factor by which the lobes change the radius.
    #[inline]
    pub(crate) fn lobe_factor(&self, t: f32, angle: f32) -> f32 {
        if self.lobes == 0 {
            return 1.0;
        }
        let phase = self.lobes as f32 * (angle + self.lobe_shift(angle));
        1.0 + self.lobe_depth(t) * phase.cos()
    }

    #[inline]
    fn lobe_depth(&self, t: f32) -> f32 {
        let [start_depth, end_depth] = self.lobe_depths;
        end_depth + (start_depth - end_depth) * self.flare_left(t)
    }

    /// The section without a flare whose lobes are everywhere as this one's are at `t`.
    #[inline]
    pub(crate) fn lobes_at(&self, t: f32) -> Self {
        if self.lobes == 0 {
            return Self::default();
        }
        Self {
            lobes: self.lobes,
            lobe_depths: [self.lobe_depth(t); 2],
            unevenness: self.unevenness,
            ..Self::default()
        }
    }

    /// The directions in which the lobes point, on a stem that grows straight up from its root.
    pub fn lobe_directions(&self) -> Vec<Vec3> {
        let direction = |lobe: u32| {
            let even_angle = TAU * lobe as f32 / self.lobes as f32;
            let mut angle = even_angle;
            for _ in 0..LOBE_ANGLE_STEPS {
                angle = even_angle - self.lobe_shift(angle);
            }
            let (sine, cosine) = libm::sincosf(angle);
            Vec3::new(cosine, 0.0, -sine)
        };
        (0..self.lobes).map(direction).collect()
    }

    /// Two slow waves, which push the lobes together on some sides and apart on others.
    #[inline]
    fn lobe_shift(&self, angle: f32) -> f32 {
        if self.unevenness == 0.0 {
            return 0.0;
        }
        self.unevenness * (0.2 * libm::sinf(angle + 1.0) + 0.15 * libm::sinf(2.0 * angle + 4.0))
    }

    pub(super) fn check(&self) -> Result<()> {
        let is_within = |value: f32, max: f32| (0.0..=max).contains(&value);
        let [start_depth, end_depth] = self.lobe_depths;
        let fits = is_within(self.flare, Self::MAX_FLARE)
            & is_within(self.flare_length, f32::MAX)
            & (self.lobes <= Self::MAX_LOBES)
            & is_within(start_depth, Self::MAX_LOBE_DEPTH)
            & is_within(end_depth, Self::MAX_LOBE_DEPTH)
            & is_within(self.unevenness, 1.0)
            & is_within(self.end_radius, f32::MAX);
        ensure(fits, "a segment's section has a number out of its range")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn buttressed() -> Section {
        Section {
            flare: 0.5,
            flare_length: 0.1,
            lobes: 5,
            lobe_depths: [0.4, 0.0],
            unevenness: 1.0,
            ..Section::default()
        }
    }

    #[test]
    fn a_flare_falls_quickly_and_keeps_the_radii_at_both_ends() {
        let section = Section {
            lobes: 0,
            ..buttressed()
        };
        let radius = |t| section.radius([2.0, 0.8], t, 0.0);
        assert_eq!([radius(0.0), radius(1.0)], [2.0, 0.8]);
        assert!((radius(0.1) - (0.98 + (-1f32).exp())).abs() < 1e-3);
    }

    #[test]
    fn the_lobes_stand_out_fully_in_their_directions() {
        let directions = buttressed().lobe_directions();
        assert_eq!(directions.len(), 5);
        for direction in directions {
            let angle = (-direction.z).atan2(direction.x);
            assert!((buttressed().radius([1.0; 2], 0.0, angle) - 1.4).abs() < 1e-4);
        }
    }
}
