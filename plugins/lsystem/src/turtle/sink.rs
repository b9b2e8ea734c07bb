//! The turtle as the receiver of a derived word.

use super::Turtle;
use crate::limits::Meter;
use crate::problem::GrowthResult;
use crate::program::ValidBranch;
use crate::sink::{BranchChoice, Fade, Module, Sink};
use spinney_sdk::Seed;
use spinney_sdk::data::{Exit, Frame};

impl Sink for Turtle<'_, '_> {
    const DRAWS: bool = true;

    #[inline(always)]
    fn accept(
        &mut self,
        module: Module,
        fade: Option<&Fade>,
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        self.execute(module, fade, meter)
    }

    #[inline]
    fn pose(&self) -> Frame {
        self.state.frame(1.0)
    }

    #[inline]
    fn is_cut(&self) -> bool {
        self.state.is_cut
    }

    fn shares_branches(&self) -> bool {
        self.hero.is_some()
    }

    #[inline]
    fn offer_branch(
        &mut self,
        branch: &ValidBranch,
        key: Seed,
        seed: Seed,
        meter: &mut Meter,
    ) -> GrowthResult<BranchChoice> {
        // A branch in a polygon adds corners to it, and one that is cut off draws nothing. Neither
        // can be a part.
        if !self.polygons.is_empty() || self.state.is_cut {
            return Ok(BranchChoice::Grow);
        }
        let slot = self.slot(branch, key);
        let exit = Exit {
            frame: self.state.frame(1.0),
            parent: self.state.parent,
        };
        let Some(hero) = &mut self.hero else {
            return Ok(BranchChoice::Grow);
        };
        let choice = hero.add_exit(exit, slot, seed, &self.drawing, meter)?;
        self.next_bracket_is_part = choice == BranchChoice::Grow;
        Ok(choice)
    }
}

impl Turtle<'_, '_> {
    /// A hash of the branch's `key` and of all that it inherits from the turtle. Branches with the
    /// same slot can replace each other.
    #[inline(always)]
    fn slot(&self, branch: &ValidBranch, key: Seed) -> u64 {
        let state = &self.state;
        let step_and_thickness =
            (u64::from(state.step.to_bits()) << 32) | u64::from(state.thickness.to_bits());
        let mut slot = key
            .child(step_and_thickness)
            .child(state.angle.to_bits().into());

        if branch.feels_gravity {
            // Directions are rounded to a grid whose cells have the tolerance as their diagonal.
            // Two unit vectors in one cell then differ by less than the tolerance.
            let cell_size = self.settings.tilt_tolerance.to_radians() / 3f32.sqrt();
            for direction in [self.part.world_up, self.part.pull.normalize_or_zero()] {
                let local = state.rotation.conjugate() * direction;
                let cell = (local / cell_size).round().as_ivec3();
                for coordinate in cell.to_array() {
                    slot = slot.child(coordinate as u64);
                }
            }
        }
        slot.0
    }
}
