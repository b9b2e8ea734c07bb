//! A tree's segments and leaves on the GPU, ordered so that any level draws one run of them.

use crate::Gpu;
use crate::extent::Extent;
use crate::materials::Material;
use crate::occlusion::Occlusion;
use crate::pass::{Run, Uniforms};
use crate::records::{DrawUniform, LeafRecord, SegmentRecord, TreeRecord};
use spinney_sdk::Seed;
use spinney_sdk::bytemuck::Pod;
use spinney_sdk::data::{Elements, Level, Plant};
use spinney_sdk::glam::{Quat, Vec3, Vec4};
use spinney_sdk::surface::{Limb, limbs};
use std::ops::Range;

/// The organ of a facet in `foliage.wgsl`.
const FACET: u8 = 3;
/// A thinned segment is widened at most this many times.
const MOST_WIDENED: f32 = 40.0;

/// A plant and what is known of it.
pub struct Specimen {
    pub plant: Plant,
    pub material: Material,
    /// From 0 to 1 for each segment and each leaf, or nothing.
    pub reuse: [Vec<f32>; 2],
    /// Whether the trunk goes on underground, to meet a slope.
    pub rooted: bool,
}

/// Records in the order of falling keys.
#[derive(Default)]
struct Sorted {
    buffer: Option<wgpu::Buffer>,
    keys: Vec<f32>,
}

impl Sorted {
    /// Those of `count` whose key is at least `least`.
    fn new<T: Pod>(
        gpu: &Gpu,
        count: usize,
        least: f32,
        key: impl Fn(usize) -> f32,
        record: impl Fn(usize) -> T,
    ) -> Self {
        let mut order: Vec<(f32, usize)> = (0..count)
            .map(|index| (key(index), index))
            .filter(|entry| entry.0 >= least)
            .collect();
        order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        // What does not fit in a buffer is the least of it.
        order.truncate(gpu.device.limits().max_buffer_size as usize / size_of::<T>());
        let records: Vec<T> = order.iter().map(|entry| record(entry.1)).collect();
        let buffer =
            (!records.is_empty()).then(|| gpu.buffer(&records, wgpu::BufferUsages::VERTEX));
        Self {
            buffer,
            keys: order.into_iter().map(|entry| entry.0).collect(),
        }
    }

    /// Those whose key is from `low` up to `high`.
    fn between(&self, low: f32, high: f32) -> Range<u32> {
        let [start, end] =
            [high, low].map(|limit| self.keys.partition_point(|&key| key >= limit) as u32);
        start..end
    }
}

/// Which elements a level draws of a tree, at some pixels for each of its metres.
struct Cut {
    /// The index of the list.
    list: usize,
    keys: [f32; 2],
    kept: f32,
    thinnest: f32,
    thickest: f32,
}

impl Cut {
    fn of(level: &Level, detail: f32, leaf_size: f32) -> Self {
        let radius = |pixels: f32| (pixels / 2.0 / detail).min(f32::MAX);
        let ([least, thickest], thinnest) =
            (level.segment_pixels.map(radius), radius(level.thin_below));
        let kept = if level.thin_below > 0.0 {
            (leaf_size * detail / level.thin_below)
                .powi(2)
                .clamp(0.01, 1.0)
        } else {
            1.0
        };
        let (list, keys) = match level.elements {
            Elements::Segments if thinnest <= least => (0, [least, thickest]),
            Elements::Segments => (1, [thinnest, f32::INFINITY]),
            _ => (2, [1.0 - kept, f32::INFINITY]),
        };
        Self {
            list,
            keys,
            kept,
            thinnest,
            thickest,
        }
    }
}

pub struct Expanded {
    /// The most pixels for each of its metres at which it has all that the levels draw.
    pub detail: f32,
    pub extent: Extent,
    material: Material,
    leaf_size: f32,
    /// The segments by radius, the segments by the widening that leaves them out, and the leaves at random.
    lists: [Sorted; 3],
}

impl Expanded {
    /// As much of a plant as `levels` draw at `detail`.
    pub fn new<'a>(
        gpu: &Gpu,
        specimen: &Specimen,
        levels: impl Iterator<Item = &'a Level>,
        detail: f32,
    ) -> Self {
        let Specimen {
            plant,
            material,
            reuse,
            rooted,
        } = specimen;
        let extent = Extent::of(plant);
        let leaf_size = (extent.leaf_area / plant.leaves.len().max(1) as f32).sqrt();
        let mut least = [f32::INFINITY; 3];
        for cut in levels
            .filter(|level| level.elements.are_expanded())
            .map(|level| Cut::of(level, detail, leaf_size))
        {
            least[cut.list] = least[cut.list].min(cut.keys[0]);
        }

        let (light, mut limbs) = (
            Occlusion::new(&plant.leaves, material.opacity, &extent),
            limbs(&plant.segments),
        );
        let trunks = plant
            .segments
            .iter()
            .zip(limbs.clone())
            .filter(|(segment, _)| *rooted && segment.start == Vec3::ZERO && segment.end.y > 0.0);
        limbs.extend(trunks.map(|(_, limb)| root(&limb)));
        let chance = |index: usize| Seed(index as u64).child(0).unit();
        let limit = |index: usize| {
            limbs[index].radii[0].midpoint(limbs[index].radii[1])
                / chance(index).max(1.0 / MOST_WIDENED)
        };
        let reused = |list: usize, index: usize| reuse[list].get(index).copied().unwrap_or(0.0);
        let segment = |index: usize| {
            let Limb {
                points,
                radii,
                rotations,
                along,
            } = limbs[index];
            let more = Vec4::new(
                light.at(points[0]).w,
                light.at(points[1]).w,
                reused(0, index),
                chance(index),
            );
            SegmentRecord {
                ends: [0, 1].map(|end| points[end].extend(radii[end])),
                rotations: rotations.map(packed),
                along,
                limit: limit(index),
                sky_reuse_random: (more * 255.0).to_array().map(|value| value as u8),
            }
        };
        // By the golden ratio, so that any first few are spread evenly through the crown.
        let rank = |index: usize| {
            (index as u32).wrapping_mul(0x9e37_79b9) as f32 / u32::MAX as f32 * 0.999
        };
        let leaf = |index: usize| {
            let leaf = &plant.leaves[index];
            let apex = leaf.apex().unwrap_or_default();
            LeafRecord {
                position: leaf.frame.position,
                size: leaf.frame.scale,
                rotation: packed(leaf.frame.quat()),
                outward_and_sky: (light.at(leaf.frame.point(Vec3::Y / 2.0)) * 127.0)
                    .to_array()
                    .map(|value| value as i8),
                apex_rank_reuse: [apex.x, apex.y, rank(index), reused(1, index)]
                    .map(|value| (value * 65535.0) as u16),
                organ_and_random: [
                    leaf.organ.min(FACET.into()) as u8,
                    if leaf.apex().is_some() {
                        128
                    } else {
                        (chance(index) * 256.0) as u8
                    },
                    0,
                    0,
                ],
            }
        };
        let lists = [
            Sorted::new(
                gpu,
                limbs.len(),
                least[0],
                |index| limbs[index].radii[0],
                segment,
            ),
            Sorted::new(gpu, limbs.len(), least[1], limit, segment),
            Sorted::new(
                gpu,
                plant.leaves.len(),
                least[2],
                |index| 1.0 - rank(index),
                leaf,
            ),
        ];
        Self {
            detail,
            extent,
            material: *material,
            leaf_size,
            lists,
        }
    }

    /// What `level` draws of it, standing as `tree`, at `detail` pixels for each of its metres.
    pub fn run(
        &self,
        level: &Level,
        detail: f32,
        tree: TreeRecord,
        marking: Vec4,
        uniforms: &mut Uniforms,
    ) -> Option<Run> {
        let Cut {
            list,
            keys,
            kept,
            thinnest,
            thickest,
        } = Cut::of(level, detail, self.leaf_size);
        let range =
            Some(self.lists[list].between(keys[0], keys[1])).filter(|range| !range.is_empty())?;
        let tree = TreeRecord {
            center: self.extent.center,
            radii: self.extent.radii,
            ..tree
        };
        let uniform = uniforms.push(&DrawUniform {
            tree,
            marking,
            kept,
            thinnest,
            thickest,
            ..self.material.uniform
        });
        Some(Run {
            instances: self.lists[list].buffer.clone()?,
            range,
            uniform,
        })
    }

    /// How many elements `level` draws of it.
    pub fn count(&self, level: &Level, detail: f32) -> usize {
        let cut = Cut::of(level, detail, self.leaf_size);
        self.lists[cut.list].between(cut.keys[0], cut.keys[1]).len()
    }
}

/// The limb that carries a trunk on underground.
fn root(trunk: &Limb) -> Limb {
    let (radius, rotation) = (trunk.radii[0], trunk.rotations[0]);
    let points = [rotation * Vec3::NEG_Y * 3.0 * radius, Vec3::ZERO];
    Limb {
        points,
        radii: [1.6 * radius, radius],
        rotations: [rotation; 2],
        along: [-0.4, 0.0],
    }
}

fn packed(rotation: Quat) -> [i16; 4] {
    rotation
        .to_array()
        .map(|part| (part * f32::from(i16::MAX)) as i16)
}
