//! Moves the camera: orbiting its target, or flying.

use eframe::egui::{self, Key, PointerButton};
use spinney_engine::scene::Camera;
use spinney_sdk::glam::{Quat, Vec2, Vec3};

/// Radians for each point that the pointer is dragged.
const TURN: f32 = 0.005;
/// How near to straight up or down the camera may look, in radians from level.
const MAX_PITCH: f32 = 1.55;

pub const HELP: [(&str, &str); 6] = [
    ("Orbit", "drag"),
    ("Pan", "middle drag, or Shift + drag"),
    ("Zoom", "scroll"),
    ("Look", "right drag"),
    ("Fly", "W A S D, Q E; Shift is faster"),
    ("Reset", "Home"),
];

/// What the user asked of the camera in one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    /// Radians around the target.
    orbit: Vec2,
    /// Radians around the camera.
    look: Vec2,
    /// Right, up and forward in the picture, in distances to the target.
    slide: Vec3,
    /// The logarithm of the factor on that distance.
    zoom: f32,
}

impl Motion {
    /// While `painting`, the left button is the brush's and the right one orbits.
    pub fn read(ui: &egui::Ui, response: &egui::Response, painting: bool) -> Self {
        let drag = |button: PointerButton| {
            if response.dragged_by(button) {
                Vec2::new(response.drag_delta().x, response.drag_delta().y)
            } else {
                Vec2::ZERO
            }
        };
        let (primary, middle, secondary) = (
            drag(PointerButton::Primary),
            drag(PointerButton::Middle),
            drag(PointerButton::Secondary),
        );
        let (primary, secondary) = if painting {
            (secondary, Vec2::ZERO)
        } else {
            (primary, secondary)
        };
        let (hovered, typing) = (response.hovered(), ui.ctx().egui_wants_keyboard_input());
        ui.input(|input| {
            let shift = input.modifiers.shift;
            let axis = |more: Key, less: Key| {
                f32::from(input.key_down(more)) - f32::from(input.key_down(less))
            };
            let keys = if typing || input.modifiers.command || !(hovered || response.dragged()) {
                Vec3::ZERO
            } else {
                Vec3::new(
                    axis(Key::D, Key::A),
                    axis(Key::E, Key::Q),
                    axis(Key::W, Key::S),
                )
            };
            let pan =
                (middle + if shift { primary } else { Vec2::ZERO }) / response.rect.height() * 0.83;
            Self {
                orbit: if shift { Vec2::ZERO } else { primary * TURN },
                look: secondary * TURN / 2.0,
                slide: keys * input.stable_dt.min(0.25) * if shift { 3.0 } else { 0.6 }
                    + Vec3::new(-pan.x, pan.y, 0.0),
                zoom: if hovered {
                    -0.003 * input.smooth_scroll_delta.y - input.zoom_delta().ln()
                } else {
                    0.0
                },
            }
        })
    }

    /// The camera after the motion.
    pub fn apply(self, camera: Camera) -> Camera {
        let offset = camera.target - camera.position;
        let (distance, forward) = (offset.length(), offset.normalize_or(Vec3::NEG_Z));
        let turned = |by: Vec2| {
            let (yaw, pitch) = (
                (-forward.x).atan2(-forward.z),
                forward.y.clamp(-1.0, 1.0).asin(),
            );
            Quat::from_rotation_y(yaw - by.x)
                * Quat::from_rotation_x((pitch - by.y).clamp(-MAX_PITCH, MAX_PITCH))
        };
        let target = camera.position + turned(self.look) * Vec3::NEG_Z * distance;
        let rotation = turned(self.look + self.orbit);
        let target = target + rotation * (self.slide * Vec3::new(1.0, 1.0, -1.0)) * distance;
        let position = target + rotation * Vec3::Z * (distance * self.zoom.exp()).clamp(0.01, 1e6);
        Camera {
            position,
            target,
            ..camera
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f32::consts::FRAC_PI_2;

    const CAMERA: Camera = Camera {
        position: Vec3::new(0.0, 2.0, 10.0),
        target: Vec3::new(0.0, 2.0, 0.0),
        fov: 45.0,
        above_ground: false,
    };

    fn assert_moves(motion: Motion, position: [f32; 3], target: [f32; 3]) {
        let moved = motion.apply(CAMERA);
        assert!(
            moved.position.distance(position.into()) < 1e-3
                && moved.target.distance(target.into()) < 1e-3,
            "{moved:?}"
        );
    }

    #[test]
    fn orbiting_keeps_the_target_and_looking_keeps_the_position() {
        assert_moves(
            Motion {
                orbit: Vec2::X * FRAC_PI_2,
                ..Motion::default()
            },
            [-10.0, 2.0, 0.0],
            [0.0, 2.0, 0.0],
        );
        assert_moves(
            Motion {
                look: Vec2::X * FRAC_PI_2,
                ..Motion::default()
            },
            [0.0, 2.0, 10.0],
            [10.0, 2.0, 10.0],
        );
    }

    #[test]
    fn flying_moves_both_and_zooming_only_the_position() {
        assert_moves(
            Motion {
                slide: Vec3::new(0.1, 0.0, 0.5),
                ..Motion::default()
            },
            [1.0, 2.0, 5.0],
            [1.0, 2.0, -5.0],
        );
        assert_moves(
            Motion {
                zoom: 0.5f32.ln(),
                ..Motion::default()
            },
            [0.0, 2.0, 5.0],
            [0.0, 2.0, 0.0],
        );
    }

    #[test]
    fn the_camera_never_tips_over() {
        let moved = Motion {
            orbit: Vec2::Y * 3.0,
            ..Motion::default()
        }
        .apply(CAMERA);
        assert!(
            moved.position.z > 0.0 && moved.position.y > 11.9,
            "{moved:?}"
        );
    }
}
