//! How a plant's segments hang together.

use crate::data::Segment;
use glam::{Vec3, Vec3A};

/// The children of each segment of a plant, and what follows from them.
pub struct Topology<'a> {
    segments: &'a [Segment],
    /// The children of segment 0, then those of segment 1, and so on.
    children: Vec<usize>,
    /// Where each segment's children start, and at last where the list ends.
    starts: Vec<usize>,
}

impl<'a> Topology<'a> {
    /// The topology of a plant's `segments`.
    pub fn of(segments: &'a [Segment]) -> Self {
        // A counting sort of the segments by their parents.
        let mut starts = vec![0; segments.len() + 1];
        for parent in segments.iter().filter_map(Segment::parent_index) {
            starts[parent + 1] += 1;
        }
        for index in 0..segments.len() {
            starts[index + 1] += starts[index];
        }

        let mut children = vec![0; starts[segments.len()]];
        let mut next_free = starts.clone();
        for (index, segment) in segments.iter().enumerate() {
            if let Some(parent) = segment.parent_index() {
                children[next_free[parent]] = index;
                next_free[parent] += 1;
            }
        }
        Self {
            segments,
            children,
            starts,
        }
    }

    /// The segments that grow directly from `segment`.
    pub fn children(&self, segment: usize) -> &[usize] {
        &self.children[self.starts[segment]..self.starts[segment + 1]]
    }

    /// `segment` and all that grows from it, each after its parent.
    pub fn subtree(&self, segment: usize) -> Vec<usize> {
        let mut subtree = vec![segment];
        let mut next = 0;
        while let Some(&member) = subtree.get(next) {
            subtree.extend(self.children(member));
            next += 1;
        }
        subtree
    }

    /// The child that continues the branch of `segment`: the thickest, and of those the straightest.
    /// A tip has none, and a child that [starts part of the way along](Segment::carries_midway) is
    /// never the one.
    pub fn main_child(&self, segment: usize) -> Option<usize> {
        let parent = &self.segments[segment];
        let children = self.children(segment).iter().copied();
        let at_end = children.filter(|&child| parent.share_before(&self.segments[child]) == 1.0);
        at_end.reduce(|best, child| {
            if continues_better(parent, &self.segments[child], &self.segments[best]) {
                child
            } else {
                best
            }
        })
    }

    /// The branch order of each segment. The trunk has 0, a branch on the trunk 1, a branch on that
    /// one 2, and so on.
    pub fn branch_orders(&self) -> Vec<u32> {
        let mut orders = vec![0; self.segments.len()];
        for parent in 0..self.segments.len() {
            let main_child = self.main_child(parent);
            for &child in self.children(parent) {
                let is_side_branch = Some(child) != main_child;
                orders[child] = orders[parent] + u32::from(is_side_branch);
            }
        }
        orders
    }

    /// For each segment, the length of the wood between the root and its end.
    pub fn distances_from_root(&self) -> Vec<f32> {
        let mut distances: Vec<f32> = Vec::with_capacity(self.segments.len());
        for segment in self.segments {
            let to_start = segment.parent_index().map_or(0.0, |index| {
                let parent = &self.segments[index];
                let share_beyond = 1.0 - parent.share_before(segment);
                distances[index] - share_beyond * parent.length()
            });
            distances.push(to_start + segment.length());
        }
        distances
    }

    /// For each segment, how many tips grow from it. A tip is a segment with no child at its end,
    /// and counts itself.
    pub fn tip_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.segments.len()];
        let mut is_tip = vec![true; self.segments.len()];
        for (index, segment) in self.segments.iter().enumerate().rev() {
            counts[index] += u32::from(is_tip[index]);
            if let Some(parent) = segment.parent_index() {
                counts[parent] += counts[index];
                is_tip[parent] &= self.segments[parent].share_before(segment) < 1.0;
            }
        }
        counts
    }
}

/// The [`Topology::main_child`] of every segment. It is quicker than making a [`Topology`].
pub(super) fn main_children(segments: &[Segment]) -> Vec<Option<u32>> {
    let mut main_children: Vec<Option<u32>> = vec![None; segments.len()];
    for (index, child) in (0..).zip(segments) {
        let Some(parent_index) = child.parent_index() else {
            continue;
        };
        let parent = &segments[parent_index];
        let is_best = main_children[parent_index]
            .is_none_or(|best| continues_better(parent, child, &segments[best as usize]));
        if is_best && parent.share_before(child) == 1.0 {
            main_children[parent_index] = Some(index);
        }
    }
    main_children
}

/// Whether `child` is thicker than its earlier sibling `other`, or as thick and straighter.
#[inline]
fn continues_better(parent: &Segment, child: &Segment, other: &Segment) -> bool {
    /// The least difference of cosines that counts. Without it, rounding would choose between the
    /// arms of a symmetrical fork, and their names would swap while a slider is dragged.
    const STRAIGHTER: f32 = 1e-4;

    if child.radius != other.radius {
        return child.radius > other.radius;
    }
    let chords = [parent, child, other].map(|segment| Vec3A::from(segment.end - segment.start));
    let [heading, child, other] = chords.map(|chord| chord.normalize_or(Vec3A::Y));
    (child - other).dot(heading) > STRAIGHTER
}

impl Segment {
    /// The share of this segment's length that lies before `child` starts. It is 1 unless this
    /// segment [carries it midway](Self::carries_midway).
    #[inline]
    pub fn share_before(&self, child: &Self) -> f32 {
        if child.start != self.end && self.carries_midway(child) {
            self.share_at(child.start)
        } else {
            1.0
        }
    }

    /// Where on this segment `point` is nearest, from 0 at its start to 1 at its end.
    #[inline]
    pub fn share_at(&self, point: Vec3) -> f32 {
        let chord = self.end - self.start;
        let squared_length = chord.length_squared();
        if squared_length == 0.0 {
            return 1.0;
        }
        ((point - self.start).dot(chord) / squared_length).clamp(0.0, 1.0)
    }
}
