//! The outlines that Arbaro gives a leaf.

use spinney_sdk::data::Pixels;
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::srgb;

/// The pixels along a side of a picture. A plain outline needs few.
const SIDE: u32 = 64;

/// A value of Arbaro's `LeafShape`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Blade {
    #[default]
    Oval,
    Square,
    Sphere,
}

impl Blade {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "square" => Some(Self::Square),
            "sphere" => Some(Self::Sphere),
            // Arbaro's own files have these two, which it draws as discs.
            "0" | "palm" => Some(Self::Oval),
            _ => name.starts_with("disc").then_some(Self::Oval),
        }
    }

    /// Its picture in this linear `color`. An oval has none, because the host paints that.
    pub fn picture(self, color: Vec3) -> Option<Pixels> {
        let [red, green, blue] = srgb::encode(color);
        match self {
            Self::Oval => None,
            Self::Square => Some(Pixels::from_fn(SIDE, SIDE, |_, _| {
                [red, green, blue, u8::MAX]
            })),
            Self::Sphere => Some(sphere([red, green, blue])),
        }
    }
}

/// A disc with the normals of a ball, so that it is lit as one.
fn sphere([red, green, blue]: [u8; 3]) -> Pixels {
    let mut colors = Vec::new();
    let mut normals = Vec::new();
    for row in (0..SIDE).rev() {
        for column in 0..SIDE {
            let middle = Vec2::new(column as f32, row as f32) + 0.5;
            let from_center = 2.0 * middle / SIDE as f32 - 1.0;
            let height_squared = 1.0 - from_center.length_squared();
            let alpha = if height_squared > 0.0 { u8::MAX } else { 0 };
            colors.push([red, green, blue, alpha]);

            let normal = from_center.extend(height_squared.max(0.0).sqrt());
            let bytes = (normal + 1.0) / 2.0 * f32::from(u8::MAX);
            normals.push(bytes.to_array().map(|byte| byte.round() as u8));
        }
    }
    Pixels::new(SIDE, SIDE, colors).with_normals(normals)
}

#[test]
fn a_square_fills_its_card_and_a_sphere_the_circle_in_it() {
    let covered = |name: &str| {
        let picture = Blade::named(name)?.picture(Vec3::ONE)?;
        let opaque = picture.colors().iter().filter(|color| color[3] > 0);
        Some(100 * opaque.count() as u32 / (SIDE * SIDE))
    };
    assert_eq!(covered("square"), Some(100));
    assert_eq!(covered("sphere"), Some(78));
    assert_eq!(covered("disc3"), None);
}
