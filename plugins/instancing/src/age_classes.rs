//! Sorts sites that have an `age` into a few classes, for each of which a species is grown anew.

use crate::store::Fingerprint;
use spinney_sdk::data::{Hero, Plant, Sites, WithExtras};
use spinney_sdk::{Buffer, Context, Data, Result, Species, Table, Threads, columns};

pub const CLASS_COUNT: usize = 3;
pub const OLDEST_CLASS: usize = CLASS_COUNT - 1;
/// The ages at which a tree leaves each class but the oldest. They are fixed, so that no tree's
/// class depends on the other sites. Each class is two or three times as high as the one before.
/// Every further class would add a bake of each species to the first picture.
const CLASS_ENDS: [f32; OLDEST_CLASS] = [10.0, 32.0];
/// The age that each class is grown with. The oldest has none, and is the plant as the scene has it.
pub const CLASS_AGES: [Option<f32>; CLASS_COUNT] = [Some(6.0), Some(20.0), None];
/// A class is a smaller form of the next only if its plant has less than this share of the height.
const SMALLER_SHARE: f32 = 0.9;

columns! {
    /// What each species makes of each class's age. Both columns have a row for each species.
    pub struct AgeClasses {
        /// For each class, the one that is grown in its place: itself, or an older one.
        pub stand_ins: Buffer<[u8; CLASS_COUNT]>,
        /// For each class but the oldest, the height up to which an older tree is put in it. A tree that has been
        /// overtopped for decades has the form of a sapling.
        pub sapling_heights: Buffer<[f32; OLDEST_CLASS]>,
    }
}

impl AgeClasses {
    /// Grows one plant of each species at each class's age, to see which ages make a difference.
    pub fn probe(species: &[Species], cx: &Context) -> Result<Self> {
        let seed = cx.seed.named("ages");
        let cases = species
            .iter()
            .flat_map(|&species| CLASS_AGES.map(|age| (species, age)));
        let probes = cx.map(cases, |(species, age)| {
            let output = cx.grow(species, seed, &Table::default().with(Sites::AGE, &age))?;
            Ok(Probe::of(&Plant::from_table(&output)?))
        })?;
        let (by_species, _) = probes.as_chunks::<CLASS_COUNT>();
        Ok(Self {
            stand_ins: by_species.iter().map(stand_ins).collect(),
            sapling_heights: by_species.iter().map(sapling_heights).collect(),
        })
    }

    /// The class that is grown for a tree. An `age` or a `height` that is NaN sets no limit.
    #[inline]
    pub fn class_of(&self, species: usize, age: f32, height: f32) -> usize {
        // Counted without branches, which the processor could not predict.
        let classes_ahead = CLASS_ENDS.iter().filter(|&&end| age < end).count();
        let limits = &self.sapling_heights[species];
        let classes_above = limits.iter().filter(|&&limit| height <= limit).count();
        let class = OLDEST_CLASS - classes_ahead.max(classes_above);
        self.stand_ins[species][class] as usize
    }
}

/// A species' plant at one age.
struct Probe {
    geometry: Fingerprint,
    height: f32,
    has_leaves: bool,
}

impl Probe {
    fn of(plant: &Plant) -> Self {
        Self {
            geometry: Fingerprint::of(&WithExtras::new(Hero::from(plant)), 0),
            height: plant.bounds().1.y,
            has_leaves: !plant.leaves.is_empty(),
        }
    }

    /// Whether it is worth growing beside an `older` plant. It is not if the generator ignores the
    /// age, or if a modifier that is meant for the grown plant has left nothing of it.
    fn is_younger_form_of(&self, older: &Self) -> bool {
        let is_destroyed = self.height <= 0.0 || (older.has_leaves && !self.has_leaves);
        self.geometry != older.geometry && !is_destroyed
    }
}

fn stand_ins(probes: &[Probe; CLASS_COUNT]) -> [u8; CLASS_COUNT] {
    let mut stand_ins = [OLDEST_CLASS as u8; CLASS_COUNT];
    for class in (0..OLDEST_CLASS).rev() {
        let older = stand_ins[class + 1];
        let has_own_form = probes[class].is_younger_form_of(&probes[older as usize]);
        stand_ins[class] = if has_own_form { class as u8 } else { older };
    }
    stand_ins
}

/// They never fall from one class to the next.
fn sapling_heights(probes: &[Probe; CLASS_COUNT]) -> [f32; OLDEST_CLASS] {
    let grown_height = probes[OLDEST_CLASS].height;
    let mut limit = 0.0f32;
    std::array::from_fn(|class| {
        let probe = &probes[class];
        if probe.height < SMALLER_SHARE * grown_height {
            limit = limit.max(probe.height);
        }
        limit
    })
}
