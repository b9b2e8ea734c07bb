//! Where a node puts its mesh.

use spinney_sdk::glam::{DMat4, DQuat, DVec3, Mat3, Mat4, Vec3};
use std::ops::Mul;

/// One transform in two precisions. The double one serves a mesh that is far from the origin. The
/// single one serves every other, so that the last bits of its vertices, and the tree that grows
/// among them, stay the same in every release.
#[derive(Clone, Copy)]
pub struct Transform {
    single: Mat4,
    double: DMat4,
}

impl Transform {
    pub const IDENTITY: Self = Self {
        single: Mat4::IDENTITY,
        double: DMat4::IDENTITY,
    };

    pub fn from_columns(columns: &[f64; 16]) -> Self {
        let double = DMat4::from_cols_array(columns);
        Self {
            single: double.as_mat4(),
            double,
        }
    }

    pub fn from_parts(scale: DVec3, rotation: DQuat, translation: DVec3) -> Self {
        Self {
            single: Mat4::from_scale_rotation_translation(
                scale.as_vec3(),
                rotation.as_quat(),
                translation.as_vec3(),
            ),
            double: DMat4::from_scale_rotation_translation(scale, rotation, translation),
        }
    }

    /// Where `point` comes to lie, counted from `origin` if there is one.
    pub fn apply(&self, point: DVec3, origin: Option<DVec3>) -> Vec3 {
        match origin {
            Some(origin) => (self.double.transform_point3(point) - origin).as_vec3(),
            None => self.single.transform_point3(point.as_vec3()),
        }
    }

    /// What it does to a normal, which then has any length.
    pub fn for_normals(&self) -> Mat3 {
        Mat3::from_mat4(self.single).inverse().transpose()
    }

    pub fn mirrors(&self) -> bool {
        self.single.determinant() < 0.0
    }
}

impl Mul for Transform {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self {
            single: self.single * inner.single,
            double: self.double * inner.double,
        }
    }
}
