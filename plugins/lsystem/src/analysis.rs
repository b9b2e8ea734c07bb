//! Works out what can grow from each module, and from that which brackets are valid branches.

use crate::command::Command;
use crate::expression::Expression;
use crate::problem::Problem;
use crate::program::{Branch, Op, Production, Rules, Successor};
use crate::settings::Settings;
use spinney_sdk::Seed;
use spinney_sdk::glam::Vec3;
use std::collections::HashMap;
use std::ops::{BitOr, BitOrAssign};

const TILT: &str = "depends on which way is up, so only branches at the same tilt share parts; see `tilt_tolerance`";

/// What is true of a module or of anything that can grow from it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traits(u8);

impl Traits {
    /// It draws segments.
    const WOOD: Self = Self(1);
    /// It depends on which way is up.
    const GRAVITY: Self = Self(2);
    /// It depends on where it is.
    pub const PLACED: Self = Self(4);
    /// It uses `in`.
    pub const ASKS_CROWN: Self = Self(8);
    /// It can see modules outside its branch, or be seen from there.
    const CONTEXT: Self = Self(16);
    /// It opens or closes a polygon for another word.
    const LOOSE: Self = Self(32);
    /// It has a cut symbol.
    pub const CUTS: Self = Self(64);

    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::default() }
    }

    fn of_expression(expression: &Expression) -> Self {
        let asks = expression.holds(|inner| matches!(inner, Expression::Inside(_)));
        Self::PLACED.when(expression.is_placed()) | Self::ASKS_CROWN.when(asks)
    }
}

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Traits {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// Fills in each operation's salt, `close` and branch. Returns the axiom's traits, and notes on sharing.
pub fn annotate(
    ops: &mut [Op],
    rules: &[Rules],
    axiom: &Successor,
    settings: &Settings,
) -> (Traits, Vec<Problem>) {
    let pulled = settings.pull() != Vec3::ZERO;
    let mut analysis = Analysis {
        pulled,
        groups: vec![Traits::default(); rules.len()],
        everywhere: Traits::default(),
        notes: Vec::new(),
    };
    analysis.spread(ops, rules);
    let productions = || rules.iter().flat_map(|rules| &rules.productions);
    analysis.everywhere = Traits::CONTEXT
        .when(productions().any(|rule| rule.right.iter().any(|next| next.symbol == '[')));
    for word in productions().map(|rule| &rule.successor).chain([axiom]) {
        analysis.find_branches(ops, word);
    }
    // A wide tolerance is the author's answer to the note on tilts.
    analysis
        .notes
        .retain(|note| settings.tilt_tolerance < 1.0 || !note.message.ends_with(TILT));
    (analysis.of_word(&ops[axiom.ops.clone()]), analysis.notes)
}

struct Analysis {
    /// Whether there is a tropism.
    pulled: bool,
    /// The traits of each set of rules.
    groups: Vec<Traits>,
    /// What is true of every branch.
    everywhere: Traits,
    notes: Vec<Problem>,
}

/// What a bracket has held so far.
#[derive(Default)]
struct Contents {
    start: usize,
    id: Seed,
    traits: Traits,
    grows: bool,
    parameters: u64,
    /// How many more polygons it has opened than closed, and the least that this has been.
    polygons: (i32, i32),
}

impl Analysis {
    fn of_op(&self, op: &Op) -> Traits {
        let own = match op.command {
            Command::Draw(_) => Traits::WOOD | Traits::GRAVITY.when(self.pulled),
            Command::Level | Command::Bend => Traits::GRAVITY,
            Command::Query(_) => Traits::PLACED,
            Command::Cut => Traits::CUTS,
            _ => Traits::default(),
        };
        let grown = op
            .rules
            .iter()
            .flatten()
            .map(|&group| self.groups[group as usize]);
        op.arguments
            .iter()
            .map(Traits::of_expression)
            .chain(grown)
            .fold(own, BitOr::bitor)
    }

    fn of_word(&self, ops: &[Op]) -> Traits {
        let open = ops.iter().try_fold(0u32, |open, op| {
            open.checked_add_signed(polygons_opened(op))
        });
        ops.iter()
            .map(|op| self.of_op(op))
            .fold(Traits::LOOSE.when(open != Some(0)), BitOr::bitor)
    }

    fn of_rule(&self, rule: &Production, ops: &[Op]) -> Traits {
        let own = Traits::CONTEXT.when(!rule.left.is_empty())
            | self.of_word(&ops[rule.successor.ops.clone()]);
        rule.tests()
            .map(Traits::of_expression)
            .fold(own, BitOr::bitor)
    }

    /// Gives each set of rules its own traits, and those of every set that it leads to.
    fn spread(&mut self, ops: &[Op], rules: &[Rules]) {
        let mut users = vec![Vec::new(); rules.len()];
        for (index, group) in rules.iter().enumerate() {
            for rule in &group.productions {
                self.groups[index] = self.groups[index] | self.of_rule(rule, ops);
                let used = ops[rule.successor.ops.clone()]
                    .iter()
                    .flat_map(|op| op.rules)
                    .flatten();
                used.for_each(|used| users[used as usize].push(index));
            }
        }
        let mut changed: Vec<usize> = (0..rules.len()).collect();
        while let Some(used) = changed.pop() {
            for &user in &users[used] {
                let joined = self.groups[user] | self.groups[used];
                if std::mem::replace(&mut self.groups[user], joined) != joined {
                    changed.push(user);
                }
            }
        }
    }

    fn find_branches(&mut self, ops: &mut [Op], word: &Successor) {
        let (mut inner, mut outer) = (Contents::default(), Vec::new());
        // The index of each `[` that holds no wood.
        let mut leafy = Vec::new();
        for index in word.ops.clone() {
            let op = &ops[index];
            if op.command == Command::Push {
                outer.push(std::mem::replace(
                    &mut inner,
                    Contents {
                        start: index,
                        ..Contents::default()
                    },
                ));
            }
            inner.id = inner
                .id
                .child(op.symbol.into())
                .named(&format!("{:?}", op.arguments));
            inner.traits |= self.of_op(op);
            inner.grows |= op.rules[0].is_some();
            inner.polygons.0 += polygons_opened(op);
            inner.polygons.1 = inner.polygons.1.min(inner.polygons.0);
            for argument in &op.arguments {
                argument.walk(&mut |term| {
                    inner.parameters |=
                        if let Expression::Parameter(read) | Expression::Linear(read, ..) = term {
                            1 << read
                        } else {
                            0
                        }
                });
            }
            if op.command == Command::Pop {
                let closed = std::mem::replace(&mut inner, outer.pop().unwrap_or_default());
                leafy.extend((!closed.traits.has(Traits::WOOD)).then_some(closed.start));
                ops[closed.start].branch = self.branch(&closed, &ops[closed.start], index + 1);
                inner.id = inner.id.child(closed.id.0);
                inner.traits |= closed.traits;
                inner.grows |= closed.grows;
                inner.parameters |= closed.parameters;
                inner.polygons = (
                    inner.polygons.0 + closed.polygons.0,
                    inner.polygons.1.min(inner.polygons.0 + closed.polygons.1),
                );
            }
        }
        leafy.sort_unstable();
        salt(ops, word, &leafy);
        let mut closes = vec![word.ops.end];
        for index in word.ops.clone().rev() {
            if ops[index].command == Command::Push {
                closes.pop();
            }
            ops[index].close = closes.last().copied().unwrap_or(word.ops.end) as u32;
            closes.extend((ops[index].command == Command::Pop).then_some(index));
        }
    }

    fn branch(&mut self, contents: &Contents, bracket: &Op, end: usize) -> Option<Box<Branch>> {
        let traits =
            contents.traits | self.everywhere | Traits::LOOSE.when(contents.polygons != (0, 0));
        let reasons = [
            (
                Traits::PLACED,
                "depends on where it grows, so it is shared only as part of a whole tree",
            ),
            (
                Traits::CONTEXT,
                "depends on its context, so it is shared only as part of a whole tree",
            ),
            (
                Traits::LOOSE,
                "holds only part of a polygon, so it is shared only with what holds the rest",
            ),
            (Traits::GRAVITY, TILT),
        ];
        let reason = reasons
            .iter()
            .find(|reason| traits.has(reason.0))
            .filter(|_| contents.grows);
        if let Some(message) = reason.map(|reason| format!("this branch {}", reason.1))
            && self.notes.iter().all(|note| note.message != message)
        {
            self.notes.push(Problem::new(bracket.span.clone(), message));
        }
        let movable = contents.grows && reason.is_none_or(|reason| reason.0 == Traits::GRAVITY);
        movable.then(|| {
            Box::new(Branch {
                id: contents.id,
                end,
                parameters: contents.parameters,
                feels_gravity: reason.is_some(),
            })
        })
    }
}

fn polygons_opened(op: &Op) -> i32 {
    i32::from(op.command == Command::OpenPolygon) - i32::from(op.command == Command::ClosePolygon)
}

/// Salts each module by its symbol and by how many of that symbol come before it in its own bracket. The `leafy`
/// brackets are counted apart, so that adding a leaf to a rule leaves the branches as they were.
fn salt(ops: &mut [Op], word: &Successor, leafy: &[usize]) {
    let (mut path, mut counts) = (vec![Seed(0)], HashMap::new());
    for index in word.ops.clone() {
        let (op, bracket) = (&mut ops[index], path.last().copied().unwrap_or_default());
        let kind = bracket
            .child(u64::from(op.symbol) << 1 | u64::from(leafy.binary_search(&index).is_ok()));
        op.salt = kind
            .child(
                *counts
                    .entry(kind.0)
                    .and_modify(|count| *count += 1)
                    .or_default(),
            )
            .0;
        match op.command {
            Command::Push => path.push(Seed(op.salt)),
            Command::Pop => drop(path.pop()),
            _ => {}
        }
    }
}
