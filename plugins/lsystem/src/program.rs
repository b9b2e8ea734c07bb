//! A grammar compiled for growing: every word as a run of operations that know their rules and their branches.

use crate::command::Command;
use crate::expression::Expression;
use crate::problem::{Problem, Span};
use crate::settings::Settings;
use crate::syntax::{self, Module, Rule};
use spinney_sdk::{Seed, Table};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// A module of a successor or of the axiom.
#[derive(Debug)]
pub(crate) struct Op {
    pub command: Command,
    pub symbol: char,
    pub arguments: Box<[Expression]>,
    /// The index of the rules that can rewrite it.
    pub rules: Option<u32>,
    /// Its seed is the rewritten module's child with this salt. Only modules of its own symbol count toward it, so
    /// that adding a leaf to a rule leaves the branches as they were.
    pub salt: u64,
    /// On a `[`, if what it holds is a valid branch.
    pub branch: Option<Box<Branch>>,
    pub span: Span,
}

/// A valid branch (Kenwood et al., 4.1): a bracket that holds something still to be rewritten.
#[derive(Debug)]
pub(crate) struct Branch {
    /// The same for all branches that are written alike, in whatever rule.
    pub id: Seed,
    /// The index of the operation after its matching `]`.
    pub end: usize,
    /// The parameters of its rule that it reads.
    pub parameters: Vec<usize>,
    /// Whether its shape can depend on which way is up.
    pub feels_gravity: bool,
}

#[derive(Debug)]
pub(crate) struct Successor {
    pub ops: Range<usize>,
    /// The work of going through it once, counted in symbols.
    pub cost: u64,
}

#[derive(Debug)]
pub(crate) struct Production {
    pub condition: Option<Expression>,
    pub weight: Option<Expression>,
    pub successor: Successor,
    pub span: Span,
}

/// The rules for one symbol with one number of arguments, in the file's order.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub productions: Vec<Production>,
    /// Whether a module that none of them matches might match in a later generation.
    pub patient: bool,
    /// The work of choosing among them, counted in symbols.
    pub cost: u64,
}

/// A compiled grammar.
pub struct Program {
    pub(crate) settings: Settings,
    pub(crate) ops: Vec<Op>,
    pub(crate) rules: Vec<Rules>,
    pub(crate) axiom: Successor,
    /// Where the number of generations is set.
    pub(crate) generations: Span,
    pub(crate) crown: Option<spinney_sdk::data::Volume>,
}

impl Program {
    /// Compiles the text of a grammar. The settings in `overrides` replace its own.
    pub fn compile(text: &str, overrides: &Table) -> Result<Self, Vec<Problem>> {
        let grammar = syntax::parse(text, overrides)?;
        let mut predecessors = BTreeMap::new();
        for rule in &grammar.rules {
            let next = predecessors.len() as u32;
            predecessors.entry((rule.symbol, rule.arity)).or_insert(next);
        }
        let mut compiler =
            Compiler { settings: &grammar.settings, predecessors, ops: Vec::new(), problems: Vec::new() };
        let axiom = compiler.word(grammar.axiom);
        let mut rules: Vec<Rules> = compiler.predecessors.keys().map(|_| Rules::default()).collect();
        for Rule { symbol, arity, condition, successor, weight, span } in grammar.rules {
            let rules = &mut rules[compiler.predecessors[&(symbol, arity)] as usize];
            for test in condition.iter().chain(&weight) {
                rules.patient |= test.holds(|inner| matches!(inner, Expression::Generation | Expression::Random(_)));
                rules.cost += test.cost();
            }
            rules.cost += 1;
            rules.productions.push(Production { condition, weight, successor: compiler.word(successor), span });
        }
        let Compiler { mut ops, problems, .. } = compiler;
        find_branches(&mut ops, &rules);
        let program =
            Self { settings: grammar.settings, ops, rules, axiom, generations: grammar.generations, crown: None };
        if problems.is_empty() { Ok(program) } else { Err(problems) }
    }

    /// How many valid branches the grammar has, counting those that are written alike once.
    pub fn branch_ids(&self) -> usize {
        let ids = self.ops.iter().filter_map(|op| Some(op.branch.as_ref()?.id.0));
        ids.collect::<std::collections::BTreeSet<u64>>().len()
    }

    /// Where the first branch is whose shape can depend on which way is up.
    pub(crate) fn branch_that_feels_gravity(&self) -> Option<Span> {
        self.ops
            .iter()
            .find(|op| op.branch.as_ref().is_some_and(|branch| branch.feels_gravity))
            .map(|op| op.span.clone())
    }
}

struct Compiler<'a> {
    settings: &'a Settings,
    /// The index of the rules for each symbol and number of arguments.
    predecessors: BTreeMap<(char, usize), u32>,
    ops: Vec<Op>,
    problems: Vec<Problem>,
}

impl Compiler<'_> {
    fn word(&mut self, modules: Vec<Module>) -> Successor {
        let (start, mut cost) = (self.ops.len(), 0);
        let mut seen: HashMap<char, u64> = HashMap::new();
        for module in modules {
            let command = Command::of(&module, self.settings.dialect()).unwrap_or_else(|problem| {
                self.problems.push(problem);
                Command::Nothing
            });
            let Module { symbol, arguments, span } = module;
            let count = seen.entry(symbol).and_modify(|count| *count += 1).or_default();
            cost += command.cost() + arguments.len() as u64 / 2 + arguments.iter().map(Expression::cost).sum::<u64>();
            let rules = self.predecessors.get(&(symbol, arguments.len())).copied();
            let salt = (u64::from(symbol) << 32) | *count;
            self.ops.push(Op { command, symbol, arguments: arguments.into(), rules, salt, branch: None, span });
        }
        Successor { ops: start..self.ops.len(), cost }
    }
}

/// Marks each `[` that opens a valid branch.
fn find_branches(ops: &mut [Op], rules: &[Rules]) {
    let gravity = rules_that_feel_gravity(ops, rules);
    // What each open bracket has held so far: where it is, whether it is valid, and the rest.
    let mut open: Vec<(usize, bool, Branch)> = Vec::new();
    for index in 0..ops.len() {
        let op = &ops[index];
        if op.command == Command::Push {
            open.push((index, false, Branch { id: Seed(0), end: 0, parameters: Vec::new(), feels_gravity: false }));
        }
        let written = Seed(op.symbol.into()).named(&format!("{:?}", op.arguments));
        for (_, valid, branch) in &mut open {
            *valid |= op.rules.is_some();
            branch.id = branch.id.child(written.0);
            branch.feels_gravity |= feels_gravity(op, &gravity);
            for argument in &op.arguments {
                argument.walk(&mut |inner| match inner {
                    Expression::Parameter(read) if !branch.parameters.contains(read) => branch.parameters.push(*read),
                    _ => {}
                });
            }
        }
        if op.command == Command::Pop
            && let Some((start, true, branch)) = open.pop()
        {
            ops[start].branch = Some(Box::new(Branch { end: index + 1, ..branch }));
        }
    }
}

fn feels_gravity(op: &Op, rules: &[bool]) -> bool {
    op.command == Command::Level || op.rules.is_some_and(|index| rules[index as usize])
}

/// For each set of rules, whether anything that can grow from it depends on which way is up.
fn rules_that_feel_gravity(ops: &[Op], rules: &[Rules]) -> Vec<bool> {
    let mut found = vec![false; rules.len()];
    loop {
        let feel = |rules: &Rules| {
            rules
                .productions
                .iter()
                .flat_map(|rule| &ops[rule.successor.ops.clone()])
                .any(|op| feels_gravity(op, &found))
        };
        let next: Vec<bool> = rules.iter().map(feel).collect();
        if next == found {
            return found;
        }
        found = next;
    }
}
