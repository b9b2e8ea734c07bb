//! Parts, each stored once however often it is grown.

use spinney_sdk::bytemuck::cast_slice;
use spinney_sdk::data::{Part, Parts, PartsBuilder, Segment};
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{BuildHasherDefault, Hasher};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A map whose keys are hashes already.
pub type HashKeyed<V> = HashMap<u64, V, BuildHasherDefault<Unhashed>>;

#[derive(Default)]
pub struct Unhashed(u64);

impl Hasher for Unhashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = xxh3_64_with_seed(bytes, self.0);
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A hash of all of a part's geometry.
pub fn fingerprint(part: Part) -> u64 {
    let columns: [&[u8]; 3] = [cast_slice(part.segments), cast_slice(part.leaves), cast_slice(part.exits)];
    columns.into_iter().fold(0, |hash, bytes| xxh3_64_with_seed(bytes, hash))
}

#[derive(Default)]
pub struct Store {
    parts: PartsBuilder,
    by_fingerprint: HashKeyed<u32>,
    pub count: usize,
    pub bytes: usize,
}

impl Store {
    /// A store that will hold at most `budget` bytes.
    pub fn new(budget: usize) -> Self {
        // Room that is never touched costs only addresses.
        let parts = PartsBuilder::with_capacity(budget.min(128 << 20) / size_of::<Segment>());
        Self { parts, ..Self::default() }
    }

    /// The index of `part`, which is stored unless it is there already.
    pub fn add(&mut self, part: Part, fingerprint: u64) -> u32 {
        let entry = self.by_fingerprint.entry(fingerprint);
        if let Entry::Occupied(known) = &entry
            && self.parts.get(*known.get() as usize) == part
        {
            return *known.get();
        }
        self.count += 1;
        self.bytes += part.bytes();
        *entry.insert_entry(self.parts.push(part)).get()
    }

    /// The memory that adding these parts, with their fingerprints, would take.
    pub fn cost<'a>(&self, parts: impl Iterator<Item = (Part<'a>, u64)>) -> usize {
        let mut new = HashKeyed::default();
        let unknown = |(_, fingerprint): &(Part, u64)| {
            !self.by_fingerprint.contains_key(fingerprint) && new.insert(*fingerprint, ()).is_none()
        };
        parts.filter(unknown).map(|(part, _)| part.bytes()).sum()
    }

    pub fn finish(self) -> Parts {
        self.parts.finish()
    }
}
