//! Keeps the brush quick: only the cells whose dabs have changed since the last run are painted,
//! and the rest are copied.

use crate::painter::Painter;
use crate::site::PlantedSite;
use crate::stroke::{Dab, Stroke};
use spinney_sdk::data::{Cells, Sites};
use spinney_sdk::{Buffer, Context, Result, Seed, Threads, bytemuck, columns};

/// The hash of a cell without dabs.
const NO_DABS: Seed = Seed(0);

columns! {
    /// What a run leaves for the next, in which only the strokes may differ.
    pub struct Memory {
        /// The sites before any stroke.
        pub scattered: Sites,
        pub painted: Sites,
        /// For each cell, a hash of the dabs that it was painted with.
        pub dab_hashes: Buffer<u64>,
        /// The spacing that gives about as many sites as `scattered` has.
        pub spacing: f32,
    }
}

impl Memory {
    pub fn unpainted(scattered: Sites, spacing: f32) -> Self {
        Self {
            dab_hashes: vec![NO_DABS.bits(); scattered.cells.ends.len()].into(),
            painted: scattered.clone(),
            scattered,
            spacing,
        }
    }
}

/// The scattered sites of `before`, painted with `strokes`.
pub fn repaint(
    before: &Memory,
    strokes: &[Stroke],
    painter: &Painter,
    cx: &Context,
) -> Result<Memory> {
    let dabs_by_cell = painter.dabs_by_cell(strokes)?;
    let dab_hashes: Buffer<u64> = dabs_by_cell.iter().map(|dabs| hash_of(dabs)).collect();
    let changed: Vec<usize> = (0..dab_hashes.len())
        .filter(|&cell| dab_hashes[cell] != before.dab_hashes[cell])
        .collect();

    let repainted = cx.map(&changed, |&cell| {
        // If dabs were only added, they are painted over the last result.
        let dabs = &dabs_by_cell[cell];
        let done = prefix_with_hash(dabs, before.dab_hashes[cell]);
        let start = if done > 0 {
            &before.painted
        } else {
            &before.scattered
        };
        Ok(painter.paint_cell(cell, &sites_in_cell(start, cell), dabs, done))
    })?;
    cx.stat("painted_cells", changed.len() as f64);

    let mut replacements = vec![None; dab_hashes.len()];
    for (&cell, sites) in changed.iter().zip(&repainted) {
        replacements[cell] = Some(sites.as_slice());
    }
    Ok(Memory {
        scattered: before.scattered.clone(),
        painted: replace_cells(&before.painted, &replacements, cx)?,
        dab_hashes,
        spacing: before.spacing,
    })
}

fn hash_of(dabs: &[Dab]) -> u64 {
    dabs.iter().fold(NO_DABS, |hash, dab| dab.hash(hash)).bits()
}

/// How many of `dabs`, from the first on, have this hash. It is 0 if no prefix has.
fn prefix_with_hash(dabs: &[Dab], wanted: u64) -> usize {
    let mut hash = NO_DABS;
    for (index, dab) in dabs.iter().enumerate() {
        hash = dab.hash(hash);
        if hash.bits() == wanted {
            return index + 1;
        }
    }
    0
}

fn sites_in_cell(sites: &Sites, cell: usize) -> Vec<PlantedSite> {
    let planted = |index: usize| PlantedSite {
        site: sites.sites[index],
        species: species_of(sites, index),
    };
    sites.cells.sites(cell).map(planted).collect()
}

#[inline]
fn species_of(sites: &Sites, index: usize) -> u16 {
    match &sites.species {
        Some(species) => species[index],
        None => Sites::any_species(index),
    }
}

/// A copy of `old` in which each cell that has a replacement holds those sites instead.
fn replace_cells(
    old: &Sites,
    replacements: &[Option<&[PlantedSite]>],
    cx: &Context,
) -> Result<Sites> {
    let mut ends = Vec::with_capacity(replacements.len());
    let mut total = 0;
    for (cell, replacement) in replacements.iter().enumerate() {
        total += match replacement {
            Some(sites) => sites.len(),
            None => old.cells.sites(cell).len(),
        };
        ends.push(total as u32);
    }
    let cells = Cells {
        ends: ends.into(),
        ..old.cells.clone()
    };

    let mut sites = bytemuck::zeroed_vec(total);
    let mut species = vec![0; total];
    let by_cell = cells
        .split(&mut sites)
        .into_iter()
        .zip(cells.split(&mut species));
    cx.map(by_cell.enumerate(), |(cell, (sites, species))| {
        if let Some(replacement) = replacements[cell] {
            for (index, planted) in replacement.iter().enumerate() {
                sites[index] = planted.site;
                species[index] = planted.species;
            }
        } else {
            let old_range = old.cells.sites(cell);
            sites.copy_from_slice(&old.sites[old_range.clone()]);
            for (species, index) in species.iter_mut().zip(old_range) {
                *species = species_of(old, index);
            }
        }
        Ok(())
    })?;
    Ok(Sites {
        sites: sites.into(),
        cells,
        species: Some(species.into()),
        terrain: old.terrain.clone(),
    })
}
