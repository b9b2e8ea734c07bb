//! A grammar as it is written: what `syntax` makes, and what `lint` and `compile` read.

use crate::command::Command;
use crate::expression::Expression;
use crate::problem::Span;
use crate::settings::Settings;
use spinney_sdk::data::Appearance;
use std::collections::BTreeMap;

/// How many times decomposition or interpretation rules can apply to their own results.
pub const MAX_DEPTH: u32 = 200;

/// A grammar's named numbers.
pub type Constants = BTreeMap<String, f64>;

/// A grammar, with the node's overrides applied.
pub struct Grammar {
    pub settings: Settings,
    pub appearance: Appearance,
    pub constants: Constants,
    pub axiom: Vec<WrittenModule>,
    pub rules: Vec<Rule>,
    /// The `maximum depth` of each [`Stage`].
    pub max_depths: [Option<u32>; Stage::COUNT],
    /// Where the number of generations is set. An error about too much growth points there.
    pub generations_span: Span,
    /// The text of the words and rules that could not be read. No warning is given about a symbol
    /// in it, because the unread text may have explained that symbol.
    pub unread: String,
    /// Whether `A = F : 0.25`, as the only rule for `A`, applies to just a quarter of the `A`s.
    pub lone_weight_is_chance: bool,
    /// The program that it was written for, if that is what chose its dialect.
    pub written_for: Option<&'static str>,
}

impl Grammar {
    /// The axiom and every successor.
    pub fn words(&self) -> impl Iterator<Item = &[WrittenModule]> {
        let successors = self.rules.iter().map(|rule| rule.successor.as_slice());
        std::iter::once(self.axiom.as_slice()).chain(successors)
    }

    /// The modules of the axiom and of every successor.
    pub fn modules(&self) -> impl Iterator<Item = &WrittenModule> {
        self.words().flatten()
    }

    /// What every rule's predecessor and context match.
    pub fn patterns(&self) -> impl Iterator<Item = Pattern> {
        self.rules.iter().flat_map(Rule::patterns)
    }
}

/// When a rule applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Once in each generation.
    Production,
    /// To what a production has made, at once and repeatedly.
    Decomposition,
    /// To the finished word, repeatedly. Only the turtle sees the result.
    Interpretation,
}

impl Stage {
    pub const COUNT: usize = 3;
    pub const ALL: [Self; Self::COUNT] =
        [Self::Production, Self::Decomposition, Self::Interpretation];
}

/// `[left <] predecessor [> right] [: condition] = successor [: weight]`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub stage: Stage,
    pub left: Vec<Pattern>,
    /// One module, or in the dialect `forestgen` at least one.
    pub predecessor: Vec<Pattern>,
    /// Its brackets are `[` and `]`, whatever symbols are mapped to them.
    pub right: Vec<Pattern>,
    pub condition: Option<Expression>,
    pub successor: Vec<WrittenModule>,
    pub weight: Option<Expression>,
    pub span: Span,
}

impl Rule {
    /// Its left context, its predecessor and its right context.
    pub fn patterns(&self) -> impl Iterator<Item = Pattern> {
        let all = self.left.iter().chain(&self.predecessor).chain(&self.right);
        all.copied()
    }

    pub fn has_context(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty()
    }
}

/// Matches the modules that have this symbol and this number of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pattern {
    pub symbol: char,
    pub arity: usize,
}

impl Pattern {
    pub fn is_bracket(self) -> bool {
        matches!(self.symbol, '[' | ']')
    }
}

/// A module of the axiom or of a successor. Its arguments are still expressions.
#[derive(Clone, Debug)]
pub struct WrittenModule {
    pub symbol: char,
    pub meaning: Meaning,
    /// One that is left empty, as the first is in `F(,2)`, is the number NaN.
    pub arguments: Vec<Expression>,
    pub span: Span,
}

impl WrittenModule {
    pub fn pattern(&self) -> Pattern {
        Pattern {
            symbol: self.symbol,
            arity: self.arguments.len(),
        }
    }
}

/// What a symbol stands for.
#[derive(Clone, Copy, Debug)]
pub struct Meaning {
    pub command: Command,
    /// The arguments to use where a module gives none, such as the 0.1 of `map X = F(0.1)`. NaN
    /// stands for no value.
    pub defaults: [f32; 2],
}

impl From<Command> for Meaning {
    fn from(command: Command) -> Self {
        Self {
            command,
            defaults: [f32::NAN; 2],
        }
    }
}
