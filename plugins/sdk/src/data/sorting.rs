//! Sorts sites into the cells of a grid.

use super::extras::WithExtras;
use super::sites::{Cells, Site, Sites};
use super::terrain::Terrain;
use crate::seed::Seed;
use glam::{Vec2, Vec3Swizzles};

/// About how many sites a cell gets. Cells are what is culled and what threads work on, so they
/// should be many, but each worth a task.
const SITES_PER_CELL: f32 = 512.0;

/// The most cells along a side.
const MAX_CELLS: f32 = 1024.0;

impl Sites {
    /// These sites in one cell, which covers them all and the terrain.
    ///
    /// That is valid, but slow for more than a few thousand. Give them their species and attributes
    /// in this order, and then call [`WithExtras::sort_into_cells`].
    pub fn in_one_cell(sites: Vec<Site>, terrain: Option<Terrain>) -> Self {
        let ground = terrain.as_ref().map_or(Vec2::ONE, |terrain| terrain.size);
        Self {
            cells: Cells {
                size: ground.max(extent(&sites)),
                counts: [1, 1],
                ends: vec![sites.len() as u32].into(),
            },
            sites: sites.into(),
            species: None,
            terrain,
        }
    }
}

impl WithExtras<Sites> {
    /// Lays a new grid over the sites and sorts them into its cells, with their species and
    /// attributes. `seed` shuffles each cell. Returns the old index of each site.
    #[track_caller]
    pub fn sort_into_cells(&mut self, seed: Seed) -> Vec<u32> {
        self.extras.sites.assert_fit(self.sites.len(), "sites");
        let species_fit = self
            .species
            .as_ref()
            .is_none_or(|species| species.len() == self.sites.len());
        assert!(species_fit, "there is not one species for each site");

        let mut cells = grid_for(&self.sites, self.cells.size);
        let cell_of = |site: &Site| {
            let place = site.position.xz();
            cells.touching(place, place).next().unwrap_or_default()
        };
        let site_cells: Vec<usize> = self.sites.iter().map(cell_of).collect();

        let mut order: Vec<u32> = (0..self.sites.len() as u32).collect();
        order.sort_by_cached_key(|&site| {
            (site_cells[site as usize], seed.child(site.into()).bits())
        });

        let cell_count = cells.counts[0] as usize * cells.counts[1] as usize;
        let end_of = |cell: usize| order.partition_point(|&site| site_cells[site as usize] <= cell);
        cells.ends = (0..cell_count).map(|cell| end_of(cell) as u32).collect();

        self.data.cells = cells;
        self.data.sites = self.sites.select(&order);
        self.data.species = self.species.as_ref().map(|species| species.select(&order));
        self.extras.sites = self.extras.sites.select(&order);
        order
    }
}

/// The size of the least rectangle around the origin that holds all `sites`.
fn extent(sites: &[Site]) -> Vec2 {
    let reaches = sites.iter().map(|site| site.position.xz().abs());
    2.0 * reaches.fold(Vec2::ZERO, Vec2::max)
}

/// A grid of about square cells, still without its `ends`, that holds `sites`.
fn grid_for(sites: &[Site], least_size: Vec2) -> Cells {
    let size = least_size.max(extent(sites));
    let cell_area = size.element_product() * SITES_PER_CELL / sites.len().max(1) as f32;
    let counts = (size / cell_area.sqrt())
        .round()
        .max(Vec2::ONE)
        .min(Vec2::splat(MAX_CELLS));
    Cells {
        size,
        counts: counts.as_uvec2().to_array(),
        ends: Default::default(),
    }
}
