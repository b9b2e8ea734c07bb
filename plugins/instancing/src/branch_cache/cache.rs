//! The instance cache (Kenwood et al., 5): the branches of the heroes, sorted into slots.
//!
//! The branches of one slot can replace each other. Every branch that a hero grows is added to its
//! slot, so a slot is a fair sample of what its generator makes. Equal branches share one part but
//! keep an entry each, so that a common branch stays common.

use crate::store::{GrownHero, PartStore, PrehashedMap};
use spinney_sdk::data::{Branch, Fill, Link, Parts, WithExtras};
use spinney_sdk::{Buffer, Error, Result};

/// A branch that a hero has grown.
#[derive(Clone, Copy)]
pub struct Entry {
    pub slot: u32,
    pub part: u32,
    /// The index of the rule for its first exit. The others follow.
    first_rule: u32,
}

/// What may stand at an exit.
#[derive(Clone, Copy)]
pub struct ExitRule {
    pub slot: u32,
    /// The entry that must stand there. Without it, any of the slot's may.
    pub fixed_entry: Option<u32>,
}

/// The slots of one species.
#[derive(Default)]
struct SpeciesSlots {
    /// The index of the slot for each of the generator's keys.
    by_key: PrehashedMap<u64, u32>,
    /// Those keys, as they were when last asked for.
    sorted_keys: Buffer<u64>,
}

pub struct Cache {
    store: PartStore,
    species: Vec<SpeciesSlots>,
    /// The first slots hold the trunks: slot `n` those of species `n`.
    pub slot_count: u32,
    pub entries: Vec<Entry>,
    pub rules: Vec<ExitRule>,
}

impl Cache {
    pub fn new(species_count: usize) -> Self {
        Self {
            store: PartStore::default(),
            species: (0..species_count)
                .map(|_| SpeciesSlots::default())
                .collect(),
            slot_count: species_count as u32,
            entries: Vec::new(),
            rules: Vec::new(),
        }
    }

    pub fn species_count(&self) -> usize {
        self.species.len()
    }

    /// The most memory that it will take in a forest.
    pub fn bytes(&self) -> usize {
        self.store.bytes + index_bytes(self.entries.len(), self.rules.len())
    }

    /// How many different parts it holds.
    pub fn part_count(&self) -> usize {
        self.store.count
    }

    /// The mean number of branches in a slot, without the trunks of its `hero_count` heroes.
    pub fn branches_per_slot(&self, hero_count: usize) -> Option<f32> {
        let slots = self.slot_count as usize - self.species_count();
        if slots == 0 {
            return None;
        }
        Some((self.entries.len() - hero_count) as f32 / slots as f32)
    }

    /// The keys of the slots of a species that hold a branch, sorted.
    pub fn filled_slots(&mut self, species: usize) -> Buffer<u64> {
        let slots = &mut self.species[species];
        if slots.sorted_keys.len() != slots.by_key.len() {
            let mut keys: Vec<u64> = slots.by_key.keys().copied().collect();
            keys.sort_unstable();
            slots.sorted_keys = keys.into();
        }
        slots.sorted_keys.clone()
    }

    /// The memory that adding `grown` would take, if that is more than `free_bytes`.
    pub fn bytes_needed_if_over(&self, grown: &GrownHero, free_bytes: usize) -> Option<usize> {
        let index_bytes = index_bytes(grown.part_count(), grown.hero.fills.len());
        // If it fits even with every part new, its parts need not be looked up.
        if grown.bytes() + index_bytes <= free_bytes {
            return None;
        }
        let needed = self.store.added_bytes(grown) + index_bytes;
        if needed > free_bytes {
            Some(needed)
        } else {
            None
        }
    }

    /// Adds a hero's trunk and every branch that it grew.
    pub fn add(&mut self, species: usize, grown: &GrownHero) -> Result<()> {
        let first_entry = self.entries.len() as u32;
        let mut fills = grown.hero.fills.iter();
        for (index, part) in grown.hero.parts.iter().enumerate() {
            // A part counts as a trunk until the exit of a later part moves it to another slot.
            let entry = Entry {
                slot: species as u32,
                part: self.store.add(grown, index),
                first_rule: self.rules.len() as u32,
            };
            for fill in fills.by_ref().take(part.exits.len()) {
                self.add_exit(species, fill, first_entry)?;
            }
            self.entries.push(entry);
        }
        Ok(())
    }

    /// Adds the rule for one exit of a hero whose entries start at `first_entry`, and moves the
    /// branch that grew there to its slot.
    #[inline]
    fn add_exit(&mut self, species: usize, fill: &Fill, first_entry: u32) -> Result<()> {
        let grown_entry = u32::try_from(fill.part).ok().map(|part| first_entry + part);

        let new_slot = self.slot_count;
        let slot = *self.species[species]
            .by_key
            .entry(fill.slot)
            .or_insert(new_slot);
        if slot == new_slot {
            if grown_entry.is_none() {
                return Err(generator_error("skipped a branch whose slot is empty"));
            }
            self.slot_count += 1;
        }

        if let Some(entry) = grown_entry {
            self.entries[entry as usize].slot = slot;
        }
        let fixed_entry = if fill.open == 0 { grown_entry } else { None };
        self.rules.push(ExitRule { slot, fixed_entry });
        Ok(())
    }

    /// The rules for the exits of an entry.
    #[inline]
    pub fn rules_of(&self, entry: u32) -> &[ExitRule] {
        let start = self.entries[entry as usize].first_rule as usize;
        let end = match self.entries.get(entry as usize + 1) {
            Some(next) => next.first_rule as usize,
            None => self.rules.len(),
        };
        &self.rules[start..end]
    }

    /// Frees the memory that only adding heroes needs. That lowers the peak, which comes with the layout.
    pub fn stop_adding(&mut self) {
        self.store.stop_adding();
    }

    pub fn into_parts(self) -> WithExtras<Parts> {
        self.store.finish()
    }
}

/// The memory that a forest needs beside the parts.
fn index_bytes(branches: usize, links: usize) -> usize {
    branches * size_of::<Branch>() + links * size_of::<Link>()
}

/// The error for a generator that breaks the rules for heroes.
pub fn generator_error(what_it_did: &str) -> Error {
    Error::new(format!("a generator {what_it_did}")).parameter("species")
}
