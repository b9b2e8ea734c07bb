//! Conifers' shoots.

use crate::brush::{Brush, WOOD, heading};
use spinney_sdk::glam::{Vec2, Vec3};

/// Paints a shoot whose needles are `needle` long and stand up to `spread` from it. The last year's are lighter.
fn shoot(
    brush: &mut Brush,
    base: Vec2,
    angle: f32,
    length: f32,
    [needle, spread, gap]: [f32; 3],
    lightness: f32,
) {
    brush.line([base, base + heading(angle) * length], 0.008, WOOD);
    let count = (length / gap) as u16;
    for index in 0..count {
        let t = f32::from(index) / f32::from(count);
        let (root, side) = (
            base + heading(angle) * length * t,
            f32::from(index % 2) * 2.0 - 1.0,
        );
        let way = heading(
            angle + side * spread * brush.between(0.15, 1.0).sqrt() * (1.0 - 0.45 * t.powi(6)),
        );
        let color = brush.green(lightness * (0.8 + 0.4 * t * t))
            * Vec3::new(1.0 + 0.12 * t.powi(3), 1.0, 1.0);
        let tip = root + way * needle * brush.between(0.75, 1.0);
        brush.line([root, tip], 0.0058, color);
    }
}

/// A flat spray of short needles.
pub fn spruce() -> Brush {
    const NEEDLES: [f32; 3] = [0.036, 62.0, 0.0024];
    let mut brush = Brush::new(0.8);
    for step in 0..14u8 {
        let (t, side) = (
            0.06 + f32::from(step) / 17.5,
            f32::from(step % 2) * 2.0 - 1.0,
        );
        let (angle, length) = (
            side * brush.between(38.0, 50.0),
            (0.6 * (1.0 - t)).min(0.3 + t) * brush.between(0.85, 1.0),
        );
        let length = length.min(0.45);
        for (along, turn) in [(0.3, 38.0), (0.45, -38.0), (0.62, 36.0)]
            .into_iter()
            .filter(|_| length > 0.22)
        {
            shoot(
                &mut brush,
                Vec2::Y * t + heading(angle) * length * along,
                angle - side * turn,
                0.45 * length * (1.1 - along),
                NEEDLES,
                0.88,
            );
        }
        shoot(&mut brush, Vec2::Y * t, angle, length, NEEDLES, 1.0);
    }
    shoot(&mut brush, Vec2::ZERO, 0.0, 0.95, NEEDLES, 1.05);
    brush
}

/// Tufts of long needles on bare twigs.
pub fn pine() -> Brush {
    let mut brush = Brush::new(1.0);
    for (height, angle, bare, lightness) in [
        (0.08, -52.0, 0.2, 0.85),
        (0.12, 54.0, 0.19, 0.88),
        (0.3, -26.0, 0.24, 0.95),
        (0.33, 28.0, 0.22, 1.0),
        (0.0, 0.0, 0.62, 1.08),
        (0.1, 4.0, 0.2, 1.0),
    ] {
        let start = Vec2::Y * height + heading(angle) * bare;
        brush.line(
            [Vec2::Y * height, start],
            0.013,
            WOOD * Vec3::new(1.3, 1.0, 0.9),
        );
        shoot(
            &mut brush,
            start,
            angle,
            0.22,
            [0.14, 58.0, 0.0017],
            lightness,
        );
    }
    brush
}
