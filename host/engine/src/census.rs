//! Walks every tree of a forest: the figures of `build --assemble`.

use rayon::prelude::*;
use spinney_sdk::Seed;
use spinney_sdk::data::{Assembler, Forest};
use spinney_sdk::glam::{Vec2, Vec3A, Vec3Swizzles};
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many trees one task walks.
const CHUNK: usize = 1024;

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
        let mut structures = vec![0u64; forest.trees.len()];
        let (assembler, done) = (Assembler::new(forest), AtomicUsize::new(0));
        let walk = |(chunk, structures): (usize, &mut [u64])| {
            let census = Self::walk(forest, &assembler, chunk * CHUNK, structures);
            progress(
                done.fetch_add(structures.len(), Ordering::Relaxed) as f32
                    / forest.trees.len() as f32,
            );
            census
        };
        let add = |a: Self, b: Self| Self {
            parts_placed: a.parts_placed + b.parts_placed,
            segments: a.segments + b.segments,
            highest_part: a.highest_part.max(b.highest_part),
            ..Self::default()
        };
        let census = threads.install(|| {
            structures
                .par_chunks_mut(CHUNK)
                .enumerate()
                .map(walk)
                .reduce(Self::default, add)
        });
        drop(assembler);
        let mut sorted = structures.clone();
        sorted.sort_unstable();
        let shared: Vec<u64> = sorted
            .chunk_by(|a, b| a == b)
            .filter(|alike| alike.len() > 1)
            .map(|alike| alike[0])
            .collect();
        sorted.dedup();
        let twins = structures
            .iter()
            .zip(forest.sites.sites.iter())
            .filter(|(structure, _)| shared.binary_search(structure).is_ok());
        let nearest_twin = nearest(
            twins
                .map(|(&structure, site)| (structure, site.position.xz()))
                .collect(),
        );
        Self {
            distinct_trees: sorted.len() as u64,
            nearest_twin,
            ..census
        }
    }

    /// Walks the trees from `first` on, one for each of `structures`, which get their hashes.
    fn walk(forest: &Forest, assembler: &Assembler, first: usize, structures: &mut [u64]) -> Self {
        let mut census = Self::default();
        let mut placed = Vec::new();
        for (index, structure) in (first..).zip(structures) {
            let site = forest.sites.sites[index];
            census.segments += assembler.assemble(index, site.frame(), &mut placed) as u64;
            census.parts_placed += placed.len() as u64;
            // Jitter makes a tree of every seed.
            *structure = forest
                .jitter
                .map_or(0, |_| Seed(forest.trees[index].seed.into()).child(0).0);
            let mut top = Vec3A::from(site.position);
            for (order, at) in placed.iter().enumerate() {
                *structure = structure.wrapping_add(Seed(order as u64).child(at.part.into()).0);
                top = top.max(at.frame.position.into());
            }
            census.highest_part = census.highest_part.max(top.y - site.position.y);
        }
        census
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

/// The least distance between two places of one kind.
fn nearest(mut places: Vec<(u64, Vec2)>) -> Option<f32> {
    places.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.x.total_cmp(&b.1.x)));
    let mut least = f32::INFINITY;
    for (index, (kind, place)) in places.iter().enumerate() {
        for other in &places[index + 1..] {
            if other.0 != *kind || other.1.x - place.x >= least {
                break;
            }
            least = least.min(other.1.distance(*place));
        }
    }
    least.is_finite().then_some(least)
}
