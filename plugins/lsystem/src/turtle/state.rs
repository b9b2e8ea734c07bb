//! The turtle's position, direction and inherited quantities.

use crate::settings::Settings;
use spinney_sdk::data::Frame;
use spinney_sdk::glam::{Quat, Vec3, Vec3A, Vec4, Vec4Swizzles};

/// What a bracket saves. Directions and positions are in the frame of the part that is being drawn.
#[derive(Clone, Copy)]
pub struct State {
    pub rotation: Quat,
    pub position: Vec3A,
    pub step: f32,
    pub thickness: f32,
    pub angle: f32,
    /// The sine and cosine of half the angle.
    pub half_turn: (f32, f32),
    /// The segment that the next grows from.
    pub parent: i32,
    /// Whether the rest of the branch is left out.
    pub cut: bool,
    /// On the stack: whether the bracket is a part.
    pub leaves_part: bool,
}

#[inline]
pub fn half_turn(degrees: f32) -> (f32, f32) {
    (degrees.to_radians() / 2.0).sin_cos()
}

impl State {
    pub fn new(settings: &Settings) -> Self {
        Self {
            rotation: Quat::IDENTITY,
            position: Vec3A::ZERO,
            step: settings.step,
            thickness: settings.thickness(),
            angle: settings.angle,
            half_turn: half_turn(settings.angle),
            parent: -1,
            cut: false,
            leaves_part: false,
        }
    }

    #[inline]
    pub fn turn(&mut self, axis: Vec3, (sine, cosine): (f32, f32)) {
        self.rotation *= Quat::from_vec4((axis * sine).extend(cosine));
    }

    #[inline]
    pub fn advance(&mut self, length: f32) {
        let (q, square) = (Vec4::from(self.rotation), self.rotation.length_squared());
        // The rotation's second column, less +Y.
        let lean = q.yxyw() * q.xxzw() * Vec4::new(2.0, -2.0, 2.0, 0.0)
            + q.wzww() * q.zzxw() * Vec4::new(-2.0, -2.0, 2.0, 0.0);
        self.position += (Vec3A::from_vec4(lean) + Vec3A::Y) * length;
        // One Newton step keeps the rounding of a million turns from changing the quaternion's length.
        self.rotation *= 1.5 - 0.5 * square;
    }

    /// Turns toward `pull` by the length of the heading's cross product with it, in radians, and never past it.
    pub fn bend(&mut self, pull: Vec3A) {
        let pull = self.rotation.conjugate() * pull;
        let torque = Vec3::new(pull.z, 0.0, -pull.x);
        if let Some(axis) = torque.try_normalize() {
            self.turn(
                axis,
                (torque.length().min(torque.length().atan2(pull.y)) / 2.0).sin_cos(),
            );
        }
    }

    /// The roll that makes the left vector horizontal.
    #[inline]
    pub fn levelling(&self, sky: Vec3A) -> Quat {
        let sky = self.rotation.conjugate() * sky;
        let across = (sky.x * sky.x + sky.z * sky.z).sqrt();
        // Heading straight up or down, every roll is level.
        if across <= 1e-3 {
            return Quat::IDENTITY;
        }
        // Two forms of the half angle, each accurate where the other cancels.
        let (far, length) = (
            across + sky.z.abs(),
            (2.0 * across * (across + sky.z.abs())).sqrt(),
        );
        let forms = Vec4::select(
            Vec4::splat(sky.z).cmpge(Vec4::ZERO),
            Vec4::new(0.0, sky.x, 0.0, far),
            Vec4::new(0.0, far, 0.0, sky.x),
        );
        Quat::from_vec4(forms / length)
    }

    pub fn frame(&self, scale: f32) -> Frame {
        Frame::new(self.rotation, self.position.into(), scale)
    }
}
