//! The colours that the debug views lay over levels and over the ground.

use crate::frame::params::Mode;
use crate::shading::pass_kind::{Coloring, PassKind};
use spinney_sdk::glam::{Vec3, Vec4};

/// The colours of the levels, and how much of a surface's own they hide.
const LEVEL_COLORS: [[f32; 3]; 8] = [
    [0.5, 0.5, 0.5],
    [0.5, 0.25, 0.02],
    [0.6, 0.02, 0.02],
    [0.6, 0.25, 0.01],
    [0.6, 0.55, 0.02],
    [0.03, 0.4, 0.05],
    [0.02, 0.15, 0.6],
    [0.35, 0.04, 0.5],
];
const LEVEL_COLOR_OPACITY: f32 = 0.9;
/// While an attribute is shown, the ground is this pale colour, which is nowhere on the ramp.
const PLAIN_GROUND: Vec4 = Vec4::new(0.72, 0.68, 0.6, 1.0);
const OPAQUE_BLACK: Vec4 = Vec4::W;

/// The colour, with its opacity, that `mode` lays over the level with this index.
pub fn of_level(level: usize, mode: Mode) -> Vec4 {
    match mode {
        Mode::Levels | Mode::Wireframe => {
            Vec3::from(LEVEL_COLORS[level % LEVEL_COLORS.len()]).extend(LEVEL_COLOR_OPACITY)
        }
        Mode::Coverage => Vec4::ONE,
        _ => Vec4::ZERO,
    }
}

/// The same for the ground.
pub fn of_ground(mode: Mode, pass: PassKind) -> Vec4 {
    match (mode, pass) {
        (Mode::Coverage, _) => OPAQUE_BLACK,
        (_, PassKind::Geometry(Coloring::Attribute)) => PLAIN_GROUND,
        _ => Vec4::ZERO,
    }
}
