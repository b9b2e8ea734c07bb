//! The turtle's position, direction and inherited quantities.

use crate::settings::Settings;
use spinney_sdk::data::Frame;
use spinney_sdk::glam::{Quat, Vec3, Vec3A};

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
            thickness: settings.thickness.unwrap_or(settings.step / 4.0),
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
        // One Newton step keeps the rounding of a million turns from changing the quaternion's length.
        self.rotation = self.rotation * (1.5 - 0.5 * self.rotation.length_squared());
        self.position += self.rotation * Vec3A::new(0.0, length, 0.0);
    }

    /// Turns toward `pull` by the length of the heading's cross product with it, in radians, and never past it.
    pub fn bend(&mut self, pull: Vec3A) {
        let pull = self.rotation.conjugate() * pull;
        let torque = Vec3::new(pull.z, 0.0, -pull.x);
        if let Some(axis) = torque.try_normalize() {
            self.turn(axis, (torque.length().min(torque.length().atan2(pull.y)) / 2.0).sin_cos());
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
        let (sine, cosine) = if sky.z >= 0.0 { (sky.x, across + sky.z) } else { (across - sky.z, sky.x) };
        Quat::from_xyzw(0.0, sine, 0.0, cosine).normalize()
    }

    pub fn frame(&self, scale: f32) -> Frame {
        Frame::new(self.rotation, self.position.into(), scale)
    }
}
