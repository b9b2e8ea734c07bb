//! Paints on a card. X runs across from its middle and Y along from its stalk, both in lengths of the card.

use crate::{Card, SIDE, Texture};
use spinney_sdk::Seed;
use spinney_sdk::glam::{Vec2, Vec3};
use tiny_skia::{FillRule, LineCap, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};

/// The colours, in sRGB, that cards are painted in before they are dyed.
pub const GREEN: Vec3 = Vec3::new(0.33, 0.46, 0.2);
pub const WOOD: Vec3 = Vec3::new(0.33, 0.27, 0.2);

/// A card that is being painted, with its own repeatable sequence of random numbers.
pub struct Brush {
    pixmap: Pixmap,
    width: f32,
    transform: Transform,
    draws: u64,
}

/// The direction at this many degrees from +Y toward +X.
pub fn heading(degrees: f32) -> Vec2 {
    Vec2::from_angle(-degrees.to_radians()).rotate(Vec2::Y)
}

impl Brush {
    pub fn new(width: f32) -> Self {
        let side = SIDE as f32;
        let pixmap = Pixmap::new(SIDE as u32, SIDE as u32).expect("the side is not 0");
        Self {
            pixmap,
            width,
            transform: Transform::from_row(side / width, 0.0, 0.0, -side, side / 2.0, side),
            draws: 0,
        }
    }

    /// The next random number from `low` to `high`.
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.draws += 1;
        low + (high - low) * Seed(7).child(self.draws).unit()
    }

    /// A green of its own, this much lighter than the usual.
    pub fn green(&mut self, lightness: f32) -> Vec3 {
        let warmth = self.between(-0.07, 0.08);
        GREEN * Vec3::new(1.0 + warmth, 1.0, 1.0 - warmth) * lightness * self.between(0.88, 1.12)
    }

    pub fn fill(&mut self, outline: impl IntoIterator<Item = Vec2>, color: Vec3) {
        if let Some(path) = path(outline) {
            self.pixmap.fill_path(
                &path,
                &paint(color),
                FillRule::Winding,
                self.transform,
                None,
            );
        }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Vec2>, width: f32, color: Vec3) {
        if let Some(path) = path(points) {
            let stroke = Stroke {
                width,
                line_cap: LineCap::Round,
                ..Stroke::default()
            };
            self.pixmap
                .stroke_path(&path, &paint(color), &stroke, self.transform, None);
        }
    }

    pub fn disc(&mut self, center: Vec2, radius: f32, color: Vec3) {
        self.fill(
            (0..24u8).map(|step| center + heading(15.0 * f32::from(step)) * radius),
            color,
        );
    }

    /// The card, with `color` as its mean.
    pub fn finish(self, color: Vec3) -> Card {
        let pixels = self.pixmap.pixels().iter().map(|pixel| pixel.demultiply());
        let texture = Texture::from_srgb(
            pixels.map(|pixel| [pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()]),
        );
        Card {
            texture: texture.dyed(color).bled(),
            width: self.width,
        }
    }
}

fn path(points: impl IntoIterator<Item = Vec2>) -> Option<Path> {
    let mut path = PathBuilder::new();
    for point in points {
        if path.is_empty() {
            path.move_to(point.x, point.y)
        } else {
            path.line_to(point.x, point.y)
        }
    }
    path.finish()
}

fn paint(color: Vec3) -> Paint<'static> {
    let ([r, g, b], mut paint) = (
        (color * 255.0).to_array().map(|value| value as u8),
        Paint::default(),
    );
    paint.set_color_rgba8(r, g, b, 255);
    paint
}
