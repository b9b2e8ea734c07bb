//! Gives each site a hero of its own, where heroes share too few branches to vary.
//!
//! Small trees are often cut into few parts or none, so a hero's trunk decides the whole tree. Drawn
//! at random, 2,000 such trunks give only about 1,260 different trees on 2,000 sites. Dealt out like
//! cards, they give 2,000.

use super::structure::TreeStructure;
use crate::planting::Planting;
use spinney_sdk::data::{Link, Tree};
use std::collections::{BTreeSet, HashSet};

/// With more sites than this for each hero, a random draw uses 98% of the heroes anyway.
const MAX_SITES_PER_HERO: usize = 4;

/// Trunks are drawn at random if two trees with the same trunk are less likely than this to be
/// identical. About half as many of the trees are then repeats.
const MAX_CHANCE_OF_TWINS: f64 = 0.01;

/// Dealing gains nothing unless at least this share of the trunks differ.
const MIN_SHARE_OF_DISTINCT_TRUNKS: f64 = 0.9;

/// The species whose trunks are to be dealt out. Young forms are meant to have few heroes.
pub fn species_to_deal(structure: &TreeStructure, planting: &Planting) -> Vec<usize> {
    let site_counts = &planting.site_counts;
    let has_few_sites = |&species: &usize| {
        let heroes = structure.trunks(species).count as usize;
        !planting.forms[species].is_young()
            && heroes > 1
            && site_counts[species] <= MAX_SITES_PER_HERO * heroes
    };
    let mut chosen: Vec<usize> = (0..site_counts.len()).filter(has_few_sites).collect();
    if !chosen.is_empty() {
        let chances = structure.chances_of_twins();
        chosen.retain(|&species| are_unshared(structure, structure.trunks(species), &chances));
    }
    chosen
}

/// Whether these trunks differ from each other, while the trees on any one of them hardly do.
fn are_unshared(structure: &TreeStructure, trunks: Link, chances_of_twins: &[f64]) -> bool {
    let branches = trunks.first..trunks.first + trunks.count;
    let count = f64::from(trunks.count);
    let total_chance: f64 = branches
        .clone()
        .map(|branch| chances_of_twins[branch as usize])
        .sum();
    let parts: HashSet<u32> = branches.map(|branch| structure.part_of(branch)).collect();
    total_chance / count > MAX_CHANCE_OF_TWINS
        && parts.len() as f64 >= MIN_SHARE_OF_DISTINCT_TRUNKS * count
}

/// Changes the trees of one species so that no trunk is used again before all have been. A site
/// keeps the trunk that it drew if that is free, and otherwise takes the next that is.
pub fn deal(species: usize, trunks: Link, planting: &Planting, trees: &mut [Tree]) {
    let mut free = BTreeSet::new();
    for (tree, &own_species) in trees.iter_mut().zip(planting.species.iter()) {
        if usize::from(own_species) != species {
            continue;
        }
        if free.is_empty() {
            free.extend(trunks.first..trunks.first + trunks.count);
        }
        if let Some(&trunk) = free.range(tree.trunk..).next().or(free.first()) {
            tree.trunk = trunk;
            free.remove(&trunk);
        }
    }
}
