//! A tree whose segments and leaves are on the GPU.

use crate::Gpu;
use crate::pass::{Instance, Run, TreeUniform, Tube, Uniforms};
use spinney_sdk::Seed;
use spinney_sdk::data::{Elements, Leaf, Level, Plant};
use spinney_sdk::glam::{Vec3, Vec4};
use spinney_sdk::surface::{Limb, limbs};

/// The extent of a plant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    /// The middle of a sphere around all of it, straight above its root.
    pub center: Vec3,
    pub radius: f32,
    pub height: f32,
    /// The radius of the ground that its leaves would cover if they were laid side by side, at most its reach.
    pub shade: f32,
}

impl Extent {
    pub fn of(plant: &Plant) -> Self {
        let tip = |leaf: &Leaf| leaf.frame.point(Vec3::Y);
        let points = || plant.segments.iter().flat_map(|s| [s.start, s.end]).chain(plant.leaves.iter().map(tip));
        let (low, height) = points().fold((0.0f32, 0.0f32), |(low, high), point| (low.min(point.y), high.max(point.y)));
        let center = Vec3::Y * (low + height) / 2.0;
        let radius = points().map(|point| point.distance(center)).fold(1e-3, f32::max) * 1.03;
        let reach = points().map(|point| point.with_y(0.0).length()).fold(0.0, f32::max);
        let area: f32 = plant.leaves.iter().map(|leaf| 0.1 * leaf.frame.scale.powi(2)).sum();
        Self { center, radius, height, shade: area.sqrt().min(reach) }
    }
}

/// The share of things that is drawn when each is `pixels` large, for a level that thins them below some size.
pub fn kept_share(pixels: f32, thin_below: f32) -> f32 {
    if pixels >= thin_below { 1.0 } else { (pixels / thin_below).powi(2) }
}

pub struct Expanded {
    /// Thickest first, so that a range of widths is a range of them.
    segments: Option<Run>,
    widths: Vec<f32>,
    /// In random order, so that the first few are a fair sample.
    leaves: Option<Run>,
    leaf_size: f32,
    uniform: TreeUniform,
    /// How many segments and leaves it has.
    pub elements: usize,
}

impl Expanded {
    /// Uploads `plant`, whose root is at `root`.
    pub fn new(gpu: &Gpu, plant: &Plant, root: Vec3, random: f32) -> Self {
        let mut segments = tubes(plant, root);
        segments.sort_by(|a, b| b.ends[0].w.total_cmp(&a.ends[0].w));
        let mut leaves: Vec<Instance> = plant
            .leaves
            .iter()
            .map(|leaf| [Vec4::from(leaf.frame.rotation), leaf.frame.position.extend(leaf.frame.scale)])
            .collect();
        for index in 1..leaves.len() {
            leaves.swap(index, Seed(0).child(index as u64).below(index as u32 + 1) as usize);
        }
        let leaf_size = leaves.iter().map(|leaf| leaf[1].w).sum::<f32>() / leaves.len().max(1) as f32;

        let foliage = Plant { segments: Default::default(), ..plant.clone() };
        let (min, max) = if leaves.is_empty() { plant.bounds() } else { foliage.bounds() };
        // A bare tree shades itself as little as if it stood on top of a crown.
        let lift = if leaves.is_empty() { Vec3::Y * (min.y - max.y) } else { Vec3::ZERO };
        let uniform = TreeUniform {
            crown_center: (min + max) / 2.0 + lift,
            enlarge: 1.0,
            crown_radii: ((max - min) / 2.0 + leaf_size / 2.0).max(Vec3::splat(1e-3)),
            random,
            root: root.extend(1.0),
            bark_color: plant.look.palette.bark.extend(1.0),
            leaf_color: plant.look.palette.leaf.extend(1.0),
        };
        let (widths, elements) =
            (segments.iter().map(|segment| 2.0 * segment.ends[0].w).collect(), segments.len() + leaves.len());
        Self { segments: Run::of(gpu, &segments), widths, leaves: Run::of(gpu, &leaves), leaf_size, uniform, elements }
    }

    /// What `level` draws of it where a metre covers `pixels`; all of it, whatever the level's ranges, with `None`.
    pub fn run(&self, level: &Level, pixels: Option<f32>, uniforms: &mut Uniforms) -> Option<Run> {
        let all = if level.elements == Elements::Leaves { self.leaves.as_ref() } else { self.segments.as_ref() }?;
        let (range, enlarge) = match (pixels, level.elements) {
            (None, _) => (all.range.clone(), 1.0),
            (Some(pixels), Elements::Leaves) => {
                let count =
                    (all.range.end as f32 * kept_share(self.leaf_size * pixels, level.thin_below)).ceil().max(1.0);
                (0..all.range.end.min(count as u32), (all.range.end as f32 / count).sqrt())
            }
            (Some(pixels), _) => {
                let [end, start] = level
                    .segment_pixels
                    .map(|limit| self.widths.partition_point(|width| width * pixels >= limit) as u32);
                (start..end, 1.0)
            }
        };
        let mut uniform = || uniforms.push(&TreeUniform { enlarge, ..self.uniform });
        (!range.is_empty()).then(|| Run { instances: all.instances.clone(), range, tree: uniform() })
    }
}

fn tubes(plant: &Plant, root: Vec3) -> Vec<Tube> {
    let tube = |Limb { mut points, radii, rotations, along }: Limb| {
        if points[0] == root {
            // Sunk into the ground, so that no side of it floats on a slope.
            points[0] -= rotations[0] * Vec3::Y * 2.0 * radii[0];
        }
        Tube {
            ends: [0, 1].map(|end| points[end].extend(radii[end])),
            rotations: rotations.map(|rotation| rotation.to_array().map(|part| (part * 32767.0) as i16)),
            along: Vec4::new(along[0], along[1], 0.0, 0.0),
        }
    };
    limbs(&plant.segments).into_iter().map(tube).collect()
}
