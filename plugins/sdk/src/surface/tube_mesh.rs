//! One tube as triangles.

use super::mesher::{Meshable, Vertex};
use super::tessellation::{Tessellation, sides_of_circle};
use super::tube::Tube;
use glam::{Vec2, Vec3};
use std::f32::consts::TAU;

/// With this many sides or more, the bark is mirrored on the way back around, so that it has no seam.
/// That takes an even number.
const MIN_MIRRORED_SIDES: u32 = 6;
/// The sides that one lobe needs.
const SIDES_FOR_A_LOBE: u32 = 6;
/// The spans of a flare or a collar that is much larger than the tolerance, and of a smaller one.
const FINE_SPANS: u32 = 12;
const COARSE_SPANS: u32 = 6;
/// In tolerances: the depth from which a shape is meshed at all, and from which it is meshed finely.
const MIN_DEPTH: f32 = 2.0;
const FINE_DEPTH: f32 = 16.0;

impl Tube {
    /// The tube without its collar, if that is too small to show.
    fn simplified(mut self, tolerance: f32) -> Self {
        if self.limb.radii[0] < MIN_DEPTH * tolerance {
            self.carrier = None;
        }
        self
    }

    /// The sides of the ring at one `end`: 0 for the start.
    fn sides_at(&self, end: usize, tolerance: f32) -> u32 {
        let radius = self.limb.radii[end];
        let mut sides = sides_of_circle(radius, tolerance);
        if radius * self.section.lobe_depths[end] > tolerance {
            sides = sides.max(SIDES_FOR_A_LOBE * self.section.lobes);
        }
        if sides >= MIN_MIRRORED_SIDES {
            sides = sides.next_multiple_of(2);
        }
        sides
    }

    /// Writes the ring that has the corners of `circle`. `t_of_side` says how far along each corner is.
    #[inline]
    fn write_ring(
        &self,
        controls: [Vec3; 4],
        t_of_side: impl Fn(usize) -> f32,
        circle: &[Vec2],
        is_mirrored: bool,
        vertices: &mut [Vertex],
    ) {
        let mut t = t_of_side(0);
        let mut ring = self.ring(controls, t);
        let mut along = self.bark_along(ring.center);
        let share_of_a_side = 1.0 / (circle.len() - 1) as f32;
        let repeats_for_radius = TAU / self.bark_size;
        for (side, (vertex, &turn)) in vertices.iter_mut().zip(circle).enumerate() {
            if t_of_side(side) != t {
                t = t_of_side(side);
                ring = self.ring(controls, t);
                along = self.bark_along(ring.center);
            }
            let around = side as f32 * share_of_a_side;
            let point = self.bark_point(&ring, t, TAU * around, turn);

            let mut from_middle = around - 0.5;
            if is_mirrored {
                from_middle = from_middle.abs() - 0.25;
            }
            *vertex = Vertex {
                position: point.position,
                normal: point.normal,
                uv: Vec2::new(from_middle * repeats_for_radius * ring.radius, along),
            };
        }
    }

    /// A flat copy of the `rim` at one `end`: 0 for the start.
    fn write_cap(&self, end: usize, rim: &[Vertex], vertices: &mut [Vertex]) {
        let rotation = self.limb.rotations[end];
        let outward = if end == 0 { Vec3::NEG_Y } else { Vec3::Y };
        for (vertex, corner) in vertices.iter_mut().zip(rim) {
            let flat = rotation.inverse() * (corner.position - self.limb.points[end]);
            *vertex = Vertex {
                position: corner.position,
                normal: rotation * outward,
                uv: Vec2::new(flat.x, flat.z) / self.bark_size,
            };
        }
        // A fan from the first corner would leave a lobed outline.
        if let Some(middle) = vertices.get_mut(rim.len()) {
            *middle = Vertex {
                position: self.limb.points[end],
                normal: rotation * outward,
                uv: Vec2::ZERO,
            };
        }
    }
}

impl Meshable for Tube {
    fn tessellation(&self, tolerance: f32) -> Tessellation {
        let tube = self.simplified(tolerance);
        let [start_depth, end_depth] = tube.section.lobe_depths;
        let radius = tube.limb.radii[0];
        let depth = match tube.carrier {
            Some(_) => radius,
            None => radius * tube.section.flare.max((start_depth - end_depth).abs()),
        };
        let spans = if depth >= FINE_DEPTH * tolerance {
            FINE_SPANS
        } else if depth >= MIN_DEPTH * tolerance {
            COARSE_SPANS
        } else {
            tube.limb.tessellation(tolerance).spans
        };
        Tessellation {
            sides: tube.sides_at(0, tolerance),
            end_sides: tube.sides_at(1, tolerance),
            spans,
            caps: tube.caps,
        }
    }

    fn write(
        &self,
        tolerance: f32,
        grid: &Tessellation,
        circles: &[Vec<Vec2>],
        vertices: &mut [Vertex],
    ) {
        let tube = self.simplified(tolerance);
        let controls = tube.limb.controls();
        let is_mirrored = grid.sides >= MIN_MIRRORED_SIDES;
        let (rings, mut caps) = vertices.split_at_mut(grid.ring_vertex_count());
        let (body, last_ring) = rings.split_at_mut(grid.body_vertex_count());

        let circle = &circles[grid.sides as usize];
        let (first_ring, inner_rings) = body.split_at_mut(circle.len());
        tube.write_ring(controls, |_| 0.0, circle, is_mirrored, first_ring);
        // Only in a collar does each side have a spacing of its own.
        let mut spacings = Vec::new();
        if tube.carrier.is_some() {
            spacings.extend(circle.iter().map(|&turn| tube.spacing(turn)));
        }
        for (index, ring) in (1..).zip(inner_rings.chunks_exact_mut(circle.len())) {
            let share = index as f32 / grid.spans as f32;
            if spacings.is_empty() {
                let t = tube.spacing(Vec2::X).t(share);
                tube.write_ring(controls, |_| t, circle, is_mirrored, ring);
            } else {
                let t_of_side = |side: usize| spacings[side].t(share);
                tube.write_ring(controls, t_of_side, circle, is_mirrored, ring);
            }
        }
        let end_circle = &circles[grid.end_sides as usize];
        tube.write_ring(controls, |_| 1.0, end_circle, is_mirrored, last_ring);

        for cap in grid.caps() {
            let rim = &[&*body, &*last_ring][cap.end][..cap.sides as usize];
            let (own, rest) = caps.split_at_mut(cap.vertex_count());
            tube.write_cap(cap.end, rim, own);
            caps = rest;
        }
    }
}
