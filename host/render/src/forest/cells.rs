//! The pieces of ground by which a layer's trees are found: the cells of its sites, or the tiles of its spread.

use crate::forest::resources::{CellBounds, LayerResources};
use spinney_sdk::data::{Site, Spread, Tile};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// Tiles are looked for no more than this many of their widths away, whatever a level asks.
const MAX_TILES_AWAY: f32 = 48.0;
/// Between the points at which it is measured, a tile's ground is off by at most this share of the tile's width.
const ROUGHNESS: f32 = 0.25;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cell {
    /// The index of a cell of the forest's sites.
    Listed(usize),
    Spread(Tile),
}

/// A tree where it stands.
#[derive(Clone, Copy)]
pub struct StandingTree {
    /// Its index in the forest. Under a spread, that of the sample plant which it is a copy of.
    pub index: usize,
    pub site: Site,
}

impl LayerResources {
    pub fn spread(&self) -> Option<&Spread> {
        self.drawable.extras.spread.as_ref()
    }

    /// The distance beyond which no plant of a species is looked for. Its plants dissolve before that.
    pub fn greatest_reach(&self, species: usize) -> f32 {
        let of_tiles = |spread: &Spread| MAX_TILES_AWAY * spread.tile_side(species);
        self.spread().map_or(f32::MAX, of_tiles).min(f32::MAX)
    }

    /// The tiles of one species within about `distance` of a point, with their bounds.
    pub fn tiles_near(
        &self,
        species: usize,
        point: Vec3,
        distance: f32,
    ) -> Vec<(Cell, CellBounds)> {
        let (Some(spread), Some(terrain)) = (self.spread(), &self.drawable.forest.sites.terrain)
        else {
            return Vec::new();
        };
        let width = spread.tile_side(species);
        let distance = distance.min(self.greatest_reach(species));
        let min = (point.xz() - distance).max(-terrain.size / 2.0);
        let max = (point.xz() + distance).min(terrain.size / 2.0);

        let with_bounds = |tile: Tile| {
            let (min, max) = spread.bounds(tile);
            let corners = [min, min.with_x(max.x), min.with_y(max.y), max];
            let on_ground = |point: Vec2| Vec3::new(point.x, terrain.height_at(point), point.y);
            let mut bounds = CellBounds::around(corners.into_iter().map(on_ground));
            bounds.min.y -= ROUGHNESS * width;
            bounds.max.y += ROUGHNESS * width;
            (Cell::Spread(tile), bounds)
        };
        spread.tiles(species, min, max).map(with_bounds).collect()
    }

    /// The most trees that a cell can have.
    pub fn capacity_of(&self, cell: Cell) -> usize {
        match cell {
            Cell::Listed(index) => self.drawable.forest.sites.cells.sites(index).len(),
            Cell::Spread(_) => Spread::TILE_SITES,
        }
    }

    /// Calls `visit` with each tree of a cell whose X and Z are wanted.
    #[inline]
    pub fn visit_trees(
        &self,
        cell: Cell,
        is_wanted: impl Fn(Vec2) -> bool,
        mut visit: impl FnMut(StandingTree),
    ) {
        let sites = &self.drawable.forest.sites;
        match cell {
            Cell::Listed(cell) => {
                for index in sites.cells.sites(cell) {
                    let site = sites.sites[index];
                    if is_wanted(site.position.xz()) {
                        visit(StandingTree { index, site });
                    }
                }
            }
            Cell::Spread(tile) => {
                let samples = &self.samples[tile.species];
                let (Some(spread), Some(terrain), false) =
                    (self.spread(), &sites.terrain, samples.is_empty())
                else {
                    return;
                };
                for site in spread.sites(tile, terrain, &self.drawable.extras.bare, is_wanted) {
                    let index = samples[Spread::sample_for(&site, samples.len())].index;
                    visit(StandingTree { index, site });
                }
            }
        }
    }
}
