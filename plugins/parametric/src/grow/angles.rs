//! Rotations by angles in degrees.
//!
//! A leaf takes four sines, four cosines and two arc tangents. These polynomials have no branches,
//! are several times as fast as the portable library's functions, and also give the same bits on
//! every system.

use spinney_sdk::glam::{Quat, Vec2, Vec3A};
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

/// In pairs, which the processor works on at the same time (Estrin's scheme).
#[inline]
fn polynomial([a, b, c, d, e, f]: [f32; 6], x: f32) -> f32 {
    let square = x * x;
    (a + b * x) + square * ((c + d * x) + square * (e + f * x))
}

/// The same direction, from -180° to 180°.
#[inline]
pub fn wrapped(degrees: f32) -> f32 {
    let whole_turns = (degrees * (1.0 / 360.0) + ROUNDING_BIAS) - ROUNDING_BIAS;
    degrees - 360.0 * whole_turns
}

/// The cosine and the sine of half the wrapped angle, which are what a quaternion is made of.
#[inline]
fn half_angle(degrees: f32) -> Vec2 {
    let half = wrapped(degrees) * (PI / 360.0);
    let square = half * half;
    Vec2::new(polynomial(COSINE, square), half * polynomial(SINE, square))
}

/// The horizontal unit vector that a turn about Y by this angle takes +X to.
#[inline]
pub fn horizontal(degrees: f32) -> Vec3A {
    let half = half_angle(degrees);
    let whole = half.rotate(half);
    Vec3A::new(whole.x, 0.0, -whole.y)
}

/// A turn about a unit vector.
#[inline]
pub fn about(axis: Vec3A, degrees: f32) -> Quat {
    let half = half_angle(degrees);
    Quat::from_vec4((axis * half.y).extend(half.x))
}

/// A turn about Y by `azimuth`, and then about the new X by `down_angle`.
#[inline]
pub fn turn_and_tilt(azimuth: f32, down_angle: f32) -> Quat {
    let turn = half_angle(azimuth);
    let tilt = half_angle(down_angle);
    Quat::from_xyzw(
        turn.x * tilt.y,
        turn.y * tilt.x,
        -turn.y * tilt.y,
        turn.x * tilt.x,
    )
}

/// The angle from +X to the point, from -180° to 180°. That of the origin is 0.
#[inline]
pub fn angle_of(point: Vec2) -> f32 {
    let Vec2 { x, y } = point.abs();
    let is_steep = y > x;
    let shorter = if is_steep { x } else { y };
    let longer = if is_steep { y } else { x };
    let slope = shorter / (longer + f32::MIN_POSITIVE);
    let from_axis = (slope * polynomial(ARC_TANGENT, slope * slope)).to_degrees();

    // Mirrors it into the point's octant: at the diagonal, at the Y axis and at the X axis.
    let in_quadrant = 45.0 - (45.0 - from_axis).copysign(x - y);
    let in_half = 90.0 - (90.0 - in_quadrant).copysign(point.x);
    in_half.copysign(point.y)
}

/// The length of a vector's horizontal part.
#[inline]
pub fn horizontal_length(vector: Vec3A) -> f32 {
    Vec2::new(vector.x, vector.z).length()
}

/// The angle between a direction and the vertical, from 0° to 180°.
#[inline]
pub fn declination(direction: Vec3A) -> f32 {
    angle_of(Vec2::new(direction.y, horizontal_length(direction)))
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
            assert!(horizontal(degrees).distance(turn * Vec3A::X) < 1e-5);
        }
    }

    #[test]
    fn the_angle_of_a_point_is_right_to_a_thousandth_of_a_degree() {
        for degrees in samples() {
            let point = 3.0 * Vec2::from_angle(degrees.to_radians());
            assert!(wrapped(angle_of(point) - degrees).abs() < 1e-3, "{degrees}");
        }
        assert_eq!(angle_of(Vec2::ZERO), 0.0);
    }
}
