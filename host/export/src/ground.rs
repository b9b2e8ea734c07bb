//! The ground as triangles, and rectangles of it.

use crate::material::Material;
use crate::model::Primitive;
use spinney_sdk::data::Terrain;
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// The most squares along a side of the whole ground.
const MAX_SQUARES: u32 = 1024;
/// A grid line nearer to a region's edge than this share of a square is left out, since it would only add slivers.
const SLIVER: f32 = 1e-3;
/// The ground's colour, in linear light.
const GRASS: Vec3 = Vec3::new(0.09, 0.12, 0.04);

/// A rectangle of ground. A tree on its lower X or Z edge belongs to it and one on an upper edge does not, so
/// neighbouring tiles never share a tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub(crate) min: Vec2,
    pub(crate) max: Vec2,
}

impl Region {
    /// Whether `region` is missing or holds `point`.
    pub(crate) fn admits(region: Option<Self>, point: Vec3) -> bool {
        let place = point.xz();
        region.is_none_or(|region| place.cmpge(region.min).all() && place.cmplt(region.max).all())
    }
}

impl std::str::FromStr for Region {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<f32>, _> = text
            .split(',')
            .map(|number| number.trim().parse())
            .collect();
        match numbers.as_deref() {
            Ok(&[x0, z0, x1, z1]) if x0 < x1 && z0 < z1 => Ok(Self {
                min: Vec2::new(x0, z0),
                max: Vec2::new(x1, z1),
            }),
            _ => Err("a region is x0,z0,x1,z1 in metres, with the lesser corner first".to_owned()),
        }
    }
}

pub fn material() -> Material {
    Material::plain("ground", GRASS)
}

/// The ground within `region`. Tiles have the same vertices and normals along an edge that they share.
pub fn primitive(terrain: &Terrain, region: Option<Region>) -> Primitive {
    let half = terrain.size / 2.0;
    let min = region.map_or(-half, |region| region.min.max(-half));
    let max = region.map_or(half, |region| region.max.min(half));
    if min.cmpge(max).any() {
        return Primitive::default();
    }

    let squares = terrain
        .samples
        .map(|samples| (samples - 1).min(MAX_SQUARES) as f32);
    let step = terrain.size / Vec2::from(squares);
    let xs = grid_lines(-half.x, step.x, min.x, max.x);
    let zs = grid_lines(-half.y, step.y, min.y, max.y);

    let mut primitive = Primitive::default();
    for &z in &zs {
        for &x in &xs {
            let place = Vec2::new(x, z);
            primitive
                .positions
                .push(Vec3::new(x, terrain.height_at(place), z));
            primitive.normals.push(normal_at(terrain, place, step));
            primitive
                .uvs
                .push(place / terrain.size * Vec2::new(1.0, -1.0) + 0.5);
        }
    }

    let columns = xs.len() as u32;
    for row in 0..zs.len() as u32 - 1 {
        for column in 0..columns - 1 {
            let near = row * columns + column;
            let far = near + columns;
            primitive.triangles.push([near, far, near + 1]);
            primitive.triangles.push([near + 1, far, far + 1]);
        }
    }
    primitive
}

/// Along one axis: `min`, the lines between `min` and `max` of a grid that starts at `origin`, and `max`.
fn grid_lines(origin: f32, step: f32, min: f32, max: f32) -> Vec<f32> {
    let margin = SLIVER * step;
    let all = (0..=MAX_SQUARES).map(|line| line as f32 * step + origin);
    let mut lines = vec![min];
    lines.extend(all.filter(|&line| line > min + margin && line < max - margin));
    lines.push(max);
    lines
}

/// The normal from central differences, one `step` to each side.
fn normal_at(terrain: &Terrain, place: Vec2, step: Vec2) -> Vec3 {
    let descent = |offset: Vec2| {
        let drop = terrain.height_at(place - offset) - terrain.height_at(place + offset);
        drop / (2.0 * offset.max_element())
    };
    Vec3::new(descent(step * Vec2::X), 1.0, descent(step * Vec2::Y)).normalize()
}
