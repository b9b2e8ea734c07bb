//! Flowers and fruit.

use super::brush::{Brush, WOOD, heading};
use spinney_sdk::data::Pixels;
use spinney_sdk::glam::{Vec2, Vec3};

/// Three blossoms of five petals.
pub fn flower(color: Vec3) -> Pixels {
    let mut brush = Brush::new(1.0);
    paint_blossom(&mut brush, Vec2::new(-0.23, 0.42), 0.24);
    paint_blossom(&mut brush, Vec2::new(0.24, 0.46), 0.23);
    paint_blossom(&mut brush, Vec2::new(0.0, 0.72), 0.26);
    brush.finish(color)
}

/// A bunch of three round fruits.
pub fn fruit(color: Vec3) -> Pixels {
    let mut brush = Brush::new(1.0);
    paint_berry(&mut brush, Vec2::new(-0.23, 0.45));
    paint_berry(&mut brush, Vec2::new(0.24, 0.48));
    paint_berry(&mut brush, Vec2::new(0.0, 0.74));
    brush.finish(color)
}

fn paint_blossom(brush: &mut Brush, center: Vec2, radius: f32) {
    const PETALS: u8 = 5;
    const DEGREES_PER_PETAL: f32 = 360.0 / PETALS as f32;
    const STALK_COLOR: Vec3 = Vec3::new(0.3, 0.42, 0.2);
    const STAMEN_COLOR: Vec3 = Vec3::new(0.7, 0.55, 0.6);
    const POLLEN_COLOR: Vec3 = Vec3::new(0.8, 0.72, 0.25);

    brush.line([Vec2::ZERO, center], 0.015, STALK_COLOR);
    let first_degrees = brush.between(0.0, DEGREES_PER_PETAL);
    for petal in 0..PETALS {
        let direction = heading(first_degrees + DEGREES_PER_PETAL * f32::from(petal));
        let petal_color = Vec3::splat(brush.between(0.72, 0.84));
        brush.disc(
            center + direction * 0.56 * radius,
            0.43 * radius,
            petal_color,
        );
        let stamen_tip = center + direction * 0.45 * radius;
        brush.line([center, stamen_tip], 0.05 * radius, STAMEN_COLOR);
    }
    brush.disc(center, 0.16 * radius, POLLEN_COLOR);
}

/// A ball, shaded by ever smaller and lighter discs that close in on its highlight.
fn paint_berry(brush: &mut Brush, center: Vec2) {
    const DISCS: u8 = 12;
    const RADIUS: f32 = 0.24;
    const TO_HIGHLIGHT: Vec2 = Vec2::new(-0.06, -0.08);

    brush.line([Vec2::ZERO, center], 0.025, WOOD);
    for disc in 0..DISCS {
        let t = f32::from(disc) / f32::from(DISCS);
        let grey = Vec3::splat(0.36 + 0.3 * t.sqrt());
        brush.disc(center + TO_HIGHLIGHT * t, RADIUS * (1.0 - t), grey);
    }
}
