//! Packs a plant's segments and leaves into the records that the shaders read.

use crate::shading::records::{LeafRecord, SegmentRecord};
use crate::tree::extent::{Extent, leaf_center};
use crate::tree::materials::Material;
use crate::tree::occlusion::Occlusion;
use spinney_sdk::Seed;
use spinney_sdk::data::Plant;
use spinney_sdk::glam::{Quat, Vec3, Vec4};
use spinney_sdk::surface::{Limb, limbs};

/// The organ number of a facet in `foliage.wgsl`.
pub const FACET: u8 = 3;
/// A facet's random number. It is the middle one, so that the facets of a surface match.
const FACET_RANDOM: u8 = 128;
/// A thin segment that stands in for others is widened at most this many times.
const MAX_WIDENING: f32 = 40.0;
/// 2³² divided by the golden ratio.
const GOLDEN_RATIO_STEP: u32 = 0x9e37_79b9;
/// How far a trunk goes on underground, in radii.
const ROOT_DEPTH: f32 = 3.0;
/// How many times wider it is at the bottom.
const ROOT_FLARE: f32 = 1.6;
/// How much of the bark's texture that length takes, in circumferences.
const ROOT_TEXTURE_LENGTH: f32 = 0.4;

/// One tree of a forest as a whole plant, with what is needed to draw it.
pub struct AssembledTree {
    pub plant: Plant,
    pub material: Material,
    /// The number from 0 to 1 that colours each segment: its reuse, or its encoded attribute. Empty if
    /// neither is shown.
    pub segment_values: Vec<f32>,
    /// The same for each leaf.
    pub leaf_values: Vec<f32>,
    /// Whether the trunk goes on underground, so that it leaves no gap on a slope.
    pub has_root: bool,
}

/// Makes the record of any segment or leaf of one tree.
pub struct RecordPacker<'a> {
    tree: &'a AssembledTree,
    /// One for each segment, followed by the roots.
    pub limbs: Vec<Limb>,
    occlusion: Occlusion,
}

impl<'a> RecordPacker<'a> {
    pub fn new(tree: &'a AssembledTree, extent: &Extent) -> Self {
        let plant = &tree.plant;
        let mut limbs = limbs(&plant.segments);
        if tree.has_root {
            for (index, segment) in plant.segments.iter().enumerate() {
                let is_trunk_base = segment.start == Vec3::ZERO && segment.end.y > 0.0;
                if is_trunk_base {
                    limbs.push(root_under(&limbs[index]));
                }
            }
        }
        Self {
            tree,
            limbs,
            occlusion: Occlusion::new(&plant.leaves, tree.material.opacity, extent),
        }
    }

    /// The largest radius that a limb may be widened to before it is left out. A limb that is widened
    /// `n` times is kept with a chance of `1 / n`, so the wood keeps its area on screen.
    #[inline]
    pub fn widening_limit(&self, index: usize) -> f32 {
        let [start_radius, end_radius] = self.limbs[index].radii;
        start_radius.midpoint(end_radius) / random(index).max(1.0 / MAX_WIDENING)
    }

    #[inline]
    pub fn segment(&self, index: usize) -> SegmentRecord {
        let limb = &self.limbs[index];
        let [start, end] = limb.points;
        let [start_radius, end_radius] = limb.radii;
        let reuse = self.tree.segment_values.get(index).copied().unwrap_or(0.0);
        let sky_reuse_random = Vec4::new(
            self.occlusion.at(start).visibility,
            self.occlusion.at(end).visibility,
            reuse,
            random(index),
        );
        SegmentRecord {
            ends: [start.extend(start_radius), end.extend(end_radius)],
            rotations: limb.rotations.map(pack_rotation),
            along: limb.along,
            limit: self.widening_limit(index),
            sky_reuse_random: (sky_reuse_random * 255.0)
                .to_array()
                .map(|value| value as u8),
        }
    }

    #[inline]
    pub fn leaf(&self, index: usize) -> LeafRecord {
        let leaf = &self.tree.plant.leaves[index];
        let light = self.occlusion.at(leaf_center(leaf));
        let outward_and_sky = light.direction.extend(light.visibility);

        let apex = leaf.apex().unwrap_or_default();
        let reuse = self.tree.leaf_values.get(index).copied().unwrap_or(0.0);
        let apex_rank_reuse = [apex.x, apex.y, leaf_rank(index), reuse];

        let organ = leaf.organ.min(FACET.into()) as u8;
        let random = match leaf.apex() {
            Some(_) => FACET_RANDOM,
            None => (random(index) * 256.0) as u8,
        };
        LeafRecord {
            position: leaf.frame.position,
            size: leaf.frame.scale,
            rotation: pack_rotation(leaf.frame.quat()),
            outward_and_sky: (outward_and_sky * 127.0)
                .to_array()
                .map(|value| value as i8),
            apex_rank_reuse: apex_rank_reuse.map(|value| (value * 65535.0) as u16),
            organ_and_random: [organ, random, 0, 0],
        }
    }
}

/// A leaf's place in the order of thinning, from 0 (kept longest) to just under 1. Steps of the golden
/// ratio spread the leaves that remain evenly through the crown.
#[inline]
pub fn leaf_rank(index: usize) -> f32 {
    (index as u32).wrapping_mul(GOLDEN_RATIO_STEP) as f32 / u32::MAX as f32 * 0.999
}

/// An element's own number from 0 to 1.
#[inline]
fn random(index: usize) -> f32 {
    Seed(index as u64).child(0).unit()
}

/// The limb that carries a trunk on underground.
fn root_under(trunk: &Limb) -> Limb {
    let radius = trunk.radii[0];
    let rotation = trunk.rotations[0];
    Limb {
        points: [rotation * Vec3::NEG_Y * ROOT_DEPTH * radius, Vec3::ZERO],
        radii: [ROOT_FLARE * radius, radius],
        rotations: [rotation; 2],
        along: [-ROOT_TEXTURE_LENGTH, 0.0],
    }
}

#[inline]
pub fn pack_rotation(rotation: Quat) -> [i16; 4] {
    rotation
        .to_array()
        .map(|part| (part * f32::from(i16::MAX)) as i16)
}
