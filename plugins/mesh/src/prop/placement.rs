//! Scales and turns a model, and stands it on the ground.

use crate::model::Model;
use spinney_sdk::data::{Terrain, bounds};
use spinney_sdk::glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use spinney_sdk::{Error, Result};

/// The lowest part of a model, by this share of its height, is the base that it stands on.
const BASE_SHARE: f32 = 0.1;
/// The most points along one edge of the base at which the ground is measured.
const MAX_EDGE_SAMPLES: f32 = 256.0;

pub struct Placement<'a> {
    pub is_z_up: bool,
    /// The X and the Z of the model's middle.
    pub at: Vec2,
    /// In degrees.
    pub yaw: f32,
    pub height: Option<f32>,
    pub sink: f32,
    pub terrain: Option<&'a Terrain>,
}

impl Placement<'_> {
    /// Takes the positions and the normals of `model` to the world's coordinates.
    pub fn apply(&self, model: &mut Model) -> Result<()> {
        if self.is_z_up {
            for vector in model.positions.iter_mut().chain(&mut model.normals) {
                *vector = Vec3::new(vector.x, vector.z, -vector.y);
            }
        }

        // At first its bottom is at the height 0.
        let (min, max) = bounds(model.positions.iter().copied());
        let scale = self.scale_for(max - min)?;
        let bottom = min.midpoint(max).with_y(min.y);
        let turn = Quat::from_rotation_y(self.yaw.to_radians());
        let at = Vec3::new(self.at.x, 0.0, self.at.y);
        for position in &mut model.positions {
            *position = turn * ((*position - bottom) * scale) + at;
        }
        for normal in &mut model.normals {
            *normal = turn * *normal;
        }

        let base_top = BASE_SHARE * scale * (max.y - min.y);
        let ground = self
            .terrain
            .map_or(0.0, |terrain| lowest_ground(model, base_top, terrain));
        for position in &mut model.positions {
            position.y += ground - self.sink;
        }
        Ok(())
    }

    /// The factor for a model of this `size`.
    fn scale_for(&self, size: Vec3) -> Result<f32> {
        let scale = self.height.map_or(1.0, |height| height / size.y);
        if (size * scale).length().is_finite() && scale > 0.0 {
            return Ok(scale);
        }
        Err(match self.height {
            Some(_) => {
                Error::new("the model is flat, or too large, so it cannot be scaled to a height")
                    .help("check `up`")
                    .parameter("height")
            }
            None => Error::new("the model is too large").parameter("path"),
        })
    }
}

/// The height of the lowest ground under the part of `model` that is no higher than `base_top`.
fn lowest_ground(model: &Model, base_top: f32, terrain: &Terrain) -> f32 {
    let squares = Vec2::from(terrain.samples.map(|count| count as f32 - 1.0));
    let step = (terrain.size / squares).min_element() / 2.0;

    let mut lowest = f32::MAX;
    for &[a, b, c] in &model.triangles {
        for edge in [[a, b], [b, c], [c, a]] {
            let [start, end] = edge.map(|vertex| model.positions[vertex as usize]);
            if start.y > base_top {
                continue;
            }
            lowest = lowest.min(terrain.height_at(start.xz()));

            // A long edge may bridge a hollow.
            if end.y <= base_top {
                let count = (start.distance(end) / step).ceil().min(MAX_EDGE_SAMPLES);
                for sample in 1..count as u32 {
                    let point = start.lerp(end, sample as f32 / count);
                    lowest = lowest.min(terrain.height_at(point.xz()));
                }
            }
        }
    }
    lowest
}
