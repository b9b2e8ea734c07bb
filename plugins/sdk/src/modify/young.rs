//! Makes a young plant of a grown one.
//!
//! A sapling is no scale model of its tree. It is more slender and more upright, it has leaves
//! nearly to the ground, and they are few and nearly of full size.
//!
//! A young palm is different: it is a tuft of a few whole fronds on a very short stem.

use super::fronds::Fronds;
use crate::data::{Frame, Leaf, Plant, Segment, WithExtras};
use crate::portable;
use glam::Vec3;

/// A seedling's size, as a share of the grown plant's.
const SEEDLING_SIZE: f32 = 0.04;
/// The further factors on a seedling's width, and on the length of its bare trunk.
const SEEDLING_WIDTH: f32 = 0.75;
const SEEDLING_TRUNK: f32 = 0.25;
/// How much of its crown's outline a seedling's leaves cover, relative to the grown plant's.
const SEEDLING_COVER: f32 = 0.7;
/// Leaves and radii go with these powers of the size. That of the radii keeps a stem equally stiff.
const LEAF_EXPONENT: f32 = 0.45;
const RADIUS_EXPONENT: f32 = 1.5;
/// Wood that is no thicker than this, in metres, only shrinks as the leaves do.
const TWIG_RADIUS: f32 = 0.003;
/// A segment is bare trunk if one child leads to at least this share of the leaves.
const TRUNK_SHARE: f32 = 0.99;
/// The part of the shoots that are present which are still growing out.
const GROWING_SHARE: f32 = 0.25;
/// Flowers and fruit first appear at this growth.
const FIRST_FLOWERS: f32 = 0.3;
/// A seedling palm's fronds, in length and in number, as shares of the grown plant's.
const SEEDLING_FROND: f32 = 0.1;
const SEEDLING_FROND_COUNT: f32 = 0.2;
/// The further factors on the length of a seedling palm's stem, and on its radii.
const SEEDLING_PALM_STEM: f32 = 0.03;
const SEEDLING_PALM_RADIUS: f32 = 0.2;
/// 2³² over the golden ratio. Its multiples spread evenly, however many of them are taken.
const GOLDEN_STEP: u32 = 0x9e37_79b9;

/// The factors that take a grown plant back to some age.
struct Youth {
    /// On the wood along X, Y and Z.
    wood: Vec3,
    /// The further factor on the bare trunk.
    trunk: f32,
    radius: f32,
    leaf: f32,
    /// The further factor on flowers and fruit.
    flower: f32,
    /// The share of the shoots that are present.
    shoots: f32,
}

impl Youth {
    fn at(growth: f32) -> Self {
        let toward_one = |seedling: f32| seedling + (1.0 - seedling) * growth;
        let size = toward_one(SEEDLING_SIZE);
        let width = size * toward_one(SEEDLING_WIDTH);
        let leaf = portable::pow(size, LEAF_EXPONENT);
        Self {
            wood: Vec3::new(width, size, width),
            trunk: toward_one(SEEDLING_TRUNK),
            radius: portable::pow(size, RADIUS_EXPONENT),
            leaf,
            flower: (growth / FIRST_FLOWERS - 1.0).clamp(0.0, 1.0),
            shoots: toward_one(SEEDLING_COVER) * size * width / (leaf * leaf),
        }
    }

    /// For a plant whose leaves are on fronds, which keep their proportions.
    fn of_palm(growth: f32) -> Self {
        let toward_one = |seedling: f32| seedling + (1.0 - seedling) * growth;
        let frond = toward_one(SEEDLING_FROND);
        Self {
            wood: Vec3::splat(frond),
            trunk: toward_one(SEEDLING_PALM_STEM),
            radius: frond * toward_one(SEEDLING_PALM_RADIUS),
            leaf: frond,
            shoots: toward_one(SEEDLING_FROND_COUNT),
            ..Self::at(growth)
        }
    }

    /// How far a shoot has grown, from 0 to 1. Shoots appear in the order of their `rank`, which is
    /// from 0 to 1.
    fn shoot_size(&self, rank: f32) -> f32 {
        let growing = GROWING_SHARE * self.shoots;
        (1.0 + (self.shoots - rank) / growing).clamp(0.0, 1.0)
    }

    /// How far each segment's own leaves have grown, from 0 to 1. Shoots appear in an order that
    /// spreads them over the crown, and starts with the highest leaf.
    fn shoot_sizes(&self, plant: &Plant) -> Vec<f32> {
        let height = |leaf: &&Leaf| leaf.frame.position.y;
        let highest = plant
            .leaves
            .iter()
            .max_by(|a, b| height(a).total_cmp(&height(b)));
        let last_row = plant.segments.len().saturating_sub(1);
        let first = highest.and_then(Leaf::parent_index).unwrap_or(last_row) as u32;

        let size = |row: u32| {
            let rank = row.wrapping_sub(first).wrapping_mul(GOLDEN_STEP) as f32 / u32::MAX as f32;
            self.shoot_size(rank)
        };
        (0..plant.segments.len() as u32).map(size).collect()
    }
}

/// A segment and all that grows from it.
#[derive(Clone, Copy, Default)]
struct Subtree {
    leaf_count: u32,
    /// The most leaves that one child leads to.
    most_in_child: u32,
    has_child: bool,
    /// How far its segment has grown: as far as the most advanced shoot in it.
    size: f32,
}

fn subtrees(plant: &Plant, shoot_sizes: &[f32]) -> Vec<Subtree> {
    let mut subtrees = vec![Subtree::default(); plant.segments.len()];
    for parent in plant.leaves.iter().filter_map(Leaf::parent_index) {
        subtrees[parent].leaf_count += 1;
        subtrees[parent].size = shoot_sizes[parent];
    }
    for (index, segment) in plant.segments.iter().enumerate().rev() {
        // A tip is a shoot even without leaves.
        if !subtrees[index].has_child {
            subtrees[index].size = shoot_sizes[index];
        }
        let child = subtrees[index];
        if let Some(parent) = segment.parent_index() {
            let parent = &mut subtrees[parent];
            parent.leaf_count += child.leaf_count;
            parent.most_in_child = parent.most_in_child.max(child.leaf_count);
            parent.has_child = true;
            parent.size = parent.size.max(child.size);
        }
    }
    subtrees
}

impl WithExtras<Plant> {
    /// Takes a grown plant back to an earlier age: to a seedling at a `growth` of 0, and not at all
    /// at 1. The plant changes smoothly with `growth`, and a limb that has appeared stays.
    pub fn make_young(&mut self, growth: f32) {
        if growth >= 1.0 {
            return;
        }
        let growth = growth.max(0.0);
        let grown = self.data.clone();
        let fronds = Fronds::of(&grown);
        let youth = match fronds {
            Some(_) => Youth::of_palm(growth),
            None => Youth::at(growth),
        };
        let shoot_sizes = match fronds {
            Some(fronds) => fronds.ranks().map(|rank| youth.shoot_size(rank)).collect(),
            None => youth.shoot_sizes(&grown),
        };
        let subtrees = subtrees(&grown, &shoot_sizes);

        // The wood. What grows from a segment is scaled about that segment's start.
        let trunk_leaves = (TRUNK_SHARE * grown.leaves.len() as f32).max(1.0);
        let mut segments: Vec<Segment> = Vec::with_capacity(grown.segments.len());
        let mut scales: Vec<Vec3> = Vec::with_capacity(grown.segments.len());
        let moved = |point: Vec3, parent: Option<usize>, segments: &[Segment], scales: &[Vec3]| {
            let Some(parent) = parent else {
                return point * youth.wood;
            };
            segments[parent].start + (point - grown.segments[parent].start) * scales[parent]
        };
        for (segment, subtree) in grown.segments.iter().zip(&subtrees) {
            let is_trunk = subtree.most_in_child as f32 >= trunk_leaves;
            let scale = youth.wood * subtree.size * if is_trunk { youth.trunk } else { 1.0 };
            let start = moved(segment.start, segment.parent_index(), &segments, &scales);
            let as_twig = segment.radius.min(TWIG_RADIUS) * youth.leaf;
            segments.push(Segment {
                start,
                end: start + (segment.end - segment.start) * scale,
                radius: (segment.radius * youth.radius).max(as_twig) * subtree.size,
                parent: segment.parent,
            });
            scales.push(scale);
        }

        self.change_leaves(|_, leaf| {
            let parent = leaf.parent_index();
            let mut size = parent.map_or(1.0, |parent| shoot_sizes[parent]);
            if matches!(leaf.organ, Leaf::FLOWER | Leaf::FRUIT) {
                size *= youth.flower;
            }
            let frame = Frame {
                position: moved(leaf.frame.position, parent, &segments, &scales),
                scale: leaf.frame.scale * youth.leaf * size,
                ..leaf.frame
            };
            (size > 0.0).then_some(Leaf { frame, ..*leaf })
        });
        self.data.segments = segments.into();
        self.remove_subtrees(|index, _| subtrees[index].size == 0.0);
    }
}
