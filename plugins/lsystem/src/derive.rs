//! Derives a word depth first, so that it is never stored: each module is rewritten to the last generation, and
//! handed on, before the next is looked at.

use crate::expression::{Expression, Scope};
use crate::limits::Meter;
use crate::problem::{Outcome, Problem};
use crate::program::{Branch, Op, Production, Program, Rules};
use spinney_sdk::Seed;

/// The salts of a module's own draws. Those of its successor's modules are all greater.
const CHOICE: u64 = 0;
const RETRY: u64 = 1;
const TESTS: u64 = 2;

/// What receives the derived word.
pub(crate) trait Sink {
    /// Takes the next module. Its own seed is `seed.child(op.salt)`.
    fn module(&mut self, op: &Op, arguments: &[f64], seed: Seed, meter: &mut Meter) -> Outcome<()>;

    /// Whether the branch in hand is cut off, so that nothing in it needs rewriting.
    fn is_cut(&self) -> bool {
        false
    }

    /// Is told, before its `[`, of a valid branch that still has generations to grow. `scope` is that of its rule,
    /// with the bracket's own seed. Returns whether to leave the branch out.
    fn skips(&mut self, _branch: &Branch, _scope: &Scope, _meter: &mut Meter) -> Outcome<bool> {
        Ok(false)
    }
}

/// A successor that is being gone through.
#[derive(Clone, Copy)]
struct Frame {
    next: usize,
    end: usize,
    /// Where its rule's parameters start among the values.
    parameters: usize,
    /// The generation that its modules belong to.
    generation: u32,
    /// The seed of the module that it replaced.
    seed: Seed,
}

impl Program {
    pub(crate) fn derive(&self, seed: Seed, sink: &mut impl Sink, meter: &mut Meter) -> Outcome<()> {
        let last = self.settings.generations;
        let mut frame =
            Frame { next: self.axiom.ops.start, end: self.axiom.ops.end, parameters: 0, generation: 0, seed };
        let mut frames: Vec<Frame> = Vec::with_capacity(16);
        // The parameters of every frame, then the arguments of the module in hand.
        let mut values: Vec<f64> = Vec::new();
        let mut matches: Vec<(f64, &Production)> = Vec::new();
        meter.charge(self.axiom.cost)?;
        loop {
            if frame.next == frame.end {
                values.truncate(frame.parameters);
                let Some(outer) = frames.pop() else { return Ok(()) };
                frame = outer;
                continue;
            }
            let op = &self.ops[frame.next];
            frame.next += 1;
            let (growing, base) = (frame.generation < last && !sink.is_cut(), values.len());

            if let (true, Some(branch)) = (growing, &op.branch) {
                let (parameters, seed) = (&values[frame.parameters..], frame.seed.child(op.salt));
                if sink.skips(branch, &Scope { parameters, generation: frame.generation, seed }, meter)? {
                    frame.next = branch.end;
                    continue;
                }
            }
            for (index, argument) in op.arguments.iter().enumerate() {
                // Not mixed here, since few arguments draw a number, and those that do take a child of it.
                let seed = Seed(frame.seed.0 ^ op.salt ^ ((index as u64 + 1) << 54));
                let value = argument.evaluate(&Scope {
                    parameters: &values[frame.parameters..],
                    generation: frame.generation,
                    seed,
                });
                if !value.is_finite() && !matches!(argument, Expression::Number(_)) {
                    return Err(not_finite(op, index, value));
                }
                values.push(value);
            }
            if let (true, Some(rules)) = (growing, op.rules) {
                let scope = Scope {
                    parameters: &values[base..],
                    generation: frame.generation + 1,
                    seed: frame.seed.child(op.salt),
                };
                if let Some((rule, scope)) = self.rules[rules as usize].first_match(scope, last, &mut matches, meter)? {
                    meter.charge(rule.successor.cost)?;
                    let (ops, Scope { generation, seed, .. }) = (&rule.successor.ops, scope);
                    frames.push(frame);
                    frame = Frame { next: ops.start, end: ops.end, parameters: base, generation, seed };
                    continue;
                }
            }
            sink.module(op, &values[base..], frame.seed, meter)?;
            values.truncate(base);
        }
    }
}

#[cold]
fn not_finite(op: &Op, index: usize, value: f64) -> Box<Problem> {
    Problem::new(op.span.clone(), format!("argument {} of `{}` comes out as {value}", index + 1, op.symbol)).into()
}

impl Rules {
    /// The rule that rewrites a module in the first generation, from the scope's to `last`, in which any matches,
    /// and the module's scope then.
    #[inline]
    fn first_match<'p, 's>(
        &'p self,
        mut scope: Scope<'s>,
        last: u32,
        matches: &mut Vec<(f64, &'p Production)>,
        meter: &mut Meter,
    ) -> Outcome<Option<(&'p Production, Scope<'s>)>> {
        loop {
            meter.charge(self.cost)?;
            match self.choose(&scope, matches)? {
                None if self.patient && scope.generation < last => {
                    scope = Scope { generation: scope.generation + 1, seed: scope.seed.child(RETRY), ..scope };
                }
                rule => return Ok(rule.map(|rule| (rule, scope))),
            }
        }
    }

    /// The first rule that matches, if it has no weight. Otherwise a draw among those that match, in which the
    /// first without a weight counts 1.
    #[inline]
    fn choose<'p>(
        &'p self,
        scope: &Scope,
        matches: &mut Vec<(f64, &'p Production)>,
    ) -> Outcome<Option<&'p Production>> {
        matches.clear();
        let (mut total, mut unweighted) = (0.0, false);
        for (index, rule) in self.productions.iter().enumerate() {
            let test = |salt: u64| Scope { seed: scope.seed.child(TESTS + 2 * index as u64 + salt), ..*scope };
            let weight =
                match (rule.condition.as_ref().map_or(1.0, |condition| condition.evaluate(&test(0))), &rule.weight) {
                    (0.0, _) => continue,
                    (truth, _) if truth.is_nan() => return Err(rule.fault("condition", truth)),
                    (_, Some(weight)) => weight.evaluate(&test(1)),
                    (_, None) if matches.is_empty() => return Ok(Some(rule)),
                    (_, None) if std::mem::replace(&mut unweighted, true) => continue,
                    (_, None) => 1.0,
                };
            if !(weight.is_finite() && weight >= 0.0) {
                return Err(rule.fault("weight", weight));
            } else if weight > 0.0 {
                total += weight;
                matches.push((total, rule));
            }
        }
        let draw = f64::from(scope.seed.child(CHOICE).unit()) * total;
        Ok(matches.iter().find(|entry| draw < entry.0).or(matches.last()).map(|entry| entry.1))
    }
}

impl Production {
    #[cold]
    fn fault(&self, what: &str, value: f64) -> Box<Problem> {
        Problem::new(self.span.clone(), format!("this rule's {what} comes out as {value}")).into()
    }
}
