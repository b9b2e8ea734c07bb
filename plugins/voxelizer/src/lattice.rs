//! The mesh in whole numbers, where a ray through an edge or a vertex crosses exactly one of the triangles there.

use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::glam::{DVec3, I64Vec2, IVec3, UVec3};
use spinney_sdk::{Buffer, Error, Result};
use std::ops::Range;

/// The longest side has about 2 to this power units, which is also how near vertices must be to count as one.
const BITS: u32 = 20;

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
        let voxel = size.max_element() / f64::from(resolution);
        let refuse = |message: &str| Err(Error::new(message).parameter("mesh"));
        if mesh.triangles.is_empty() {
            return refuse("the mesh is empty");
        } else if size.min_element() <= 1e-6 * size.max_element() {
            return refuse("the mesh is flat, so it has no inside");
        } else if !(1e-12..1e12).contains(&voxel) {
            return refuse("the mesh is too small or too large; give it a `height`");
        }
        // The nearest count, not the next, gives a box its best volume.
        let counts = (size / voxel).round().max(DVec3::ONE);
        let origin = min.as_dvec3() + (size - counts * voxel) / 2.0;
        let shift = BITS - resolution.ilog2();
        let (first, units) = (origin + voxel / 2.0, f64::from(1 << shift) / voxel);
        // Rounded by a cast, after a move that makes every coordinate positive.
        let snap = |point: DVec3| {
            ((point - first) * units + f64::from(1 << BITS) + 0.5).as_ivec3() - (1 << BITS)
        };
        let counts = counts.as_uvec3().to_array();
        Ok(Self {
            volume: Volume {
                origin: origin.as_vec3(),
                voxel_size: voxel as f32,
                counts,
                bits: Buffer::default(),
            },
            points: mesh
                .positions
                .iter()
                .map(|point| snap(point.as_dvec3()))
                .collect(),
            shift,
        })
    }

    /// How many words a layer of one Z has.
    pub fn layer_words(&self) -> usize {
        self.volume.row_words() * self.volume.counts[1] as usize
    }

    /// The voxels along `axis` whose centres lie between a triangle's corners.
    #[inline]
    pub fn span(&self, [a, b, c]: [IVec3; 3], axis: usize) -> Range<u32> {
        let (low, high) = (
            a[axis].min(b[axis]).min(c[axis]),
            a[axis].max(b[axis]).max(c[axis]),
        );
        let after = |units: i32| {
            ((units >> self.shift) + 1).clamp(0, self.volume.counts[axis] as i32) as u32
        };
        after(low - 1)..after(high)
    }

    #[inline]
    pub fn corners(&self, triangle: Triangle) -> [IVec3; 3] {
        triangle.map(|corner| self.points[corner as usize])
    }

    /// Calls `cross` for each ray along `AXIS` that crosses a triangle, with the first voxel past it, which may be
    /// one past the last, and with 1 or -1 for the side that faces the ray. Only rays in `layers` of Z are cast,
    /// unless they run along Z.
    #[inline]
    pub fn cast<const AXIS: usize>(
        &self,
        triangle: Triangle,
        layers: Range<u32>,
        mut cross: impl FnMut(UVec3, i32),
    ) {
        let (u, v, corners) = ((AXIS + 1) % 3, (AXIS + 2) % 3, self.corners(triangle));
        let span = |axis: usize| match self.span(corners, axis) {
            span if axis == 2 => span.start.max(layers.start)..span.end.min(layers.end),
            span => span,
        };
        let (columns, rows) = (span(u), span(v));
        let flat = corners.map(|corner| I64Vec2::new(corner[u].into(), corner[v].into()));
        let area = (flat[1] - flat[0]).perp_dot(flat[2] - flat[0]);
        if columns.is_empty() || rows.is_empty() || area == 0 {
            return;
        }
        let edges =
            [0, 1, 2].map(|index| (flat[(index + 2) % 3] - flat[(index + 1) % 3]) * area.signum());
        // Of the two triangles beside an edge, it belongs to one: they run along it in opposite directions.
        let least = edges.map(|edge| i64::from((edge.y, edge.x) < (0, 0)));
        let depths = corners.map(|corner| {
            f64::from(corner[AXIS]) / (area.abs() as f64 * f64::from(1 << self.shift))
        });
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let ray = I64Vec2::new(column.into(), row.into()) << self.shift;
            let weights = [0, 1, 2].map(|index| edges[index].perp_dot(ray - flat[(index + 1) % 3]));
            if (0..3).all(|index| weights[index] >= least[index]) {
                let depth: f64 = (0..3)
                    .map(|index| weights[index] as f64 * depths[index])
                    .sum();
                let mut voxel = UVec3::ZERO;
                (voxel[AXIS], voxel[u], voxel[v]) = (
                    ((depth + 1.0) as u32).min(self.volume.counts[AXIS]),
                    column,
                    row,
                );
                cross(voxel, -area.signum() as i32);
            }
        }
    }
}
