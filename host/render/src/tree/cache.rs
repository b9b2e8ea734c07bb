//! The expanded trees that recent frames have drawn.

use crate::tree::expanded::ExpandedTree;
use spinney_sdk::data::{PackedDeformation, Tree};
use std::collections::HashMap;

/// An expanded tree that has not been drawn for this many frames is dropped.
const MAX_UNUSED_FRAMES: u64 = 30;

/// What decides a tree's shape. Trees with the same key share one expansion.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TreeKey {
    trunk: u32,
    seed: u32,
    deformation: PackedDeformation,
}

impl TreeKey {
    #[inline]
    pub fn of(tree: Tree, deformation: PackedDeformation) -> Self {
        Self {
            trunk: tree.trunk,
            seed: tree.seed,
            deformation,
        }
    }
}

struct Entry {
    tree: ExpandedTree,
    last_used_frame: u64,
}

#[derive(Default)]
pub struct ExpandedTreeCache {
    entries: HashMap<TreeKey, Entry>,
    frame: u64,
}

impl ExpandedTreeCache {
    /// Counts a frame, and drops the trees that have gone unused for too long.
    pub fn start_frame(&mut self) {
        self.frame += 1;
        self.entries
            .retain(|_, entry| entry.last_used_frame + MAX_UNUSED_FRAMES > self.frame);
    }

    #[inline]
    pub fn get(&self, key: TreeKey) -> Option<&ExpandedTree> {
        self.entries.get(&key).map(|entry| &entry.tree)
    }

    pub fn insert(&mut self, key: TreeKey, tree: ExpandedTree) {
        self.entries.insert(
            key,
            Entry {
                tree,
                last_used_frame: self.frame,
            },
        );
    }

    /// Notes that this frame draws a tree.
    #[inline]
    pub fn mark_used(&mut self, key: TreeKey) {
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.last_used_frame = self.frame;
        }
    }
}
