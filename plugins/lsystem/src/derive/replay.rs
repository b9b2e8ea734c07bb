//! Hands a stored word to a sink, and applies the interpretation rules on the way.

use super::expand::{Environment, Expanded, Expander};
use super::word::{Transition, Word};
use crate::expression::Place;
use crate::grammar::Stage;
use crate::limits::Meter;
use crate::problem::GrowthResult;
use crate::program::{Op, Program};
use crate::sink::{BranchChoice, Fade, Module, Sink};
use spinney_sdk::data::Frame;

impl Program {
    /// Hands over `word`, which is `age` generations old. `visit_pose` is given the turtle's pose
    /// before each module.
    pub(super) fn replay<S: Sink>(
        &self,
        word: &Word,
        age: f64,
        sink: &mut S,
        meter: &mut Meter,
        mut visit_pose: impl FnMut(Frame),
    ) -> GrowthResult<()> {
        let mut interpreter = Expander::new(self, Stage::Interpretation);
        let fraction = age.fract() as f32;
        // While a branch is being skipped, how many of its brackets are open.
        let mut skipped_depth = 0;

        for (index, item) in word.items.iter().enumerate() {
            visit_pose(sink.pose());
            let module = word.module(index);

            // Leave out the branches that the sink can share.
            if skipped_depth > 0 {
                skipped_depth += item.op.command.depth_change();
                continue;
            }
            if let Some(branch) = &item.op.branch
                && sink.shares_branches()
                && item.generation < self.settings.last_generation()
            {
                let key = word.branch_key(index);
                if sink.offer_branch(branch, key, module.seed(), meter)? == BranchChoice::Skip {
                    skipped_depth = 1;
                    continue;
                }
            }

            let fade = match item.transition {
                Transition::None => None,
                Transition::FadingIn => Some(Fade {
                    amount: fraction,
                    from: blend_source(word, index),
                }),
                Transition::FadingOut if S::DRAWS => Some(Fade {
                    amount: 1.0 - fraction,
                    from: None,
                }),
                Transition::FadingOut | Transition::BlendSource => continue,
            };

            // Hand on what the module is interpreted as, or else the module itself.
            if S::DRAWS && item.op.has_rules(Stage::Interpretation) {
                let place = Place {
                    position: sink.pose().position,
                    crown: self.crown.as_ref(),
                };
                let environment = Environment {
                    generation: age,
                    place,
                };
                let mut draw = |op: &Op, result: Expanded, meter: &mut Meter| {
                    let module = Module::new(op, result.arguments, result.parent_seed);
                    sink.accept(module, fade.as_ref(), meter)
                };
                if interpreter.expand_module(module, &environment, meter, &mut draw)? {
                    continue;
                }
            }
            sink.accept(module, fade.as_ref(), meter)?;
        }
        Ok(())
    }
}

/// The replaced module that the one at `index` is blended from, if there is one.
fn blend_source<'w>(word: &'w Word, index: usize) -> Option<Module<'w>> {
    let previous = index.checked_sub(1)?;
    let is_source = word.items[previous].transition == Transition::BlendSource;
    is_source.then(|| word.module(previous))
}
