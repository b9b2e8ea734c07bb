//! Moves the camera: orbiting its target, or flying.

use crate::widgets;
use eframe::egui::{self, Key, PointerButton};
use spinney_engine::scene::Camera;
use spinney_sdk::glam::{Quat, Vec2, Vec3};

/// The radians of orbit for each point that the pointer is dragged. Looking around is half as fast.
const RADIANS_PER_POINT: f32 = 0.005;
/// How near to straight up or down the camera may look, in radians from level.
const MAX_PITCH: f32 = 1.55;
/// The height of a 45° view, in distances to the target. With it, the target follows a panning pointer.
const VIEW_HEIGHT: f32 = 0.83;
/// The speed of flight, in distances to the target a second.
const FLY_SPEED: f32 = 0.6;
/// The same, while Shift is held.
const FAST_FLY_SPEED: f32 = 3.0;
/// The change in the logarithm of the distance, for each point that is scrolled.
const ZOOM_PER_POINT: f32 = 0.003;
/// The limits of the distance to the target, in metres.
const MIN_DISTANCE: f32 = 0.01;
const MAX_DISTANCE: f32 = 1e6;

/// The Help menu: each movement, and how it is made.
pub const HELP: [(&str, &str); 7] = [
    ("Orbit", "drag"),
    ("Pan", "middle drag, or Shift + drag"),
    ("Zoom", "scroll"),
    ("Look", "right drag"),
    ("Fly", "W A S D, Q E; Shift is faster"),
    ("Reset", "Home"),
    ("Pick a limb", "click it on a single plant"),
];

/// What the user asked of the camera in one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CameraMotion {
    /// Radians around the target.
    orbit: Vec2,
    /// Radians around the camera.
    look: Vec2,
    /// Right, up and forward in the picture, in distances to the target.
    slide: Vec3,
    /// The logarithm of the factor on that distance.
    zoom: f32,
}

impl CameraMotion {
    /// Reads the input over a pane. While a brush is active, it has the left button, and the right one orbits.
    pub fn read(ui: &egui::Ui, pane: &egui::Response, is_brush_active: bool) -> Self {
        let mut orbit = drag(pane, PointerButton::Primary);
        let mut look = drag(pane, PointerButton::Secondary);
        let mut pan = drag(pane, PointerButton::Middle);
        if is_brush_active {
            orbit = look;
            look = Vec2::ZERO;
        }
        let is_shift_down = ui.input(|input| input.modifiers.shift);
        if is_shift_down {
            pan += orbit;
            orbit = Vec2::ZERO;
        }

        let pan = pan / pane.rect.height() * VIEW_HEIGHT;
        let speed = if is_shift_down {
            FAST_FLY_SPEED
        } else {
            FLY_SPEED
        };
        let flight = flight_direction(ui, pane) * widgets::frame_seconds(ui) * speed;
        let mut zoom = 0.0;
        if pane.hovered() {
            zoom = ui.input(|input| {
                -ZOOM_PER_POINT * input.smooth_scroll_delta.y - input.zoom_delta().ln()
            });
        }
        Self {
            orbit: orbit * RADIANS_PER_POINT,
            look: look * RADIANS_PER_POINT / 2.0,
            slide: flight + Vec3::new(-pan.x, pan.y, 0.0),
            zoom,
        }
    }

    pub fn is_still(self) -> bool {
        self == Self::default()
    }

    /// The camera after the motion.
    pub fn apply(self, camera: Camera) -> Camera {
        let offset = camera.target - camera.position;
        let distance = offset.length();
        let forward = offset.normalize_or(Vec3::NEG_Z);
        let yaw = (-forward.x).atan2(-forward.z);
        let pitch = forward.y.clamp(-1.0, 1.0).asin();
        let turned_by = |turn: Vec2| {
            let pitch = (pitch - turn.y).clamp(-MAX_PITCH, MAX_PITCH);
            Quat::from_rotation_y(yaw - turn.x) * Quat::from_rotation_x(pitch)
        };

        // Looking swings the target around the camera, and sliding moves it. The camera looks along its own -Z.
        let mut target = camera.position + turned_by(self.look) * Vec3::NEG_Z * distance;
        let rotation = turned_by(self.look + self.orbit);
        target += rotation * self.slide.with_z(-self.slide.z) * distance;

        // Orbiting and zooming place the camera around that target.
        let new_distance = (distance * self.zoom.exp()).clamp(MIN_DISTANCE, MAX_DISTANCE);
        let position = target + rotation * Vec3::Z * new_distance;
        Camera {
            position,
            target,
            ..camera
        }
    }
}

/// How far the pointer was dragged with `button` in this frame, in points.
fn drag(pane: &egui::Response, button: PointerButton) -> Vec2 {
    if !pane.dragged_by(button) {
        return Vec2::ZERO;
    }
    let delta = pane.drag_delta();
    Vec2::new(delta.x, delta.y)
}

/// Right, up and forward, as the keys that are held say.
fn flight_direction(ui: &egui::Ui, pane: &egui::Response) -> Vec3 {
    let is_typing = ui.ctx().egui_wants_keyboard_input();
    let is_shortcut = ui.input(|input| input.modifiers.command);
    let has_pointer = pane.hovered() || pane.dragged();
    if is_typing || is_shortcut || !has_pointer {
        return Vec3::ZERO;
    }
    let held = |key: Key| f32::from(ui.input(|input| input.key_down(key)));
    Vec3::new(
        held(Key::D) - held(Key::A),
        held(Key::E) - held(Key::Q),
        held(Key::W) - held(Key::S),
    )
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

    fn assert_moves(motion: CameraMotion, position: [f32; 3], target: [f32; 3]) {
        let moved = motion.apply(CAMERA);
        assert!(moved.position.distance(position.into()) < 1e-3, "{moved:?}");
        assert!(moved.target.distance(target.into()) < 1e-3, "{moved:?}");
    }

    #[test]
    fn orbiting_keeps_the_target_and_looking_keeps_the_position() {
        let orbit = CameraMotion {
            orbit: Vec2::X * FRAC_PI_2,
            ..CameraMotion::default()
        };
        assert_moves(orbit, [-10.0, 2.0, 0.0], [0.0, 2.0, 0.0]);
        let look = CameraMotion {
            look: Vec2::X * FRAC_PI_2,
            ..CameraMotion::default()
        };
        assert_moves(look, [0.0, 2.0, 10.0], [10.0, 2.0, 10.0]);
    }

    #[test]
    fn flying_moves_both_and_zooming_only_the_position() {
        let fly = CameraMotion {
            slide: Vec3::new(0.1, 0.0, 0.5),
            ..CameraMotion::default()
        };
        assert_moves(fly, [1.0, 2.0, 5.0], [1.0, 2.0, -5.0]);
        let zoom = CameraMotion {
            zoom: 0.5f32.ln(),
            ..CameraMotion::default()
        };
        assert_moves(zoom, [0.0, 2.0, 5.0], [0.0, 2.0, 0.0]);
    }

    #[test]
    fn the_camera_never_tips_over() {
        let far_over_the_top = CameraMotion {
            orbit: Vec2::Y * 3.0,
            ..CameraMotion::default()
        };
        let moved = far_over_the_top.apply(CAMERA);
        assert!(moved.position.z > 0.0, "{moved:?}");
        assert!(moved.position.y > 11.9, "{moved:?}");
    }
}
