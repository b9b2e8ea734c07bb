//! Names for a plant's limbs, which stay the same when other limbs change or go.

use super::topology::main_children;
use crate::buffer::Buffer;
use crate::data::{Attributes, Plant, Segment, WithExtras};

/// The limbs of a plant, and their names.
///
/// A limb is a run of segments from a fork to a tip. The limbs that grow from one limb are numbered
/// from 1, and so are the stems on the ground. A name lists the numbers from the ground up: `1.12.3`
/// is the third limb on the twelfth limb of the first stem.
///
/// The numbers are in the optional column `segments.limb_number`. Without it, a limb goes on into
/// each [main child](super::Topology::main_child), and limbs are numbered from the base of their parent. So a node
/// that removes or reshapes wood should [`store`](Self::store) the numbers first.
#[derive(Clone, Debug)]
pub struct LimbNames {
    /// For each segment, the index of its limb.
    limbs_of_segments: Vec<u32>,
    /// Each comes after its parent.
    limbs: Vec<NumberedLimb>,
}

#[derive(Clone, Copy, Debug)]
struct NumberedLimb {
    first_segment: u32,
    parent: Option<u32>,
    number: i32,
    order: u32,
}

impl LimbNames {
    /// The name of the column of `i32`. A segment that starts a limb has the limb's number, any other
    /// has [`LimbNames::CONTINUES`], and 0 is not known.
    pub const COLUMN: &str = "limb_number";
    /// In that column, a segment that carries on its parent's limb.
    pub const CONTINUES: i32 = -1;

    /// The limbs of `segments`, which have these `attributes`.
    pub fn of(segments: &[Segment], attributes: &Attributes) -> Self {
        let stored: Buffer<i32> = attributes.table().get(Self::COLUMN).unwrap_or_default();
        let stored_number = |index: usize| stored.get(index).copied().unwrap_or(0);
        let continuations = if stored.is_empty() {
            main_children(segments)
        } else {
            continuations(segments, stored_number)
        };

        let mut names = Self {
            limbs_of_segments: Vec::with_capacity(segments.len()),
            limbs: Vec::with_capacity(segments.len()),
        };
        for (index, segment) in segments.iter().enumerate() {
            match segment.parent_index() {
                Some(parent) if continuations[parent] == Some(index as u32) => {
                    let limb = names.limbs_of_segments[parent];
                    names.limbs_of_segments.push(limb);
                }
                parent => names.start_limb(index, parent, stored_number(index).max(0)),
            }
        }
        names.number_the_rest(segments);
        names
    }

    fn start_limb(&mut self, segment: usize, parent_segment: Option<usize>, number: i32) {
        let parent = parent_segment.map(|parent| self.limbs_of_segments[parent]);
        self.limbs_of_segments.push(self.limbs.len() as u32);
        self.limbs.push(NumberedLimb {
            first_segment: segment as u32,
            parent,
            number,
            order: parent.map_or(0, |parent| self.limbs[parent as usize].order + 1),
        });
    }

    /// Gives each limb without a number the next that is free on its parent.
    fn number_the_rest(&mut self, segments: &[Segment]) {
        // The stems' is the first, and then comes one for each limb.
        let mut last_numbers = vec![0; self.limbs.len() + 1];
        let list_of = |limb: &NumberedLimb| limb.parent.map_or(0, |parent| parent as usize + 1);
        let mut unnumbered = Vec::with_capacity(self.limbs.len());
        for (index, limb) in (0u32..).zip(&self.limbs) {
            last_numbers[list_of(limb)] = limb.number.max(last_numbers[list_of(limb)]);
            if limb.number == 0 {
                let first = &segments[limb.first_segment as usize];
                unnumbered.push((place_on_parent(first, segments), index));
            }
        }

        unnumbered.sort_by_key(|&(place, _)| place);
        for (_, index) in unnumbered {
            let limb = &mut self.limbs[index as usize];
            let last = &mut last_numbers[list_of(limb)];
            *last = last.saturating_add(1);
            limb.number = *last;
        }
    }

    /// Writes the numbers into the `attributes` of the segments.
    pub fn store(&self, attributes: &mut Attributes) {
        let mut numbers = vec![Self::CONTINUES; self.limbs_of_segments.len()];
        for limb in &self.limbs {
            numbers[limb.first_segment as usize] = limb.number;
        }
        attributes.set_column(Self::COLUMN, &Buffer::from(numbers));
    }

    #[inline]
    fn limb_of(&self, segment: usize) -> &NumberedLimb {
        &self.limbs[self.limbs_of_segments[segment] as usize]
    }

    /// The segment with which the limb of `segment` starts.
    #[inline]
    pub fn first_segment(&self, segment: usize) -> usize {
        self.limb_of(segment).first_segment as usize
    }

    /// The branch order of `segment`: 0 on a stem, 1 on a limb of a stem, and so on.
    #[inline]
    pub fn order(&self, segment: usize) -> u32 {
        self.limb_of(segment).order
    }

    /// The number of the limb of `segment`, which is the last in its name.
    #[inline]
    pub fn number(&self, segment: usize) -> i32 {
        self.limb_of(segment).number
    }

    /// Whether `text` has the form of a name: numbers from 1, with dots between them.
    pub fn is_name(text: &str) -> bool {
        text.split('.').all(|word| parse_number(word).is_some())
    }

    /// The name of the limb of `segment`.
    pub fn name(&self, segment: usize) -> String {
        let parent_of = |limb: &&NumberedLimb| Some(&self.limbs[limb.parent? as usize]);
        let lineage = std::iter::successors(Some(self.limb_of(segment)), parent_of);
        let mut numbers: Vec<String> = lineage.map(|limb| limb.number.to_string()).collect();
        numbers.reverse();
        numbers.join(".")
    }

    /// The first segment of the limb with this name, if there is one.
    pub fn find(&self, name: &str) -> Option<usize> {
        let mut found: Option<u32> = None;
        for word in name.split('.') {
            let number = parse_number(word)?;
            let first_candidate = found.map_or(0, |parent| parent as usize + 1);
            let is_named = |limb: &NumberedLimb| limb.parent == found && limb.number == number;
            let offset = self.limbs[first_candidate..].iter().position(is_named)?;
            found = Some((first_candidate + offset) as u32);
        }
        Some(self.limbs[found? as usize].first_segment as usize)
    }
}

impl WithExtras<Plant> {
    /// Stores the plant's limb numbers, so that its limbs keep their names whatever happens to the
    /// wood next, and returns the names.
    pub fn store_limb_names(&mut self) -> LimbNames {
        let names = LimbNames::of(&self.data.segments, &self.extras.segments);
        names.store(&mut self.extras.segments);
        names
    }
}

fn parse_number(word: &str) -> Option<i32> {
    word.trim().parse().ok().filter(|&number| number >= 1)
}

/// A key that sorts the limbs on one limb from its base to its tip.
#[inline]
fn place_on_parent(first: &Segment, segments: &[Segment]) -> u64 {
    /// Limbs that start within the same one of this many steps along a segment keep the order of
    /// their rows. Otherwise rounding would decide the order within a whorl.
    const STEPS: f32 = 1024.0;

    let Some(parent) = first.parent_index() else {
        return 0;
    };
    let step = (segments[parent].share_before(first) * STEPS + 0.5) as u32;
    // Along one limb, the rows run from its base to its tip.
    (parent as u64) << u32::BITS | u64::from(step)
}

/// For each segment, the child that carries on its limb.
fn continuations(segments: &[Segment], stored_number: impl Fn(usize) -> i32) -> Vec<Option<u32>> {
    let mut continuations = vec![None; segments.len()];
    let mut is_all_known = true;
    for (index, segment) in segments.iter().enumerate() {
        is_all_known &= stored_number(index) != 0;
        if let Some(parent) = segment.parent_index()
            && stored_number(index) == LimbNames::CONTINUES
        {
            continuations[parent].get_or_insert(index as u32);
        }
    }
    if is_all_known {
        return continuations;
    }

    for (continuation, main_child) in continuations.iter_mut().zip(main_children(segments)) {
        if continuation.is_none() {
            *continuation = main_child.filter(|&child| stored_number(child as usize) == 0);
        }
    }
    continuations
}
