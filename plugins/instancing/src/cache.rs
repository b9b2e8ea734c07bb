//! The instance cache (Kenwood et al., 5): the branches of the heroes, sorted into slots.
//!
//! Every branch that a hero grows joins its slot, so a slot is a fair sample of what its generator makes. Equal
//! branches share one part and keep an entry each, which leaves the likelihood of each as it was.

use crate::nursery::Grown;
use crate::store::{HashKeyed, Store};
use spinney_sdk::data::{Branch, Link, Parts};
use spinney_sdk::{Buffer, Error, Result};

/// What fills an exit.
#[derive(Clone, Copy)]
struct Filling {
    slot: u32,
    /// The entry that must stand there, unless any of the slot's may.
    only: Option<u32>,
}

/// A grown branch.
#[derive(Clone, Copy)]
struct Entry {
    slot: u32,
    part: u32,
    /// Where the fillings of its exits start.
    fillings: u32,
}

/// What the cache knows of one species.
#[derive(Default)]
struct Kind {
    slots: HashKeyed<u64, u32>,
    /// The keys of `slots`, sorted.
    filled: Buffer<u64>,
}

pub struct Cache {
    store: Store,
    kinds: Vec<Kind>,
    /// How many slots there are. Those of the species' trunks come first.
    slots: u32,
    entries: Vec<Entry>,
    fillings: Vec<Filling>,
}

/// The cache as a forest holds it.
pub struct Finished {
    pub parts: Parts,
    pub branches: Vec<Branch>,
    pub links: Vec<Link>,
    /// The trunks of each species.
    pub trunks: Vec<Link>,
}

impl Cache {
    pub fn new(species: usize) -> Self {
        let kinds = (0..species).map(|_| Kind::default()).collect();
        Self {
            store: Store::default(),
            kinds,
            slots: species as u32,
            entries: Vec::new(),
            fillings: Vec::new(),
        }
    }

    /// The most memory that it takes once it is finished.
    pub fn bytes(&self) -> usize {
        self.store.bytes + index_bytes(self.entries.len(), self.fillings.len())
    }

    /// How many different parts it holds.
    pub fn parts(&self) -> usize {
        self.store.count
    }

    /// How many branches it holds for each slot but the trunks', on average.
    pub fn sharing(&self, heroes: usize) -> Option<f32> {
        let slots = self.slots as usize - self.kinds.len();
        (slots > 0).then(|| (self.entries.len() - heroes) as f32 / slots as f32)
    }

    /// The keys of the slots of a species that hold a branch, sorted.
    pub fn filled(&mut self, species: usize) -> Buffer<u64> {
        let Kind { slots, filled } = &mut self.kinds[species];
        if filled.len() != slots.len() {
            let mut keys: Vec<u64> = slots.keys().copied().collect();
            keys.sort_unstable();
            *filled = keys.into();
        }
        filled.clone()
    }

    /// The memory that adding `grown` takes, if that is more than `room`.
    pub fn excess(&self, grown: &Grown, room: usize) -> Option<usize> {
        let (parts, index) = (
            &grown.hero.parts,
            index_bytes(grown.hero.parts.ends.len(), grown.hero.fills.len()),
        );
        // Only a hero that might not fit is worth looking up.
        (parts.bytes() + index > room)
            .then(|| self.store.cost(grown.parts()) + index)
            .filter(|&cost| cost > room)
    }

    /// Adds a hero's trunk and every branch that it grew.
    pub fn add(&mut self, species: usize, grown: &Grown) -> Result<()> {
        let first = self.entries.len() as u32;
        let mut fills = grown.hero.fills.iter();
        for (part, fingerprint) in grown.parts() {
            // It stays a trunk unless an exit of a later part claims it.
            let entry = Entry {
                slot: species as u32,
                part: self.store.add(part, fingerprint),
                fillings: self.fillings.len() as u32,
            };
            for fill in fills.by_ref().take(part.exits.len()) {
                let grown = u32::try_from(fill.part).ok().map(|part| first + part);
                let slot = *self.kinds[species]
                    .slots
                    .entry(fill.slot)
                    .or_insert(self.slots);
                if slot == self.slots {
                    grown.ok_or_else(|| misuse("skipped a branch whose slot is empty"))?;
                    self.slots += 1;
                }
                if let Some(grown) = grown {
                    self.entries[grown as usize].slot = slot;
                }
                self.fillings.push(Filling {
                    slot,
                    only: grown.filter(|_| fill.open == 0),
                });
            }
            self.entries.push(entry);
        }
        Ok(())
    }

    fn fillings_of(&self, entry: u32) -> &[Filling] {
        let end = self
            .entries
            .get(entry as usize + 1)
            .map_or(self.fillings.len(), |next| next.fillings as usize);
        &self.fillings[self.entries[entry as usize].fillings as usize..end]
    }

    /// Lays the slots out so that each is one run of branches, after all that its exits lead to.
    pub fn finish(self) -> Result<Finished> {
        let mut members = vec![Vec::new(); self.slots as usize];
        for (index, entry) in (0..).zip(&self.entries) {
            members[entry.slot as usize].push(index);
        }
        let (mut branches, mut links) = (
            Vec::with_capacity(self.entries.len()),
            Vec::with_capacity(self.fillings.len()),
        );
        let mut runs = vec![Link::default(); members.len()];
        // Whether all of a slot's branches are the same all the way out, so that one can stand for them.
        let mut uniform = vec![false; members.len()];
        let mut places = vec![0; self.entries.len()];
        for slot in self.leaves_first(&members)? {
            let entries = &members[slot];
            let below = |entry: u32| {
                self.fillings_of(entry)
                    .iter()
                    .map(|filling| filling.slot as usize)
            };
            let alike = |first: u32, entry: u32| {
                let same_below = below(entry)
                    .zip(below(first))
                    .all(|(a, b)| a == b && uniform[a]);
                self.entries[entry as usize].part == self.entries[first as usize].part && same_below
            };
            uniform[slot] = entries
                .first()
                .is_some_and(|&first| entries.iter().all(|&entry| alike(first, entry)));
            let kept = if uniform[slot] {
                &entries[..1]
            } else {
                entries
            };
            runs[slot] = Link {
                first: branches.len() as u32,
                count: kept.len() as u32,
            };
            for &entry in kept {
                places[entry as usize] = branches.len() as u32;
                branches.push(Branch {
                    part: self.entries[entry as usize].part,
                    links: links.len() as u32,
                });
                links.extend(self.fillings_of(entry).iter().map(
                    |&Filling { slot, only }| match only {
                        Some(entry) if !uniform[slot as usize] => Link {
                            first: places[entry as usize],
                            count: 1,
                        },
                        _ => runs[slot as usize],
                    },
                ));
            }
        }
        runs.truncate(self.kinds.len());
        Ok(Finished {
            parts: self.store.finish(),
            branches,
            links,
            trunks: runs,
        })
    }

    /// The slots, each after those that its exits lead to.
    fn leaves_first(&self, members: &[Vec<u32>]) -> Result<Vec<usize>> {
        let mut claims = vec![0u32; members.len()];
        self.fillings
            .iter()
            .for_each(|filling| claims[filling.slot as usize] += 1);
        let mut order: Vec<usize> = (0..self.kinds.len()).collect();
        let mut next = 0;
        while let Some(&slot) = order.get(next) {
            for filling in members[slot]
                .iter()
                .flat_map(|&entry| self.fillings_of(entry))
            {
                claims[filling.slot as usize] -= 1;
                if claims[filling.slot as usize] == 0 {
                    order.push(filling.slot as usize);
                }
            }
            next += 1;
        }
        order.reverse();
        if order.len() == members.len() {
            Ok(order)
        } else {
            Err(misuse("put a branch inside one of the same slot"))
        }
    }
}

fn index_bytes(branches: usize, links: usize) -> usize {
    branches * size_of::<Branch>() + links * size_of::<Link>()
}

fn misuse(what: &str) -> Error {
    Error::new(format!("a generator {what}")).parameter("species")
}
