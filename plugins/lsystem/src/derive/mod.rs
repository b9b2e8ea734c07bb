//! Derives a grammar's word, in one of two ways that give the same result.
//!
//! `stream` goes depth first and never stores the word, which is fast but leaves each module alone in the world.
//! `stored` rewrites a whole word in each generation, and has context, queries, further stages and fractions.

mod choice;
mod context;
mod stored;
mod stream;
mod unfold;
mod walk;

use crate::expression::{Expression, Scope};
use crate::limits::Meter;
use crate::problem::{Outcome, Problem};
use crate::program::{Branch, Op, Program};
use spinney_sdk::Seed;
use spinney_sdk::data::Frame;

/// A module of the derived word.
#[derive(Clone, Copy)]
pub(crate) struct Module<'a> {
    pub op: &'a Op,
    pub arguments: &'a [f64],
    /// The seed of the module that it came from.
    pub origin: Seed,
}

impl Module<'_> {
    #[inline]
    pub fn seed(&self) -> Seed {
        self.origin.child(self.op.salt)
    }
}

/// How far a module has come in a generation that is partly grown.
#[derive(Clone, Copy)]
pub(crate) struct Fade<'a> {
    /// From 0 to 1.
    pub amount: f32,
    /// The module that it is at 0. Without one, it does nothing at 0.
    pub from: Option<Module<'a>>,
}

/// What receives the derived word.
pub(crate) trait Sink {
    /// Whether it takes the word as the turtle sees it: interpreted, and with what is fading away.
    const DRAWS: bool;

    /// Takes the next module.
    fn module(&mut self, module: Module, fade: Option<&Fade>, meter: &mut Meter) -> Outcome<()>;

    /// Where the turtle is.
    fn pose(&self) -> Frame {
        Frame::IDENTITY
    }

    /// Whether the branch in hand is cut off, so that nothing in it needs rewriting.
    fn is_cut(&self) -> bool {
        false
    }

    /// Whether it wants to be asked about branches.
    fn cuts_parts(&self) -> bool {
        false
    }

    /// Is told, before its `[`, of a valid branch that had generations to grow, with its [`Branch::key`] and its
    /// bracket's seed. Returns whether to leave the branch out.
    fn skips(
        &mut self,
        _branch: &Branch,
        _key: Seed,
        _seed: Seed,
        _meter: &mut Meter,
    ) -> Outcome<bool> {
        Ok(false)
    }
}

impl Program {
    pub(crate) fn derive(
        &self,
        seed: Seed,
        sink: &mut impl Sink,
        meter: &mut Meter,
    ) -> Outcome<()> {
        if self.streams {
            self.stream(seed, sink, meter)
        } else {
            self.walk(
                &self.store(seed, meter)?,
                self.settings.generations,
                sink,
                meter,
                |_| {},
            )
        }
    }
}

impl Op {
    /// The value of an argument. `scope` is its rule's.
    #[inline]
    fn argument(&self, index: usize, scope: Scope) -> Outcome<f64> {
        // Not mixed here, since few arguments draw a number, and those that do take a child of it.
        let seed = Seed(scope.seed.0 ^ self.salt ^ ((index as u64 + 1) << 54));
        let value = self.arguments[index].evaluate(&Scope { seed, ..scope });
        if value.is_finite() || matches!(self.arguments[index], Expression::Number(_)) {
            Ok(value)
        } else {
            Err(self.not_finite(index, value))
        }
    }

    #[cold]
    fn not_finite(&self, index: usize, value: f64) -> Box<Problem> {
        let message = format!(
            "argument {} of `{}` comes out as {value}, which is not finite",
            index + 1,
            self.symbol
        );
        Problem::new(self.span.clone(), message).into()
    }
}
