//! Draws the legend of a picture that is coloured by an attribute.

use crate::color_scale::{ColorScale, NO_VALUE_COLOR, color_ramp};
use image::{Rgb, RgbImage};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::{FontRef, MetadataProvider};
use tiny_skia::{FillRule, Mask, PathBuilder, Transform};

/// The size of the text, as a share of the picture's shorter side.
const TEXT_SHARE: f32 = 0.02;
/// Smaller text, in pixels, cannot be read.
const MIN_TEXT_SIZE: f32 = 10.0;
/// The width of a character of the font, which is monospaced, in text sizes.
const CHARACTER_WIDTH: f32 = 0.602;

// The layout, in text sizes.
const MARGIN: f32 = 0.8;
const PADDING: f32 = 0.6;
const MIN_RAMP_WIDTH: f32 = 12.0;
const NAME_BASELINE: f32 = 0.8;
const RAMP_TOP: f32 = 1.3;
const RAMP_HEIGHT: f32 = 0.9;
const NUMBER_BASELINE: f32 = 3.3;

const PANEL_COLOR: [u8; 3] = [255; 3];
const PANEL_OPACITY: f32 = 0.88;
const TEXT_COLOR: [u8; 3] = [20; 3];
/// How many digits of a value are written.
const SIGNIFICANT_DIGITS: usize = 4;

/// Draws the attribute's name, the ramp, and the values at its ends, in the lower left corner. What does
/// not fit is cut off.
pub fn draw(picture: &mut RgbImage, scale: &ColorScale) {
    let [least, greatest] = match scale.range() {
        Some(range) => range.map(format_value),
        None => ["no values".to_owned(), String::new()],
    };
    let numbers_width = text_width(&format!("{least}  {greatest}"));
    let width = MIN_RAMP_WIDTH
        .max(numbers_width)
        .max(text_width(scale.attribute()));

    let shorter_side = picture.width().min(picture.height()) as f32;
    let unit = (TEXT_SHARE * shorter_side).round().max(MIN_TEXT_SIZE);
    let mut canvas = Canvas {
        left: (MARGIN + PADDING) * unit,
        top: picture.height() as f32 - (MARGIN + PADDING + NUMBER_BASELINE) * unit,
        unit,
        picture,
    };

    let panel = Rectangle {
        left: -PADDING,
        top: -PADDING,
        width: width + 2.0 * PADDING,
        height: NUMBER_BASELINE + 2.0 * PADDING,
    };
    canvas.fill(&panel, PANEL_OPACITY, |_| PANEL_COLOR);

    let ramp = Rectangle {
        left: 0.0,
        top: RAMP_TOP,
        width,
        height: RAMP_HEIGHT,
    };
    canvas.fill(&ramp, 1.0, |share| match scale.range() {
        None => NO_VALUE_COLOR,
        Some([least, greatest]) if least == greatest => color_ramp(scale.position(least)),
        Some(_) => color_ramp(share),
    });

    canvas.write(scale.attribute(), 0.0, NAME_BASELINE);
    canvas.write(&least, 0.0, NUMBER_BASELINE);
    canvas.write(&greatest, width - text_width(&greatest), NUMBER_BASELINE);
}

/// A value with few digits, and with an exponent only if it is very large or very small.
pub fn format_value(value: f32) -> String {
    let decimals = SIGNIFICANT_DIGITS - 1;
    let rounded: f64 = format!("{value:.decimals$e}")
        .parse()
        .unwrap_or(value.into());
    if rounded == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// In text sizes. Attributes' names and numbers are ASCII.
fn text_width(text: &str) -> f32 {
    text.len() as f32 * CHARACTER_WIDTH
}

struct Rectangle {
    left: f32,
    top: f32,
    width: f32,
    height: f32,
}

/// A picture that is drawn on in text sizes, from the legend's upper left corner.
struct Canvas<'a> {
    picture: &'a mut RgbImage,
    /// That corner, in pixels.
    left: f32,
    top: f32,
    /// The pixels in a text size.
    unit: f32,
}

impl Canvas<'_> {
    fn column(&self, x: f32) -> i64 {
        (self.left + x * self.unit).round() as i64
    }

    fn row(&self, y: f32) -> i64 {
        (self.top + y * self.unit).round() as i64
    }

    /// `color` is given how far a pixel is from left to right, from 0 to 1.
    fn fill(&mut self, area: &Rectangle, opacity: f32, color: impl Fn(f32) -> [u8; 3]) {
        let first = self.column(area.left);
        let last = self.column(area.left + area.width) - 1;
        for column in first..=last {
            let color = color((column - first) as f32 / (last - first) as f32);
            for row in self.row(area.top)..self.row(area.top + area.height) {
                self.blend(column, row, color, opacity);
            }
        }
    }

    fn write(&mut self, text: &str, x: f32, baseline: f32) {
        let Some(mask) = rasterize(text, self.unit) else {
            return;
        };
        let left = self.column(x);
        let top = self.row(baseline) - self.unit as i64;
        let width = i64::from(mask.width());
        for (index, &coverage) in (0..).zip(mask.data()) {
            let opacity = f32::from(coverage) / 255.0;
            self.blend(
                left + index % width,
                top + index / width,
                TEXT_COLOR,
                opacity,
            );
        }
    }

    fn blend(&mut self, column: i64, row: i64, color: [u8; 3], opacity: f32) {
        if let Ok(column) = u32::try_from(column)
            && let Ok(row) = u32::try_from(row)
            && let Some(Rgb(pixel)) = self.picture.get_pixel_mut_checked(column, row)
        {
            for (old, new) in pixel.iter_mut().zip(color) {
                let mixed = f32::from(*old) * (1.0 - opacity) + f32::from(new) * opacity;
                *old = mixed.round() as u8;
            }
        }
    }
}

/// The coverage of a line of text, whose baseline is `size` pixels below the top. An empty text has none.
fn rasterize(text: &str, size: f32) -> Option<Mask> {
    let font = FontRef::new(epaint_default_fonts::HACK_REGULAR).ok()?;
    let mut pen = Pen {
        path: PathBuilder::new(),
        left: 0.0,
    };
    for character in text.chars() {
        let glyph = font.charmap().map(character)?;
        let outline = font.outline_glyphs().get(glyph)?;
        let settings = DrawSettings::unhinted(Size::new(size), LocationRef::default());
        outline.draw(settings, &mut pen).ok()?;
        pen.left += CHARACTER_WIDTH * size;
    }

    // The second size of height is for descenders. A font's Y axis points up.
    let mut mask = Mask::new(pen.left.ceil() as u32, 2 * size as u32)?;
    let flip = Transform::from_scale(1.0, -1.0).post_translate(0.0, size);
    mask.fill_path(&pen.path.finish()?, FillRule::Winding, true, flip);
    Some(mask)
}

/// Collects the outlines of glyphs into one path.
struct Pen {
    path: PathBuilder,
    /// Where the current glyph starts.
    left: f32,
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.left + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.left + x, y);
    }

    fn quad_to(&mut self, x0: f32, y0: f32, x: f32, y: f32) {
        self.path.quad_to(self.left + x0, y0, self.left + x, y);
    }

    fn curve_to(&mut self, x0: f32, y0: f32, x1: f32, y1: f32, x: f32, y: f32) {
        let left = self.left;
        self.path
            .cubic_to(left + x0, y0, left + x1, y1, left + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
