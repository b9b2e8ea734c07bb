//! Scales each tree to its site's `height`.
//!
//! Assembling every tree would take many times as long as planting it. So the trees on one trunk are
//! taken to be equally high. That is exact for whole trees, and close where branches or joints vary.

use spinney_sdk::data::{Assembler, Forest, Frame, Link, Placed, Site, Tree};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Buffer, Result, Threads, bytemuck};

/// How many trees are measured on a trunk whose trees have different branches.
const SAMPLES: u32 = 4;
/// Jittered trees differ more, and all those of a species are on one trunk.
const JITTERED_SAMPLES: u32 = 32;

/// For each of the forest's branches, the mean height of the trees that have it as their trunk. It is
/// 0 for those that are not among `trunks`.
pub fn of_trunks(forest: &Forest, trunks: &[Link], threads: &impl Threads) -> Result<Buffer<f32>> {
    let trunks: Vec<u32> = trunks
        .iter()
        .flat_map(|run| run.first..run.first + run.count)
        .collect();
    let samples = match forest.jitter {
        Some(_) => JITTERED_SAMPLES,
        None if forest.links.is_empty() => 1,
        None => SAMPLES,
    };

    // A forest of the sample trees alone.
    let trees_on = |&trunk: &u32| (0..samples).map(move |seed| Tree { trunk, seed });
    let mut sample_forest = forest.clone();
    sample_forest.trees = trunks.iter().flat_map(trees_on).collect();
    sample_forest.sites.species = None;
    let assembler = Assembler::new(&sample_forest);

    let means = threads.map(0..trunks.len(), |number| {
        let trees = number * samples as usize..(number + 1) * samples as usize;
        let total: f32 = trees
            .map(|tree| height_of(tree, &sample_forest, &assembler))
            .sum();
        Ok(total / samples as f32)
    })?;
    let mut heights = vec![0.0; forest.branches.len()];
    for (trunk, mean) in trunks.into_iter().zip(means) {
        heights[trunk as usize] = mean;
    }
    Ok(heights.into())
}

/// How high the wood and the leaves' stalks of a tree reach.
fn height_of(tree: usize, forest: &Forest, assembler: &Assembler) -> f32 {
    if forest.jitter.is_some() {
        let (_, max) = assembler.expand(tree, Frame::IDENTITY).bounds();
        return max.y;
    }
    let mut placed = Vec::new();
    assembler.assemble(tree, Frame::IDENTITY, &mut placed);
    placed
        .iter()
        .map(|placed| top_of(placed, forest))
        .fold(0.0, f32::max)
}

/// The same for one part. Turning the vertical into its frame spares turning all its points.
fn top_of(placed: &Placed, forest: &Forest) -> f32 {
    let frame = &placed.frame;
    let up = frame.scale * (frame.quat().inverse() * Vec3::Y);
    let part = forest.parts.get(placed.part as usize);
    let ends = part.segments.iter().map(|segment| segment.end);
    let stalks = part.leaves.iter().map(|leaf| leaf.frame.position);
    let rise = ends
        .chain(stalks)
        .map(|point| point.dot(up))
        .fold(0.0, f32::max);
    frame.position.y + rise
}

/// The forest's sites, with the scales that make their trees `heights` high. A site keeps its scale
/// if it has no positive height, or its tree has none.
pub fn scaled_sites(
    forest: &Forest,
    heights: &[f32],
    trunk_heights: &[f32],
    threads: &impl Threads,
) -> Result<Buffer<Site>> {
    let cells = &forest.sites.cells;
    let mut scaled: Vec<Site> = bytemuck::zeroed_vec(heights.len());
    threads.map(
        cells.split(&mut scaled).into_iter().enumerate(),
        |(cell, scaled)| {
            for (site, index) in scaled.iter_mut().zip(cells.sites(cell)) {
                *site = forest.sites.sites[index];
                let scale = heights[index] / trunk_heights[forest.trees[index].trunk as usize];
                if scale.is_finite() && scale > 0.0 {
                    site.scale = scale;
                }
            }
            Ok(())
        },
    )?;
    Ok(scaled.into())
}
