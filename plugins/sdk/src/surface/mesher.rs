//! Limbs and tubes as triangles.

use super::limb::Limb;
use super::tessellation::{Tessellation, sides_of_circle};
use super::tube::Tube;
use crate::error::{Error, Result};
use crate::parallel::Threads;
use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec2, Vec3};
use std::f32::consts::TAU;

/// The most quads along a limb.
const MAX_SPANS: u32 = 8;
/// A limb whose start leans more than this (1 minus the cosine) gets at least two spans. With one,
/// it would be flat where it leaves its parent sideways.
const MAX_LEAN_OF_ONE_SPAN: f32 = 0.25;
const PIECES_PER_TASK: usize = 1024;

/// A point of a surface.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    /// Where it is.
    pub position: Vec3,
    /// A unit vector out of the surface.
    pub normal: Vec3,
    /// Its place on a texture.
    pub uv: Vec2,
}

/// Triangles that are anticlockwise from outside.
#[derive(Clone, Debug, Default)]
pub struct Surface {
    /// The vertices.
    pub vertices: Vec<Vertex>,
    /// The indices of each triangle's corners.
    pub triangles: Vec<[u32; 3]>,
}

/// A piece of wood that is meshed as rings of vertices.
pub(super) trait Meshable: Sync {
    /// The fewest quads that keep it within about `tolerance` of its true surface.
    fn tessellation(&self, tolerance: f32) -> Tessellation;

    /// Writes its rings from the start, and then its caps. `circles` holds the [`unit_circle`] of each
    /// number of sides.
    fn write(
        &self,
        tolerance: f32,
        grid: &Tessellation,
        circles: &[Vec<Vec2>],
        vertices: &mut [Vertex],
    );
}

impl Meshable for Limb {
    /// The error of a curve that is cut into straight pieces falls with the square of their number.
    fn tessellation(&self, tolerance: f32) -> Tessellation {
        let sides = sides_of_circle(self.radii[0], tolerance);

        // How far the tube is from a straight one: its curve bows, and its end rings lean.
        let [start, start_handle, end_handle, end] = self.controls();
        let axis = (end - start).normalize_or_zero();
        let bow = |handle: Vec3| handle.reject_from_normalized(axis).length();
        let lean = |rotation: Quat| 1.0 - (rotation * Vec3::Y).dot(axis);
        let [start_lean, end_lean] = self.rotations.map(lean);
        let largest_bow = bow(start_handle - start).max(bow(end_handle - end));
        let error = largest_bow + self.radii[0] * start_lean.max(end_lean);
        let spans = (2.0 * error / tolerance).sqrt().ceil() as u32;
        let min_spans = if start_lean > MAX_LEAN_OF_ONE_SPAN {
            2
        } else {
            1
        };

        Tessellation {
            sides,
            end_sides: sides,
            spans: spans.clamp(min_spans, MAX_SPANS),
            caps: [false; 2],
        }
    }

    fn write(&self, _: f32, grid: &Tessellation, circles: &[Vec<Vec2>], vertices: &mut [Vertex]) {
        let circle = &circles[grid.sides as usize];
        let controls = self.controls();
        let u_per_side = 1.0 / (circle.len() - 1) as f32;
        for (index, vertices) in vertices.chunks_exact_mut(circle.len()).enumerate() {
            let t = index as f32 / grid.spans as f32;
            let ring = self.ring(controls, t);
            let along = self.along[0] + (self.along[1] - self.along[0]) * t;
            let front = ring.tangent.cross(ring.side);
            for (side, (vertex, turn)) in vertices.iter_mut().zip(circle).enumerate() {
                let normal = ring.side * turn.x + front * turn.y;
                let uv = Vec2::new(side as f32 * u_per_side, along);
                *vertex = Vertex {
                    position: ring.center + normal * ring.radius,
                    normal,
                    uv,
                };
            }
        }
    }
}

/// The pieces that one task meshes.
struct Batch<'a, T> {
    pieces: &'a [T],
    tolerance: f32,
    tessellations: Vec<Tessellation>,
    vertex_count: usize,
    triangle_count: usize,
}

/// The part of a surface that one task fills.
struct Target<'a> {
    /// The index of the first of `vertices` in the whole surface.
    first_vertex: u32,
    vertices: &'a mut [Vertex],
    triangles: &'a mut [[u32; 3]],
}

impl<'a> Target<'a> {
    /// Takes this many vertices and triangles off the front.
    #[inline]
    fn split_off(&mut self, vertex_count: usize, triangle_count: usize) -> Self {
        const COUNTED: &str = "the surface has room for every piece";
        let front = Self {
            first_vertex: self.first_vertex,
            vertices: self.vertices.split_off_mut(..vertex_count).expect(COUNTED),
            triangles: self
                .triangles
                .split_off_mut(..triangle_count)
                .expect(COUNTED),
        };
        self.first_vertex += vertex_count as u32;
        front
    }
}

impl<'a, T: Meshable> Batch<'a, T> {
    fn new(pieces: &'a [T], tolerance: f32) -> Self {
        let tessellations: Vec<_> = pieces
            .iter()
            .map(|piece| piece.tessellation(tolerance))
            .collect();
        Self {
            pieces,
            tolerance,
            vertex_count: tessellations.iter().map(Tessellation::vertex_count).sum(),
            triangle_count: tessellations.iter().map(Tessellation::triangle_count).sum(),
            tessellations,
        }
    }

    /// `circles` holds the [`unit_circle`] of each number of sides.
    fn write(&self, circles: &[Vec<Vec2>], mut target: Target) {
        for (piece, grid) in self.pieces.iter().zip(&self.tessellations) {
            let own = target.split_off(grid.vertex_count(), grid.triangle_count());
            piece.write(self.tolerance, grid, circles, own.vertices);
            grid.write_triangles(own.first_vertex, own.triangles);
        }
    }
}

impl Surface {
    /// The wood of `tubes`, with as many sides and rings as keep it within about `tolerance` of the
    /// true surface.
    pub fn of_tubes(tubes: &[Tube], tolerance: f32, threads: &impl Threads) -> Result<Self> {
        Self::of_pieces(tubes, tolerance, threads)
    }

    /// For each vertex of [`Surface::of_tubes`] with the same arguments, the index of its tube.
    pub fn tubes_of_vertices(tubes: &[Tube], tolerance: f32) -> Vec<u32> {
        let mut indices = Vec::new();
        for (index, tube) in (0..).zip(tubes) {
            let vertex_count = tube.tessellation(tolerance).vertex_count();
            indices.extend(std::iter::repeat_n(index, vertex_count));
        }
        indices
    }

    /// As [`Surface::of_tubes`], for bare limbs. They are round and open, have no collars, and have the
    /// bark once around.
    pub fn of(limbs: &[Limb], tolerance: f32, threads: &impl Threads) -> Result<Self> {
        Self::of_pieces(limbs, tolerance, threads)
    }

    fn of_pieces<T: Meshable>(
        pieces: &[T],
        tolerance: f32,
        threads: &impl Threads,
    ) -> Result<Self> {
        // Count first, so that each task can write straight into its own part of the result.
        let batches = threads.map(pieces.chunks(PIECES_PER_TASK), |pieces| {
            Ok(Batch::new(pieces, tolerance))
        })?;
        let vertex_count: usize = batches.iter().map(|batch| batch.vertex_count).sum();
        let triangle_count: usize = batches.iter().map(|batch| batch.triangle_count).sum();
        if u32::try_from(vertex_count).is_err() {
            return Err(Error::new(
                "the surface would have over four billion vertices",
            ));
        }
        let mut surface = Self {
            vertices: bytemuck::zeroed_vec(vertex_count),
            triangles: bytemuck::zeroed_vec(triangle_count),
        };

        let grids = batches.iter().flat_map(|batch| &batch.tessellations);
        let most_sides = grids
            .map(|grid| grid.sides.max(grid.end_sides))
            .max()
            .unwrap_or(0);
        let circles: Vec<Vec<Vec2>> = (0..=most_sides).map(unit_circle).collect();
        let mut rest = Target {
            first_vertex: 0,
            vertices: &mut surface.vertices,
            triangles: &mut surface.triangles,
        };
        let targets = batches
            .iter()
            .map(|batch| rest.split_off(batch.vertex_count, batch.triangle_count));
        threads.map(batches.iter().zip(targets), |(batch, target)| {
            batch.write(&circles, target);
            Ok(())
        })?;
        Ok(surface)
    }
}

/// The corners of a regular polygon. The first is repeated at the end, for the texture's seam.
fn unit_circle(sides: u32) -> Vec<Vec2> {
    let angle = |corner: u32| TAU * (corner % sides.max(1)) as f32 / sides as f32;
    (0..=sides).map(angle).map(Vec2::from_angle).collect()
}
