//! How a derivation hands on its word, one module at a time.

use crate::limits::Meter;
use crate::problem::GrowthResult;
use crate::program::{Op, ValidBranch};
use spinney_sdk::Seed;
use spinney_sdk::data::Frame;

/// A module of the derived word. Its arguments are numbers.
#[derive(Clone, Copy)]
pub(crate) struct Module<'a> {
    pub op: &'a Op,
    pub arguments: &'a [f64],
    /// The seed of the module that it came from. Its own is worked out only if it is needed.
    pub parent_seed: Seed,
}

impl<'a> Module<'a> {
    #[inline(always)]
    pub fn new(op: &'a Op, arguments: &'a [f64], parent_seed: Seed) -> Self {
        Self {
            op,
            arguments,
            parent_seed,
        }
    }

    #[inline]
    pub fn seed(&self) -> Seed {
        self.parent_seed.child(self.op.salt)
    }
}

/// How much of a module's effect applies, when `generations` has a fraction.
#[derive(Clone, Copy)]
pub(crate) struct Fade<'a> {
    /// From 0 to 1. At 1 the module has its full effect.
    pub amount: f32,
    /// The module whose effect it has at 0. Without one, it does nothing at 0.
    pub from: Option<Module<'a>>,
}

/// What receives the derived word.
pub(crate) trait Sink {
    /// Whether it draws. If so, it gets the word after the interpretation rules, and also gets the
    /// modules that are fading out.
    const DRAWS: bool;

    /// Takes the next module.
    fn accept(
        &mut self,
        module: Module,
        fade: Option<&Fade>,
        meter: &mut Meter,
    ) -> GrowthResult<()>;

    /// Where the turtle is.
    fn pose(&self) -> Frame {
        Frame::IDENTITY
    }

    /// Whether the current branch is cut off, so that nothing more in it needs rewriting.
    fn is_cut(&self) -> bool {
        false
    }

    /// Whether [`Sink::offer_branch`] should be called.
    fn shares_branches(&self) -> bool {
        false
    }

    /// Is called before the `[` of a valid branch that has generations left to grow. `key` is its
    /// [`ValidBranch::key`], and `seed` is its bracket's.
    fn offer_branch(
        &mut self,
        _branch: &ValidBranch,
        _key: Seed,
        _seed: Seed,
        _meter: &mut Meter,
    ) -> GrowthResult<BranchChoice> {
        Ok(BranchChoice::Grow)
    }
}

/// What a sink wants done with a valid branch.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BranchChoice {
    Grow,
    /// Leave it out, since a branch that has been grown before will take its place.
    Skip,
}
