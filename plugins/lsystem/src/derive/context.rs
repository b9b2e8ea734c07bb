//! Matches a rule's context in a bracketed word (*The Algorithmic Beauty of Plants*, 1.8).

use super::word::{Item, Word};
use crate::command::Command;
use crate::grammar::Pattern;
use crate::limits::Meter;
use crate::problem::GrowthResult;
use crate::program::Production;
use crate::settings::Settings;
use std::cell::OnceCell;

pub struct ContextMatcher<'a> {
    word: &'a Word<'a>,
    settings: &'a Settings,
    /// Made when the first rule with a context is tested.
    links: OnceCell<Links>,
}

impl<'a> ContextMatcher<'a> {
    pub fn new(word: &'a Word<'a>, settings: &'a Settings) -> Self {
        Self {
            word,
            settings,
            links: OnceCell::new(),
        }
    }

    /// Whether the predecessor and the context of `rule` match at `index`. If so, `parameters`
    /// holds the arguments of all the matched modules, from left to right.
    pub fn bind(
        &self,
        rule: &Production,
        index: usize,
        parameters: &mut Vec<f64>,
        meter: &mut Meter,
    ) -> GrowthResult<bool> {
        parameters.clear();
        if rule.neighbour_count() == 0 {
            parameters.extend(self.word.module(index).arguments);
            return Ok(true);
        }
        meter.charge(rule.neighbour_count() as u64)?;
        let links = self
            .links
            .get_or_init(|| Links::new(&self.word.items, self.settings));

        // The left context is matched from right to left, so its arguments are collected backward.
        let mut at = index;
        for pattern in rule.left.iter().rev() {
            at = links.left[at] as usize;
            let Some(arguments) = self.arguments_if_matching(at, pattern) else {
                return Ok(false);
            };
            parameters.extend(arguments.iter().rev());
        }
        parameters.reverse();

        // The predecessor.
        parameters.extend(self.word.module(index).arguments);
        let mut next = index + 1;
        for pattern in &rule.predecessor_tail {
            let Some(arguments) = self.arguments_if_matching(next, pattern) else {
                return Ok(false);
            };
            parameters.extend(arguments);
            next += 1;
        }

        // The right context.
        for pattern in &rule.right {
            let mut at = links.right[next] as usize;
            // Pass over side branches, unless the context asks for one.
            while pattern.symbol != '[' && self.opens_branch(at) {
                meter.charge(1)?;
                let after_branch = links.branch_end[at] as usize + 1;
                at = links.right[after_branch] as usize;
            }
            match pattern.symbol {
                '[' if self.opens_branch(at) => {}
                // A `]` passes over whatever is left of the branch.
                ']' => at = links.branch_end[at] as usize,
                _ => match self.arguments_if_matching(at, pattern) {
                    Some(arguments) => parameters.extend(arguments),
                    None => return Ok(false),
                },
            }
            next = at + 1;
        }
        Ok(true)
    }

    #[inline]
    fn arguments_if_matching(&self, index: usize, pattern: &Pattern) -> Option<&[f64]> {
        let item = self.word.items.get(index)?;
        (item.op.pattern() == *pattern).then(|| self.word.module(index).arguments)
    }

    #[inline]
    fn opens_branch(&self, index: usize) -> bool {
        let item = self.word.items.get(index);
        item.is_some_and(|item| item.op.command == Command::Push)
    }
}

/// For each index in a word, where a search for context goes on. With these, a step costs the same
/// however many modules it passes over. The word's length stands for "nowhere".
struct Links {
    /// The nearest module on the way to the root that is not skipped.
    left: Vec<u32>,
    /// The first module from here on that is a bracket or is not skipped.
    right: Vec<u32>,
    /// The `]` of the branch that the module is in, or that it opens.
    branch_end: Vec<u32>,
}

impl Links {
    fn new(items: &[Item], settings: &Settings) -> Self {
        let nowhere = items.len() as u32;

        let mut left = Vec::with_capacity(items.len());
        let mut nearest = nowhere;
        let mut nearest_outside = Vec::new();
        for (index, item) in items.iter().enumerate() {
            left.push(nearest);
            match item.op.command {
                Command::Push => nearest_outside.push(nearest),
                Command::Pop => nearest = nearest_outside.pop().unwrap_or(nowhere),
                _ if settings.context_skips(item.op.symbol) => {}
                _ => nearest = index as u32,
            }
        }

        // A search can look at "nowhere" and at the place after it, so these have two more entries.
        let mut right = vec![nowhere; items.len() + 2];
        let mut branch_end = vec![nowhere; items.len() + 2];
        let mut open_ends = Vec::new();
        for (index, item) in items.iter().enumerate().rev() {
            let command = item.op.command;
            let is_bracket = matches!(command, Command::Push | Command::Pop);
            let is_skipped = !is_bracket && settings.context_skips(item.op.symbol);
            right[index] = if is_skipped {
                right[index + 1]
            } else {
                index as u32
            };

            if command == Command::Pop {
                open_ends.push(index as u32);
            }
            branch_end[index] = open_ends.last().copied().unwrap_or(nowhere);
            if command == Command::Push {
                open_ends.pop();
            }
        }
        Self {
            left,
            right,
            branch_end,
        }
    }
}
