//! Paints on a card. X runs across from its middle and Y along from its stalk, both in lengths of
//! the card.

use super::dye::dye;
use super::square::SIDE;
use spinney_sdk::data::Pixels;
use spinney_sdk::glam::{Vec2, Vec3, Vec4};
use spinney_sdk::{Seed, srgb};
use tiny_skia::{
    FillRule, LineCap, Paint, Path, PathBuilder, Pixmap, PremultipliedColorU8, Stroke, Transform,
};

/// The colour, in sRGB, that leaves are painted in before they are dyed.
pub const GREEN: Vec3 = Vec3::new(0.33, 0.46, 0.2);
/// The same for twigs.
pub const WOOD: Vec3 = Vec3::new(0.33, 0.27, 0.2);

/// It is fixed, so that a shape looks the same in every scene.
const SEED: Seed = Seed(7);
/// The corners of the polygon that stands for a disc.
const DISC_CORNERS: u8 = 24;

/// A card that is being painted, with its own repeatable sequence of random numbers.
pub struct Brush {
    pixmap: Pixmap,
    /// The card's width, as a share of its length.
    width: f32,
    to_pixels: Transform,
    /// How many random numbers it has drawn.
    draws: u64,
}

/// The direction at this many degrees from +Y toward +X.
pub fn heading(degrees: f32) -> Vec2 {
    Vec2::from_angle(-degrees.to_radians()).rotate(Vec2::Y)
}

/// -1 for the left and 1 for the right, in turn.
pub fn alternate_side(index: u16) -> f32 {
    if index.is_multiple_of(2) { -1.0 } else { 1.0 }
}

/// `steps + 1` numbers from 0 to 1, evenly spaced.
pub fn shares(steps: u8) -> impl DoubleEndedIterator<Item = f32> {
    (0..=steps).map(move |step| f32::from(step) / f32::from(steps))
}

impl Brush {
    /// A clear card whose `width` is a share of its length.
    pub fn new(width: f32) -> Self {
        let side = SIDE as f32;
        Self {
            pixmap: Pixmap::new(SIDE as u32, SIDE as u32).expect("the side is not 0"),
            width,
            to_pixels: Transform::from_row(side / width, 0.0, 0.0, -side, side / 2.0, side),
            draws: 0,
        }
    }

    /// The next random number from `low` to `high`.
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.draws += 1;
        low + (high - low) * SEED.child(self.draws).unit()
    }

    /// A green of its own, this much lighter than the usual.
    pub fn green(&mut self, lightness: f32) -> Vec3 {
        let warmth = self.between(-0.07, 0.08);
        let hue = GREEN * Vec3::new(1.0 + warmth, 1.0, 1.0 - warmth);
        hue * lightness * self.between(0.88, 1.12)
    }

    pub fn fill(&mut self, outline: impl IntoIterator<Item = Vec2>, color: Vec3) {
        let Some(path) = path(outline) else {
            return;
        };
        self.pixmap.fill_path(
            &path,
            &paint(color),
            FillRule::Winding,
            self.to_pixels,
            None,
        );
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Vec2>, width: f32, color: Vec3) {
        let Some(path) = path(points) else {
            return;
        };
        let stroke = Stroke {
            width,
            line_cap: LineCap::Round,
            ..Stroke::default()
        };
        self.pixmap
            .stroke_path(&path, &paint(color), &stroke, self.to_pixels, None);
    }

    pub fn disc(&mut self, center: Vec2, radius: f32, color: Vec3) {
        let degrees_per_corner = 360.0 / f32::from(DISC_CORNERS);
        let corner = |index: u8| center + heading(degrees_per_corner * f32::from(index)) * radius;
        self.fill((0..DISC_CORNERS).map(corner), color);
    }

    /// The card, with `color` as its mean.
    pub fn finish(self, color: Vec3) -> Pixels {
        let texels: Vec<Vec4> = self.pixmap.pixels().iter().map(linear).collect();
        Pixels::new(SIDE as u32, SIDE as u32, dye(&texels, color)).with_aspect(self.width)
    }
}

fn linear(pixel: &PremultipliedColorU8) -> Vec4 {
    let pixel = pixel.demultiply();
    let color = srgb::decode([pixel.red(), pixel.green(), pixel.blue()]);
    color.extend(f32::from(pixel.alpha()) / 255.0)
}

fn path(points: impl IntoIterator<Item = Vec2>) -> Option<Path> {
    let mut path = PathBuilder::new();
    for point in points {
        if path.is_empty() {
            path.move_to(point.x, point.y);
        } else {
            path.line_to(point.x, point.y);
        }
    }
    path.finish()
}

fn paint(color: Vec3) -> Paint<'static> {
    let [red, green, blue] = (color * 255.0).to_array().map(|value| value as u8);
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}
