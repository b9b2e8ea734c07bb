//! Turns simulated trees into sites, and gives painted trees a size.

use super::model::Model;
use super::plot::Plot;
use super::species::LifeHistory;
use super::tree::{Species, Tree};
use crate::rows::sized_sites;
use crate::site::{Planter, SiteMaker, SiteRow, TreeSize};
use spinney_sdk::data::{Cells, Sites, WithExtras};
use spinney_sdk::glam::{UVec2, Vec2};
use spinney_sdk::{Result, Seed, Threads};

/// A plot is cut into this many cells along a side, each with a few hundred sites.
const CELLS_PER_PLOT: u32 = 4;
/// A painted tree has grown with this share of full light, as one in the canopy has.
const PAINTED_LIGHT: f32 = 0.8;
/// It is no older than this share of its lifespan.
const PAINTED_SHARE_OF_LIFESPAN: f32 = 0.5;
/// Painted trees differ in size by up to this share.
const PAINTED_SPREAD: f32 = 0.15;

/// The sites of the trees in `plots`, which are `years` old.
pub fn sites_of(
    plots: Vec<Plot>,
    years: f32,
    model: &Model,
    maker: &SiteMaker,
    threads: &impl Threads,
) -> Result<WithExtras<Sites>> {
    let cells = Cells {
        counts: model.plots.counts.map(|count| count * CELLS_PER_PLOT),
        ..model.plots.clone()
    };
    let row_of = |tree: &Tree| {
        let size = tree.size(years);
        let life = &model.species(tree.kind).life;
        site_row(
            tree.place,
            model.species_index(tree.kind),
            size,
            life,
            maker,
        )
    };
    let order_seed = model.settings.seed.named("order");
    let by_plot = threads.map(plots.into_iter().enumerate(), |(index, plot)| {
        let by_cell = trees_by_cell(
            plot.trees,
            model.plots.corner(index),
            cells.cell_size(),
            order_seed,
        );
        let rows_of = |trees: &Vec<Tree>| trees.iter().map(row_of).collect();
        Ok(by_cell.iter().map(rows_of).collect::<Vec<Vec<SiteRow>>>())
    })?;

    let mut by_cell = Vec::new();
    for row in 0..cells.counts[1] {
        for column in 0..cells.counts[0] {
            let plot = row / CELLS_PER_PLOT * model.plots.counts[0] + column / CELLS_PER_PLOT;
            let within = row % CELLS_PER_PLOT * CELLS_PER_PLOT + column % CELLS_PER_PLOT;
            by_cell.push(&by_plot[plot as usize][within as usize][..]);
        }
    }
    sized_sites(&cells, &by_cell, maker.terrain, threads)
}

/// The trees of the plot at `corner` in each of its cells, in random order.
fn trees_by_cell(trees: Vec<Tree>, corner: Vec2, cell_size: Vec2, seed: Seed) -> Vec<Vec<Tree>> {
    let mut by_cell = vec![Vec::new(); CELLS_PER_PLOT.pow(2) as usize];
    for tree in trees {
        let cell = ((tree.place - corner) / cell_size).as_uvec2();
        let cell = cell.min(UVec2::splat(CELLS_PER_PLOT - 1));
        by_cell[(cell.y * CELLS_PER_PLOT + cell.x) as usize].push(tree);
    }
    for trees in &mut by_cell {
        trees.sort_by_cached_key(|tree| tree.seed(seed).bits());
    }
    by_cell
}

/// Its scale is the tree's share of its species' height, for instancers that do not read `height`.
fn site_row(
    place: Vec2,
    species: u16,
    size: TreeSize,
    life: &LifeHistory,
    maker: &SiteMaker,
) -> SiteRow {
    SiteRow {
        site: maker.site(place, size.height / life.height),
        species,
        size,
    }
}

/// A tree of the canopy, of one species.
struct CanopyTree {
    life: LifeHistory,
    size: TreeSize,
    crown_radius: f32,
}

impl CanopyTree {
    /// In a stand that is `years` old.
    fn new(life: LifeHistory, years: f32) -> Self {
        let species = Species::new(life);
        let age = years.min(PAINTED_SHARE_OF_LIFESPAN * life.lifespan);
        let mut tree = Tree::new(Vec2::ZERO, 0, life.height, 1.0, 0);
        for year in 0..age.ceil() as u16 {
            tree.grow(&species, PAINTED_LIGHT, (age - f32::from(year)).min(1.0));
        }
        Self {
            life,
            size: tree.size(age),
            crown_radius: tree.crown_radius(&species),
        }
    }
}

/// Paints trees that are as large as those of the stand's canopy.
pub struct CanopyPlanter<'a> {
    maker: &'a SiteMaker<'a>,
    /// For each rule, the species that it is for and its tree.
    by_rule: Vec<(u16, CanopyTree)>,
    /// For a species without a rule.
    other: CanopyTree,
}

impl<'a> CanopyPlanter<'a> {
    pub fn new(model: &Model, years: f32, maker: &'a SiteMaker<'a>) -> Self {
        let lives = &model.settings.lives;
        let niches = model
            .settings
            .habitat
            .iter()
            .flat_map(|habitat| &habitat.niches);
        let by_rule = niches
            .zip(lives)
            .map(|(niche, &life)| (niche.species, CanopyTree::new(life, years)));
        Self {
            maker,
            by_rule: by_rule.collect(),
            other: CanopyTree::new(lives[0], years),
        }
    }

    /// The distance at which the crowns of its trees touch.
    pub fn crown_width(&self) -> f32 {
        2.0 * self.other.crown_radius
    }
}

impl Planter for CanopyPlanter<'_> {
    fn plant(&self, place: Vec2, species: u16) -> SiteRow {
        let of_rule = self.by_rule.iter().find(|(own, _)| *own == species);
        let tree = of_rule.map_or(&self.other, |(_, tree)| tree);
        let random = self.maker.seed_at(place).child(1).unit();
        let factor = 1.0 + PAINTED_SPREAD * (2.0 * random - 1.0);
        let size = TreeSize {
            age: tree.size.age,
            height: factor * tree.size.height,
            diameter: factor * tree.size.diameter,
        };
        site_row(place, species, size, &tree.life, self.maker)
    }
}
