//! Parts, each stored once however often it is grown.

use spinney_sdk::bytemuck::cast_slice;
use spinney_sdk::data::{AttributesBuilder, Extras, Hero, Parts, PartsBuilder, WithExtras};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use xxhash_rust::xxh3::{xxh3_64_with_seed, xxh3_128_with_seed};

/// A map whose keys are hashes already, and so are not hashed again.
pub type PrehashedMap<K, V> = HashMap<K, V, BuildHasherDefault<IdentityHasher>>;

/// Takes a `u64` as its own hash.
#[derive(Default)]
pub struct IdentityHasher {
    hash: u64,
}

impl Hasher for IdentityHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.hash = xxh3_64_with_seed(bytes, self.hash);
    }

    fn write_u64(&mut self, key: u64) {
        self.hash = key;
    }

    fn finish(&self) -> u64 {
        self.hash
    }
}

/// A 96-bit hash of a part's geometry and attributes. Parts with equal fingerprints are taken to be equal,
/// so a stored part never has to be read again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fingerprint {
    words: [u32; 3],
}

impl Fingerprint {
    pub fn of(hero: &WithExtras<Hero>, index: usize) -> Self {
        let mut hash = 0;
        let mut add = |bytes: &[u8]| hash ^= xxh3_128_with_seed(bytes, hash as u64);

        let part = hero.parts.get(index);
        add(cast_slice(part.segments));
        add(cast_slice(part.leaves));
        add(cast_slice(part.exits));

        if has_attributes(hero) {
            let of_segments = hero
                .extras
                .segments
                .bytes_of(hero.parts.segment_rows(index));
            let of_leaves = hero.extras.leaves.bytes_of(hero.parts.leaf_rows(index));
            for (name, values) in of_segments.chain(of_leaves) {
                add(name.as_bytes());
                add(values);
            }
        }
        Self {
            words: [0, 32, 64].map(|shift| (hash >> shift) as u32),
        }
    }
}

impl Hash for Fingerprint {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let [high, low, _] = self.words;
        hasher.write_u64(u64::from(high) << 32 | u64::from(low));
    }
}

#[inline]
fn has_attributes(hero: &WithExtras<Hero>) -> bool {
    !hero.extras.segments.is_empty() || !hero.extras.leaves.is_empty()
}

/// A hero, with the fingerprint of each of its parts.
pub struct GrownHero {
    pub hero: WithExtras<Hero>,
    fingerprints: Vec<Fingerprint>,
}

impl GrownHero {
    pub fn new(hero: WithExtras<Hero>) -> Self {
        let indices = 0..hero.parts.ends.len();
        Self {
            fingerprints: indices.map(|index| Fingerprint::of(&hero, index)).collect(),
            hero,
        }
    }

    pub fn part_count(&self) -> usize {
        self.fingerprints.len()
    }

    /// The memory that its parts and their attributes take.
    pub fn bytes(&self) -> usize {
        let Extras {
            segments, leaves, ..
        } = &self.hero.extras;
        let columns = segments
            .table()
            .columns
            .iter()
            .chain(&leaves.table().columns);
        self.hero.parts.bytes() + columns.map(|column| column.bytes.len()).sum::<usize>()
    }

    /// The memory that one part and its attributes take.
    #[inline]
    fn part_bytes(&self, index: usize) -> usize {
        let parts = &self.hero.parts;
        if !has_attributes(&self.hero) {
            return parts.get(index).bytes();
        }
        let of_segments = self
            .hero
            .extras
            .segments
            .bytes_of(parts.segment_rows(index));
        let of_leaves = self.hero.extras.leaves.bytes_of(parts.leaf_rows(index));
        let attribute_bytes: usize = of_segments
            .chain(of_leaves)
            .map(|(_, values)| values.len())
            .sum();
        parts.get(index).bytes() + attribute_bytes
    }
}

/// Distinct parts, with their attributes.
#[derive(Default)]
pub struct PartStore {
    parts: PartsBuilder,
    segment_attributes: AttributesBuilder,
    leaf_attributes: AttributesBuilder,
    by_fingerprint: PrehashedMap<Fingerprint, u32>,
    pub count: usize,
    pub bytes: usize,
}

impl PartStore {
    /// Stores part number `index` of a hero unless it is there already, and returns its index in the store.
    pub fn add(&mut self, grown: &GrownHero, index: usize) -> u32 {
        *self
            .by_fingerprint
            .entry(grown.fingerprints[index])
            .or_insert_with(|| {
                let parts = &grown.hero.parts;
                let extras = &grown.hero.extras;
                self.count += 1;
                self.bytes += grown.part_bytes(index);
                self.segment_attributes
                    .append(&extras.segments, parts.segment_rows(index));
                self.leaf_attributes
                    .append(&extras.leaves, parts.leaf_rows(index));
                self.parts.push(parts.get(index))
            })
    }

    /// The memory that adding a hero's parts would take. Those that are stored already take none.
    pub fn added_bytes(&self, grown: &GrownHero) -> usize {
        let mut new_parts = PrehashedMap::default();
        for (index, fingerprint) in grown.fingerprints.iter().enumerate() {
            if !self.by_fingerprint.contains_key(fingerprint) {
                new_parts.insert(*fingerprint, grown.part_bytes(index));
            }
        }
        new_parts.values().sum()
    }

    /// Frees the memory that only adding parts needs.
    pub fn stop_adding(&mut self) {
        self.by_fingerprint = PrehashedMap::default();
    }

    pub fn finish(self) -> WithExtras<Parts> {
        let mut parts = WithExtras::new(self.parts.finish());
        parts.extras.segments = self.segment_attributes.finish();
        parts.extras.leaves = self.leaf_attributes.finish();
        parts
    }
}
