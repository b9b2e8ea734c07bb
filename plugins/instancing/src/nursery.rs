//! Asks generators for plants.

use crate::store::Fingerprint;
use spinney_sdk::data::{Hero, HeroRequest, Part, Plant};
use spinney_sdk::{Context, Data, Result, Species, Table, Threads};
use std::ops::Range;

/// About how much memory the plants of one batch take. Small enough to stay in the processor's cache.
const BATCH_BYTES: usize = 1 << 20;

/// A hero, with the fingerprint of each part.
pub struct Grown {
    pub hero: Hero,
    fingerprints: Vec<Fingerprint>,
}

impl Grown {
    pub fn parts(&self) -> impl Iterator<Item = (Part<'_>, Fingerprint)> {
        self.hero
            .parts
            .iter()
            .zip(self.fingerprints.iter().copied())
    }
}

/// Grows the plants of one species, numbered from 0, in batches.
///
/// The size of a batch depends only on the plants before it, never on the number of threads.
pub struct Nursery {
    species: Species,
    index: usize,
    /// How many plants it has grown.
    pub count: usize,
    batch: usize,
}

impl Nursery {
    /// The nursery of the species with this index.
    pub fn new(species: &[Species], index: usize) -> Self {
        Self {
            species: species[index],
            index,
            count: 0,
            batch: 1,
        }
    }

    /// The next plants, at most as many as bring the count to `total`. They are whole unless there is a `request`.
    pub fn grow(
        &mut self,
        total: usize,
        request: Option<HeroRequest>,
        cx: &Context,
    ) -> Result<Vec<Grown>> {
        let numbers: Range<usize> = self.count..total.min(self.count + self.batch);
        let seed = cx.seed.named("plants").child(self.index as u64);
        let hints = Table::default().with(HeroRequest::HINT, &request);
        let batch = cx.map(numbers.clone(), |number| {
            let seed = seed.child(number as u64);
            let table = cx.grow(self.species, seed, &hints)?;
            let hero = match &request {
                None => Hero::from(&Plant::from_table(&table)?),
                Some(_) if table.kind() == Hero::KIND => Hero::from_table(&table)?,
                Some(request) => crate::forks::cut(
                    &Plant::from_table(&table)?,
                    request.probability,
                    seed.named("open"),
                ),
            };
            Ok(Grown {
                fingerprints: hero.parts.iter().map(Fingerprint::of).collect(),
                hero,
            })
        })?;
        let bytes: usize = batch.iter().map(|grown| grown.hero.parts.bytes()).sum();
        self.batch = (BATCH_BYTES * batch.len() / bytes.max(1))
            .clamp(2, 96)
            .min(2 * self.batch);
        self.count = numbers.end;
        Ok(batch)
    }
}
