//! The trees of a forest with their deformations, exactly or through a few that stand for all.

use super::assembly::Assembler;
use super::deformation::Deformation;
use super::extras::{Extras, WithExtras};
use super::forest::Forest;
use super::frame::Frame;
use super::packed_deformation::PackedDeformation;
use super::plant::Plant;
use crate::buffer::Buffer;
use crate::seed::Seed;

/// At most this many trees of a forest are looked at to find its usual deformations.
const MAX_SURVEYED_TREES: usize = 4096;

/// Assembles trees as they stand in their forest: from their parts, and then deformed.
///
/// A plain [`Assembler`] knows nothing of deformations. Like that, this is worth keeping.
pub struct DeformingAssembler {
    assembler: Assembler,
    extras: Extras,
    deformations: Buffer<PackedDeformation>,
}

impl DeformingAssembler {
    /// An assembler for `forest`.
    pub fn new(forest: &WithExtras<Forest>) -> Self {
        Self {
            assembler: Assembler::new(forest),
            extras: forest.extras.clone(),
            deformations: PackedDeformation::column(&forest.extras.sites),
        }
    }

    /// The assembler of the trees as their parts give them.
    pub fn undeformed(&self) -> &Assembler {
        &self.assembler
    }

    /// The deformation of the tree with this index.
    pub fn deformation(&self, tree: usize) -> Deformation {
        let packed = self.deformations.get(tree);
        packed.map_or_else(Deformation::default, PackedDeformation::unpack)
    }

    /// The tree with this index as a plant of its own, standing in `frame`, with its attributes and its material.
    pub fn expand(&self, tree: usize, frame: Frame) -> WithExtras<Plant> {
        let mut plant = self.expand_as(tree, &self.deformation(tree));
        plant.move_subtrees(|_, segment| (segment.parent < 0).then_some(frame));
        plant.change_leaves(|_, &leaf| {
            let mut leaf = leaf;
            if leaf.parent < 0 {
                leaf.frame = frame.frame(&leaf.frame);
            }
            Some(leaf)
        });
        plant
    }

    /// The same at the origin, with `deformation` in place of its own.
    pub fn expand_as(&self, tree: usize, deformation: &Deformation) -> WithExtras<Plant> {
        let mut plant = self
            .assembler
            .expand_with_extras(tree, Frame::IDENTITY, &self.extras);
        deformation.apply(&mut plant);
        plant
    }
}

/// The deformations for a few trees that stand for all of one species, such as those that impostors show.
///
/// Such a tree is stretched to the [`Outline`](super::Outline) of each that it stands for. That cannot
/// change how far up it is bare, so the stand-ins differ in that.
#[derive(Clone, Debug, Default)]
pub struct StandIns {
    /// Those of some of the species' trees, in the order of their lowest bases.
    surveyed: Vec<Deformation>,
}

impl StandIns {
    /// Those of each species of a forest with these `deformations`, which may be none.
    pub fn of(forest: &Forest, deformations: &[PackedDeformation]) -> Vec<Self> {
        let mut all = vec![Self::default(); forest.looks.len()];
        let step = deformations.len().div_ceil(MAX_SURVEYED_TREES).max(1);
        for start in (0..deformations.len()).step_by(step) {
            // Species may take turns, so an even step could miss one altogether.
            let run_length = step.min(deformations.len() - start);
            let tree = start + Seed(start as u64).child(0).below(run_length as u32) as usize;
            let of_species = &mut all[forest.species(tree)];
            of_species
                .surveyed
                .push(deformations[tree].unpack().evened());
        }
        for of_species in &mut all {
            let surveyed = &mut of_species.surveyed;
            surveyed.sort_by(|a, b| a.base.total_cmp(&b.base));
        }
        all
    }

    /// For each species, the indices of at most `most` trees to be its stand-ins. Deformed stand-ins differ even
    /// if their trees do not, so a species with few different trees then repeats them.
    pub fn trees(forest: &Forest, most: usize, are_deformed: bool) -> Vec<Vec<usize>> {
        let mut samples = forest.samples(most);
        if are_deformed {
            for trees in &mut samples {
                *trees = trees.iter().copied().cycle().take(most).collect();
            }
        }
        samples
    }

    /// The deformation of the stand-in with this number. The first is the median, the second has the
    /// lowest base, and later ones fill the range ever more finely.
    pub fn deformation(&self, number: usize) -> Deformation {
        let share = ((number as u32) ^ 1).reverse_bits() as f32 / u32::MAX as f32;
        let index = (share * self.surveyed.len() as f32) as usize;
        let surveyed = self.surveyed.get(index).or(self.surveyed.last());
        surveyed.copied().unwrap_or_default()
    }

    /// The index of the one among `stand_ins` that is bare about as far up as `tree`. Among several that are
    /// about equally near, it is the `preferred` one.
    #[inline]
    pub fn nearest<'a>(
        stand_ins: impl Iterator<Item = &'a Deformation>,
        tree: &Deformation,
        preferred: usize,
    ) -> usize {
        /// The preferred stand-in counts as nearer by this share of the tree's height.
        const PREFERENCE: f32 = 0.04;

        let base = tree.lowest_base();
        let mut nearest = 0;
        let mut least_difference = f32::INFINITY;
        for (index, stand_in) in stand_ins.enumerate() {
            let bonus = if index == preferred { PREFERENCE } else { 0.0 };
            let difference = (stand_in.base - base).abs() - bonus;
            if difference < least_difference {
                nearest = index;
                least_difference = difference;
            }
        }
        nearest
    }
}
