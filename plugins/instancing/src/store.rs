//! Parts, each stored once however often it is grown.

use spinney_sdk::bytemuck::cast_slice;
use spinney_sdk::data::{Part, Parts, PartsBuilder};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use xxhash_rust::xxh3::{xxh3_64_with_seed, xxh3_128_with_seed};

/// A map whose keys are hashes already.
pub type HashKeyed<K, V> = HashMap<K, V, BuildHasherDefault<Unhashed>>;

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

/// A hash of all of a part's geometry. Its 96 bits stand for the part, which spares reading a stored one again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fingerprint([u32; 3]);

impl Fingerprint {
    pub fn of(part: Part) -> Self {
        let columns: [&[u8]; 3] = [
            cast_slice(part.segments),
            cast_slice(part.leaves),
            cast_slice(part.exits),
        ];
        let hash = columns.into_iter().fold(0, |hash, bytes| {
            hash ^ xxh3_128_with_seed(bytes, hash as u64)
        });
        Self([0, 32, 64].map(|shift| (hash >> shift) as u32))
    }
}

impl Hash for Fingerprint {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(u64::from(self.0[0]) << 32 | u64::from(self.0[1]));
    }
}

#[derive(Default)]
pub struct Store {
    parts: PartsBuilder,
    by_fingerprint: HashKeyed<Fingerprint, u32>,
    pub count: usize,
    pub bytes: usize,
}

impl Store {
    /// The index of `part`, which is stored unless it is there already.
    pub fn add(&mut self, part: Part, fingerprint: Fingerprint) -> u32 {
        *self.by_fingerprint.entry(fingerprint).or_insert_with(|| {
            self.count += 1;
            self.bytes += part.bytes();
            self.parts.push(part)
        })
    }

    /// The memory that adding these parts, with their fingerprints, would take.
    pub fn cost<'a>(&self, parts: impl Iterator<Item = (Part<'a>, Fingerprint)>) -> usize {
        let mut new = HashKeyed::default();
        let unknown = |(_, fingerprint): &(Part, Fingerprint)| {
            !self.by_fingerprint.contains_key(fingerprint) && new.insert(*fingerprint, ()).is_none()
        };
        parts.filter(unknown).map(|(part, _)| part.bytes()).sum()
    }

    pub fn finish(self) -> Parts {
        self.parts.finish()
    }
}
