//! The ground where nothing grows: under props, and along paths.

use crate::stroke::{Stroke, Tool};
use spinney_sdk::data::{Cells, Strip};
use spinney_sdk::{Buffer, Result, Table};

/// No site is within this many metres of a prop. That is the radius of a very thick trunk's foot.
const TRUNK_CLEARANCE: f32 = 1.0;

pub struct BareGround {
    pub under_props: Buffer<Strip>,
    pub paths: Vec<Strip>,
}

impl BareGround {
    /// All its strips.
    pub fn strips(&self) -> Buffer<Strip> {
        self.under_props
            .iter()
            .chain(&self.paths)
            .copied()
            .collect()
    }

    /// For each cell, the strips that must be free of its sites. The paths come last, so that one
    /// which is being drawn only adds to the lists.
    pub fn clearings_by_cell(&self, cells: &Cells) -> Vec<Vec<Strip>> {
        let around_props = self.under_props.iter().map(|strip| Strip {
            radius: strip.radius + TRUNK_CLEARANCE,
            ..*strip
        });
        let mut by_cell = vec![Vec::new(); cells.ends.len()];
        for strip in around_props.chain(self.paths.iter().copied()) {
            let (min, max) = strip.bounds();
            for cell in cells.touching(min, max) {
                by_cell[cell].push(strip);
            }
        }
        by_cell
    }
}

/// The strips of the `path` strokes.
pub fn strips_of_paths(strokes: &[Stroke]) -> Result<Vec<Strip>> {
    let mut strips = Vec::new();
    for (index, stroke) in strokes.iter().enumerate() {
        if stroke.tool() == Tool::Path {
            strips.extend(stroke.dabs(index)?.map(|dab| dab.strip()));
        }
    }
    Ok(strips)
}

/// The strips that cover the inputs of `avoid`.
pub fn strips_under_props(props: &[Table]) -> Result<Buffer<Strip>> {
    let strips = Strip::under(props).map_err(|error| error.parameter("avoid"))?;
    Ok(strips.into())
}
