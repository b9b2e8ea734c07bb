//! The mesh in integer coordinates. Their arithmetic is exact, so a ray through an edge or a vertex
//! crosses exactly one of the triangles there.

use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::glam::{DVec3, I64Vec2, IVec3, UVec3, Vec3};
use spinney_sdk::{Buffer, Error, Result};
use std::ops::Range;

/// The longest side has about 2 to this power units, which is also how near vertices must be to
/// count as one.
const BITS: u32 = 20;

/// A mesh whose shortest side is at most this share of its longest is flat.
const MIN_THICKNESS: f64 = 1e-6;
/// The sizes of a voxel whose cube is still a normal `f32`.
const VOXEL_SIZES: Range<f64> = 1e-12..1e12;

/// The indices of the axes.
pub const X: usize = 0;
pub const Y: usize = 1;
pub const Z: usize = 2;

pub type Triangle = [u32; 3];

pub struct Lattice {
    /// The box, with no bits yet.
    pub volume: Volume,
    /// The vertices, counted from the centre of the first voxel.
    pub points: Vec<IVec3>,
    /// A voxel has 2 to this power units.
    shift: u32,
}

impl Lattice {
    pub fn new(mesh: &Mesh, resolution: u32) -> Result<Self> {
        let (min, max) = mesh.bounds();
        let size = max.as_dvec3() - min.as_dvec3();
        let voxel_size = size.max_element() / f64::from(resolution);
        let refuse = |message: &str| Err(Error::new(message).parameter("mesh"));
        if mesh.triangles.is_empty() {
            return refuse("the mesh is empty");
        }
        if size.min_element() <= MIN_THICKNESS * size.max_element() {
            return refuse("the mesh is flat, so it has no inside");
        }
        if !VOXEL_SIZES.contains(&voxel_size) {
            return refuse("the mesh is too small or too large; give it a `height`");
        }

        // Rounding the counts to the nearest, rather than up, gives a box its most accurate volume.
        let counts = (size / voxel_size).round().max(DVec3::ONE);
        let origin = min.as_dvec3() + (size - counts * voxel_size) / 2.0;
        let volume = Volume {
            origin: origin.as_vec3(),
            voxel_size: voxel_size as f32,
            counts: counts.as_uvec3().to_array(),
            bits: Buffer::default(),
        };

        let shift = BITS - resolution.ilog2();
        let first_center = origin + voxel_size / 2.0;
        let units_per_metre = f64::from(1 << shift) / voxel_size;
        let snap = |position: &Vec3| {
            // A cast is quicker than `round`, and does the same once every coordinate is made
            // positive.
            let offset = 1 << BITS;
            let units = (position.as_dvec3() - first_center) * units_per_metre;
            (units + f64::from(offset) + 0.5).as_ivec3() - offset
        };
        Ok(Self {
            volume,
            points: mesh.positions.iter().map(snap).collect(),
            shift,
        })
    }

    /// How many words a layer of one Z has.
    pub fn layer_words(&self) -> usize {
        self.volume.row_words() * self.volume.counts[Y] as usize
    }

    /// The voxels along `axis` whose centres lie between a triangle's corners.
    #[inline]
    pub fn span(&self, [a, b, c]: [IVec3; 3], axis: usize) -> Range<u32> {
        let low = a[axis].min(b[axis]).min(c[axis]);
        let high = a[axis].max(b[axis]).max(c[axis]);
        let count = self.volume.counts[axis] as i32;
        let first_voxel_after = |units: i32| ((units >> self.shift) + 1).clamp(0, count) as u32;
        first_voxel_after(low - 1)..first_voxel_after(high)
    }

    #[inline]
    pub fn corners(&self, triangle: Triangle) -> [IVec3; 3] {
        triangle.map(|corner| self.points[corner as usize])
    }

    /// Rasterises a triangle as seen along `AXIS`, with a ray through each row of voxel centres.
    ///
    /// For each ray that hits, `on_crossing` gets the first voxel behind the triangle, which may be
    /// one past the last, and 1 or -1 for the side that was hit. Rays along X or Y are only cast in
    /// `layers` of Z.
    #[inline]
    pub fn cast_rays<const AXIS: usize>(
        &self,
        triangle: Triangle,
        layers: Range<u32>,
        mut on_crossing: impl FnMut(UVec3, i32),
    ) {
        // Project the triangle onto the other two axes.
        let u = (AXIS + 1) % 3;
        let v = (AXIS + 2) % 3;
        let corners = self.corners(triangle);
        let clipped_span = |axis: usize| {
            let span = self.span(corners, axis);
            if axis == Z {
                span.start.max(layers.start)..span.end.min(layers.end)
            } else {
                span
            }
        };
        let columns = clipped_span(u);
        let rows = clipped_span(v);
        let [a, b, c] = corners.map(|corner| I64Vec2::new(corner[u].into(), corner[v].into()));
        let double_area = (b - a).perp_dot(c - a);
        if columns.is_empty() || rows.is_empty() || double_area == 0 {
            return;
        }

        // Each edge is opposite the corner whose barycentric weight it gives. A ray exactly on an
        // edge counts for only one of the two triangles there, as they run along it in opposite
        // directions.
        let edge_starts = [b, c, a];
        let edges = [c - b, a - c, b - a].map(|edge| edge * double_area.signum());
        let min_weights = edges.map(|edge| i64::from((edge.y, edge.x) < (0, 0)));
        let depth_scale = double_area.abs() as f64 * f64::from(1 << self.shift);
        let depths = corners.map(|corner| f64::from(corner[AXIS]) / depth_scale);

        for row in rows {
            for column in columns.clone() {
                let ray = I64Vec2::new(column.into(), row.into()) << self.shift;
                let weights = [0, 1, 2].map(|edge| edges[edge].perp_dot(ray - edge_starts[edge]));
                if (0..3).any(|edge| weights[edge] < min_weights[edge]) {
                    continue;
                }
                let depth: f64 = (0..3)
                    .map(|corner| weights[corner] as f64 * depths[corner])
                    .sum();
                let mut voxel = UVec3::ZERO;
                voxel[AXIS] = ((depth + 1.0) as u32).min(self.volume.counts[AXIS]);
                voxel[u] = column;
                voxel[v] = row;
                on_crossing(voxel, -double_area.signum() as i32);
            }
        }
    }
}
