//! Parts, each stored once however often it is grown.

use spinney_sdk::bytemuck::cast_slice;
use spinney_sdk::data::{Part, Parts, PartsBuilder};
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

/// A 96-bit hash of all of a part's geometry. Parts with equal fingerprints are taken to be equal,
/// so a stored part never has to be read again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fingerprint {
    words: [u32; 3],
}

impl Fingerprint {
    pub fn of(part: Part) -> Self {
        let columns: [&[u8]; 3] = [
            cast_slice(part.segments),
            cast_slice(part.leaves),
            cast_slice(part.exits),
        ];
        let mut hash = 0;
        for bytes in columns {
            hash ^= xxh3_128_with_seed(bytes, hash as u64);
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

/// Distinct parts.
#[derive(Default)]
pub struct PartStore {
    parts: PartsBuilder,
    by_fingerprint: PrehashedMap<Fingerprint, u32>,
    pub count: usize,
    pub bytes: usize,
}

impl PartStore {
    /// The index of `part`, which is stored unless it is there already.
    pub fn add(&mut self, part: Part, fingerprint: Fingerprint) -> u32 {
        *self.by_fingerprint.entry(fingerprint).or_insert_with(|| {
            self.count += 1;
            self.bytes += part.bytes();
            self.parts.push(part)
        })
    }

    /// The memory that adding these parts would take. Those that are stored already take none.
    pub fn added_bytes<'a>(&self, parts: impl Iterator<Item = (Part<'a>, Fingerprint)>) -> usize {
        let mut new_parts = PrehashedMap::default();
        for (part, fingerprint) in parts {
            if !self.by_fingerprint.contains_key(&fingerprint) {
                new_parts.insert(fingerprint, part.bytes());
            }
        }
        new_parts.values().sum()
    }

    pub fn finish(self) -> Parts {
        self.parts.finish()
    }
}
