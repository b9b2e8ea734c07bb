//! A grammar compiled for growing: every word as a run of operations that know their rules and their branches.

use crate::analysis::{self, Traits};
use crate::command::Command;
use crate::expression::{Binary, Expression};
use crate::problem::{Problem, Span};
use crate::settings::{Dialect, Settings};
use crate::syntax::{self, Constants, Grammar, Module, Pattern, Rule, Stage};
use spinney_sdk::data::{Appearance, Look, Volume};
use spinney_sdk::glam::Quat;
use spinney_sdk::{Seed, Table};
use std::collections::BTreeMap;
use std::ops::Range;

/// A module of a successor or of the axiom.
#[derive(Debug)]
pub(crate) struct Op {
    pub command: Command,
    /// The command's arguments where the module has none, or NaN.
    pub preset: [f32; 2],
    /// Whether the turtle can obey it as it is written: it has no rules, and no arguments but a known turn's.
    pub bare: bool,
    pub symbol: char,
    pub arguments: Box<[Expression]>,
    /// For each [`Stage`], the index of the rules that can rewrite it.
    pub rules: [Option<u32>; 3],
    /// Its seed is the rewritten module's child with this salt.
    pub salt: u64,
    /// The index of the `]` that ends the branch which it is in, or else of the end of its word.
    pub close: u32,
    /// On a `[`, if what it holds is a valid branch.
    pub branch: Option<Box<Branch>>,
    pub span: Span,
}

impl Op {
    pub fn pattern(&self) -> Pattern {
        Pattern {
            symbol: self.symbol,
            arity: self.arguments.len(),
        }
    }
}

/// A valid branch (Kenwood et al., 4.1): a bracket that holds something still to be rewritten, and that grows alike
/// wherever it stands.
#[derive(Debug)]
pub(crate) struct Branch {
    /// The same for all branches that are written alike, in whatever rule.
    pub id: Seed,
    /// The index of the operation after its matching `]`.
    pub end: usize,
    /// The parameters of its rule that it reads, as bits.
    pub parameters: u64,
    /// Whether its shape can depend on which way is up.
    pub feels_gravity: bool,
}

impl Branch {
    /// Kenwood's key of id and age, with the parameters that it reads.
    #[inline]
    pub fn key(&self, generation: u32, parameters: &[f64]) -> Seed {
        let read = parameters
            .iter()
            .enumerate()
            .filter(|(index, _)| self.parameters >> index & 1 == 1);
        read.fold(self.id.child(generation.into()), |key, (_, value)| {
            key.child(value.to_bits())
        })
    }
}

#[derive(Debug)]
pub(crate) struct Successor {
    pub ops: Range<usize>,
    /// The work of going through it once, counted in symbols.
    pub cost: u64,
}

#[derive(Debug)]
pub(crate) struct Production {
    pub left: Vec<Pattern>,
    /// The modules after the first that it replaces.
    pub further: Vec<Pattern>,
    pub right: Vec<Pattern>,
    pub condition: Option<Expression>,
    pub weight: Option<Expression>,
    pub successor: Successor,
    pub span: Span,
}

impl Production {
    pub fn has_context(&self) -> bool {
        self.left.len() + self.further.len() + self.right.len() > 0
    }

    pub fn tests(&self) -> impl Iterator<Item = &Expression> {
        self.condition.iter().chain(&self.weight)
    }
}

/// The rules of one stage for one symbol with one number of arguments, in the file's order.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub productions: Vec<Production>,
    /// Whether a module that none of them matches might match in a later generation, its context aside.
    pub patient: bool,
    /// Whether the first has no condition and no weight, and so wins wherever its context is.
    pub certain: bool,
    /// Whether there is one rule, whose weight is the chance that it applies if that is below 1.
    pub is_chance: bool,
    /// The work of choosing among them, counted in symbols.
    pub cost: u64,
}

impl Rules {
    /// As in Houdini, a module that an only rule passes over by chance tries again in the next generation.
    fn find_lone_chance(&mut self) {
        if let [only] = &self.productions[..]
            && let Some(weight) = &only.weight
            && !matches!(weight, Expression::Number(number) if *number >= 1.0 || *number <= 0.0)
        {
            self.is_chance = true;
            self.patient = true;
        }
    }
}

/// A compiled grammar.
pub struct Program {
    /// What is odd about it.
    pub warnings: Vec<Problem>,
    pub(crate) settings: Settings,
    pub(crate) appearance: Appearance,
    pub(crate) constants: Constants,
    pub(crate) ops: Vec<Op>,
    pub(crate) rules: Vec<Rules>,
    pub(crate) axiom: Successor,
    /// The `maximum depth` of each stage.
    pub(crate) depths: [Option<u32>; 3],
    /// What is true of anything that can grow from the axiom.
    pub(crate) traits: Traits,
    /// Whether it can be derived depth first.
    pub(crate) streams: bool,
    /// Why some branches are shared less than they could be.
    pub(crate) notes: Vec<Problem>,
    /// Where the number of generations is set.
    pub(crate) generations: Span,
    /// The program that it was written for, if that is what chose its dialect.
    pub(crate) written_for: Option<&'static str>,
    pub(crate) look: Look,
    pub(crate) crown: Option<Volume>,
}

impl Program {
    /// Compiles the text of a grammar. The settings in `overrides` replace its own. If there are errors, it returns
    /// them all, with the warnings, in the order of the text.
    pub fn compile(text: &str, overrides: &Table) -> Result<Self, Vec<Problem>> {
        Self::compile_file(text, "", overrides)
    }

    /// Like [`Program::compile`], for the text of a file whose name ends in `extension`, in lower case. `l` is cpfg's
    /// and `lpy` is L-Py's.
    pub fn compile_file(
        text: &str,
        extension: &str,
        overrides: &Table,
    ) -> Result<Self, Vec<Problem>> {
        let mut compiled = Self::compile_once(text, extension, overrides);
        if let Err(problems) = &mut compiled {
            suggest_forestgen(text, overrides, problems);
        }
        compiled
    }

    fn compile_once(text: &str, extension: &str, overrides: &Table) -> Result<Self, Vec<Problem>> {
        let mut problems = Vec::new();
        let program = syntax::parse(text, extension, overrides, &mut problems).map(|grammar| {
            crate::lint::check(&grammar, &mut problems);
            Self::of(grammar)
        });
        let program = program.map_err(|problem| problems.push(problem));
        problems.sort_by_key(|problem| problem.span.start);
        match program {
            Ok(program) if problems.iter().all(|problem| problem.warning) => Ok(Self {
                warnings: problems,
                ..program
            }),
            _ => Err(problems),
        }
    }

    fn of(mut grammar: Grammar) -> Self {
        if grammar.settings.dialect() == Dialect::Forestgen {
            take_turns(&mut grammar.rules);
        }
        let Grammar {
            settings,
            appearance,
            constants,
            depths,
            generations,
            has_lone_chances,
            written_for,
            ..
        } = grammar;
        let mut groups = BTreeMap::new();
        for rule in &grammar.rules {
            let next = groups.len() as u32;
            groups
                .entry((rule.stage, rule.predecessor[0]))
                .or_insert(next);
        }
        let mut compiler = Compiler {
            noisy: settings.angle_noise > 0.0,
            groups,
            ops: Vec::new(),
        };
        let axiom = compiler.word(grammar.axiom);
        let mut rules: Vec<Rules> = compiler.groups.keys().map(|_| Rules::default()).collect();
        let mut streams = settings.generations.fract() == 0.0;
        for Rule {
            stage,
            left,
            mut predecessor,
            right,
            condition,
            successor,
            weight,
            span,
        } in grammar.rules
        {
            let rules = &mut rules[compiler.groups[&(stage, predecessor.remove(0))] as usize];
            let successor = compiler.word(successor);
            let production = Production {
                left,
                further: predecessor,
                right,
                condition,
                weight,
                successor,
                span,
            };
            for test in production.tests() {
                rules.patient |= test
                    .holds(|inner| matches!(inner, Expression::Generation | Expression::Random(_)));
                rules.cost += test.cost();
            }
            streams &= stage == Stage::Production && !production.has_context();
            rules.certain |= rules.productions.is_empty() && production.tests().next().is_none();
            rules.cost += 1;
            rules.productions.push(production);
        }
        if has_lone_chances {
            rules.iter_mut().for_each(Rules::find_lone_chance);
        }
        let mut ops = compiler.ops;
        let (traits, notes) = analysis::annotate(&mut ops, &rules, &axiom, &settings);
        let look = Look {
            palette: appearance.palette(),
            ..Look::default()
        };
        let streams = streams && !traits.has(Traits::PLACED);
        Self {
            warnings: Vec::new(),
            settings,
            appearance,
            constants,
            ops,
            rules,
            axiom,
            depths,
            traits,
            streams,
            notes,
            generations,
            written_for,
            look,
            crown: None,
        }
    }

    /// How many valid branches the grammar has, counting those that are written alike once.
    pub fn branch_ids(&self) -> usize {
        let ids = self
            .ops
            .iter()
            .filter_map(|op| Some(op.branch.as_ref()?.id.0));
        ids.collect::<std::collections::BTreeSet<u64>>().len()
    }

    /// Gives it a crown: to ask about, if it uses `in`, or else to be pruned to.
    #[must_use]
    pub fn with_crown(self, crown: Option<Volume>) -> Self {
        Self { crown, ..self }
    }

    /// The crown, unless the grammar asks about it itself.
    pub(crate) fn pruning(&self) -> Option<&Volume> {
        self.crown
            .as_ref()
            .filter(|_| !self.traits.has(Traits::ASKS_CROWN))
    }
}

/// Tells of the dialect `forestgen` where a predecessor has several symbols, if it would read the grammar with no
/// complaint about those rules.
fn suggest_forestgen(text: &str, overrides: &Table, problems: &mut [Problem]) {
    let is_long_predecessor = |problem: &Problem| problem.help == syntax::ONE_SYMBOL;
    if !problems.iter().any(is_long_predecessor) {
        return;
    }
    // Of two columns with one name, the first is read.
    let mut forestgen = Table::default().with("dialect", &"forestgen".to_owned());
    forestgen.columns.extend(overrides.columns.iter().cloned());
    let Ok(program) = Program::compile_once(text, "", &forestgen) else {
        return;
    };

    for problem in problems
        .iter_mut()
        .filter(|problem| is_long_predecessor(problem))
    {
        let at = problem.span.start;
        let earlier = program
            .warnings
            .partition_point(|warning| warning.span.start <= at);
        let is_doubted = program.warnings[..earlier]
            .last()
            .is_some_and(|warning| warning.span.contains(&at));
        if !is_doubted {
            problem.help += "; with `dialect: forestgen`, a production can replace several";
        }
    }
}

/// Carey's way: each generation belongs to one predecessor, in the file's order, and a missing weight is 1.
fn take_turns(rules: &mut [Rule]) {
    let mut turns = BTreeMap::new();
    for rule in rules.iter().filter(|rule| rule.stage == Stage::Production) {
        let next = turns.len() + 1;
        turns.entry(rule.predecessor.clone()).or_insert(next);
    }
    for rule in rules
        .iter_mut()
        .filter(|rule| rule.stage == Stage::Production)
    {
        let number = |number: usize| Expression::Number(number as f64);
        let phase = Binary::Remainder.of(Expression::Generation, number(turns.len()));
        let turn = Binary::Equal.of(phase, number(turns[&rule.predecessor] % turns.len()));
        rule.condition = Some(
            rule.condition
                .take()
                .into_iter()
                .fold(turn, |turn, own| Binary::And.of(turn, own)),
        );
        rule.weight.get_or_insert(number(1));
    }
}

struct Compiler {
    /// Whether angles are changed at random, and so cannot be worked out now.
    noisy: bool,
    /// The index of the rules for each stage and first module.
    groups: BTreeMap<(Stage, Pattern), u32>,
    ops: Vec<Op>,
}

impl Compiler {
    fn word(&mut self, modules: Vec<Module>) -> Successor {
        let (start, mut cost) = (self.ops.len(), 0);
        for Module {
            symbol,
            meaning,
            arguments,
            span,
        } in modules
        {
            let (mut command, mut preset) = (meaning.command, meaning.preset);
            match (command, arguments.first()) {
                (Command::Turn(axis), Some(Expression::Number(angle)))
                    if !angle.is_nan() && !self.noisy =>
                {
                    command = Command::Rotate(Quat::from_axis_angle(
                        axis,
                        (angle % 360.0).to_radians() as f32,
                    ));
                }
                (Command::Rotate(rotation), None) if self.noisy && !matches!(symbol, '|' | '*') => {
                    let (axis, angle) = rotation.to_axis_angle();
                    (command, preset[0]) = (Command::Turn(axis), angle.to_degrees());
                }
                _ => {}
            }
            cost += command.cost()
                + arguments.len() as u64 / 2
                + arguments.iter().map(Expression::cost).sum::<u64>();
            let pattern = Pattern {
                symbol,
                arity: arguments.len(),
            };
            let stages = [
                Stage::Production,
                Stage::Decomposition,
                Stage::Interpretation,
            ];
            let rules = stages.map(|stage| self.groups.get(&(stage, pattern)).copied());
            let known = arguments.is_empty() && !matches!(command, Command::Push | Command::Cut)
                || matches!(command, Command::Rotate(_))
                    && arguments.len() == 1
                    && meaning.command != command;
            let (bare, arguments) = (known && rules == [None; 3], arguments.into());
            self.ops.push(Op {
                command,
                preset,
                bare,
                symbol,
                arguments,
                rules,
                salt: 0,
                close: 0,
                branch: None,
                span,
            });
        }
        Successor {
            ops: start..self.ops.len(),
            cost,
        }
    }
}
