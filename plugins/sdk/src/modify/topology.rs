//! How a plant's segments hang together.

use crate::data::Segment;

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
        if self.children(segment).is_empty() {
            return None;
        }
        let parent = &self.segments[segment];
        let heading = parent.direction();
        let rank = |child: usize| {
            let child = &self.segments[child];
            (child.radius, child.direction().dot(heading))
        };
        let children = self.children(segment).iter().copied();
        let at_end = children.filter(|&child| !parent.carries_midway(&self.segments[child]));
        at_end.reduce(|best, child| {
            if rank(child) > rank(best) {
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
            let to_start = segment
                .parent_index()
                .map_or(0.0, |parent| distances[parent]);
            distances.push(to_start + segment.length());
        }
        distances
    }

    /// For each segment, how many tips grow from it. A tip counts itself.
    pub fn tip_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.segments.len()];
        for (index, segment) in self.segments.iter().enumerate().rev() {
            counts[index] = counts[index].max(1);
            if let Some(parent) = segment.parent_index() {
                counts[parent] += counts[index];
            }
        }
        counts
    }
}
