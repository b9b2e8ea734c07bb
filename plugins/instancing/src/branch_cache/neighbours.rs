//! Finds the trees near a site that may be identical to the one on it.

use spinney_sdk::data::Tree;
use spinney_sdk::glam::{IVec2, Vec2};

/// The size of the filter in front of the table: one bit for each value of a signature's low 16
/// bits.
const FILTER_WORDS: usize = (1 << 16) / 64;
/// How many buckets apart the rows of squares are hashed. A prime, so that near squares seldom
/// collide.
const ROW_STRIDE: i32 = 61;

/// A tree on its site.
#[derive(Clone, Copy)]
pub struct SitedTree {
    pub position: Vec2,
    /// The index of the site.
    pub site: u32,
    pub signature: u32,
    pub tree: Tree,
}

struct Entry {
    tree: SitedTree,
    /// The entry before it in its bucket, counted from 1, or 0 if there is none.
    previous: u32,
}

/// A hash table of trees, keyed by signature and by square of the ground. A square is twice the
/// search distance wide, so a search looks in four.
pub struct NeighbourTable {
    /// No tree has a lower X or Z.
    corner: Vec2,
    distance: f32,
    /// Which signatures may be in the table. Most searches end here.
    filter: Vec<u64>,
    /// For each bucket, its last entry, counted from 1, or 0 if it is empty.
    buckets: Vec<u32>,
    entries: Vec<Entry>,
}

impl NeighbourTable {
    /// A table for a cell with `site_count` sites, which leaves room for about as many around it.
    pub fn new(corner: Vec2, distance: f32, site_count: usize) -> Self {
        let capacity = 2 * site_count;
        Self {
            corner,
            distance,
            filter: vec![0; FILTER_WORDS],
            buckets: vec![0; (2 * capacity).next_power_of_two()],
            entries: Vec::with_capacity(capacity),
        }
    }

    #[inline]
    pub fn insert(&mut self, tree: SitedTree) {
        self.filter[filter_word(tree.signature)] |= filter_bit(tree.signature);
        let bucket = self.bucket(tree.signature, self.square(tree.position));
        self.entries.push(Entry {
            tree,
            previous: self.buckets[bucket],
        });
        self.buckets[bucket] = self.entries.len() as u32;
    }

    /// Whether `test` holds for any tree that is within the distance of `query` and has its
    /// signature.
    #[inline]
    pub fn any_candidate(&self, query: &SitedTree, test: impl Fn(Tree) -> bool) -> bool {
        if self.filter[filter_word(query.signature)] & filter_bit(query.signature) == 0 {
            return false;
        }
        let first_square = self.square(query.position - self.distance);
        for offset in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
            let mut number =
                self.buckets[self.bucket(query.signature, first_square.wrapping_add(offset))];
            while number != 0 {
                let entry = &self.entries[number as usize - 1];
                if self.is_candidate(&entry.tree, query) && test(entry.tree.tree) {
                    return true;
                }
                number = entry.previous;
            }
        }
        false
    }

    #[inline]
    fn is_candidate(&self, other: &SitedTree, query: &SitedTree) -> bool {
        other.signature == query.signature
            && other.position.distance_squared(query.position) <= self.distance * self.distance
    }

    #[inline]
    fn square(&self, position: Vec2) -> IVec2 {
        // From the corner, the coordinates are positive, so the cast rounds down.
        ((position - self.corner) * (0.5 / self.distance)).as_ivec2()
    }

    #[inline]
    fn bucket(&self, signature: u32, square: IVec2) -> usize {
        let place = square.x.wrapping_add(square.y.wrapping_mul(ROW_STRIDE));
        signature.wrapping_add_signed(place) as usize & (self.buckets.len() - 1)
    }
}

#[inline]
fn filter_word(signature: u32) -> usize {
    signature as usize / 64 % FILTER_WORDS
}

#[inline]
fn filter_bit(signature: u32) -> u64 {
    1 << (signature % 64)
}
