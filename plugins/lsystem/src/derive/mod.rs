//! Derives a grammar's word, in one of two ways that give the same result.
//!
//! - `stream` goes depth first and never stores the word. It is about three times as fast, but a
//!   module cannot see its neighbours or its position.
//! - `rewrite` makes the whole word of each generation, and `replay` hands on the last one. Only
//!   this way has context, queries, decomposition, interpretation and partly grown generations.

mod argument;
mod choice;
mod context;
mod expand;
mod replay;
mod rewrite;
mod stream;
mod word;

use crate::limits::Meter;
use crate::problem::GrowthResult;
use crate::program::Program;
use crate::sink::Sink;
use spinney_sdk::Seed;

impl Program {
    /// Hands the word of the last generation to `sink`.
    pub(crate) fn derive(
        &self,
        seed: Seed,
        sink: &mut impl Sink,
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        if self.can_stream {
            return self.stream(seed, sink, meter);
        }
        let word = self.rewrite_all_generations(seed, meter)?;
        self.replay(&word, self.settings.generations, sink, meter, |_| {})
    }
}
