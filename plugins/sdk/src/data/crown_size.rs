//! How large the trees of each species in a forest are.

use super::assembly::Assembler;
use super::forest::{Forest, Tree};
use super::frame::Frame;
use super::plant::Plant;
use crate::buffer::Buffer;
use crate::{columns, records};
use bytemuck::{Pod, Zeroable, cast_slice};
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
}

columns! {
    /// A forest, and the mean size of each species' trees before any site scales them.
    ///
    /// A node can remember it. Its next run then need not measure again, and can tell which cells have changed.
    #[non_exhaustive]
    pub struct MeasuredForest {
        /// The forest.
        pub forest: Forest,
        /// One for each of its looks. One without trees has no size.
        pub sizes: Buffer<CrownSize>,
        /// For each look, the trunks of the trees that were measured.
        pub trunks: Vec<Buffer<u32>>,
    }
}

impl MeasuredForest {
    /// Measures `forest`, unless the sizes of an `earlier` one hold for it too.
    pub fn new(forest: &Forest, earlier: Option<&Self>) -> Self {
        let trunks = sample_trunks(forest);
        let has_same_samples = |earlier: &&Self| {
            let earlier_trunks = earlier.trunks.iter().map(|trunks| &trunks[..]);
            earlier.forest.shares_cache_with(forest)
                && earlier.forest.jitter == forest.jitter
                && earlier_trunks.eq(trunks.iter().map(Vec::as_slice))
        };
        Self {
            forest: forest.clone(),
            sizes: match earlier.filter(has_same_samples) {
                Some(earlier) => earlier.sizes.clone(),
                None => mean_sizes(forest, &trunks).into(),
            },
            trunks: trunks.into_iter().map(Buffer::from).collect(),
        }
    }

    /// The size of the species of the tree with this index.
    #[inline]
    pub fn size(&self, tree: usize) -> &CrownSize {
        &self.sizes[self.forest.species(tree)]
    }

    /// The radius of the widest crown, at its site's scale.
    pub fn largest_radius(&self) -> f32 {
        let sites = self.forest.sites.sites.iter().enumerate();
        let radii = sites.map(|(tree, site)| self.size(tree).radius * site.scale);
        radii.fold(0.0, f32::max)
    }

    /// Whether `other` has the same grid of cells, and the same sizes.
    pub fn is_comparable(&self, other: &Self) -> bool {
        let own = &self.forest.sites.cells;
        let others = &other.forest.sites.cells;
        own.size == others.size && own.counts == others.counts && *self.sizes == *other.sizes
    }

    /// Whether a cell has the same sites and species in `other`, which must be comparable.
    pub fn has_same_cell(&self, other: &Self, cell: usize) -> bool {
        self.cell_bytes(cell) == other.cell_bytes(cell)
    }

    fn cell_bytes(&self, cell: usize) -> [&[u8]; 2] {
        let sites = &self.forest.sites;
        let rows = sites.cells.sites(cell);
        let species = sites.species.as_deref().unwrap_or_default();
        [
            cast_slice(&sites.sites[rows.clone()]),
            cast_slice(&species[rows]),
        ]
    }
}

/// For each species, the earliest few trunks in the cache that it uses. They seldom change when trees come or go.
fn sample_trunks(forest: &Forest) -> Vec<Vec<u32>> {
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

/// The mean size of the trees on each list of `trunks`.
fn mean_sizes(forest: &Forest, trunks: &[Vec<u32>]) -> Vec<CrownSize> {
    let mut samples = forest.clone();
    let tree_on = |&trunk: &u32| Tree { trunk, seed: trunk };
    samples.trees = trunks.iter().flatten().map(tree_on).collect();
    samples.sites.species = None;
    let assembler = Assembler::new(&samples);

    let mut sizes = vec![CrownSize::default(); trunks.len()];
    let mut sample = 0;
    for (mean, trunks) in sizes.iter_mut().zip(trunks) {
        for _ in trunks {
            let size = CrownSize::of(&assembler.expand(sample, Frame::IDENTITY));
            mean.height += size.height / trunks.len() as f32;
            mean.radius += size.radius / trunks.len() as f32;
            mean.upper_radius += size.upper_radius / trunks.len() as f32;
            sample += 1;
        }
    }
    sizes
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
