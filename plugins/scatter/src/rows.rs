//! Converts between the columns of Sites and rows, a cell at a time.

use crate::site::{SiteRow, TreeSize};
use spinney_sdk::data::{Cells, Sites, Terrain, WithExtras};
use spinney_sdk::{Buffer, Record, Result, Threads, bytemuck};
use std::ops::Range;

/// Sites that are read as rows.
pub struct SiteRows<'a> {
    sites: &'a Sites,
    /// Scattered sites have none.
    sizes: Option<SizeColumns>,
}

/// The attributes that hold each [`TreeSize`].
#[derive(Default)]
struct SizeColumns {
    age: Buffer<f32>,
    height: Buffer<f32>,
    diameter: Buffer<f32>,
}

impl SizeColumns {
    fn of(sites: &WithExtras<Sites>) -> Option<Self> {
        let attributes = &sites.extras.sites;
        Some(Self {
            age: attributes.get(Sites::AGE)?,
            height: attributes.get(Sites::HEIGHT)?,
            diameter: attributes.get(Sites::DIAMETER)?,
        })
    }

    fn get(&self, index: usize) -> TreeSize {
        TreeSize {
            age: self.age[index],
            height: self.height[index],
            diameter: self.diameter[index],
        }
    }

    fn add_to(&self, sites: &mut WithExtras<Sites>) {
        let attributes = &mut sites.extras.sites;
        attributes.set_column(Sites::AGE, &self.age);
        attributes.set_column(Sites::HEIGHT, &self.height);
        attributes.set_column(Sites::DIAMETER, &self.diameter);
    }
}

impl<'a> SiteRows<'a> {
    pub fn of(sites: &'a WithExtras<Sites>) -> Self {
        Self {
            sites,
            sizes: SizeColumns::of(sites),
        }
    }

    pub fn in_cell(&self, cell: usize) -> Vec<SiteRow> {
        let row = |index: usize| SiteRow {
            site: self.sites.sites[index],
            species: match &self.sites.species {
                Some(species) => species[index],
                None => Sites::any_species(index),
            },
            size: match &self.sizes {
                Some(sizes) => sizes.get(index),
                None => TreeSize::default(),
            },
        };
        self.sites.cells.sites(cell).map(row).collect()
    }
}

/// The sites, with their sizes, that have these rows in each cell of `grid`.
pub fn sized_sites(
    grid: &Cells,
    by_cell: &[&[SiteRow]],
    terrain: &Terrain,
    threads: &impl Threads,
) -> Result<WithExtras<Sites>> {
    let empty = SiteRows {
        sites: &Sites {
            sites: Buffer::default(),
            cells: grid.clone(),
            species: None,
            terrain: Some(terrain.clone()),
        },
        sizes: Some(SizeColumns::default()),
    };
    let replacements: Vec<Option<&[SiteRow]>> = by_cell.iter().copied().map(Some).collect();
    replace_cells(&empty, &replacements, threads)
}

/// A copy of `old` in which each cell that has a replacement holds those rows instead.
pub fn replace_cells(
    old: &SiteRows,
    replacements: &[Option<&[SiteRow]>],
    threads: &impl Threads,
) -> Result<WithExtras<Sites>> {
    let merger = Merger::new(&old.sites.cells, replacements, threads);
    let species = match &old.sites.species {
        Some(species) => merger.column(species, |row| row.species)?,
        None => merger.column_with(deal_species, |row| row.species)?,
    };
    let mut sites = WithExtras::new(Sites {
        sites: merger.column(&old.sites.sites, |row| row.site)?,
        cells: merger.cells.clone(),
        species: Some(species),
        terrain: old.sites.terrain.clone(),
    });
    if let Some(old) = &old.sizes {
        let sizes = SizeColumns {
            age: merger.column(&old.age, |row| row.size.age)?,
            height: merger.column(&old.height, |row| row.size.height)?,
            diameter: merger.column(&old.diameter, |row| row.size.diameter)?,
        };
        sizes.add_to(&mut sites);
    }
    Ok(sites)
}

/// Writes the species of the sites with these indices, among sites that name none.
fn deal_species(indices: Range<usize>, species: &mut [u16]) {
    for (species, index) in species.iter_mut().zip(indices) {
        *species = Sites::any_species(index);
    }
}

/// Makes columns of old cells and new ones.
struct Merger<'a, T> {
    old_cells: &'a Cells,
    cells: Cells,
    replacements: &'a [Option<&'a [SiteRow]>],
    threads: &'a T,
}

impl<'a, T: Threads> Merger<'a, T> {
    fn new(old_cells: &'a Cells, replacements: &'a [Option<&[SiteRow]>], threads: &'a T) -> Self {
        let mut ends = Vec::with_capacity(replacements.len());
        let mut total = 0;
        for (cell, replacement) in replacements.iter().enumerate() {
            total += match replacement {
                Some(rows) => rows.len(),
                None => old_cells.sites(cell).len(),
            };
            ends.push(total as u32);
        }
        Self {
            old_cells,
            cells: Cells {
                ends: ends.into(),
                ..old_cells.clone()
            },
            replacements,
            threads,
        }
    }

    /// The column that has `old`'s values, and `value_of` each new row.
    fn column<V: Record>(
        &self,
        old: &[V],
        value_of: impl Fn(&SiteRow) -> V + Sync,
    ) -> Result<Buffer<V>> {
        let copy_old =
            |indices: Range<usize>, values: &mut [V]| values.copy_from_slice(&old[indices]);
        self.column_with(copy_old, value_of)
    }

    /// The same, where `write_old` gives the values of the old sites with some indices.
    fn column_with<V: Record>(
        &self,
        write_old: impl Fn(Range<usize>, &mut [V]) + Sync,
        value_of: impl Fn(&SiteRow) -> V + Sync,
    ) -> Result<Buffer<V>> {
        let total = self.cells.ends.last().copied().unwrap_or_default();
        let mut column = bytemuck::zeroed_vec(total as usize);
        let by_cell = self.cells.split(&mut column).into_iter().enumerate();
        self.threads.map(by_cell, |(cell, values)| {
            match self.replacements[cell] {
                Some(rows) => {
                    for (value, row) in values.iter_mut().zip(rows) {
                        *value = value_of(row);
                    }
                }
                None => write_old(self.old_cells.sites(cell), values),
            }
            Ok(())
        })?;
        Ok(column.into())
    }
}
