//! A rectangle of the stand, which one thread takes through a year.
//!
//! A plot sees the crowns and the seeds of its neighbours as they were at the start of the year. So
//! no border shows, and the order in which plots run does not matter.

use super::canopy::{self, Canopy, Crown};
use super::model::{Model, Year};
use super::seeding::{FallenSeed, TREES_PER_PARENT};
use super::tree::Tree;
use super::windthrow;
use crate::rectangle::Rectangle;
use spinney_sdk::bytemuck;
use spinney_sdk::glam::Vec3Swizzles;

pub const SQUARE_METRES_PER_HECTARE: f32 = 10_000.0;

pub struct Plot {
    area: Rectangle,
    pub trees: Vec<Tree>,
    /// The seeds of the coming year whose saplings may stand in the plot.
    seeds: Vec<FallenSeed>,
}

/// What a plot's neighbours need of it for a year.
#[derive(Default)]
pub struct Border {
    /// The crowns near its edges.
    crowns: Vec<Crown>,
    /// The seeds whose saplings may stand outside it.
    seeds: Vec<FallenSeed>,
}

impl Plot {
    /// The plot with this index, with these trees.
    pub fn with_trees(index: usize, trees: Vec<Tree>, model: &Model) -> Self {
        Self {
            area: Rectangle::of_cell(&model.plots, index),
            trees,
            seeds: Vec::new(),
        }
    }

    /// The plot with this index at the start, with trees at random places.
    pub fn planted(index: usize, model: &Model) -> Self {
        let mut plot = Self::with_trees(index, Vec::new(), model);
        let area = plot.area;
        let seed = model.settings.seed.named("founders").child(index as u64);
        let hectares = area.size().element_product() / SQUARE_METRES_PER_HECTARE;
        let count = (model.settings.planted * hectares + seed.unit()) as u64;
        plot.trees.extend((0..count).filter_map(|number| {
            let seed = seed.child(number);
            let place = area.min + area.size() * (0.5 + 0.5 * seed.in_cube().xy());
            model.founder(place, seed)
        }));
        plot
    }

    /// Lets the seeds of `year` fall, and returns what the neighbours need for that year.
    pub fn begin(&mut self, model: &Model, year: Year) -> Border {
        let mut border = Border {
            crowns: self.crowns_near_edges(model),
            seeds: Vec::new(),
        };
        self.seeds.clear();
        if !model.settings.seeding {
            return border;
        }

        // The order of the trees is random, so every tenth from a random start is a fair sample.
        let fruiting_seed = year.seed.named("fruiting");
        let first = fruiting_seed
            .child(bytemuck::cast(self.area.min))
            .below(TREES_PER_PARENT);
        let fruiting = self
            .trees
            .iter()
            .skip(first as usize)
            .step_by(TREES_PER_PARENT as usize);
        let reach = FallenSeed::reach(model);
        for parent in fruiting.filter(|tree| tree.is_mature()) {
            let seed = FallenSeed::of(parent, model, parent.seed(fruiting_seed));
            if self.area.widened(reach).contains(seed.place) {
                self.seeds.push(seed);
            }
            if !self.area.widened(-reach).contains(seed.place) {
                border.seeds.push(seed);
            }
        }
        border
    }

    /// The crowns that may matter to a neighbour.
    fn crowns_near_edges(&self, model: &Model) -> Vec<Crown> {
        let inner = self.area.widened(-canopy::RANGE * model.square_side);
        let near_edges = select(&self.trees, |tree| !inner.contains(tree.place));
        near_edges.map(|tree| crown_of(tree, model)).collect()
    }

    /// Takes the plot through a `year` that it and its `neighbours` have begun.
    pub fn live_through(&mut self, year: Year, neighbours: &[&Border], model: &Model) {
        let area = self.area;
        let within_reach = area.widened(FallenSeed::reach(model));
        let blown_in = neighbours.iter().flat_map(|border| &border.seeds);
        self.seeds
            .extend(blown_in.filter(|seed| within_reach.contains(seed.place)));
        if self.trees.is_empty() && self.seeds.is_empty() {
            return;
        }

        // Light.
        let shift = 0.5 + 0.5 * year.seed.named("lattice").in_cube().xy();
        let mut canopy = Canopy::open(area, model.square_side, shift);
        let mut lights = canopy.shade_with(&self.crowns(neighbours, model));

        // Death. Like `select`, it keeps the survivors and their light without a branch.
        let gaps = windthrow::gaps_in(area, model, year);
        let death_seed = year.seed.named("death");
        let mut survivors = 0;
        for index in 0..self.trees.len() {
            let tree = self.trees[index];
            let light = lights[index];
            let chance = tree.chance_of_death(model.species(tree.kind), light, year.number);
            let is_thrown = gaps.contain(tree.place) & tree.is_mature();
            let dies = is_thrown | (tree.seed(death_seed).unit() < year.duration * chance);
            self.trees[survivors] = tree;
            lights[survivors] = light;
            survivors += usize::from(!dies);
        }
        self.trees.truncate(survivors);

        // Growth.
        for (tree, &light) in self.trees.iter_mut().zip(&lights) {
            tree.grow(model.species(tree.kind), light, year.duration);
        }

        // Offspring.
        for seed in &self.seeds {
            seed.take_root(&canopy, area, model, year, &mut self.trees);
        }
    }

    /// The crowns of its own trees in their order, and then those of its neighbours that matter.
    fn crowns(&self, neighbours: &[&Border], model: &Model) -> Vec<Crown> {
        let most_others: usize = neighbours.iter().map(|border| border.crowns.len()).sum();
        let mut crowns = Vec::with_capacity(self.trees.len() + most_others);
        crowns.extend(self.trees.iter().map(|tree| crown_of(tree, model)));

        let around = self.area.widened(canopy::RANGE * model.square_side);
        for border in neighbours {
            crowns.extend(select(&border.crowns, |crown| around.contains(crown.place)));
        }
        crowns
    }
}

/// The items that pass `test`. Unlike a filter, it takes no branch, which the processor could not
/// predict for trees in random order.
fn select<T>(items: &[T], test: impl Fn(&T) -> bool) -> impl Iterator<Item = &T> {
    let mut indices = vec![0u32; items.len()];
    let mut count = 0;
    for (index, item) in (0..).zip(items) {
        indices[count] = index;
        count += usize::from(test(item));
    }
    indices.truncate(count);
    indices.into_iter().map(|index| &items[index as usize])
}

#[inline]
fn crown_of(tree: &Tree, model: &Model) -> Crown {
    Crown {
        place: tree.place,
        radius: tree.crown_radius(model.species(tree.kind)),
        height: tree.height,
    }
}
