//! Chooses among the rules for a module.

use crate::expression::Scope;
use crate::problem::{Outcome, Problem};
use crate::program::{Production, Rules};
use spinney_sdk::Seed;

/// The salts of a module's own draws.
const CHOICE: u64 = 0;
const RETRY: u64 = 1;
const TESTS: u64 = 2;

/// Room for the rules that match, each with the sum of the weights so far.
pub type Matches<'p> = Vec<(f64, &'p Production)>;

/// What a rule says of a module.
pub enum Verdict {
    No,
    Yes,
    Weight(f64),
}

/// The seed that a module is rewritten with, after it has been left as it is for some generations.
#[inline]
pub fn attempt(own: Seed, waited: u32) -> Seed {
    if waited == 0 {
        own
    } else {
        own.child(RETRY).child(waited.into())
    }
}

impl Rules {
    /// The first rule that matches, if it has no weight. Otherwise a draw among those that match, in which the
    /// first without a weight counts 1. A lone chance is drawn against 1.
    #[inline]
    pub(super) fn choose<'p>(
        &'p self,
        seed: Seed,
        matches: &mut Matches<'p>,
        mut ask: impl FnMut(usize, &'p Production) -> Outcome<Verdict>,
    ) -> Outcome<Option<&'p Production>> {
        matches.clear();
        let (mut total, mut unweighted) = (0.0, false);
        for (index, rule) in self.productions.iter().enumerate() {
            total += match ask(index, rule)? {
                Verdict::No => continue,
                Verdict::Yes if matches.is_empty() => return Ok(Some(rule)),
                Verdict::Yes if std::mem::replace(&mut unweighted, true) => continue,
                Verdict::Yes => 1.0,
                Verdict::Weight(weight) => weight,
            };
            matches.push((total, rule));
        }
        let share = f64::from(seed.child(CHOICE).unit());
        if self.is_chance && share >= total {
            return Ok(None);
        }
        let draw = share * total;
        Ok(matches
            .iter()
            .find(|entry| draw < entry.0)
            .or(matches.last())
            .map(|entry| entry.1))
    }
}

impl Production {
    /// What its condition and its weight say. `index` is its place among its rules.
    #[inline]
    pub(super) fn verdict(&self, index: usize, scope: &Scope) -> Outcome<Verdict> {
        let test = |salt: u64| Scope {
            seed: Seed(scope.seed.0 ^ (TESTS + 2 * index as u64 + salt) << 32),
            ..*scope
        };
        match self
            .condition
            .as_ref()
            .map_or(1.0, |condition| condition.evaluate(&test(0)))
        {
            0.0 => return Ok(Verdict::No),
            truth if truth.is_nan() => return Err(self.fault("condition", truth)),
            _ => {}
        }
        match self.weight.as_ref().map(|weight| weight.evaluate(&test(1))) {
            None => Ok(Verdict::Yes),
            Some(0.0) => Ok(Verdict::No),
            Some(weight) if weight.is_finite() && weight > 0.0 => Ok(Verdict::Weight(weight)),
            Some(weight) => Err(self.fault("weight", weight)),
        }
    }

    #[cold]
    fn fault(&self, what: &str, value: f64) -> Box<Problem> {
        Problem::new(
            self.span.clone(),
            format!("this rule's {what} comes out as {value}"),
        )
        .into()
    }
}
