//! Chooses among the rules for a module.

use crate::expression::Scope;
use crate::problem::{GrowthResult, Problem};
use crate::program::{Production, RuleSet};
use spinney_sdk::Seed;

/// The salt of the draw among the rules.
const CHOICE_SALT: u64 = 0;
/// The salt of the seeds for a module's later attempts.
const RETRY_SALT: u64 = 1;
/// The first rule's condition has this salt, its weight has the next, and so on through the rules.
const FIRST_TEST_SALT: u64 = 2;
/// Where a test's salt goes in its seed. As for arguments, a shift and an XOR stand in for
/// `Seed::child`, because few tests draw a random number.
const TEST_SALT_SHIFT: u32 = 32;

/// A rule that matches, and takes part in the draw.
pub struct Candidate<'p> {
    rule: &'p Production,
    /// The sum of its weight and those of the candidates before it.
    cumulative_weight: f64,
}

/// Whether a rule matches a module.
pub enum Match {
    No,
    Unweighted,
    Weighted(f64),
}

/// The seed to rewrite a module with, if no rule has applied to it for `waited` generations. Each
/// attempt needs new random numbers, or a module that lost one draw would lose them all.
#[inline]
pub fn attempt_seed(module_seed: Seed, waited: u32) -> Seed {
    if waited == 0 {
        module_seed
    } else {
        module_seed.child(RETRY_SALT).child(waited.into())
    }
}

impl RuleSet {
    /// The rule to apply. If the first one that matches has no weight, it wins. Otherwise one of
    /// those that match is drawn by weight.
    ///
    /// `test` is given each rule with its index. `candidates` is a buffer, which the caller keeps
    /// to save allocations.
    #[inline]
    pub(super) fn choose<'p>(
        &'p self,
        seed: Seed,
        candidates: &mut Vec<Candidate<'p>>,
        mut test: impl FnMut(usize, &'p Production) -> GrowthResult<Match>,
    ) -> GrowthResult<Option<&'p Production>> {
        candidates.clear();
        let mut total = 0.0;
        let mut has_unweighted = false;
        for (index, rule) in self.productions.iter().enumerate() {
            total += match test(index, rule)? {
                Match::No => continue,
                Match::Unweighted if candidates.is_empty() => return Ok(Some(rule)),
                // Of the rules without a weight, only the first joins the draw. It counts as 1.
                Match::Unweighted if has_unweighted => continue,
                Match::Unweighted => {
                    has_unweighted = true;
                    1.0
                }
                Match::Weighted(weight) => weight,
            };
            candidates.push(Candidate {
                rule,
                cumulative_weight: total,
            });
        }

        let random = f64::from(seed.child(CHOICE_SALT).unit());
        if self.weight_is_chance && random >= total {
            return Ok(None);
        }
        let draw = random * total;
        let drawn = candidates
            .iter()
            .find(|candidate| draw < candidate.cumulative_weight);
        Ok(drawn.or(candidates.last()).map(|candidate| candidate.rule))
    }
}

impl Production {
    /// Evaluates its condition and its weight. `index` is its place in its rule set.
    #[inline]
    pub(super) fn test(&self, index: usize, scope: &Scope) -> GrowthResult<Match> {
        let condition_salt = FIRST_TEST_SALT + 2 * index as u64;
        let weight_salt = condition_salt + 1;
        let salted = |salt: u64| Scope {
            seed: Seed(scope.seed.0 ^ (salt << TEST_SALT_SHIFT)),
            ..*scope
        };

        if let Some(condition) = &self.condition {
            let truth = condition.evaluate(&salted(condition_salt));
            if truth == 0.0 {
                return Ok(Match::No);
            }
            if truth.is_nan() {
                return Err(self.bad_value("condition", truth));
            }
        }

        let Some(weight) = &self.weight else {
            return Ok(Match::Unweighted);
        };
        match weight.evaluate(&salted(weight_salt)) {
            0.0 => Ok(Match::No),
            weight if weight.is_finite() && weight > 0.0 => Ok(Match::Weighted(weight)),
            weight => Err(self.bad_value("weight", weight)),
        }
    }

    #[cold]
    fn bad_value(&self, what: &str, value: f64) -> Box<Problem> {
        let message = format!("this rule's {what} comes out as {value}");
        Problem::new(self.span.clone(), message).into()
    }
}
