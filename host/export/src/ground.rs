//! The ground as triangles, and rectangles of it.

use crate::model::{Material, Piece};
use spinney_sdk::data::Terrain;
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// The most squares along a side of the whole ground.
const MAX_SQUARES: u32 = 1024;

/// A rectangle of ground. It holds its least X and Z and not its greatest, so that tiles share no tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    min: Vec2,
    max: Vec2,
}

impl Region {
    /// Whether `region` is missing or holds `point`.
    pub(crate) fn admits(region: Option<Self>, point: Vec3) -> bool {
        region.is_none_or(|region| {
            point.xz().cmpge(region.min).all() && point.xz().cmplt(region.max).all()
        })
    }
}

impl std::str::FromStr for Region {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text
            .split(',')
            .map(|number| number.trim().parse())
            .collect::<Result<Vec<f32>, _>>()
            .as_deref()
        {
            Ok(&[x0, z0, x1, z1]) if x0 < x1 && z0 < z1 => Ok(Self {
                min: Vec2::new(x0, z0),
                max: Vec2::new(x1, z1),
            }),
            _ => Err("a region is x0,z0,x1,z1 in metres, with the lesser corner first".to_owned()),
        }
    }
}

pub fn soil() -> Material {
    Material::plain("ground", [0.09, 0.12, 0.04])
}

/// The ground within `region`. Tiles have the same vertices and normals along an edge that they share.
pub fn piece(terrain: &Terrain, region: Option<Region>) -> Piece {
    let half = terrain.size / 2.0;
    let (min, max) = region.map_or((-half, half), |region| {
        (region.min.max(-half), region.max.min(half))
    });
    if min.cmpge(max).any() {
        return Piece::default();
    }
    let step = terrain.size
        / Vec2::from(
            terrain
                .samples
                .map(|count| (count - 1).min(MAX_SQUARES) as f32),
        );
    let [xs, zs] = [0, 1].map(|axis| {
        let lines = (0..=MAX_SQUARES).map(|line| line as f32 * step[axis] - half[axis]);
        let inner = lines.filter(|&line| {
            line > min[axis] + 1e-3 * step[axis] && line < max[axis] - 1e-3 * step[axis]
        });
        [min[axis]]
            .into_iter()
            .chain(inner)
            .chain([max[axis]])
            .collect::<Vec<f32>>()
    });
    let places = || {
        zs.iter()
            .flat_map(|&z| xs.iter().map(move |&x| Vec2::new(x, z)))
    };
    let fall = |place: Vec2, way: Vec2| {
        (terrain.height_at(place - way) - terrain.height_at(place + way))
            / (2.0 * way.max_element())
    };
    let columns = xs.len() as u32;
    let corners = (0..columns * (zs.len() as u32 - 1)).filter(|at| at % columns < columns - 1);
    Piece {
        positions: places()
            .map(|place| Vec3::new(place.x, terrain.height_at(place), place.y))
            .collect(),
        normals: places()
            .map(|place| {
                Vec3::new(
                    fall(place, step * Vec2::X),
                    1.0,
                    fall(place, step * Vec2::Y),
                )
                .normalize()
            })
            .collect(),
        uvs: places()
            .map(|place| place / terrain.size * Vec2::new(1.0, -1.0) + 0.5)
            .collect(),
        triangles: corners
            .flat_map(|at| {
                [
                    [at, at + columns, at + 1],
                    [at + 1, at + columns, at + columns + 1],
                ]
            })
            .collect(),
        ..Piece::default()
    }
}
