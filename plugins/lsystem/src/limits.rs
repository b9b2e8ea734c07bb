//! Bounds on the time and memory that a grammar can take.

use crate::problem::{GrowthResult, Problem, Span};
use spinney_sdk::parameters;

/// How many symbols of work pass between two checks for cancellation.
const CHECK_INTERVAL: u64 = 1 << 16;

parameters! {
    /// How large a plant may grow before it is refused.
    #[derive(Clone, Copy, Debug)]
    pub struct Limits {
        /// The most segments and leaves that a plant may have.
        pub max_segments: u32 = 5_000_000 => range(1, 1e9),
        /// The most work that a plant may take, counted as the symbols of all generations and their
        /// arithmetic.
        pub max_symbols: f64 = 5e7 => range(1, 1e13),
    }
}

/// Counts the work of one derivation, and stops it at the limit or when it is cancelled.
pub struct Meter<'a> {
    pub limits: Limits,
    cancelled: &'a dyn Fn() -> bool,
    /// Where the error points if a limit is passed.
    span: Span,
    /// The work so far, counted in symbols.
    used: u64,
    /// The value of `used` at which to check the limit and for cancellation.
    next_check: u64,
}

impl<'a> Meter<'a> {
    pub fn new(limits: Limits, cancelled: &'a dyn Fn() -> bool, span: Span) -> Self {
        Self {
            limits,
            cancelled,
            span,
            used: 0,
            next_check: 0,
        }
    }

    /// Counts the work of this many symbols.
    #[inline]
    pub fn charge(&mut self, symbols: u64) -> GrowthResult<()> {
        self.used += symbols;
        if self.used < self.next_check {
            Ok(())
        } else {
            self.check()
        }
    }

    #[cold]
    fn check(&mut self) -> GrowthResult<()> {
        let limit = self.limits.max_symbols as u64;
        if self.used > limit {
            return Err(self.exceeded("symbols", "max_symbols", limit));
        }
        self.next_check = (self.used + CHECK_INTERVAL).min(limit + 1);
        if (self.cancelled)() {
            // A problem with no message stands for cancellation.
            Err(Box::default())
        } else {
            Ok(())
        }
    }

    /// The error for having more than `limit` of `what`. `parameter` sets that limit.
    #[cold]
    pub fn exceeded(&self, what: &str, parameter: &str, limit: u64) -> Box<Problem> {
        let message = format!("the grammar grows past the limit of {limit} {what}");
        let help = format!("lower `generations`, or raise `{parameter}` on the LSystem node");
        Problem::new(self.span.clone(), message).help(help).into()
    }
}
