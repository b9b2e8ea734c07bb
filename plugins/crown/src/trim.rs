//! Changes to a finished skeleton: pruning, smoothing, and fitting it to a number of segments.

use crate::branchless;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Joint, Skeleton};

/// For each pass of smoothing, how many tips must grow from a joint for it to be moved. So thick
/// limbs are smoothed most, and the finest twigs not at all.
const SMOOTHING_PASSES: [u32; 6] = [3, 8, 32, 32, 128, 128];
/// What removing a joint between two segments costs, for each metre of their length. Removing a tip
/// costs 1 a metre.
const LENGTH_COST: f32 = 0.25;
/// What it costs for each metre by which the branch then gets shorter, which is large at a bend.
const SHORTCUT_COST: f32 = 2.0;

/// Removes the joints that `keep` rejects. Their children move to the nearest ancestor that stays.
fn retain(skeleton: &mut Skeleton, keep: &[bool]) {
    let mut new_indices = vec![0; keep.len()];
    let mut count = 1;
    for index in 1..keep.len() {
        let joint = skeleton.joints[index];
        let parent = new_indices[joint.parent as usize];
        if keep[index] {
            skeleton.joints[count] = Joint { parent, ..joint };
            new_indices[index] = count as u32;
            count += 1;
        } else {
            new_indices[index] = parent;
        }
    }
    skeleton.joints.truncate(count);
}

/// Removes every branch that has no joint in `crown`. One that passes outside to reach more of it
/// stays.
pub fn prune(skeleton: &mut Skeleton, crown: &Volume) {
    let mut keep = vec![false; skeleton.joints.len()];
    for (index, joint) in skeleton.joints.iter().enumerate().rev() {
        keep[index] = keep[index] || crown.contains(joint.position);
        keep[joint.parent as usize] |= keep[index];
    }
    if keep.contains(&false) {
        retain(skeleton, &keep);
    }
}

/// Moves each joint toward its parent and its thickest child, which takes the zigzag out of
/// branches. None leaves `crown`, and those outside it stay where they are.
pub fn smooth(skeleton: &mut Skeleton, crown: &Volume) {
    let tips = skeleton.tips();
    let thickest_children = thickest_children(skeleton, &tips);
    let mut moving: Vec<u32> = (1..tips.len() as u32).collect();
    for min_tips in SMOOTHING_PASSES {
        branchless::retain(&mut moving, |_, joint| tips[joint as usize] >= min_tips);
        for &joint in &moving {
            let Joint { position, parent } = skeleton.joints[joint as usize];
            let child = thickest_children[joint as usize];
            let between = skeleton.position(parent).midpoint(skeleton.position(child));
            let moved = position.midpoint(between);
            if crown.contains(moved) && crown.contains(position) {
                skeleton.joints[joint as usize].position = moved;
            }
        }
    }
}

/// For each joint, the child from which the most tips grow, or 0 if it has no child.
fn thickest_children(skeleton: &Skeleton, tips: &[u32]) -> Vec<u32> {
    let mut thickest = vec![0u32; skeleton.joints.len()];
    for (index, joint) in (0..).zip(&skeleton.joints).skip(1) {
        let best = &mut thickest[joint.parent as usize];
        // Without a branch, which the processor would often mispredict.
        let is_thicker = (*best == 0) | (tips[index as usize] >= tips[*best as usize]);
        *best = std::hint::select_unpredictable(is_thicker, index, *best);
    }
    thickest
}

/// Brings a skeleton of at least one segment to `segments`, changing its shape as little as
/// possible.
pub fn fit(skeleton: &mut Skeleton, segments: usize) {
    while skeleton.segments() > segments {
        remove(skeleton, skeleton.segments() - segments);
    }
    while skeleton.segments() < segments {
        // At most half of the segments at a time, so that long ones can be split again before short
        // ones are.
        let missing = segments - skeleton.segments();
        split(skeleton, missing.min(skeleton.segments().div_ceil(2)));
    }
}

/// A joint that could be changed, and what that would cost.
struct Candidate {
    cost: f32,
    joint: u32,
}

/// The joints of the `count` cheapest candidates, or of all if there are no more.
fn cheapest(mut candidates: Vec<Candidate>, count: usize) -> impl Iterator<Item = usize> {
    if count < candidates.len() {
        candidates.select_nth_unstable_by(count, |a, b| {
            a.cost.total_cmp(&b.cost).then(a.joint.cmp(&b.joint))
        });
        candidates.truncate(count);
    }
    candidates
        .into_iter()
        .map(|candidate| candidate.joint as usize)
}

/// What grows from a joint.
#[derive(Clone, Copy, Default)]
struct Children {
    count: u32,
    last_position: Vec3,
}

/// Removes up to `count` joints: the shortest tips, and those in the shortest and straightest
/// stretches.
fn remove(skeleton: &mut Skeleton, count: usize) {
    let candidates = removal_candidates(skeleton);
    // At most half of the candidates at a time, as each removal changes the costs of others.
    let count = count.min(candidates.len().div_ceil(2));
    let mut keep = vec![true; skeleton.joints.len()];
    for joint in cheapest(candidates, count) {
        keep[joint] = false;
    }
    retain(skeleton, &keep);
}

fn removal_candidates(skeleton: &Skeleton) -> Vec<Candidate> {
    let joints = &skeleton.joints;
    let mut children = vec![Children::default(); joints.len()];
    let mut has_odd_depth = vec![false; joints.len()];
    for (index, joint) in joints.iter().enumerate().skip(1) {
        let parent = joint.parent as usize;
        children[parent].count += 1;
        children[parent].last_position = joint.position;
        has_odd_depth[index] = !has_odd_depth[parent];
    }

    let mut candidates = Vec::new();
    for (index, joint) in joints.iter().enumerate().skip(1) {
        let before = skeleton.position(joint.parent);
        let here = joint.position;
        let cost = match children[index].count {
            0 => here.distance(before),
            // Only every other joint of a stretch, so that two in a row are never removed.
            1 if has_odd_depth[index] => {
                let after = children[index].last_position;
                let length = before.distance(here) + here.distance(after);
                LENGTH_COST * length + SHORTCUT_COST * (length - before.distance(after))
            }
            _ => continue,
        };
        candidates.push(Candidate {
            cost,
            joint: index as u32,
        });
    }
    candidates
}

/// Halves the `count` longest segments.
fn split(skeleton: &mut Skeleton, count: usize) {
    let old = std::mem::take(skeleton);
    let longest_first = |(index, joint): (u32, &Joint)| Candidate {
        cost: -joint.position.distance(old.position(joint.parent)),
        joint: index,
    };
    let candidates = (0..).zip(&old.joints).skip(1).map(longest_first).collect();
    let mut is_halved = vec![false; old.joints.len()];
    for joint in cheapest(candidates, count) {
        is_halved[joint] = true;
    }

    let mut new_indices = vec![0; old.joints.len()];
    for (index, joint) in old.joints.iter().enumerate().skip(1) {
        let mut parent = new_indices[joint.parent as usize];
        if is_halved[index] {
            parent = skeleton.grow(parent, joint.position.midpoint(old.position(joint.parent)));
        }
        new_indices[index] = skeleton.grow(parent, joint.position);
    }
}
