//! Limbs as triangles.

use super::Limb;
use crate::{Error, Result, Threads};
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use std::f32::consts::{PI, TAU};

const MAX_SIDES: u32 = 32;
const MAX_SPANS: u32 = 8;
/// How many limbs one task makes.
const CHUNK: usize = 1024;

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

/// How finely a limb is cut: around it, and along it.
#[derive(Clone, Copy)]
struct Cut {
    sides: u32,
    spans: u32,
}

impl Cut {
    /// A chord misses its arc by an amount that falls with the square of their number.
    fn of(limb: &Limb, tolerance: f32) -> Self {
        let [a, b, c, d] = limb.controls();
        let axis = (d - a).normalize_or_zero();
        let bow = [b - a, c - d].map(|handle| handle.reject_from_normalized(axis).length());
        let lean = limb
            .rotations
            .map(|rotation| 1.0 - (rotation * Vec3::Y).dot(axis));
        let error = bow[0].max(bow[1]) + limb.radii[0] * lean[0].max(lean[1]);
        Self {
            sides: ((PI * (limb.radii[0] / (2.0 * tolerance)).sqrt()).ceil() as u32)
                .clamp(3, MAX_SIDES),
            // A tube of one span would be flat where it leaves its parent sideways.
            spans: ((2.0 * error / tolerance).sqrt().ceil() as u32)
                .clamp(1 + u32::from(lean[0] > 0.25), MAX_SPANS),
        }
    }

    fn vertices(&self) -> usize {
        ((self.sides + 1) * (self.spans + 1)) as usize
    }

    fn triangles(&self) -> usize {
        (2 * self.sides * self.spans) as usize
    }
}

impl Surface {
    /// The tubes of `limbs`, with as many sides and rings as keep them within about `tolerance` of the true surface.
    pub fn of(limbs: &[Limb], tolerance: f32, threads: &impl Threads) -> Result<Self> {
        let cuts: Vec<Vec<Cut>> = threads.map(limbs.chunks(CHUNK), |limbs| {
            Ok(limbs.iter().map(|limb| Cut::of(limb, tolerance)).collect())
        })?;
        let size = |cuts: &Vec<Cut>| {
            (
                cuts.iter().map(Cut::vertices).sum(),
                cuts.iter().map(Cut::triangles).sum(),
            )
        };
        let sizes: Vec<(usize, usize)> = cuts.iter().map(size).collect();
        let total = sizes
            .iter()
            .fold((0, 0), |sum, size| (sum.0 + size.0, sum.1 + size.1));
        u32::try_from(total.0)
            .map_err(|_| Error::new("the surface would have over four billion vertices"))?;
        let mut surface = Self {
            vertices: bytemuck::zeroed_vec(total.0),
            triangles: bytemuck::zeroed_vec(total.1),
        };

        let circle = |sides: u32| {
            (0..=sides)
                .map(|i| Vec2::from_angle(TAU * (i % sides.max(1)) as f32 / sides as f32))
                .collect()
        };
        let circles: Vec<Vec<Vec2>> = (0..=MAX_SIDES).map(circle).collect();
        let (mut vertices, mut triangles, mut first) =
            (&mut surface.vertices[..], &mut surface.triangles[..], 0);
        let shares = sizes.iter().filter_map(|size| {
            first += size.0 as u32;
            Some((
                first - size.0 as u32,
                vertices.split_off_mut(..size.0)?,
                triangles.split_off_mut(..size.1)?,
            ))
        });
        threads.map(
            shares.zip(limbs.chunks(CHUNK).zip(&cuts)),
            |((first, vertices, triangles), (limbs, cuts))| {
                let mut done = (0, 0);
                for (limb, cut) in limbs.iter().zip(cuts) {
                    rings(
                        limb,
                        cut.spans,
                        &circles[cut.sides as usize],
                        &mut vertices[done.0..][..cut.vertices()],
                    );
                    stitch(
                        first + done.0 as u32,
                        cut.sides,
                        &mut triangles[done.1..][..cut.triangles()],
                    );
                    done = (done.0 + cut.vertices(), done.1 + cut.triangles());
                }
                Ok(())
            },
        )?;
        Ok(surface)
    }
}

fn rings(limb: &Limb, spans: u32, circle: &[Vec2], vertices: &mut [Vertex]) {
    let (controls, around) = (limb.controls(), 1.0 / (circle.len() - 1) as f32);
    for (index, vertices) in vertices.chunks_exact_mut(circle.len()).enumerate() {
        let t = index as f32 / spans as f32;
        let (ring, along) = (
            limb.ring(controls, t),
            limb.along[0] + (limb.along[1] - limb.along[0]) * t,
        );
        let front = ring.tangent.cross(ring.side);
        for (side, (vertex, turn)) in vertices.iter_mut().zip(circle).enumerate() {
            let normal = ring.side * turn.x + front * turn.y;
            let uv = Vec2::new(side as f32 * around, along);
            *vertex = Vertex {
                position: ring.center + normal * ring.radius,
                normal,
                uv,
            };
        }
    }
}

fn stitch(first: u32, sides: u32, triangles: &mut [[u32; 3]]) {
    for (span, band) in (0..).zip(triangles.chunks_exact_mut(2 * sides as usize)) {
        for (low, pair) in (first + span * (sides + 1)..).zip(band.chunks_exact_mut(2)) {
            let high = low + sides + 1;
            pair.copy_from_slice(&[[low, low + 1, high], [low + 1, high + 1, high]]);
        }
    }
}
