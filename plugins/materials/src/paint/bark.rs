//! Barks. A picture goes once around the wood, and as far along it.

use super::dye::dye;
use super::noise::{cell, layered, ramp, smooth, warped};
use super::square::{self, SIDE};
use spinney_sdk::data::Pixels;
use spinney_sdk::glam::{Vec2, Vec3};

/// The depth of the deepest furrow, as a share of the circumference.
pub const BARK_RELIEF: f32 = 0.012;
/// The height of the fine grain that every bark has, as a share of the relief.
const GRAIN_HEIGHT: f32 = 0.15;
/// The factor on the colour where lichen grows.
const LICHEN: Vec3 = Vec3::new(0.95, 1.25, 1.0);

/// A bark at one place.
struct Sample {
    /// Its colour before it is dyed, so only its ratio to that of other places matters.
    color: Vec3,
    /// As a share of [`BARK_RELIEF`].
    height: f32,
}

/// A bark's sample at a place, where the fine grain has the given value from 0 to 1.
type Pattern = fn(Vec2, f32) -> Sample;

/// One of the [`BARK_PATTERNS`](spinney_sdk::data::BARK_PATTERNS), with its normals. Any other name
/// gives `rough`.
pub fn bark(pattern: &str, color: Vec3) -> Pixels {
    let pattern: Pattern = match pattern {
        "furrowed" => furrowed,
        "birch" => birch,
        "scaly" => scaly,
        "plated" => plated,
        "ringed" => ringed,
        "smooth" => mottled,
        _ => rough,
    };

    let mut texels = Vec::with_capacity(SIDE * SIDE);
    let mut heights = Vec::with_capacity(SIDE * SIDE);
    for place in square::places() {
        let grain = layered(place, [48, 20]);
        let sample = pattern(place, grain);
        texels.push(sample.color.extend(1.0));
        heights.push(BARK_RELIEF * (sample.height + GRAIN_HEIGHT * grain));
    }

    let normals: Vec<[u8; 3]> = square::normals(&heights).map(normal_bytes).collect();
    Pixels::new(SIDE as u32, SIDE as u32, dye(&texels, color)).with_normals(normals)
}

fn normal_bytes(normal: Vec3) -> [u8; 3] {
    let scaled = (normal / 2.0 + 0.5) * 255.0 + 0.5;
    scaled.to_array().map(|value| value as u8)
}

/// A grey of this brightness, with the grain in it.
fn grey(brightness: f32, grain: f32) -> Vec3 {
    Vec3::splat(brightness * (0.65 + 0.7 * grain))
}

/// The factor on the colour that gives a bark patches of lichen.
fn lichen(place: Vec2) -> Vec3 {
    let cover = ramp(0.5, 0.75, layered(place, [4, 3]));
    Vec3::ONE.lerp(LICHEN, cover)
}

/// Where a place is on a bark that has cracked into plates.
struct Plate {
    /// From 0 in a crack to 1 on top of a plate.
    rise: f32,
    /// The plate's own number, from 0 to 1.
    random: f32,
}

/// `counts` is the number of plates around and along the wood. `bevel` is the width of their
/// sloping edge, in plates.
fn plate(place: Vec2, counts: [i32; 2], bevel: f32) -> Plate {
    /// How far the cracks wander, in plates.
    const WANDER: f32 = 0.35;

    let [around, along] = counts;
    let wandered = warped(place, [around, along * 3], WANDER / around as f32);
    let cell = cell(wandered, counts);
    Plate {
        rise: ramp(0.0, bevel, cell.edge_distance),
        random: cell.random,
    }
}

/// Long, shallow ridges.
fn rough(place: Vec2, grain: f32) -> Sample {
    let ridge = plate(place, [28, 6], 0.5);
    let brightness = (0.45 + 0.6 * ridge.rise) * (0.85 + 0.3 * ridge.random);
    Sample {
        color: grey(brightness, grain) * lichen(place),
        height: 0.5 * ridge.rise,
    }
}

/// Deep ridges with fine cracks across them, as an oak has.
fn furrowed(place: Vec2, grain: f32) -> Sample {
    let ridge = plate(place, [26, 5], 0.5);
    let block = plate(place, [22, 24], 0.15);
    let brightness = (0.25 + ridge.rise) * (0.8 + 0.2 * block.rise) * (0.85 + 0.3 * ridge.random);
    Sample {
        color: grey(brightness, grain) * lichen(place),
        height: ridge.rise + 0.12 * block.rise,
    }
}

/// Small, thin scales, as a spruce has.
fn scaly(place: Vec2, grain: f32) -> Sample {
    let scale = plate(place, [26, 22], 0.2);
    let brightness = (0.55 + 0.45 * scale.rise) * (0.7 + 0.6 * scale.random);
    Sample {
        color: grey(brightness, grain) * lichen(place),
        height: 0.25 * scale.rise * (0.5 + scale.random),
    }
}

/// Broad plates that flake off in layers, as a pine has.
fn plated(place: Vec2, grain: f32) -> Sample {
    const FLAKE_LAYERS: f32 = 6.0;
    const WEATHERED: Vec3 = Vec3::new(0.8, 0.95, 1.1);
    const FRESH: Vec3 = Vec3::new(1.3, 1.0, 0.8);

    let plate = plate(place, [13, 5], 0.25);
    let flakes = (layered(place, [20, 14]) * FLAKE_LAYERS).floor() / FLAKE_LAYERS;
    let tint = WEATHERED.lerp(FRESH, 0.5 * plate.random + 0.7 * flakes);
    let brightness = 0.25 + plate.rise * (0.55 + 0.6 * flakes);
    Sample {
        color: grey(brightness, grain) * tint,
        height: 0.7 * plate.rise + 0.3 * flakes,
    }
}

/// White paper with dark dashes and scars.
fn birch(place: Vec2, grain: f32) -> Sample {
    const CREAM: Vec3 = Vec3::new(1.0, 0.97, 0.92);

    let dash_noise = smooth(warped(place, [6, 6], 0.004), [11, 90]);
    let dashes = ramp(0.68, 0.8, dash_noise);
    let scar_noise = 0.75 * layered(place, [4, 7]) + 0.25 * layered(place, [14, 50]);
    let scars = ramp(0.62, 0.68, scar_noise);

    let tint = CREAM.lerp(Vec3::ONE, smooth(place, [3, 24]));
    let paper = tint * (0.8 + 0.3 * layered(place, [5, 40]));
    let darkness = scars.max(0.75 * dashes);
    Sample {
        color: paper.lerp(grey(0.07, grain), darkness),
        height: 0.3 * scars * grain + 0.05 * dashes,
    }
}

/// The rings that a palm's fallen fronds leave.
fn ringed(place: Vec2, grain: f32) -> Sample {
    const RINGS: f32 = 9.0;

    let within_ring = (place.y * RINGS + 0.45 * layered(place, [3, 4])).fract();
    let rise = ramp(0.0, 0.15, within_ring) * ramp(1.0, 0.9, within_ring);
    let fibres = 0.75 + 0.5 * layered(place, [70, 5]);
    Sample {
        color: grey((0.5 + 0.5 * rise) * fibres, grain),
        height: rise * (0.3 + 0.5 * within_ring),
    }
}

/// The pattern `smooth`: no cracks, only blotches, as a beech has.
fn mottled(place: Vec2, grain: f32) -> Sample {
    let brightness = 0.7 + 0.6 * layered(place, [5, 9]);
    Sample {
        color: grey(brightness, grain) * lichen(place),
        height: 0.25 * layered(place, [6, 24]),
    }
}
