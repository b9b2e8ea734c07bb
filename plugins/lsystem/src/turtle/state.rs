//! The turtle's position, direction and inherited quantities.

use super::drawing::NO_PARENT;
use crate::settings::Settings;
use spinney_sdk::data::Frame;
use spinney_sdk::glam::{Quat, Vec3, Vec3A, Vec4, Vec4Swizzles};

/// A heading within this many radians of the vertical counts as vertical.
const VERTICAL_TOLERANCE: f32 = 1e-3;

/// The sine and cosine of half an angle, which are what its quaternion is made of.
#[derive(Clone, Copy)]
pub struct HalfAngle {
    sine: f32,
    cosine: f32,
}

impl HalfAngle {
    #[inline]
    pub fn of_degrees(degrees: f32) -> Self {
        Self::of_radians(degrees.to_radians())
    }

    #[inline]
    fn of_radians(radians: f32) -> Self {
        let (sine, cosine) = (radians / 2.0).sin_cos();
        Self { sine, cosine }
    }
}

/// What a bracket saves. Directions and positions are in the frame of the part that is being drawn.
#[derive(Clone, Copy)]
pub struct State {
    pub rotation: Quat,
    pub position: Vec3A,
    pub step: f32,
    pub thickness: f32,
    /// The turn of a command that has no argument, in degrees.
    pub angle: f32,
    /// That of `angle`. Keeping it saves a sine and a cosine at each turn.
    pub half_angle: HalfAngle,
    /// The segment that the next one grows from.
    pub parent: i32,
    /// Whether the rest of the branch is left out.
    pub is_cut: bool,
    /// Set only on the stack: whether the bracket that saved this state started a part.
    pub started_part: bool,
}

impl State {
    pub fn new(settings: &Settings) -> Self {
        Self {
            rotation: Quat::IDENTITY,
            position: Vec3A::ZERO,
            step: settings.step,
            thickness: settings.thickness(),
            angle: settings.angle,
            half_angle: HalfAngle::of_degrees(settings.angle),
            parent: NO_PARENT,
            is_cut: false,
            started_part: false,
        }
    }

    /// Turns about `axis`, which is a unit vector in the turtle's own frame.
    #[inline]
    pub fn turn(&mut self, axis: Vec3, half_angle: HalfAngle) {
        self.rotation *= Quat::from_vec4((axis * half_angle.sine).extend(half_angle.cosine));
    }

    /// Moves straight ahead.
    #[inline]
    pub fn advance(&mut self, length: f32) {
        let squared_norm = self.rotation.length_squared();
        self.position += self.heading() * length;
        // One Newton step toward unit length. It needs no square root, and keeps the rounding of a
        // million turns from scaling the plant.
        self.rotation *= 1.5 - 0.5 * squared_norm;
    }

    /// `rotation * Vec3A::Y`, as the second column of the rotation's matrix:
    /// (2xy - 2wz, 1 - 2xx - 2zz, 2yz + 2wx). This takes four vector multiplications, and is used
    /// for every segment.
    #[inline(always)]
    fn heading(&self) -> Vec3A {
        let q = Vec4::from(self.rotation);
        let first_terms = q.yxyw() * q.xxzw() * Vec4::new(2.0, -2.0, 2.0, 0.0);
        let second_terms = q.wzww() * q.zzxw() * Vec4::new(-2.0, -2.0, 2.0, 0.0);
        Vec3A::from_vec4(first_terms + second_terms) + Vec3A::Y
    }

    /// Turns toward `pull` by |heading × pull| radians, but never past it.
    pub fn bend(&mut self, pull: Vec3A) {
        // In the turtle's own frame, the heading is +Y.
        let pull = self.rotation.conjugate() * pull;
        let torque = Vec3::new(pull.z, 0.0, -pull.x);
        if let Some(axis) = torque.try_normalize() {
            let angle_to_pull = torque.length().atan2(pull.y);
            let radians = torque.length().min(angle_to_pull);
            self.turn(axis, HalfAngle::of_radians(radians));
        }
    }

    /// The roll that makes the left vector horizontal, with the up vector toward `world_up`.
    #[inline]
    pub fn levelling_roll(&self, world_up: Vec3A) -> Quat {
        let up = self.rotation.conjugate() * world_up;
        // The length of its part across the heading.
        let across = (up.x * up.x + up.z * up.z).sqrt();
        if across <= VERTICAL_TOLERANCE {
            // Heading straight up or down, every roll is level.
            return Quat::IDENTITY;
        }

        // The roll is by atan2(x, z) about +Y. Its quaternion needs no trigonometry, because the
        // tangent of half that angle is x / (across + z), and also (across - z) / x. The form in
        // which nothing cancels is picked, without a branch.
        let sum = across + up.z.abs();
        let norm = (2.0 * across * sum).sqrt();
        let roll = Vec4::select(
            Vec4::splat(up.z).cmpge(Vec4::ZERO),
            Vec4::new(0.0, up.x, 0.0, sum),
            Vec4::new(0.0, sum, 0.0, up.x),
        );
        Quat::from_vec4(roll / norm)
    }

    pub fn frame(&self, scale: f32) -> Frame {
        Frame::new(self.rotation, self.position.into(), scale)
    }
}
