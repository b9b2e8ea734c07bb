//! The crowns in and around one cell of a forest, sorted so that a tree's neighbours are quick to find.

use spinney_sdk::data::MeasuredForest;
use spinney_sdk::glam::{UVec2, Vec2, Vec3Swizzles};

/// A cell's crowns are sorted into at most this many squares along a side, however small they are.
const MAX_SQUARES: f32 = 256.0;
/// Otherwise a square's side is this many times their mean radius.
const SQUARE_RADII: f32 = 1.3;

/// One tree, as it would grow alone.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub struct Crown {
    /// The X and Z of its root.
    pub place: Vec2,
    pub radius: f32,
    pub height: f32,
}

impl Crown {
    /// The tree with this index.
    #[inline]
    pub fn of(measured: &MeasuredForest, tree: usize) -> Self {
        let site = &measured.forest.sites.sites[tree];
        let size = measured.size(tree);
        Self {
            place: site.position.xz(),
            radius: size.radius() * site.scale,
            height: size.height() * site.scale,
        }
    }
}

/// Crowns in a grid of squares.
pub struct CrownGrid {
    corner: Vec2,
    squares_per_metre: f32,
    counts: UVec2,
    /// Where each square's crowns start, in rows from -Z to +Z, and where the last one's end.
    starts: Vec<u32>,
    crowns: Vec<Crown>,
    /// The radius of the largest.
    pub largest_radius: f32,
}

impl CrownGrid {
    /// The crowns whose roots are within `margin` of a cell.
    pub fn around(measured: &MeasuredForest, cell: usize, margin: f32) -> Self {
        let forest = &measured.forest;
        let cells = &forest.sites.cells;
        let min = cells.corner(cell) - margin;
        let max = cells.corner(cell) + cells.cell_size() + margin;
        let is_inside = |&tree: &usize| {
            let place = forest.sites.sites[tree].position.xz();
            (place.cmpge(min) & place.cmple(max)).all()
        };
        let trees = cells.touching(min, max).flat_map(|cell| cells.sites(cell));
        let crowns: Vec<Crown> = trees
            .filter(is_inside)
            .map(|tree| Crown::of(measured, tree))
            .collect();
        Self::new(&crowns, min, max)
    }

    /// `crowns` must be between the corners `min` and `max`.
    fn new(crowns: &[Crown], min: Vec2, max: Vec2) -> Self {
        let largest_radius = crowns.iter().map(|crown| crown.radius).fold(0.0, f32::max);
        let mean_radius =
            crowns.iter().map(|crown| crown.radius).sum::<f32>() / crowns.len() as f32;
        let side = (SQUARE_RADII * mean_radius).max((max - min).max_element() / MAX_SQUARES);
        let counts = ((max - min) / side).as_uvec2() + 1;
        let mut grid = Self {
            corner: min,
            squares_per_metre: side.recip(),
            counts,
            starts: vec![0; counts.element_product() as usize + 1],
            crowns: vec![Crown::default(); crowns.len()],
            largest_radius,
        };

        // A counting sort. `starts` first holds each square's end, and is counted down to its start.
        let index_of = |crown: &Crown| grid.index(grid.square_at(crown.place));
        let squares: Vec<usize> = crowns.iter().map(index_of).collect();
        for &square in &squares {
            grid.starts[square] += 1;
        }
        let mut total = 0;
        for start in &mut grid.starts {
            total += *start;
            *start = total;
        }
        for (&square, &crown) in squares.iter().zip(crowns) {
            grid.starts[square] -= 1;
            grid.crowns[grid.starts[square] as usize] = crown;
        }
        grid
    }

    /// All the crowns whose roots are within `distance` of `place`, and some more, in several runs.
    #[inline]
    pub fn near(&self, place: Vec2, distance: f32) -> impl Iterator<Item = &[Crown]> {
        let first = self.square_at(place - distance);
        let last = self.square_at(place + distance);
        (first.y..last.y + 1).map(move |row| {
            let start = self.starts[self.index(first.with_y(row))];
            let end = self.starts[self.index(last.with_y(row)) + 1];
            &self.crowns[start as usize..end as usize]
        })
    }

    #[inline]
    fn square_at(&self, place: Vec2) -> UVec2 {
        let square = ((place - self.corner) * self.squares_per_metre).as_uvec2();
        square.min(self.counts - 1)
    }

    #[inline]
    fn index(&self, square: UVec2) -> usize {
        (square.y * self.counts.x + square.x) as usize
    }
}
