//! The trees of a cell that is being painted, sorted into a grid so that a dab looks only bucket
//! those near it.
//!
//! A cell is sized for the scattered trees. On bare ground it is the whole terrain, however many
//! are painted on it.

use crate::rectangle::Rectangle;
use spinney_sdk::glam::{UVec2, Vec2};

/// A search area is widened by this many metres, so that rounding hides no tree on its edge.
const EDGE_MARGIN: f32 = 1e-3;

/// A tree, before it is given a height and a pose.
#[derive(Clone, Copy)]
pub struct Tree {
    pub place: Vec2,
    pub species: u16,
    /// How many trees were added before it.
    pub order: usize,
}

pub struct Buckets {
    corner: Vec2,
    counts: UVec2,
    per_metre: Vec2,
    buckets: Vec<Vec<Tree>>,
    added: usize,
}

impl Buckets {
    /// An empty grid of `counts` buckets over the rectangle that starts bucket `corner`.
    pub fn new(corner: Vec2, size: Vec2, counts: UVec2) -> Self {
        Self {
            corner,
            counts,
            per_metre: counts.as_vec2() / size,
            buckets: vec![Vec::new(); counts.element_product() as usize],
            added: 0,
        }
    }

    /// The column and the row of the bucket that holds `place`, or is nearest to it.
    fn locate(&self, place: Vec2) -> UVec2 {
        let grid = (place - self.corner) * self.per_metre;
        grid.as_uvec2().min(self.counts - 1)
    }

    pub fn add(&mut self, place: Vec2, species: u16) {
        let bucket = self.locate(place);
        self.buckets[(bucket.y * self.counts.x + bucket.x) as usize].push(Tree {
            place,
            species,
            order: self.added,
        });
        self.added += 1;
    }

    /// Removes the trees in `area` for which `should_remove` holds.
    pub fn remove(&mut self, area: Rectangle, should_remove: impl Fn(&Tree) -> bool) {
        let middle = area.min.midpoint(area.max);
        let reach = area.size() / 2.0 + EDGE_MARGIN;
        let stays = |tree: &Tree| {
            // One test for both axes, which the processor nearly always predicts.
            let beyond = (tree.place - middle).abs() - reach;
            let farthest = if beyond.x > beyond.y {
                beyond.x
            } else {
                beyond.y
            };
            farthest > 0.0 || !should_remove(tree)
        };

        // A little wider, since the test above rounds.
        let margin = reach + 4.0 * f32::EPSILON * (middle.abs() + reach);
        let low = self.locate(middle - margin);
        let high = self.locate(middle + margin);
        for row in low.y..=high.y {
            for column in low.x..=high.x {
                self.buckets[(row * self.counts.x + column) as usize].retain(stays);
            }
        }
    }

    /// The trees that are left, in the order in which they were added.
    pub fn into_trees(self) -> Vec<Tree> {
        let mut trees = self.buckets.concat();
        trees.sort_unstable_by_key(|tree| tree.order);
        trees
    }
}
