//! A derived word in memory.

use crate::command::Command;
use crate::grammar::Stage;
use crate::program::Op;
use crate::sink::Module;
use spinney_sdk::Seed;

/// How a module takes part in a last generation that is only partly grown.
#[derive(Clone, Copy, PartialEq)]
pub enum Transition {
    /// It has its full effect: it was there before, or the generation is whole.
    None,
    /// It is new in this generation.
    FadingIn,
    /// It has been rewritten, and is kept only to fade out.
    FadingOut,
    /// It has been rewritten, and is kept only for the module after it to be blended from.
    BlendSource,
}

/// A stored module.
#[derive(Clone, Copy)]
pub struct Item<'p> {
    pub op: &'p Op,
    /// Where its arguments, or its branch's key, start in [`Word::values`].
    values_start: usize,
    /// The generation that made it.
    pub generation: u32,
    pub transition: Transition,
    parent_seed: Seed,
}

#[derive(Default)]
pub struct Word<'p> {
    pub items: Vec<Item<'p>>,
    /// The arguments of all the modules. The `[` of a valid branch has none, and keeps the bits of
    /// its key here instead, which saves a field in every item.
    values: Vec<f64>,
}

impl<'p> Word<'p> {
    pub fn module(&self, index: usize) -> Module<'_> {
        let item = self.items[index];
        let arguments = &self.values[item.values_start..][..item.op.arguments.len()];
        Module::new(item.op, arguments, item.parent_seed)
    }

    pub fn arguments_mut(&mut self, index: usize) -> &mut [f64] {
        let item = self.items[index];
        &mut self.values[item.values_start..][..item.op.arguments.len()]
    }

    /// The key of the valid branch that starts at `index`.
    pub fn branch_key(&self, index: usize) -> Seed {
        Seed(self.values[self.items[index].values_start].to_bits())
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.values.clear();
    }

    /// Adds a module. If it starts a valid branch, [`Word::push_branch_key`] must follow.
    #[inline]
    pub fn push(
        &mut self,
        op: &'p Op,
        arguments: &[f64],
        parent_seed: Seed,
        generation: u32,
        transition: Transition,
    ) {
        self.items.push(Item {
            op,
            values_start: self.values.len(),
            generation,
            transition,
            parent_seed,
        });
        self.values.extend(arguments);
    }

    #[inline]
    pub fn push_branch_key(&mut self, key: Seed) {
        self.values.push(f64::from_bits(key.0));
    }

    /// Adds the item at `index` of `source`.
    pub fn push_copy(&mut self, source: &Self, index: usize) {
        let item = source.items[index];
        let value_count = item.op.arguments.len() + usize::from(item.op.branch.is_some());
        self.items.push(Item {
            values_start: self.values.len(),
            ..item
        });
        self.values
            .extend(&source.values[item.values_start..][..value_count]);
    }

    /// Removes each `%` and the rest of its branch.
    pub fn apply_cuts(&mut self) {
        // While cutting, how many brackets have opened since the `%`.
        let mut depth: Option<usize> = None;
        self.items.retain(|item| {
            depth = match (depth, item.op.command) {
                (None, Command::Cut) => Some(0),
                (Some(depth), Command::Push) => Some(depth + 1),
                (Some(depth), Command::Pop) => depth.checked_sub(1),
                _ => depth,
            };
            depth.is_none()
        });
    }

    /// Keeps a module that a partly grown generation has rewritten, so that the plant does not jump
    /// as it ages. The module is at `index` of `previous`, and its successor is this word's items
    /// from `successor_start` on.
    ///
    /// In `F(1) = F(2)A`, the old `F(1)` is put before the `F(2)`, which is blended from it. In
    /// `F = A` there is nothing to blend into, so the old `F` is put first and fades out.
    pub fn keep_replaced(&mut self, previous: &Self, index: usize, successor_start: usize) {
        let op = previous.items[index].op;
        let has_effect = op.command != Command::Nothing || op.has_rules(Stage::Interpretation);
        if !has_effect {
            return;
        }
        let target = self.blend_target(op, successor_start);
        let position = target.unwrap_or(successor_start);

        self.push_copy(previous, index);
        self.items[position..].rotate_right(1);
        self.items[position].transition = match target {
            Some(_) => Transition::BlendSource,
            None => Transition::FadingOut,
        };
    }

    /// The first module from `start` on that has the symbol of `replaced`, is in no bracket, and is
    /// not blended from another yet. Modules with interpretation rules are never blended.
    fn blend_target(&self, replaced: &Op, start: usize) -> Option<usize> {
        if replaced.has_rules(Stage::Interpretation) {
            return None;
        }
        let mut depth = 0;
        for (index, item) in self.items.iter().enumerate().skip(start) {
            depth += item.op.command.depth_change();
            let has_source =
                index > start && self.items[index - 1].transition == Transition::BlendSource;
            let is_free = item.transition == Transition::FadingIn && !has_source;
            let is_alike =
                item.op.symbol == replaced.symbol && !item.op.has_rules(Stage::Interpretation);
            if depth == 0 && is_free && is_alike {
                return Some(index);
            }
        }
        None
    }
}
