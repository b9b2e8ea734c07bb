//! Barks. A texture goes once around the wood, and as far along it.

use crate::noise::{cells, layered, ramp, smooth, warped};
use crate::{Texture, picture};
use image::RgbaImage;
use spinney_sdk::data::{BARK_PATTERNS, Look};
use spinney_sdk::glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

/// The depth of the deepest furrow, as a share of the circumference.
const RELIEF: f32 = 0.012;

/// A bark, which tiles.
pub struct Bark {
    /// Its colours.
    pub color: Texture,
    /// Its normals, with X to the right and Y up.
    pub normals: Texture,
}

impl Bark {
    /// The bark of a look. The relief of a user's own is guessed from its brightness.
    pub fn of(look: &Look) -> Result<Self, String> {
        match &look.bark_texture {
            Some(file) => Ok(Self::from_picture(&decode(file)?)),
            None => Ok(Self::painted(look)),
        }
    }

    /// The bark of a look, and the picture of its colours for export. A user's own bark keeps its size.
    pub fn with_picture(look: &Look) -> Result<(Self, RgbaImage), String> {
        let Some(file) = &look.bark_texture else {
            let bark = Self::painted(look);
            let picture = bark.color.image();
            return Ok((bark, picture));
        };
        let mut picture = decode(file)?;
        let bark = Self::from_picture(&picture);
        for pixel in picture.pixels_mut() {
            pixel[3] = u8::MAX;
        }
        Ok((bark, picture))
    }

    fn from_picture(picture: &RgbaImage) -> Self {
        let texture = Texture::from_picture(picture);
        Self {
            normals: texture.normals(|texel| RELIEF * texel.xyz().length().sqrt()),
            color: opaque(texture),
        }
    }

    fn painted(look: &Look) -> Self {
        let pattern = BARK_PATTERNS[look.palette.bark_pattern as usize];
        // The alpha holds the height until the normals are made.
        let texture = Texture::from_fn(true, |place| paint(pattern, place));
        Self {
            normals: texture.normals(|texel| RELIEF * texel.w),
            color: opaque(texture).dyed(look.palette.bark),
        }
    }
}

fn decode(file: &[u8]) -> Result<RgbaImage, String> {
    picture::decode(file).map_err(|error| format!("cannot read `bark_texture`: {error}"))
}

fn opaque(mut texture: Texture) -> Texture {
    for texel in &mut texture.texels {
        texel.w = 1.0;
    }
    texture
}

/// The colour at a place, relative to others, and its height.
fn paint(pattern: &str, place: Vec2) -> Vec4 {
    let grain = layered(place, [48, 20]);
    let shade = |brightness: f32| Vec3::splat(brightness * (0.65 + 0.7 * grain));
    // Lichen.
    let weathered = Vec3::ONE.lerp(
        Vec3::new(0.95, 1.25, 1.0),
        ramp(0.5, 0.75, layered(place, [4, 3])),
    );
    let plates = |counts: [i32; 2], gap: f32| {
        let (edge, own) = cells(
            warped(place, [counts[0], counts[1] * 3], 0.35 / counts[0] as f32),
            counts,
        );
        (ramp(0.0, gap, edge), own)
    };
    let (color, height) = match pattern {
        "furrowed" => {
            let ((ridge, own), (crack, _)) = (plates([26, 5], 0.5), plates([22, 24], 0.15));
            (
                shade((0.25 + ridge) * (0.8 + 0.2 * crack) * (0.85 + 0.3 * own)) * weathered,
                ridge + 0.12 * crack,
            )
        }
        "scaly" => {
            let (scale, own) = plates([26, 22], 0.2);
            (
                shade((0.55 + 0.45 * scale) * (0.7 + 0.6 * own)) * weathered,
                0.25 * scale * (0.5 + own),
            )
        }
        "plated" => {
            let (plate, own) = plates([13, 5], 0.25);
            let flakes = (layered(place, [20, 14]) * 6.0).floor() / 6.0;
            let warmth =
                Vec3::new(0.8, 0.95, 1.1).lerp(Vec3::new(1.3, 1.0, 0.8), 0.5 * own + flakes * 0.7);
            (
                shade(0.25 + plate * (0.55 + 0.6 * flakes)) * warmth,
                0.7 * plate + 0.3 * flakes,
            )
        }
        "birch" => {
            let dashes = ramp(0.68, 0.8, smooth(warped(place, [6, 6], 0.004), [11, 90]));
            let scars = ramp(
                0.62,
                0.68,
                0.75 * layered(place, [4, 7]) + 0.25 * layered(place, [14, 50]),
            );
            let paper = Vec3::new(1.0, 0.97, 0.92).lerp(Vec3::ONE, smooth(place, [3, 24]))
                * (0.8 + 0.3 * layered(place, [5, 40]));
            (
                paper.lerp(shade(0.07), scars.max(0.75 * dashes)),
                0.3 * scars * grain + 0.05 * dashes,
            )
        }
        "ringed" => {
            let ring = (place.y * 9.0 + 0.45 * layered(place, [3, 4])).fract();
            let step = ramp(0.0, 0.15, ring) * ramp(1.0, 0.9, ring);
            (
                shade((0.5 + 0.5 * step) * (0.75 + 0.5 * layered(place, [70, 5]))),
                step * (0.3 + 0.5 * ring),
            )
        }
        "smooth" => (
            shade(0.7 + 0.6 * layered(place, [5, 9])) * weathered,
            0.25 * layered(place, [6, 24]),
        ),
        _ => {
            let (ridge, own) = plates([28, 6], 0.5);
            (
                shade((0.45 + 0.6 * ridge) * (0.85 + 0.3 * own)) * weathered,
                0.5 * ridge,
            )
        }
    };
    color.extend(height + 0.15 * grain)
}
