//! A rectangle of the stand, which one thread takes through a year.
//!
//! A plot sees the crowns and the seeds of its neighbours as they were at the start of the year. So
//! no border shows, and the order in which plots run does not matter.

use super::canopy::{Canopy, Crown};
use super::model::{Model, Year};
use super::seeding::{FECUNDITY, FallenSeed};
use super::tree::Tree;
use super::windthrow;
use crate::rectangle::Rectangle;
use spinney_sdk::glam::{Vec2, Vec3Swizzles};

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
        let fecundity = if model.settings.seeding {
            FECUNDITY
        } else {
            0.0
        };
        let fruiting_seed = year.seed.named("fruiting");
        let middle = self.area.min.midpoint(self.area.max);
        let half_size = self.area.size() / 2.0;

        let mut border = Border::default();
        let mut parents = vec![0u32; self.trees.len()];
        let mut parent_count = 0;
        for (index, tree) in (0..).zip(&self.trees) {
            let crown = crown_of(tree, model);
            let from_edge = half_size - (tree.place - middle).abs();
            if from_edge
                .cmplt(Vec2::splat(crown.range(model.square_side)))
                .any()
            {
                border.crowns.push(crown);
            }
            // Listed without a branch, which the processor could not predict.
            parents[parent_count] = index;
            parent_count +=
                usize::from(tree.is_mature() & (tree.seed(fruiting_seed).unit() < fecundity));
        }

        let reach = FallenSeed::reach(model);
        self.seeds.clear();
        for &parent in &parents[..parent_count] {
            let parent = &self.trees[parent as usize];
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
        let lights = canopy.shade_with(&self.crowns(neighbours, model));

        // Death and growth.
        let gaps = windthrow::gaps_in(area, model, year);
        let death_seed = year.seed.named("death");
        let mut survivors = 0;
        for index in 0..self.trees.len() {
            let mut tree = self.trees[index];
            let species = model.species(tree.kind);
            let chance = year.duration * tree.chance_of_death(species, lights[index], year.number);
            let is_thrown = gaps.iter().any(|gap| gap.contains(tree.place)) && tree.is_mature();
            let dies = is_thrown | (tree.seed(death_seed).unit() < chance);

            // A dead tree is overwritten by the next, which takes no branch.
            tree.grow(species, lights[index], year.duration);
            self.trees[survivors] = tree;
            survivors += usize::from(!dies);
        }
        self.trees.truncate(survivors);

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

        let matters = |crown: &&Crown| {
            let range = crown.range(model.square_side);
            self.area.widened(range).contains(crown.place)
        };
        for border in neighbours {
            crowns.extend(border.crowns.iter().filter(matters));
        }
        crowns
    }
}

#[inline]
fn crown_of(tree: &Tree, model: &Model) -> Crown {
    Crown {
        place: tree.place,
        radius: tree.crown_radius(model.species(tree.kind)),
        height: tree.height,
    }
}
