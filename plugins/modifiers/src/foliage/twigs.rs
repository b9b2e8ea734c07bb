//! Finds the wood that bears leaves.

use spinney_sdk::data::{Plant, Segment, WithExtras, bounds};
use spinney_sdk::glam::Vec3;
use spinney_sdk::modify::{LimbNames, RootWood};
use spinney_sdk::{Result, Seed, Threads};

/// It is no limb number, so a twig's leaves and its children get different seeds.
const LEAVES_SALT: u64 = 1 << 32;

/// The part of a segment that bears leaves. It runs to the segment's end.
pub struct Twig {
    pub start: Vec3,
    pub end: Vec3,
    pub length: f32,
    /// The index of its segment.
    pub row: u32,
    /// It depends on the limb's name, so the leaves stay as they are when other limbs go.
    pub seed: Seed,
    /// The share of the sky's light that reaches it.
    pub light: f32,
}

impl Twig {
    #[inline]
    pub fn middle(&self) -> Vec3 {
        self.start.midpoint(self.end)
    }
}

/// All the twigs of a plant.
pub struct Twigs {
    pub list: Vec<Twig>,
    pub total_length: f32,
    /// The corners of the box around them.
    pub min: Vec3,
    pub max: Vec3,
}

impl Twigs {
    /// The wood of at least `min_order` whose tips are all within `twig_length` of wood.
    pub fn find(
        plant: &WithExtras<Plant>,
        twig_length: f32,
        min_order: u32,
        seed: Seed,
        threads: &impl Threads,
    ) -> Result<Self> {
        let segments = &*plant.segments;
        let roots = RootWood::of(&plant.extras.segments);
        let (names, reaches) = threads.join(
            || Ok(LimbNames::of(segments, &plant.extras.segments)),
            || Ok(reaches(segments, &roots, twig_length)),
        )?;

        let mut seeds: Vec<Seed> = Vec::with_capacity(segments.len());
        let mut list = Vec::with_capacity(segments.len());
        for (row, segment) in segments.iter().enumerate() {
            let parent_seed = segment.parent_index().map_or(seed, |parent| seeds[parent]);
            let starts_limb = names.first_segment(row) == row;
            let salt = if starts_limb { names.number(row) } else { 0 };
            seeds.push(parent_seed.child(salt as u64));

            let whole_length = segment.length();
            let length = whole_length.min(reaches[row].twig_length);
            if length > 0.0 && names.order(row) >= min_order && !roots.contains(row) {
                list.push(Twig {
                    start: segment.end.lerp(segment.start, length / whole_length),
                    end: segment.end,
                    length,
                    row: row as u32,
                    seed: seeds[row].child(LEAVES_SALT),
                    light: 1.0,
                });
            }
        }

        let (min, max) = bounds(list.iter().flat_map(|twig| [twig.start, twig.end]));
        Ok(Self {
            total_length: list.iter().map(|twig| f64::from(twig.length)).sum::<f64>() as f32,
            list,
            min,
            max,
        })
    }
}

/// How far the wood goes on from one segment.
#[derive(Clone, Copy)]
struct Reach {
    /// The length of wood from the segment's start to the farthest of its tips.
    to_farthest_tip: f32,
    /// How far back from its end it is a twig. It may be negative, or longer than the segment.
    twig_length: f32,
}

fn reaches(segments: &[Segment], roots: &RootWood, twig_length: f32) -> Vec<Reach> {
    let of_tip = |segment: &Segment| Reach {
        to_farthest_tip: segment.length(),
        twig_length,
    };
    let mut reaches: Vec<Reach> = segments.iter().map(of_tip).collect();
    for (row, segment) in segments.iter().enumerate().rev() {
        let Some(parent) = segment.parent_index().filter(|_| !roots.contains(row)) else {
            continue;
        };
        let beyond = reaches[row].to_farthest_tip;
        let parent_length = segments[parent].length();
        let before = parent_length * segments[parent].share_before(segment);

        let reach = &mut reaches[parent];
        reach.to_farthest_tip = reach.to_farthest_tip.max(before + beyond);
        // What lies past the child is not held back by it.
        let allowed = parent_length - before + (twig_length - beyond).max(0.0);
        reach.twig_length = reach.twig_length.min(allowed);
    }
    reaches
}

/// The diagonal of the box around the wood that is not root wood.
pub fn diagonal(plant: &WithExtras<Plant>) -> f32 {
    let roots = RootWood::of(&plant.extras.segments);
    let segments = plant.segments.iter().enumerate();
    let shoots = segments.filter(|&(row, _)| !roots.contains(row));
    let (min, max) = bounds(shoots.flat_map(|(_, segment)| [segment.start, segment.end]));
    min.distance(max)
}
