//! Limbs as triangles.

use super::limb::Limb;
use crate::error::{Error, Result};
use crate::parallel::Threads;
use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec2, Vec3};
use std::f32::consts::{PI, TAU};

/// The most quads around a limb, however small the tolerance.
const MAX_SIDES: u32 = 32;
/// The most quads along a limb.
const MAX_SPANS: u32 = 8;
/// A limb whose start leans more than this (1 minus the cosine) gets at least two spans. With one,
/// it would be flat where it leaves its parent sideways.
const MAX_LEAN_OF_ONE_SPAN: f32 = 0.25;
const LIMBS_PER_TASK: usize = 1024;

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

/// How many quads a limb has around it and along it.
#[derive(Clone, Copy)]
struct Tessellation {
    sides: u32,
    spans: u32,
}

impl Tessellation {
    /// The error of a curve that is cut into straight pieces falls with the square of their number.
    fn of(limb: &Limb, tolerance: f32) -> Self {
        let sides = (PI * (limb.radii[0] / (2.0 * tolerance)).sqrt()).ceil() as u32;

        // How far the tube is from a straight one: its curve bows, and its end rings lean.
        let [start, start_handle, end_handle, end] = limb.controls();
        let axis = (end - start).normalize_or_zero();
        let bow = |handle: Vec3| handle.reject_from_normalized(axis).length();
        let lean = |rotation: Quat| 1.0 - (rotation * Vec3::Y).dot(axis);
        let [start_lean, end_lean] = limb.rotations.map(lean);
        let largest_bow = bow(start_handle - start).max(bow(end_handle - end));
        let error = largest_bow + limb.radii[0] * start_lean.max(end_lean);
        let spans = (2.0 * error / tolerance).sqrt().ceil() as u32;
        let min_spans = if start_lean > MAX_LEAN_OF_ONE_SPAN {
            2
        } else {
            1
        };

        Self {
            sides: sides.clamp(3, MAX_SIDES),
            spans: spans.clamp(min_spans, MAX_SPANS),
        }
    }

    fn vertex_count(&self) -> usize {
        ((self.sides + 1) * (self.spans + 1)) as usize
    }

    fn triangle_count(&self) -> usize {
        (2 * self.sides * self.spans) as usize
    }
}

/// The limbs that one task meshes.
struct Batch<'a> {
    limbs: &'a [Limb],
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
        const COUNTED: &str = "the surface has room for every limb";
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

impl<'a> Batch<'a> {
    fn new(limbs: &'a [Limb], tolerance: f32) -> Self {
        let tessellations: Vec<_> = limbs
            .iter()
            .map(|limb| Tessellation::of(limb, tolerance))
            .collect();
        Self {
            limbs,
            vertex_count: tessellations.iter().map(Tessellation::vertex_count).sum(),
            triangle_count: tessellations.iter().map(Tessellation::triangle_count).sum(),
            tessellations,
        }
    }

    /// `circles` holds the [`unit_circle`] of each number of sides.
    fn write(&self, circles: &[Vec<Vec2>], mut target: Target) {
        for (limb, tessellation) in self.limbs.iter().zip(&self.tessellations) {
            let tube = target.split_off(tessellation.vertex_count(), tessellation.triangle_count());
            let circle = &circles[tessellation.sides as usize];
            write_rings(limb, tessellation.spans, circle, tube.vertices);
            write_triangles(tube.first_vertex, tessellation.sides, tube.triangles);
        }
    }
}

impl Surface {
    /// For each vertex of [`Surface::of`] with the same arguments, the index of its limb.
    pub fn limbs_of_vertices(limbs: &[Limb], tolerance: f32) -> Vec<u32> {
        let mut indices = Vec::new();
        for (index, limb) in (0..).zip(limbs) {
            let vertex_count = Tessellation::of(limb, tolerance).vertex_count();
            indices.extend(std::iter::repeat_n(index, vertex_count));
        }
        indices
    }

    /// The tubes of `limbs`, with as many sides and rings as keep them within about `tolerance` of
    /// the true surface.
    pub fn of(limbs: &[Limb], tolerance: f32, threads: &impl Threads) -> Result<Self> {
        // Count first, so that each task can write straight into its own part of the result.
        let batches = threads.map(limbs.chunks(LIMBS_PER_TASK), |limbs| {
            Ok(Batch::new(limbs, tolerance))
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

        let circles: Vec<Vec<Vec2>> = (0..=MAX_SIDES).map(unit_circle).collect();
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

fn write_rings(limb: &Limb, spans: u32, circle: &[Vec2], vertices: &mut [Vertex]) {
    let controls = limb.controls();
    let u_per_side = 1.0 / (circle.len() - 1) as f32;
    for (index, vertices) in vertices.chunks_exact_mut(circle.len()).enumerate() {
        let t = index as f32 / spans as f32;
        let ring = limb.ring(controls, t);
        let along = limb.along[0] + (limb.along[1] - limb.along[0]) * t;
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

/// Joins each ring to the next with two triangles a side. The vertices are numbered from `first`.
fn write_triangles(first: u32, sides: u32, triangles: &mut [[u32; 3]]) {
    for (span, band) in (0..).zip(triangles.chunks_exact_mut(2 * sides as usize)) {
        for (low, pair) in (first + span * (sides + 1)..).zip(band.chunks_exact_mut(2)) {
            let high = low + sides + 1;
            pair.copy_from_slice(&[[low, low + 1, high], [low + 1, high + 1, high]]);
        }
    }
}
