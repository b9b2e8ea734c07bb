//! One round of growth, with one size of cell. Children are proposed in parallel, and then take
//! their cells in turn.

use super::sprouting::{Child, Sprouter};
use spinney_sdk::{Context, Result, Skeleton, Threads};
use std::collections::VecDeque;

/// The most joints that sprout at once.
const BATCH: usize = 8192;
const JOINTS_PER_TASK: usize = 512;
/// In random order, one in this many active joints sprouts at once.
const RANDOM_BATCH_DIVISOR: usize = 4;
/// The joints are visited in this many interleaved passes, so that a round that is cut short has
/// been fair to the whole crown.
const PASSES: u32 = 7;
/// How many consecutive joints belong to one pass: one line of the processor's cache.
const JOINTS_PER_RUN: u32 = 4;

/// Makes the joints from `first` on active, and sprouts until none is or there are enough segments.
/// Each new child is active too.
pub fn run_round(
    sprouter: &mut Sprouter,
    skeleton: &mut Skeleton,
    first: u32,
    cx: &Context,
) -> Result<()> {
    let segments_per_child = sprouter.segments_per_child;
    let mut active = interleaved(first, skeleton.joints.len() as u32);
    while !active.is_empty() {
        let batch = take_batch(&mut active, sprouter, skeleton);
        let proposals = cx.map(batch.chunks(JOINTS_PER_TASK), |parents| {
            Ok(sprouter.propose_children(parents, skeleton))
        })?;

        for child in proposals.iter().flatten() {
            if skeleton.segments() + segments_per_child as usize > sprouter.crown.branches {
                return Ok(());
            }
            if sprouter.grid.take(child.cell) || !sprouter.settings.avoid {
                active.push_back(grow_child(child, segments_per_child, skeleton));
            }
        }
    }
    Ok(())
}

/// The joints from `first` up to `end`, in the order of the [`PASSES`].
fn interleaved(first: u32, end: u32) -> VecDeque<u32> {
    let mut joints = Vec::with_capacity(end.saturating_sub(first) as usize);
    for pass in 0..PASSES {
        let run_starts = first + pass * JOINTS_PER_RUN..end;
        for start in run_starts.step_by((PASSES * JOINTS_PER_RUN) as usize) {
            joints.extend(start..end.min(start + JOINTS_PER_RUN));
        }
    }
    joints.into()
}

/// Removes the joints that sprout next from `active`, in the order that the settings ask for.
fn take_batch(active: &mut VecDeque<u32>, sprouter: &Sprouter, skeleton: &Skeleton) -> Vec<u32> {
    match sprouter.settings.order.as_str() {
        "newest" => active.pop_back().into_iter().collect(),
        "random" => {
            // The complement keeps this seed apart from those of the joints.
            let seed = sprouter.seed.child(!(skeleton.segments() as u64));
            let count = active.len().div_ceil(RANDOM_BATCH_DIVISOR).min(BATCH);
            let mut batch = Vec::with_capacity(count);
            for turn in 0..count {
                let index = seed.child(turn as u64).below(active.len() as u32);
                batch.extend(active.swap_remove_back(index as usize));
            }
            batch
        }
        _ => active.drain(..active.len().min(BATCH)).collect(),
    }
}

/// Adds a child as a straight line of segments, and returns its last joint.
#[inline]
fn grow_child(child: &Child, segment_count: u32, skeleton: &mut Skeleton) -> u32 {
    let start = skeleton.position(child.parent);
    let end = child.end.into();
    let mut joint = child.parent;
    for segment in 1..segment_count {
        joint = skeleton.grow(
            joint,
            start.lerp(end, segment as f32 / segment_count as f32),
        );
    }
    skeleton.grow(joint, end)
}
