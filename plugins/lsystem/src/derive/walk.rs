//! Hands a stored word to a sink.

use super::stored::{Role, Word};
use super::unfold::{Setting, Unfolder};
use super::{Fade, Module, Sink};
use crate::command::Command;
use crate::expression::Place;
use crate::limits::Meter;
use crate::problem::Outcome;
use crate::program::Program;
use crate::syntax::Stage;
use spinney_sdk::data::Frame;

impl Program {
    /// Hands over `word`, which is `age` generations old. `visit` is told the turtle's pose before each module.
    pub(super) fn walk<S: Sink>(
        &self,
        word: &Word,
        age: f64,
        sink: &mut S,
        meter: &mut Meter,
        mut visit: impl FnMut(Frame),
    ) -> Outcome<()> {
        let (mut unfolder, amount) = (
            Unfolder::new(self, Stage::Interpretation),
            age.fract() as f32,
        );
        // How many brackets are open in the branch that is being left out.
        let mut skipping = 0;
        for (index, item) in word.items.iter().enumerate() {
            visit(sink.pose());
            let module = word.module(index);
            if let Some(branch) =
                item.op.branch.as_ref().filter(|_| {
                    skipping == 0 && sink.cuts_parts() && item.born < self.settings.last()
                })
                && sink.skips(branch, word.key(index), module.seed(), meter)?
            {
                skipping = 1;
                continue;
            } else if skipping > 0 {
                skipping += i32::from(item.op.command == Command::Push)
                    - i32::from(item.op.command == Command::Pop);
                continue;
            }
            let forebear = index
                .checked_sub(1)
                .filter(|&before| word.items[before].role == Role::Forebear);
            let fade = match item.role {
                Role::Grown => None,
                Role::New => Some(Fade {
                    amount,
                    from: forebear.map(|before| word.module(before)),
                }),
                Role::Ghost if S::DRAWS => Some(Fade {
                    amount: 1.0 - amount,
                    from: None,
                }),
                Role::Ghost | Role::Forebear => continue,
            };
            let setting = Setting {
                generation: age,
                place: Place {
                    position: sink.pose().position,
                    crown: self.crown.as_ref(),
                },
            };
            let interpreted = S::DRAWS
                && unfolder.module(module, &setting, meter, &mut |op, made, meter| {
                    sink.module(
                        Module {
                            op,
                            arguments: made.arguments,
                            origin: made.origin,
                        },
                        fade.as_ref(),
                        meter,
                    )
                })?;
            if !interpreted {
                sink.module(module, fade.as_ref(), meter)?;
            }
        }
        Ok(())
    }
}
