//! Placements.

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec3, Vec3A, Vec4};

/// A scale, then a rotation, then a move. Whatever it places grows along its +Y and faces its +Z.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Frame {
    /// A unit quaternion: x, y, z, w.
    pub rotation: [f32; 4],
    /// Where the origin goes.
    pub position: Vec3,
    /// The factor on every length.
    pub scale: f32,
}

impl Frame {
    /// The frame that changes nothing.
    pub const IDENTITY: Self = Self {
        rotation: [0.0, 0.0, 0.0, 1.0],
        position: Vec3::ZERO,
        scale: 1.0,
    };

    /// A frame from its three parts.
    #[inline]
    pub fn new(rotation: Quat, position: Vec3, scale: f32) -> Self {
        Self {
            rotation: rotation.to_array(),
            position,
            scale,
        }
    }

    /// The frame that scales and turns about `pivot`, which stays in its place.
    #[inline]
    pub fn about(pivot: Vec3, rotation: Quat, scale: f32) -> Self {
        Self::new(rotation, pivot - rotation * (pivot * scale), scale)
    }

    /// The rotation.
    #[inline]
    pub fn quat(&self) -> Quat {
        Quat::from_array(self.rotation)
    }

    /// Where `point` goes.
    #[inline]
    pub fn point(&self, point: Vec3) -> Vec3 {
        (self.quat() * (Vec3A::from(point) * self.scale) + Vec3A::from(self.position)).into()
    }

    /// Where `inner`, given in this frame, goes.
    #[inline]
    #[must_use]
    pub fn frame(&self, inner: &Self) -> Self {
        Self::new(
            self.quat() * inner.quat(),
            self.point(inner.position),
            self.scale * inner.scale,
        )
    }

    /// Whether all its numbers are finite.
    #[inline]
    pub fn is_finite(&self) -> bool {
        let rotation = Vec4::from(self.rotation);
        rotation.is_finite() & self.position.extend(self.scale).is_finite()
    }
}
