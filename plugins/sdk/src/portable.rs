//! Functions that give the same bits on every system.
//!
//! Those of `std` are the system's, whose last bits differ. Growth that feeds on its own results
//! turns a last bit into another tree.

use glam::Vec2;

pub use libm::{
    atanf as atan, cbrtf as cbrt, exp2f as exp2, expf as exp, log2f as log2, logf as ln,
    powf as pow,
};

/// The cosine and the sine of an angle in radians.
#[inline]
pub fn on_circle(angle: f32) -> Vec2 {
    let (sine, cosine) = libm::sincosf(angle);
    Vec2::new(cosine, sine)
}
