//! Matches a rule's context in a bracketed word (*The Algorithmic Beauty of Plants*, 1.8).

use super::stored::Word;
use crate::command::Command;
use crate::limits::Meter;
use crate::problem::Outcome;
use crate::program::Production;
use crate::settings::Settings;
use crate::syntax::Pattern;
use std::cell::OnceCell;

pub struct Surroundings<'a> {
    word: &'a Word<'a>,
    settings: &'a Settings,
    links: OnceCell<Links>,
}

/// For each place in the word, where context goes on. A place past the word's end means nowhere.
struct Links {
    /// The nearest module on the way to the root that is not skipped.
    left: Vec<u32>,
    /// The first module from here on that is a bracket or is not skipped.
    right: Vec<u32>,
    /// The `]` of the branch that it is in, or that it opens.
    close: Vec<u32>,
}

impl<'a> Surroundings<'a> {
    pub fn new(word: &'a Word<'a>, settings: &'a Settings) -> Self {
        Self {
            word,
            settings,
            links: OnceCell::new(),
        }
    }

    fn links(&self) -> Links {
        let (items, nowhere) = (&self.word.items, self.word.items.len() as u32);
        let (mut last, mut saved, mut left) =
            (nowhere, Vec::new(), Vec::with_capacity(items.len()));
        for (index, item) in (0..).zip(items) {
            left.push(last);
            match item.op.command {
                Command::Push => saved.push(last),
                Command::Pop => last = saved.pop().unwrap_or(nowhere),
                _ if self.settings.skips(item.op.symbol) => {}
                _ => last = index,
            }
        }
        let (mut right, mut close) = (
            vec![nowhere; items.len() + 2],
            vec![nowhere; items.len() + 2],
        );
        for (index, item) in items.iter().enumerate().rev() {
            let bracket = matches!(item.op.command, Command::Push | Command::Pop);
            right[index] = if bracket || !self.settings.skips(item.op.symbol) {
                index as u32
            } else {
                right[index + 1]
            };
            saved.extend((item.op.command == Command::Pop).then_some(index as u32));
            close[index] = if item.op.command == Command::Push {
                saved.pop()
            } else {
                saved.last().copied()
            }
            .unwrap_or(nowhere);
        }
        Links { left, right, close }
    }

    /// Whether all that `rule` names stands at and around `index`. If so, `parameters` holds its arguments.
    pub fn bind(
        &self,
        rule: &Production,
        index: usize,
        parameters: &mut Vec<f64>,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        parameters.clear();
        if !rule.has_context() {
            parameters.extend(self.word.module(index).arguments);
            return Ok(true);
        }
        meter.charge((rule.left.len() + rule.further.len() + rule.right.len()) as u64)?;
        let (links, items) = (self.links.get_or_init(|| self.links()), &self.word.items);
        let arguments = |at: usize, pattern: &Pattern| {
            items
                .get(at)
                .filter(|item| item.op.pattern() == *pattern)
                .map(|_| self.word.module(at).arguments)
        };
        let command = |at: usize| items.get(at).map(|item| item.op.command);

        let mut at = index;
        for pattern in rule.left.iter().rev() {
            at = links.left[at] as usize;
            let Some(found) = arguments(at, pattern) else {
                return Ok(false);
            };
            parameters.extend(found.iter().rev());
        }
        parameters.reverse();
        parameters.extend(self.word.module(index).arguments);
        for (at, pattern) in (index + 1..).zip(&rule.further) {
            let Some(found) = arguments(at, pattern) else {
                return Ok(false);
            };
            parameters.extend(found);
        }
        let mut next = index + 1 + rule.further.len();
        for pattern in &rule.right {
            let mut at = links.right[next] as usize;
            while pattern.symbol != '[' && command(at) == Some(Command::Push) {
                meter.charge(1)?;
                at = links.right[links.close[at] as usize + 1] as usize;
            }
            match (pattern.symbol, arguments(at, pattern)) {
                ('[', _) if command(at) == Some(Command::Push) => {}
                (']', _) => at = links.close[at] as usize,
                (_, Some(found)) => parameters.extend(found),
                _ => return Ok(false),
            }
            next = at + 1;
        }
        Ok(true)
    }
}
