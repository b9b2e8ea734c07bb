//! Evaluates a module's arguments.

use crate::expression::{Expression, Scope};
use crate::problem::{GrowthResult, Problem};
use crate::program::Op;
use spinney_sdk::Seed;

/// Where an argument's number goes in its seed: above the bits that a rule's tests use.
const INDEX_SHIFT: u32 = 54;

impl Op {
    /// The value of the argument at `index`. `scope` is that of the rule that makes the module.
    #[inline]
    pub(super) fn evaluate_argument(&self, index: usize, scope: Scope) -> GrowthResult<f64> {
        // This is cheaper than `Seed::child`, and is enough: few arguments draw a random number,
        // and those that do take a child of this seed.
        let seed = Seed(scope.seed.0 ^ self.salt ^ ((index as u64 + 1) << INDEX_SHIFT));
        let argument = &self.arguments[index];
        let value = argument.evaluate(&Scope { seed, ..scope });
        // A constant that is not finite is the NaN of an argument that was left empty.
        if value.is_finite() || matches!(argument, Expression::Number(_)) {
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
