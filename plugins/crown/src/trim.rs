//! Changes to a finished skeleton.

use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Joint, Skeleton};

/// Removes the joints that `keep` rejects. Their children move to the nearest ancestor that stays.
fn retain(skeleton: &mut Skeleton, keep: &[bool]) {
    let (mut places, mut count) = (vec![0; keep.len()], 1);
    for index in 1..keep.len() {
        let joint = skeleton.joints[index];
        places[index] = places[joint.parent as usize];
        if keep[index] {
            skeleton.joints[count] = Joint {
                parent: places[index],
                ..joint
            };
            places[index] = count as u32;
            count += 1;
        }
    }
    skeleton.joints.truncate(count);
}

/// Removes every branch that has no joint in `crown`. One that passes outside to reach more of it stays.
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

/// Moves each joint toward its parent and its thickest child, which takes the zigzag out of branches. None leaves
/// `crown`, and those outside it stay where they are.
pub fn smooth(skeleton: &mut Skeleton, crown: &Volume) {
    // A thick limb is stiffer than a twig, and the finest are left as they are.
    const PASSES: [u32; 6] = [3, 8, 32, 32, 128, 128];
    let (tips, mut heirs) = (skeleton.tips(), vec![0u32; skeleton.joints.len()]);
    for (index, joint) in (0..).zip(&skeleton.joints).skip(1) {
        let heir = &mut heirs[joint.parent as usize];
        let thicker = (*heir == 0) | (tips[index as usize] >= tips[*heir as usize]);
        *heir = std::hint::select_unpredictable(thicker, index, *heir);
    }
    let (mut stems, mut count) = ((1..tips.len() as u32).collect::<Vec<u32>>(), tips.len() - 1);
    for least in PASSES {
        for at in 0..std::mem::take(&mut count) {
            stems[count] = stems[at];
            count += usize::from(tips[stems[at] as usize] >= least);
        }
        for (index, heir) in stems[..count]
            .iter()
            .map(|&index| (index as usize, heirs[index as usize] as usize))
        {
            let Joint { position, parent } = skeleton.joints[index];
            let moved = position.midpoint(
                skeleton
                    .position(parent)
                    .midpoint(skeleton.joints[heir].position),
            );
            if crown.contains(moved) && crown.contains(position) {
                skeleton.joints[index].position = moved;
            }
        }
    }
}

/// Brings a skeleton of at least one segment to `segments`, changing its shape as little as possible.
pub fn fit(skeleton: &mut Skeleton, segments: usize) {
    while skeleton.segments() > segments {
        remove(skeleton, skeleton.segments() - segments);
    }
    while skeleton.segments() < segments {
        split(
            skeleton,
            (segments - skeleton.segments()).min(skeleton.segments().div_ceil(2)),
        );
    }
}

/// The `count` least of `scores`, or all if there are no more.
fn least(mut scores: Vec<(f32, u32)>, count: usize) -> impl Iterator<Item = usize> {
    if count < scores.len() {
        scores.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        scores.truncate(count);
    }
    scores.into_iter().map(|score| score.1 as usize)
}

/// Removes up to `count` joints: the shortest tips, and those in the shortest and straightest stretches.
fn remove(skeleton: &mut Skeleton, count: usize) {
    let joints = &skeleton.joints;
    let (mut children, mut odd) = (
        vec![(0, Vec3::ZERO); joints.len()],
        vec![false; joints.len()],
    );
    for (index, joint) in joints.iter().enumerate().skip(1) {
        let parent = joint.parent as usize;
        (children[parent], odd[index]) = ((children[parent].0 + 1, joint.position), !odd[parent]);
    }
    let loss = |index: usize| {
        let (here, before) = (
            joints[index].position,
            skeleton.position(joints[index].parent),
        );
        match children[index] {
            (0, _) => Some((here.distance(before), index as u32)),
            // Never two in a row.
            (1, after) if odd[index] => {
                let (through, direct) = (
                    before.distance(here) + here.distance(after),
                    before.distance(after),
                );
                Some((0.25 * through + 2.0 * (through - direct), index as u32))
            }
            _ => None,
        }
    };
    let (losses, mut keep): (Vec<_>, _) = (
        (1..joints.len()).filter_map(loss).collect(),
        vec![true; joints.len()],
    );
    let count = count.min(losses.len().div_ceil(2));
    least(losses, count).for_each(|index| keep[index] = false);
    retain(skeleton, &keep);
}

/// Halves the `count` longest segments.
fn split(skeleton: &mut Skeleton, count: usize) {
    let old = std::mem::take(skeleton);
    let length = |(index, joint): (u32, &Joint)| {
        (-joint.position.distance(old.position(joint.parent)), index)
    };
    let (mut halved, mut places) = (vec![false; old.joints.len()], vec![0; old.joints.len()]);
    least((0..).zip(&old.joints).skip(1).map(length).collect(), count)
        .for_each(|index| halved[index] = true);
    for (index, joint) in old.joints.iter().enumerate().skip(1) {
        let mut parent = places[joint.parent as usize];
        if halved[index] {
            parent = skeleton.grow(parent, joint.position.midpoint(old.position(joint.parent)));
        }
        places[index] = skeleton.grow(parent, joint.position);
    }
}
