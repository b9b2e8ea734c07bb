//! Turns leaves away from their stems, and to the light.
//!
//! It works on four leaves at once, with one in each lane of a vector. That halves the time of a
//! leafy tree.

use super::angles::{HalfAngles, angles_of, declinations};
use super::placement::Heading;
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{Mat4, Vec4, Vec4Swizzles};

/// Four quaternions, or four points without `w`.
#[derive(Clone, Copy)]
struct Lanes {
    x: Vec4,
    y: Vec4,
    z: Vec4,
    w: Vec4,
}

impl Lanes {
    #[inline]
    fn gather([a, b, c, d]: [Vec4; 4]) -> Self {
        let lanes = Mat4::from_cols(a, b, c, d).transpose();
        Self {
            x: lanes.x_axis,
            y: lanes.y_axis,
            z: lanes.z_axis,
            w: lanes.w_axis,
        }
    }

    #[inline]
    fn scatter(self) -> [Vec4; 4] {
        let each = Mat4::from_cols(self.x, self.y, self.z, self.w).transpose();
        [each.x_axis, each.y_axis, each.z_axis, each.w_axis]
    }

    /// Where the rotations take +Y.
    #[inline]
    fn y_axis(self) -> Self {
        let Self { x, y, z, w } = self;
        Self {
            x: 2.0 * (x * y - w * z),
            y: 1.0 - 2.0 * (x * x + z * z),
            z: 2.0 * (y * z + w * x),
            w: Vec4::ZERO,
        }
    }

    /// Where the rotations take +Z.
    #[inline]
    fn z_axis(self) -> Self {
        let Self { x, y, z, w } = self;
        Self {
            x: 2.0 * (x * z + w * y),
            y: 2.0 * (y * z - w * x),
            z: 1.0 - 2.0 * (x * x + y * y),
            w: Vec4::ZERO,
        }
    }

    /// The rotations after a half turn about their own Y.
    #[inline]
    fn flipped(self) -> Self {
        Self {
            x: -self.z,
            y: self.w,
            z: self.x,
            w: -self.y,
        }
    }

    /// The rotations after turns about their own Y.
    #[inline]
    fn rolled(self, HalfAngles { cosines, sines }: HalfAngles) -> Self {
        Self {
            x: cosines * self.x - sines * self.z,
            y: cosines * self.y + sines * self.w,
            z: cosines * self.z + sines * self.x,
            w: cosines * self.w - sines * self.y,
        }
    }

    /// The rotations after turns about the world's Y.
    #[inline]
    fn turned(self, HalfAngles { cosines, sines }: HalfAngles) -> Self {
        Self {
            x: cosines * self.x + sines * self.z,
            y: cosines * self.y + sines * self.w,
            z: cosines * self.z - sines * self.x,
            w: cosines * self.w - sines * self.y,
        }
    }

    /// The rotations after turns about their own X.
    #[inline]
    fn tilted(self, HalfAngles { cosines, sines }: HalfAngles) -> Self {
        Self {
            x: cosines * self.x + sines * self.w,
            y: cosines * self.y + sines * self.z,
            z: cosines * self.z - sines * self.y,
            w: cosines * self.w - sines * self.x,
        }
    }
}

/// Gives leaves that have the rotations of their segments their `headings`. Then turns their upper
/// sides this share, `bend`, of the way outward and upward, and moves each along its midrib by the
/// length of its `stalk`.
#[inline]
pub fn orient(leaves: &mut [Leaf; 4], headings: &[Heading; 4], bend: f32, stalk: f32) {
    let positions = leaves
        .each_ref()
        .map(|leaf| leaf.frame.position.extend(0.0));
    let rotations = leaves.each_ref().map(|leaf| leaf.frame.rotation.into());
    let outward = Lanes::gather(positions);

    let azimuths = headings.map(|heading| heading.azimuth);
    let down_angles = headings.map(|heading| heading.down_angle);
    let rotations = Lanes::gather(rotations)
        .rolled(HalfAngles::of(azimuths.into()))
        .tilted(HalfAngles::of(down_angles.into()));

    // A leaf grows with its -Z toward its stem's tip. That is its upper side, which must be +Z.
    let rotations = rotations.flipped();
    let normal = rotations.z_axis();

    let dot = normal.x * outward.x + normal.z * outward.z;
    let cross = normal.z * outward.x - normal.x * outward.z;
    let to_outward = angles_of(dot, cross);
    let to_upward = declinations(normal.y);
    let rotations = rotations
        .turned(HalfAngles::of(bend * to_outward))
        .tilted(HalfAngles::of(-bend * to_upward));

    let midribs = rotations.y_axis().scatter();
    for (index, rotation) in rotations.scatter().into_iter().enumerate() {
        let frame = &mut leaves[index].frame;
        frame.rotation = rotation.into();
        frame.position = (positions[index] + midribs[index] * stalk).xyz();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::data::Frame;
    use spinney_sdk::glam::{Quat, Vec3};

    /// A leaf at +X, which leans 40° from the vertical toward +Z, after it has been oriented.
    fn oriented(bend: f32, stalk: f32) -> Frame {
        let rotation = Quat::from_rotation_y(-70f32.to_radians());
        let heading = Heading {
            azimuth: 70.0,
            down_angle: 40.0,
        };
        let mut leaves = [Leaf {
            frame: Frame::new(rotation, Vec3::X, 1.0),
            parent: -1,
            organ: Leaf::LEAF,
        }; 4];
        orient(&mut leaves, &[heading; 4], bend, stalk);
        leaves[3].frame
    }

    #[test]
    fn a_leaf_without_bend_keeps_its_direction_and_has_its_upper_side_up() {
        let frame = oriented(0.0, 2.0);
        let (sine, cosine) = 40f32.to_radians().sin_cos();
        let midrib = Vec3::new(0.0, cosine, sine);
        assert!(frame.position.distance(Vec3::X + 2.0 * midrib) < 1e-5);
        assert!((frame.quat() * Vec3::Z).distance(Vec3::new(0.0, sine, -cosine)) < 1e-5);
    }

    #[test]
    fn bend_turns_a_leaf_its_share_of_the_way_outward_and_upward() {
        // It starts 90° from outward and 50° from upward.
        let normal = oriented(0.5, 0.0).quat() * Vec3::Z;
        assert!((normal.angle_between(Vec3::Y).to_degrees() - 25.0).abs() < 0.01);
        assert!((normal.x + normal.z).abs() < 1e-4 && normal.x > 0.0);
        assert!((oriented(1.0, 0.0).quat() * Vec3::Z).distance(Vec3::Y) < 1e-3);
    }
}
