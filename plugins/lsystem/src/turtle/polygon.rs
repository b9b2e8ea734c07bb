//! Polygons that are being drawn (*The Algorithmic Beauty of Plants*, 5.2).

use spinney_sdk::data::Leaf;
use spinney_sdk::glam::Vec3;
use spinney_sdk::surface::triangulate;

/// Corners count as one if they are closer than this share of the polygon's diagonal.
const MERGE_DISTANCE: f32 = 1e-4;
/// The work of filling a polygon, in symbols: this much for each corner, and one more for each
/// `CORNER_PAIRS_PER_SYMBOL` pairs of corners, since triangulation compares them.
const CORNER_COST: usize = 8;
const CORNER_PAIRS_PER_SYMBOL: usize = 16;

/// An open polygon.
pub struct Polygon {
    /// The corners that `.` has marked.
    pub marked: Vec<Vec3>,
    /// Where it started and where each step since has ended: its corners if none is marked.
    pub trail: Vec<Vec3>,
}

impl Polygon {
    pub fn new(start: Vec3) -> Self {
        Self {
            marked: Vec::new(),
            trail: vec![start],
        }
    }

    /// Its corners, with none repeated.
    pub fn corners(self) -> Vec<Vec3> {
        let mut corners = if self.marked.is_empty() {
            self.trail
        } else {
            self.marked
        };
        let (min, max) = spinney_sdk::data::bounds(corners.iter().copied());
        let near = |a: Vec3, b: Vec3| a.distance(b) <= MERGE_DISTANCE * min.distance(max);
        corners.dedup_by(|a, b| near(*a, *b));
        if let [first, .., last] = corners[..]
            && near(first, last)
        {
            corners.pop();
        }
        corners
    }
}

/// The work of [`fill`], counted in symbols.
pub fn fill_cost(corners: usize) -> u64 {
    (corners * (CORNER_COST + corners / CORNER_PAIRS_PER_SYMBOL)) as u64
}

/// Adds the triangles of a polygon that grows from the segment `parent`.
pub fn fill(corners: &[Vec3], parent: i32, leaves: &mut Vec<Leaf>) {
    let facet = |triangle: [usize; 3]| {
        leaves.extend(Leaf::facet(triangle.map(|index| corners[index]), parent))
    };
    triangulate(corners.len(), |index| corners[index], facet);
}
