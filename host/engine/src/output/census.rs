//! Walks every tree of a forest: the figures of `build --assemble`.

use rayon::prelude::*;
use spinney_sdk::Seed;
use spinney_sdk::data::{Assembler, Forest};
use spinney_sdk::glam::{Vec2, Vec3A, Vec3Swizzles};
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many trees one task walks.
const TREES_PER_TASK: usize = 1024;

/// What a forest holds once every tree is assembled.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Census {
    /// How many parts were placed.
    pub parts_placed: u64,
    /// How many segments they hold.
    pub segments: u64,
    /// How many trees differ in structure, whatever their position, yaw and scale.
    pub distinct_trees: u64,
    /// The greatest height above its site at which a part starts, in metres.
    pub highest_part: f32,
    /// The least distance between two trees of one structure, seen from above, if there are any.
    pub nearest_twin: Option<f32>,
}

impl Census {
    /// Places every part of every tree, on `threads`. `progress` gets the fraction done.
    ///
    /// A tree's structure is the sequence of its parts, so a part that the forest stores twice counts as two.
    pub fn take(
        forest: &Forest,
        threads: &rayon::ThreadPool,
        progress: impl Fn(f32) + Sync,
    ) -> Self {
        return_freed_memory();
        // A hash of each tree's structure.
        let mut structures = vec![0u64; forest.trees.len()];
        let mut census = threads.install(|| Self::walk_all(forest, &mut structures, &progress));

        let mut sorted = structures.clone();
        sorted.sort_unstable();
        let mut repeated = Vec::new();
        for alike in sorted.chunk_by(|a, b| a == b) {
            census.distinct_trees += 1;
            if alike.len() > 1 {
                repeated.push(alike[0]);
            }
        }

        let mut twins = Vec::new();
        for (&structure, site) in structures.iter().zip(forest.sites.sites.iter()) {
            if repeated.binary_search(&structure).is_ok() {
                twins.push(Twin {
                    structure,
                    place: site.position.xz(),
                });
            }
        }
        census.nearest_twin = least_distance(twins);
        census
    }

    /// Walks all trees in parallel, and fills in their `structures`.
    fn walk_all(forest: &Forest, structures: &mut [u64], progress: &(impl Fn(f32) + Sync)) -> Self {
        let assembler = Assembler::new(forest);
        let trees_done = AtomicUsize::new(0);
        let walk_task = |(task, structures): (usize, &mut [u64])| {
            let census = Self::walk(forest, &assembler, task * TREES_PER_TASK, structures);
            let done = trees_done.fetch_add(structures.len(), Ordering::Relaxed);
            progress(done as f32 / forest.trees.len() as f32);
            census
        };
        let tasks = structures.par_chunks_mut(TREES_PER_TASK).enumerate();
        tasks.map(walk_task).reduce(Self::default, Self::sum)
    }

    /// Walks the trees from `first` on, one for each of `structures`, which get their hashes.
    fn walk(forest: &Forest, assembler: &Assembler, first: usize, structures: &mut [u64]) -> Self {
        let mut census = Self::default();
        let mut placed_parts = Vec::new();
        for (tree, structure) in (first..).zip(structures) {
            let site = forest.sites.sites[tree];
            census.segments += assembler.assemble(tree, site.frame(), &mut placed_parts) as u64;
            census.parts_placed += placed_parts.len() as u64;

            // With jitter, every seed makes another tree of the same parts.
            if forest.jitter.is_some() {
                Seed(*structure) = Seed(forest.trees[tree].seed.into()).child(0);
            }
            let mut top = Vec3A::from(site.position);
            for (order, placed) in placed_parts.iter().enumerate() {
                let Seed(hash) = Seed(order as u64).child(placed.part.into());
                *structure = structure.wrapping_add(hash);
                top = top.max(placed.frame.position.into());
            }
            census.highest_part = census.highest_part.max(top.y - site.position.y);
        }
        census
    }

    /// The walks of two sets of trees as one.
    fn sum(self, other: Self) -> Self {
        Self {
            parts_placed: self.parts_placed + other.parts_placed,
            segments: self.segments + other.segments,
            highest_part: self.highest_part.max(other.highest_part),
            ..Self::default()
        }
    }
}

/// glibc keeps the small blocks that building a forest has freed, and the large tables of a census cannot use them.
#[allow(unsafe_code)]
fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only memory that is free, under the allocator's own locks.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// A tree whose structure another tree has too.
struct Twin {
    structure: u64,
    place: Vec2,
}

/// The least distance between two trees of one structure.
fn least_distance(mut twins: Vec<Twin>) -> Option<f32> {
    // Sorted along X, a tree need only be compared with those that follow it within the least distance so far.
    twins.sort_unstable_by(|a, b| {
        a.structure
            .cmp(&b.structure)
            .then(a.place.x.total_cmp(&b.place.x))
    });
    let mut least = f32::INFINITY;
    for (index, twin) in twins.iter().enumerate() {
        for other in &twins[index + 1..] {
            if other.structure != twin.structure || other.place.x - twin.place.x >= least {
                break;
            }
            least = least.min(other.place.distance(twin.place));
        }
    }
    least.is_finite().then_some(least)
}
