//! Polygons that are being drawn (*The Algorithmic Beauty of Plants*, 5.2).

use spinney_sdk::data::Leaf;
use spinney_sdk::glam::Vec3;
use spinney_sdk::surface::triangulate;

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
        let near = |a: Vec3, b: Vec3| a.distance(b) <= 1e-4 * min.distance(max);
        corners.dedup_by(|a, b| near(*a, *b));
        if let [first, .., last] = corners[..]
            && near(first, last)
        {
            corners.pop();
        }
        corners
    }
}

/// Adds the triangles of a polygon that grows from the segment `parent`.
pub fn fill(corners: &[Vec3], parent: i32, leaves: &mut Vec<Leaf>) {
    let facet = |triangle: [usize; 3]| {
        leaves.extend(Leaf::facet(triangle.map(|index| corners[index]), parent))
    };
    triangulate(corners.len(), |index| corners[index], facet);
}
