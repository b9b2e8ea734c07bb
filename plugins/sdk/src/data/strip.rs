//! Strips of ground, which say where nothing grows.

use super::layers::Layers;
use super::mesh::Mesh;
use crate::error::{Error, Result, ensure};
use crate::table::{Data, Table};
use crate::{portable, records};
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3Swizzles};
use std::f32::consts::PI;

/// How many directions are tried for the strips that cover a mesh.
const DIRECTIONS: u32 = 36;
/// A mesh is cut into bands of about this many metres, which is finer than a trunk is wide.
const BAND_WIDTH: f32 = 0.5;
/// A small mesh gets narrower bands, so that its outline shows, and a large one wider bands.
const MIN_BANDS: f32 = 4.0;
const MAX_BANDS: f32 = 48.0;
/// The width of the bands of a mesh that has none, such as a wall of two triangles, in metres.
const MIN_BAND_WIDTH: f32 = 0.02;
/// A gap that is less than this share of the mesh's length is covered. That limits the strips in a
/// band.
const MIN_GAP: f32 = 1.0 / 32.0;
/// A strip's radius, in band widths. Neighbours overlap, so that a soft edge shows no seam.
const RADIUS_IN_BANDS: f32 = 0.75;

/// The ground within `radius` of a line, in X and Z.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Strip {
    /// One end of the line.
    pub from: Vec2,
    /// The other end. It is the same for a disc.
    pub to: Vec2,
    /// Half the strip's width.
    pub radius: f32,
}

records!(Strip = "fffff");

impl Strip {
    /// How far `point` is from the strip's edge. It is negative inside.
    #[inline]
    pub fn distance(&self, point: Vec2) -> f32 {
        let along = self.to - self.from;
        let squared_length = along.length_squared().max(f32::MIN_POSITIVE);
        let share = (point - self.from).dot(along) / squared_length;
        let nearest = self.from + along * share.clamp(0.0, 1.0);
        point.distance(nearest) - self.radius
    }

    /// The least and the greatest corner of the rectangle around it.
    #[inline]
    pub fn bounds(&self) -> (Vec2, Vec2) {
        (
            self.from.min(self.to) - self.radius,
            self.from.max(self.to) + self.radius,
        )
    }

    /// The strips that cover some `props`, each of which is a Mesh or a Drawable that has one.
    pub fn under(props: &[Table]) -> Result<Vec<Self>> {
        let mut strips = Vec::new();
        for (index, prop) in props.iter().enumerate() {
            let meshes = meshes_of(prop)?;
            if meshes.iter().all(|mesh| mesh.triangles.is_empty()) {
                let message = format!("item {} of `avoid` has no model to keep off", index + 1);
                let help = "name a `Prop` or a mesh; trees, sites and terrains cannot be avoided";
                return Err(Error::new(message).help(help));
            }
            strips.extend(meshes.iter().flat_map(Self::covering));
        }
        Ok(strips)
    }

    /// Parallel strips that cover the triangles of `mesh` as seen from above, and little else. A
    /// house takes a few dozen.
    pub fn covering(mesh: &Mesh) -> Vec<Self> {
        if mesh.triangles.is_empty() {
            return Vec::new();
        }

        // In the turned coordinates, X runs along the strips and Y across them.
        let direction = narrowest_direction(mesh);
        let points: Vec<Vec2> = turned(mesh, direction).collect();
        let (min, max) = rectangle_around(points.iter().copied());
        let size = max - min;
        let band_count = (size.y / BAND_WIDTH).ceil().clamp(MIN_BANDS, MAX_BANDS);
        let width = (size.y / band_count).max(MIN_BAND_WIDTH);
        let min_gap = (MIN_GAP * size.x).max(2.0 * width);

        // Find what the triangles cover of each band.
        let mut bands = vec![Band::default(); band_count as usize];
        let band_at = |y: f32| ((y - min.y) / width).min(band_count - 1.0) as usize;
        for triangle in mesh.triangles.iter() {
            let corners = triangle.map(|corner| points[corner as usize]);
            let (low, high) = rectangle_around(corners.into_iter());
            let first = band_at(low.y);
            for (index, band) in (first..).zip(&mut bands[first..=band_at(high.y)]) {
                // Kept within the triangle, so that rounding cannot leave the band empty.
                let edge = |index: usize| (min.y + index as f32 * width).clamp(low.y, high.y);
                let span = Span::of_triangle(corners, edge(index), edge(index + 1));
                band.add(span, min_gap);
            }
        }

        let mut strips = Vec::new();
        for (index, band) in bands.iter().enumerate() {
            let middle = min.y + (index as f32 + 0.5) * width;
            strips.extend(band.spans.iter().map(|span| Self {
                from: direction.rotate(Vec2::new(span.start, middle)),
                to: direction.rotate(Vec2::new(span.end, middle)),
                radius: RADIUS_IN_BANDS * width,
            }));
        }
        strips
    }

    pub(super) fn check(&self) -> Result<()> {
        let is_finite = self.from.is_finite() && self.to.is_finite() && self.radius.is_finite();
        ensure(is_finite, "a strip of bare ground is not finite")?;
        ensure(
            self.radius >= 0.0,
            "a strip of bare ground has a negative radius",
        )
    }
}

/// A Mesh itself, or those of a Drawable's layers.
fn meshes_of(prop: &Table) -> Result<Vec<Mesh>> {
    if prop.kind() == Mesh::KIND {
        return Ok(vec![Mesh::from_table(prop)?]);
    }
    let layers = Layers::from_table(prop)?;
    let meshes = layers.all().iter().map(|layer| layer.extras.mesh.clone());
    Ok(meshes.flatten().collect())
}

/// The vertices as seen from above, with X along `direction`.
fn turned(mesh: &Mesh, direction: Vec2) -> impl Iterator<Item = Vec2> {
    let turn_back = Vec2::new(direction.x, -direction.y);
    let positions = mesh.positions.iter();
    positions.map(move |position| turn_back.rotate(position.xz()))
}

fn rectangle_around(points: impl Iterator<Item = Vec2>) -> (Vec2, Vec2) {
    points.fold((Vec2::MAX, Vec2::MIN), |(min, max), point| {
        (min.min(point), max.max(point))
    })
}

/// The direction across which the mesh is narrowest, so that it takes the fewest bands.
fn narrowest_direction(mesh: &Mesh) -> Vec2 {
    let mut best = Vec2::X;
    let mut least_width = f32::MAX;
    for step in 0..DIRECTIONS {
        let direction = portable::on_circle(PI * step as f32 / DIRECTIONS as f32);
        let (min, max) = rectangle_around(turned(mesh, direction));
        if max.y - min.y < least_width {
            least_width = max.y - min.y;
            best = direction;
        }
    }
    best
}

/// A stretch along a band.
#[derive(Clone, Copy)]
struct Span {
    start: f32,
    end: f32,
}

impl Span {
    /// The range of X in the part of a triangle whose Y is from `low` to `high`.
    fn of_triangle(corners: [Vec2; 3], low: f32, high: f32) -> Self {
        let mut span = Self {
            start: f32::MAX,
            end: f32::MIN,
        };
        let mut include = |x: f32| span = span.joined(Self { start: x, end: x });
        for (index, corner) in corners.into_iter().enumerate() {
            if (low..=high).contains(&corner.y) {
                include(corner.x);
            }
            let side = corners[(index + 1) % 3] - corner;
            for y in [low, high] {
                let share = (y - corner.y) / side.y;
                if (0.0..=1.0).contains(&share) {
                    include(corner.x + share * side.x);
                }
            }
        }
        span
    }

    fn joined(self, other: Self) -> Self {
        Self {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}

/// The stretches of one band that are covered.
#[derive(Clone, Default)]
struct Band {
    spans: Vec<Span>,
}

impl Band {
    /// Adds a span, and joins it with those that are less than `min_gap` away.
    fn add(&mut self, new: Span, min_gap: f32) {
        let mut joined = new;
        self.spans.retain(|&old| {
            let is_apart = old.start > new.end + min_gap || new.start > old.end + min_gap;
            if !is_apart {
                joined = joined.joined(old);
            }
            is_apart
        });
        self.spans.push(joined);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Seed;
    use glam::Vec3;

    fn mesh_of(triangles: &[[Vec3; 3]]) -> Mesh {
        let corners = |index: u32| [3 * index, 3 * index + 1, 3 * index + 2];
        Mesh {
            positions: triangles.as_flattened().to_vec().into(),
            triangles: (0..triangles.len() as u32).map(corners).collect(),
        }
    }

    fn distance(strips: &[Strip], point: Vec2) -> f32 {
        let distances = strips.iter().map(|strip| strip.distance(point));
        distances.fold(f32::MAX, f32::min)
    }

    #[test]
    fn the_distance_is_to_the_edge_and_negative_inside() {
        let strip = Strip {
            from: Vec2::ZERO,
            to: Vec2::new(10.0, 0.0),
            radius: 2.0,
        };
        assert_eq!(strip.distance(Vec2::new(5.0, 0.5)), -1.5);
        assert_eq!(strip.distance(Vec2::new(13.0, 4.0)), 3.0);
        let disc = Strip {
            to: Vec2::ZERO,
            ..strip
        };
        assert_eq!(disc.distance(Vec2::new(3.0, 4.0)), 3.0);
    }

    #[test]
    fn strips_cover_every_point_of_any_triangles() {
        for case in 0..50 {
            let seed = Seed(case);
            let size = 0.1 + case as f32 * 3.0;
            let triangle = |index: u64| {
                let middle = 100.0 + size * seed.child(index).in_cube();
                [0, 1, 2].map(|corner| middle + 5.0 * seed.child(index).child(corner).in_cube())
            };
            let triangles: Vec<[Vec3; 3]> = (0..1 + case % 9).map(triangle).collect();
            let strips = Strip::covering(&mesh_of(&triangles));
            assert!(strips.len() < 150, "{}", strips.len());
            for [a, b, c] in triangles {
                for point in [a, b, c, a.midpoint(b), b.lerp(c, 0.3), (a + b + c) / 3.0] {
                    assert!(distance(&strips, point.xz()) < 0.0, "case {case}");
                }
            }
        }
    }

    #[test]
    fn the_ground_between_two_walls_stays_free() {
        let wall = |from: Vec3, to: Vec3| [from, to, to + Vec3::Y];
        let corner = Vec3::new(20.0, 0.0, 0.0);
        let walls = [
            wall(Vec3::ZERO, corner),
            wall(corner, Vec3::new(20.0, 0.0, 20.0)),
        ];
        let strips = Strip::covering(&mesh_of(&walls));
        assert!(distance(&strips, Vec2::new(10.0, 0.0)) < 0.0);
        assert!(distance(&strips, Vec2::new(10.0, 1.5)) > 0.0);
        assert!(distance(&strips, Vec2::new(14.0, 6.0)) > 4.0);
        assert_eq!(Strip::covering(&mesh_of(&walls[..1])).len(), 1);
        assert!(Strip::covering(&mesh_of(&[])).is_empty());
    }
}
