//! Chooses the cells of ground on which a level draws the far forest as one canopy.

use crate::frame::layer_view::LayerView;
use crate::land::ground::Ground;
use crate::shading::records::CellRecord;
use spinney_sdk::data::Level;

/// A cell's diagonal over its side, rounded up.
const CELL_DIAGONAL: f32 = 1.5;
/// Cells are drawn from this many times nearer than their range, so that they can fade in.
const FADE_MARGIN: f32 = 1.5;

pub struct Canopy {
    pub cells: Vec<CellRecord>,
    /// The distance at which they have faded in.
    pub start_distance: f32,
}

pub fn select(layer: &LayerView, level: &Level) -> Canopy {
    let view = &layer.view.lod;
    let [_, max_stand_pixels] = level.stand_pixels;
    let start_distance = layer.resources.typical.size() * view.focal / max_stand_pixels;

    let headroom = 2.0 * layer.resources.largest.height;
    let mut cells = layer
        .ground
        .visible_cells(&view.frustum, &view.ground_lod, headroom);
    cells.retain(|cell| {
        is_on_terrain(layer.ground, cell)
            && farthest_distance(layer, cell) > start_distance / FADE_MARGIN
    });
    Canopy {
        cells,
        start_distance,
    }
}

fn is_on_terrain(ground: &Ground, cell: &CellRecord) -> bool {
    let half_size = ground.terrain.size / 2.0;
    cell.corner.cmplt(half_size).all() && (cell.corner + cell.side).cmpgt(-half_size).all()
}

/// An upper bound on the distance from the camera to any point of a cell.
fn farthest_distance(layer: &LayerView, cell: &CellRecord) -> f32 {
    let across = cell.distance + CELL_DIAGONAL * cell.side;
    let down = layer.view.lod.ground_lod.altitude + layer.ground.highest - layer.ground.lowest;
    across.hypot(down)
}
