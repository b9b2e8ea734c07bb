//! An order in which cells can be worked on in parallel, although each reads some way into its
//! neighbours.
//!
//! The cells are coloured like a chessboard with more colours, and each colour is a phase. Cells of
//! one phase are too far apart to see each other, and each sees the finished work of earlier
//! phases.

use spinney_sdk::data::Cells;

/// A cell's place in the repeating pattern. Phases run in the order of this type.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Phase {
    column: usize,
    row: usize,
}

pub struct Phases<'a> {
    cells: &'a Cells,
    distance: f32,
    /// After how many cells the pattern repeats, along X and Z.
    periods: [usize; 2],
}

impl<'a> Phases<'a> {
    /// For cells that read `distance` beyond their borders.
    pub fn new(cells: &'a Cells, distance: f32) -> Self {
        let reach_in_cells = (distance / cells.cell_size()).to_array();
        Self {
            cells,
            distance,
            periods: reach_in_cells.map(|reach| reach as usize + 2),
        }
    }

    pub fn of(&self, cell: usize) -> Phase {
        let columns = self.cells.counts[0] as usize;
        Phase {
            column: cell % columns % self.periods[0],
            row: cell / columns % self.periods[1],
        }
    }

    /// The cells that are wanted, sorted by phase.
    pub fn order(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let all = 0..self.cells.ends.len();
        let mut order: Vec<usize> = all.filter(|&cell| is_wanted(cell)).collect();
        order.sort_by_key(|&cell| self.of(cell));
        order
    }

    /// The cells of earlier phases that `cell` reads.
    pub fn earlier_neighbours(&self, cell: usize) -> impl Iterator<Item = usize> {
        let corner = self.cells.corner(cell);
        let min = corner - self.distance;
        let max = corner + self.cells.cell_size() + self.distance;
        self.cells
            .touching(min, max)
            .filter(move |&other| self.of(other) < self.of(cell))
    }

    /// Marks every cell whose work depends on one that has `changed`.
    pub fn mark_dependents(&self, changed: &mut [bool]) {
        for cell in self.order(|_| true) {
            changed[cell] =
                changed[cell] || self.earlier_neighbours(cell).any(|other| changed[other]);
        }
    }
}
