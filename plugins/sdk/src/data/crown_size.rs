//! How large the trees of each species in a forest are.

use super::assembly::Assembler;
use super::forest::{Forest, Tree};
use super::frame::Frame;
use super::plant::Plant;
use crate::records;
use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3Swizzles};

/// How many trees of each species are measured.
const SAMPLE_COUNT: usize = 8;
/// A crown's radius takes in this share of the ends of its segments and leaves.
const ENCLOSED_SHARE: f32 = 0.97;
/// It is at least this many times their median distance from the axis, which counts for a hollow crown.
const RADIUS_PER_MEDIAN: f32 = 1.95;
/// The upper crown starts at this share of the height.
const UPPER_CROWN: f32 = 0.35;

/// The size of a plant, or the mean size of several.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct CrownSize {
    height: f32,
    radius: f32,
    upper_radius: f32,
}

records!(CrownSize = "fff");

impl CrownSize {
    /// That of a plant which stands at the origin.
    pub fn of(plant: &Plant) -> Self {
        let ends = plant.segments.iter().map(|segment| segment.end);
        let leaf_tips = plant.leaves.iter().map(|leaf| leaf.frame.point(Vec3::Y));
        let points: Vec<Vec3> = ends.chain(leaf_tips).collect();
        let height = points.iter().map(|point| point.y).fold(0.0, f32::max);
        let is_upper = |point: &&Vec3| point.y >= UPPER_CROWN * height;
        Self {
            height,
            radius: radius_around(points.iter()),
            upper_radius: radius_around(points.iter().filter(is_upper)),
        }
    }

    /// The height of its top.
    #[inline]
    pub fn height(&self) -> f32 {
        self.height
    }

    /// How far its crown reaches from its axis, without stray twigs.
    #[inline]
    pub fn radius(&self) -> f32 {
        self.radius
    }

    /// The same without the lowest third or so of the plant.
    #[inline]
    pub fn upper_radius(&self) -> f32 {
        self.upper_radius
    }

    /// For each species of `forest`, the few trunks by which [`CrownSize::of_species`] measures it.
    ///
    /// They are the earliest in the cache that it uses, so they seldom change when trees come or go.
    pub fn sample_trunks(forest: &Forest) -> Vec<Vec<u32>> {
        let mut trunks: Vec<Vec<u32>> = vec![Vec::new(); forest.looks.len()];
        for (index, tree) in forest.trees.iter().enumerate() {
            let earliest = &mut trunks[forest.species(index)];
            if earliest.len() == SAMPLE_COUNT && tree.trunk >= earliest[SAMPLE_COUNT - 1] {
                continue;
            }
            if let Err(place) = earliest.binary_search(&tree.trunk) {
                earliest.insert(place, tree.trunk);
                earliest.truncate(SAMPLE_COUNT);
            }
        }
        trunks
    }

    /// The mean size of the trees on each list of `trunks`, before any site scales them. An empty list has no size.
    pub fn of_species(forest: &Forest, trunks: &[Vec<u32>]) -> Vec<Self> {
        let mut samples = forest.clone();
        let tree_on = |&trunk: &u32| Tree { trunk, seed: trunk };
        samples.trees = trunks.iter().flatten().map(tree_on).collect();
        samples.sites.species = None;
        let assembler = Assembler::new(&samples);

        let mut sizes = vec![Self::default(); trunks.len()];
        let mut sample = 0;
        for (mean, trunks) in sizes.iter_mut().zip(trunks) {
            for _ in trunks {
                let size = Self::of(&assembler.expand(sample, Frame::IDENTITY));
                mean.height += size.height / trunks.len() as f32;
                mean.radius += size.radius / trunks.len() as f32;
                mean.upper_radius += size.upper_radius / trunks.len() as f32;
                sample += 1;
            }
        }
        sizes
    }
}

fn radius_around<'a>(points: impl Iterator<Item = &'a Vec3>) -> f32 {
    let mut distances: Vec<f32> = points.map(|point| point.xz().length()).collect();
    if distances.is_empty() {
        return 0.0;
    }
    let mut quantile = |share: f32| {
        let rank = (share * (distances.len() - 1) as f32).round() as usize;
        *distances.select_nth_unstable_by(rank, f32::total_cmp).1
    };
    quantile(ENCLOSED_SHARE).max(RADIUS_PER_MEDIAN * quantile(0.5))
}
