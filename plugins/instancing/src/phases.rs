//! An order in which cells can be worked on in parallel, when each looks some way into its neighbours.

use spinney_sdk::data::Cells;

/// The cells of one phase cannot see each other. Each sees the finished work of earlier phases.
pub struct Phases<'a> {
    cells: &'a Cells,
    distance: f32,
    /// How many cells apart those of one phase are.
    strides: [usize; 2],
}

impl<'a> Phases<'a> {
    /// For cells that look `distance` beyond their borders.
    pub fn new(cells: &'a Cells, distance: f32) -> Self {
        Self {
            cells,
            distance,
            strides: (distance / cells.cell_size())
                .to_array()
                .map(|reach| reach as usize + 2),
        }
    }

    pub fn of(&self, cell: usize) -> (usize, usize) {
        let columns = self.cells.counts[0] as usize;
        (
            cell % columns % self.strides[0],
            cell / columns % self.strides[1],
        )
    }

    /// The cells that are `wanted`, by phase.
    pub fn order(&self, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.cells.ends.len())
            .filter(|&cell| wanted(cell))
            .collect();
        order.sort_by_key(|&cell| self.of(cell));
        order
    }

    /// The cells whose work `cell` sees.
    pub fn before(&self, cell: usize) -> impl Iterator<Item = usize> {
        let corner = self.cells.corner(cell);
        let around = self.cells.touching(
            corner - self.distance,
            corner + self.cells.cell_size() + self.distance,
        );
        around.filter(move |&other| self.of(other) < self.of(cell))
    }

    /// Adds to the `changed` cells all whose work depends on theirs.
    pub fn spread(&self, changed: &mut [bool]) {
        for cell in self.order(|_| true) {
            changed[cell] = changed[cell] || self.before(cell).any(|other| changed[other]);
        }
    }
}
