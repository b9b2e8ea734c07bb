//! Rotations by angles in degrees.
//!
//! A leaf takes four sines, four cosines and two arc tangents. These polynomials work on four
//! angles at once, which makes them many times as fast as the portable library's functions. They too
//! give the same bits on every system.

use spinney_sdk::glam::{Quat, Vec2, Vec3A, Vec4, Vec4Swizzles};
use std::f32::consts::PI;

/// Adding this to a number under 2^22 and taking it off again rounds the number to an integer.
const ROUNDING_BIAS: f32 = 1.5 * (1 << 23) as f32;

/// Taylor's series in x², of sin(x) / x and of cos(x). Up to a right angle they are as exact as an
/// `f32`.
const SINE: [f32; 6] = [
    1.0,
    -1.0 / 6.0,
    1.0 / 120.0,
    -1.0 / 5040.0,
    1.0 / 362_880.0,
    -1.0 / 39_916_800.0,
];
const COSINE: [f32; 6] = [
    1.0,
    -1.0 / 2.0,
    1.0 / 24.0,
    -1.0 / 720.0,
    1.0 / 40_320.0,
    -1.0 / 3_628_800.0,
];
/// A polynomial in x² for atan(x) / x from 0 to 1, good to a thousandth of a degree.
const ARC_TANGENT: [f32; 6] = [
    0.999_977_26,
    -0.332_623_47,
    0.193_543_46,
    -0.116_432_87,
    0.052_653_32,
    -0.011_721_2,
];
/// A polynomial for acos(x) / √(1 - x) from 0 to 1, good to a two-hundredth of a degree (Abramowitz
/// and Stegun, 4.4.45).
const ARC_COSINE: [f32; 4] = [1.570_728_8, -0.212_114_4, 0.074_261, -0.018_729_3];

/// In pairs, which the processor works on at the same time (Estrin's scheme).
#[inline]
fn polynomial([a, b, c, d, e, f]: [f32; 6], x: Vec4) -> Vec4 {
    let square = x * x;
    (a + b * x) + square * ((c + d * x) + square * (e + f * x))
}

/// The same direction, from -180° to 180°.
#[inline]
pub fn wrapped(degrees: f32) -> f32 {
    let whole_turns = (degrees * (1.0 / 360.0) + ROUNDING_BIAS) - ROUNDING_BIAS;
    degrees - 360.0 * whole_turns
}

/// The cosines and the sines of the halves of four angles, which are what quaternions are made of.
#[derive(Clone, Copy)]
pub struct HalfAngles {
    pub cosines: Vec4,
    pub sines: Vec4,
}

impl HalfAngles {
    #[inline]
    pub fn of(degrees: Vec4) -> Self {
        let turns = degrees * (1.0 / 360.0);
        let whole_turns = (turns + ROUNDING_BIAS) - ROUNDING_BIAS;
        let halves = (turns - whole_turns) * PI;
        let squares = halves * halves;
        Self {
            cosines: polynomial(COSINE, squares),
            sines: halves * polynomial(SINE, squares),
        }
    }

    /// The turn about a unit vector by the angle with this index.
    #[inline]
    pub fn about(&self, axis: Vec3A, index: usize) -> Quat {
        Quat::from_vec4((axis * self.sines[index]).extend(self.cosines[index]))
    }

    /// The horizontal unit vector that a turn about Y by the angle with this index takes +X to.
    #[inline]
    pub fn horizontal(&self, index: usize) -> Vec3A {
        let half = Vec2::new(self.cosines[index], self.sines[index]);
        let whole = half.rotate(half);
        Vec3A::new(whole.x, 0.0, -whole.y)
    }
}

/// The horizontal unit vector that a turn about Y by this angle takes +X to.
#[inline]
pub fn horizontal(degrees: f32) -> Vec3A {
    HalfAngles::of(Vec4::splat(degrees)).horizontal(0)
}

/// A turn about a unit vector.
#[inline]
pub fn about(axis: Vec3A, degrees: f32) -> Quat {
    HalfAngles::of(Vec4::splat(degrees)).about(axis, 0)
}

/// A turn about Y by `azimuth`, and then about the new X by `down_angle`.
#[inline]
pub fn turn_and_tilt(azimuth: f32, down_angle: f32) -> Quat {
    let HalfAngles { cosines, sines } = HalfAngles::of(Vec4::new(azimuth, down_angle, 0.0, 0.0));
    let of_turn = Vec4::new(cosines.x, sines.x, -sines.x, cosines.x);
    let of_tilt = Vec4::new(sines.y, cosines.y, sines.y, cosines.y);
    Quat::from_vec4(of_turn * of_tilt)
}

/// The angles from +X to four points, from -180° to 180°. That of the origin is 0.
#[inline]
pub fn angles_of(x: Vec4, y: Vec4) -> Vec4 {
    let shorter = x.abs().min(y.abs());
    let longer = x.abs().max(y.abs());
    let slope = shorter / (longer + f32::MIN_POSITIVE);
    let from_axis = slope * (180.0 / PI) * polynomial(ARC_TANGENT, slope * slope);

    // Mirrors it into the point's octant: at the diagonal, at the Y axis and at the X axis.
    let in_quadrant = 45.0 - (45.0 - from_axis).copysign(x.abs() - y.abs());
    let in_half = 90.0 - (90.0 - in_quadrant).copysign(x);
    in_half.copysign(y)
}

/// The length of a vector's horizontal part.
#[inline]
pub fn horizontal_length(vector: Vec3A) -> f32 {
    Vec2::new(vector.x, vector.z).length()
}

/// The angles from the vertical, from 0° to 180°, of four unit vectors with these Y coordinates.
#[inline]
pub fn declinations(heights: Vec4) -> Vec4 {
    let [a, b, c, d] = ARC_COSINE.map(f32::to_degrees);
    let x = heights.abs().min(Vec4::ONE);
    let from_axis = (1.0 - x).sqrt() * ((a + b * x) + (x * x) * (c + d * x));
    90.0 - (90.0 - from_axis).copysign(heights)
}

/// The angle between a unit vector and the vertical.
#[inline]
pub fn declination(direction: Vec3A) -> f32 {
    declinations(Vec4::splat(direction.y)).x
}

/// Where a rotation takes +Y, in half the steps of rotating any vector.
#[inline]
pub fn y_axis(rotation: Quat) -> Vec3A {
    let q = Vec4::from(rotation);
    let products = q.xwyw() * q.ywzw() + q.wywx() * q.zyxx() * Vec4::new(-1.0, 1.0, 1.0, 0.0);
    Vec3A::from_vec4(products + products) - Vec3A::Y
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> impl Iterator<Item = f32> {
        (-2000..2000).map(|step| step as f32 * 0.37)
    }

    #[test]
    fn rotations_agree_with_the_standard_library() {
        for degrees in samples() {
            let turn = Quat::from_rotation_y(degrees.to_radians());
            let tilt = Quat::from_rotation_x((0.3 * degrees).to_radians());
            let point = Vec3A::new(0.3, 0.5, -0.8);
            let turned = turn_and_tilt(degrees, 0.3 * degrees) * point;
            assert!(turned.distance(turn * tilt * point) < 1e-5, "{degrees}");
            assert!((about(Vec3A::Y, degrees) * point).distance(turn * point) < 1e-5);
            let direction = y_axis(turn * tilt);
            assert!(direction.distance(turn * tilt * Vec3A::Y) < 1e-5);
            assert!((declination(direction) - wrapped(0.3 * degrees).abs()).abs() < 0.05);
            assert!(horizontal(degrees).distance(turn * Vec3A::X) < 1e-5);
        }
    }

    #[test]
    fn the_angle_of_a_point_is_right_to_a_thousandth_of_a_degree() {
        for degrees in samples() {
            let point = 3.0 * Vec2::from_angle(degrees.to_radians());
            let angle = angles_of(Vec4::splat(point.x), Vec4::splat(point.y)).x;
            assert!(wrapped(angle - degrees).abs() < 1e-3, "{degrees}");
        }
        assert_eq!(angles_of(Vec4::ZERO, Vec4::ZERO), Vec4::ZERO);
    }
}
