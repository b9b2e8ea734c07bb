//! Finds sites that a plugin has put outside their cells, and sorts them in.
//!
//! Culling, painting and the search for twins all go by cells, and would miss such a site.

use rayon::prelude::*;
use spinney_sdk::data::Tree;
use spinney_sdk::data::{Cells, Drawable, Extras, Forest, Site, Sites, WithExtras};
use spinney_sdk::glam::{Vec2, Vec3Swizzles};
use spinney_sdk::{Buffer, Data, Error, Result, Seed, Table};

/// A site may be this share of a cell's side outside it. That allows for rounding.
const TOLERANCE: f32 = 1e-3;

/// How many of the sites lie outside their cells. It fails if a site is not finite.
///
/// Both are found in one pass, so that a million sites are read from memory once.
pub fn count(sites: &Sites) -> Result<usize> {
    let count_in_cell = |cell: usize| {
        let own = &sites.sites[sites.cells.sites(cell)];
        if !Site::are_finite(own) {
            return Err(Error::new("a site is not finite"));
        }
        Ok(count_outside(own, &sites.cells, cell))
    };
    (0..sites.cells.ends.len())
        .into_par_iter()
        .map(count_in_cell)
        .sum()
}

fn count_outside(sites: &[Site], cells: &Cells, cell: usize) -> usize {
    let middle = cells.corner(cell) + cells.cell_size() / 2.0;
    let reach: Vec2 = cells.cell_size() * (0.5 + TOLERANCE);
    let is_outside = |site: &&Site| (site.position.xz() - middle).abs().cmpgt(reach).any();
    sites.iter().filter(is_outside).count()
}

/// Sorts the sites of a valid Sites, Forest or Drawable into new cells. Each keeps its species, tree and attributes.
pub fn sort_in(table: &mut Table) -> Result<()> {
    let (sites_name, trees_name) = match table.kind().as_str() {
        Forest::KIND => ("sites", Some("trees")),
        Drawable::KIND => ("forest.sites", Some("forest.trees")),
        _ => ("", None),
    };
    let mut sites: WithExtras<Sites> = table.get(sites_name)?;
    let order = sites.sort_into_cells(Seed(0));

    let mut sorted = Table::default().with(sites_name, &sites.data);
    if let Some(name) = trees_name {
        let trees: Buffer<Tree> = table.get(name)?;
        sorted = sorted.with(name, &trees.select(&order));
    }
    let mut extras = Extras::of(table)?;
    extras.sites = sites.extras.sites;
    table.replace_columns(sorted);
    extras.add_to(table);
    Ok(())
}
