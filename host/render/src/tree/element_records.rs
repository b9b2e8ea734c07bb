//! Packs a plant's segments and leaves into the records that the shaders read.

use crate::shading::records::{CarrierRecord, LeafRecord, SegmentRecord};
use crate::tree::extent::{Extent, leaf_center};
use crate::tree::materials::Material;
use crate::tree::occlusion::Occlusion;
use crate::tree::packed_section::pack_section;
use spinney_sdk::bytemuck::Zeroable;
use spinney_sdk::data::{Attributes, Deformation, Plant, Section, WithExtras};
use spinney_sdk::glam::{Quat, Vec3, Vec4};
use spinney_sdk::surface::{Tube, tubes};
use spinney_sdk::{Buffer, Seed};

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
pub const ROOT_FLARE: f32 = 1.6;

/// One tree of a forest as a whole plant, with what is needed to draw it.
pub struct AssembledTree {
    pub plant: Plant,
    /// One for each segment, or none.
    pub sections: Buffer<Section>,
    pub material: Material,
    /// The number from 0 to 1 that colours each segment: its reuse, or its encoded attribute. Empty if
    /// neither is shown.
    pub segment_values: Vec<f32>,
    /// The same for each leaf.
    pub leaf_values: Vec<f32>,
    /// Whether the trunk goes on underground, so that it leaves no gap on a slope.
    pub has_root: bool,
}

impl AssembledTree {
    /// The tree after a deformation, which may remove some of its segments and leaves.
    #[must_use]
    pub fn deformed(self, deformation: &Deformation) -> Self {
        const VALUES: &str = "values";

        if *deformation == Deformation::default() {
            return self;
        }
        // As attributes, the sections and values stay with their rows.
        let mut plant = WithExtras::new(self.plant);
        if !self.sections.is_empty() {
            let of_segments = &mut plant.extras.segments;
            of_segments.set_column(Section::COLUMN, &self.sections);
        }
        if !self.segment_values.is_empty() {
            plant.extras.segments.set(VALUES, self.segment_values);
        }
        if !self.leaf_values.is_empty() {
            plant.extras.leaves.set(VALUES, self.leaf_values);
        }
        deformation.apply(&mut plant);

        let values = |list: &Attributes| list.get(VALUES).unwrap_or_default().to_vec();
        Self {
            sections: Section::column(&plant.extras.segments),
            segment_values: values(&plant.extras.segments),
            leaf_values: values(&plant.extras.leaves),
            plant: plant.data,
            ..self
        }
    }
}

/// Makes the record of any segment or leaf of one tree.
pub struct RecordPacker<'a> {
    tree: &'a AssembledTree,
    /// One for each segment, followed by the roots.
    pub tubes: Vec<Tube>,
    occlusion: Occlusion,
}

impl<'a> RecordPacker<'a> {
    pub fn new(tree: &'a AssembledTree, extent: &Extent) -> Self {
        let plant = &tree.plant;
        let mut tubes = tubes(&plant.segments, &tree.sections);
        if tree.has_root {
            for (index, segment) in plant.segments.iter().enumerate() {
                let is_trunk_base = segment.start == Vec3::ZERO && segment.end.y > 0.0;
                if is_trunk_base && segment.parent < 0 {
                    let radius = segment.radius;
                    tubes.push(tubes[index].extension(ROOT_DEPTH * radius, ROOT_FLARE * radius));
                }
            }
        }
        Self {
            tree,
            tubes,
            occlusion: Occlusion::new(&plant.leaves, tree.material.opacity, extent),
        }
    }

    /// The largest radius that a limb may be widened to before it is left out. A limb that is widened
    /// `n` times is kept with a chance of `1 / n`, so the wood keeps its area on screen.
    #[inline]
    pub fn widening_limit(&self, index: usize) -> f32 {
        let [start_radius, end_radius] = self.tubes[index].limb.radii;
        start_radius.midpoint(end_radius) / random(index).max(1.0 / MAX_WIDENING)
    }

    #[inline]
    pub fn segment(&self, index: usize) -> SegmentRecord {
        let tube = &self.tubes[index];
        let limb = &tube.limb;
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
            carrier: pack_carrier(tube),
            section: pack_section(&tube.section),
            bow: (tube.bow * 255.0).round() as u8,
            has_end_cap: tube.caps[1].into(),
            bark_pace: half::f16::ONE,
            bark_start: (tube.distance / tube.bark_size).fract(),
            bark_size: tube.bark_size,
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

#[inline]
pub fn pack_rotation(rotation: Quat) -> [i16; 4] {
    rotation
        .to_array()
        .map(|part| (part * f32::from(i16::MAX)) as i16)
}

/// The same in half the room, to about a degree.
#[inline]
pub fn pack_rough_rotation(rotation: Quat) -> [i8; 4] {
    rotation.to_array().map(|part| (part * 127.0).round() as i8)
}

#[inline]
fn pack_carrier(tube: &Tube) -> CarrierRecord {
    let Some(carrier) = &tube.carrier else {
        return CarrierRecord::zeroed();
    };
    let offset = carrier.center - tube.limb.points[0];
    let offset_and_radius = offset.extend(carrier.radius).to_array();
    CarrierRecord {
        offset_and_radius: offset_and_radius.map(half::f16::from_f32),
        rotation: pack_rough_rotation(carrier.rotation),
        section: pack_section(&carrier.section),
    }
}
