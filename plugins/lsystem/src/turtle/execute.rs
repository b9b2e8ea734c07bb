//! What the turtle does for each command.
//!
//! The common commands are inlined into the derivation's loop. Depth first there is never a fade,
//! so the compiler then drops all the code for fades.

use super::polygon::{self, Polygon};
use super::state::{HalfAngle, State};
use super::{Turtle, topiary};
use crate::command::{Command, Quantity};
use crate::limits::Meter;
use crate::problem::{GrowthResult, Problem};
use crate::program::Op;
use crate::sink::{Fade, Module};
use spinney_sdk::data::{Leaf, Segment};
use spinney_sdk::glam::{Quat, Vec3, Vec3A};
use spinney_sdk::surface::MAX_CORNERS;

/// The work that a bracket or a polygon is charged for making its stack deeper, in symbols. It
/// bounds the stack's memory.
const DEPTH_COST: u64 = 32;
/// The salt of a module's noise. It is none of the salts that choose rules.
const NOISE_SALT: u64 = u64::MAX - 8;
/// The greatest angle of `~` without an argument, in degrees.
const DEFAULT_WOBBLE: f32 = 180.0;

impl Module<'_> {
    /// The argument at `index`, or else the one that the symbol was mapped with.
    #[inline(always)]
    fn argument(&self, index: usize) -> Option<f32> {
        let is_given = |value: &f32| !value.is_nan();
        let own = self.arguments.get(index).map(|&value| value as f32);
        own.filter(is_given)
            .or_else(|| Some(self.op.defaults[index]).filter(is_given))
    }

    #[inline(always)]
    fn first_argument_or(&self, default: f32) -> f32 {
        self.argument(0).unwrap_or(default)
    }

    /// A random number from -1 to 1.
    fn noise(&self) -> f32 {
        2.0 * self.seed().child(NOISE_SALT).unit() - 1.0
    }
}

/// `value_of(module)`, as far as the module has faded in. The fade starts from the value of the
/// module that it replaces, or without one from `neutral`, the value that has no effect.
#[inline(always)]
fn faded(
    module: Module,
    fade: Option<&Fade>,
    neutral: f32,
    value_of: impl Fn(Module) -> f32,
) -> f32 {
    let Some(fade) = fade else {
        return value_of(module);
    };
    let start = fade.from.map_or(neutral, &value_of);
    start + (value_of(module) - start) * fade.amount
}

/// The module's first argument, or else `default`, as far as it has faded in. See [`faded`].
#[inline(always)]
fn faded_argument(module: Module, fade: Option<&Fade>, neutral: f32, default: f32) -> f32 {
    faded(module, fade, neutral, |module| {
        module.first_argument_or(default)
    })
}

impl Turtle<'_, '_> {
    #[inline(always)]
    pub(super) fn execute(
        &mut self,
        module: Module,
        fade: Option<&Fade>,
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        let state = &mut self.state;
        match module.op.command {
            Command::Nothing | Command::Query(_) => {}
            Command::Draw(_) | Command::Organ(_) | Command::Vertex if state.is_cut => {}
            Command::Draw(share) => self.draw_segment(module, fade, share, meter)?,
            Command::Move(share) => self.step(module, fade, share, meter)?,
            Command::Organ(organ) => self.place_organ(module, fade, organ, meter)?,

            // The first three are shortcuts for turns with no fade and no noise.
            Command::Turn(axis) if fade.is_none() && self.settings.angle_noise == 0.0 => {
                let half_angle = module
                    .argument(0)
                    .map_or(state.half_angle, HalfAngle::of_degrees);
                state.turn(axis, half_angle);
            }
            Command::Level if fade.is_none() => {
                state.rotation *= state.levelling_roll(self.part.world_up)
            }
            Command::Rotate(rotation) if fade.is_none() => state.rotation *= rotation,
            Command::Turn(_) | Command::Rotate(_) | Command::Wobble | Command::Level => {
                let rotation = self.faded_rotation(module, fade);
                self.state.rotation *= rotation;
            }
            Command::Bend => {
                let degrees = faded_argument(module, fade, 0.0, self.settings.gravity);
                state.bend(self.part.world_up * -degrees.to_radians());
            }

            Command::Multiply(quantity) => {
                self.scale(quantity, module, fade, |value, factor| value * factor)
            }
            Command::Divide(quantity) => {
                self.scale(quantity, module, fade, |value, factor| value / factor)
            }
            Command::SetThickness => {
                state.thickness = faded_argument(module, fade, state.thickness, state.thickness);
            }

            Command::Push => self.start_branch(meter)?,
            Command::Pop => self.end_branch(),
            Command::Cut => state.is_cut = true,
            Command::OpenPolygon | Command::Vertex | Command::ClosePolygon => {
                self.edit_polygon(module.op, meter)?
            }
        }
        Ok(())
    }

    /// Draws a segment. Without an argument, its length is `share` of a step.
    #[inline(always)]
    fn draw_segment(
        &mut self,
        module: Module,
        fade: Option<&Fade>,
        share: f32,
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        let start = self.state.position;
        if self.has_step_effects || fade.is_some() {
            self.step(module, fade, share, meter)?;
        } else {
            let length = module.first_argument_or(self.state.step * share);
            self.state.advance(length);
        }

        let width_of = |module: Module| match module.argument(1) {
            Some(width) if self.takes_widths => width,
            _ => self.state.thickness,
        };
        // A new segment has its full width from the start. Only its length fades in.
        let width_fade = fade.filter(|fade| fade.from.is_some());
        let radius = faded(module, width_fade, 0.0, width_of).abs() / 2.0;

        let parent = self.state.parent;
        self.state.parent = (self.drawing.segments.len() - self.part.first_segment) as i32;
        self.drawing.segments.push(Segment {
            start: start.into(),
            end: self.state.position.into(),
            radius,
            parent,
        });
        self.count_and_check(module.op, 1, radius, meter)
    }

    /// Moves ahead, and applies the length noise, the crown, the tropism and the open polygon.
    fn step(
        &mut self,
        module: Module,
        fade: Option<&Fade>,
        share: f32,
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        let state = &mut self.state;
        let draws = matches!(module.op.command, Command::Draw(_));
        let start = Vec3::from(state.position);
        let length_of = |module: Module| {
            let noise_factor = 1.0 + self.settings.length_noise * module.noise();
            module.first_argument_or(state.step * share) * noise_factor
        };
        state.advance(faded(module, fade, 0.0, length_of));

        // A branch ends where it leaves the crown.
        let end = Vec3::from(state.position);
        if let Some(crown) = self.crown
            && draws
            && crown.contains(start)
            && !crown.contains(end)
        {
            state.position = topiary::last_point_inside(crown, start, end).into();
            state.is_cut = true;
        }

        if draws && self.part.pull != Vec3A::ZERO {
            let strength = faded(module, fade, 0.0, |_| 1.0);
            state.bend(self.part.pull * strength);
        }

        // As in the book, `G` and `g` add no corner.
        if let Some(polygon) = self.polygons.last_mut()
            && !state.is_cut
            && !matches!(module.op.symbol, 'G' | 'g')
        {
            polygon.trail.push(state.position.into());
            meter.charge(1)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn place_organ(
        &mut self,
        module: Module,
        fade: Option<&Fade>,
        organ: u32,
        meter: &mut Meter,
    ) -> GrowthResult<()> {
        let scale_of = |module: Module| module.first_argument_or(1.0).abs();
        let size = self.settings.leaf_size() * faded(module, fade, 0.0, scale_of);
        self.drawing.leaves.push(Leaf {
            frame: self.state.frame(size),
            parent: self.state.parent,
            organ,
        });
        self.count_and_check(module.op, 1, size, meter)
    }

    #[inline(always)]
    fn faded_rotation(&self, module: Module, fade: Option<&Fade>) -> Quat {
        let Some(fade) = fade else {
            return self.rotation(module, 1.0);
        };
        match fade.from {
            None => self.rotation(module, fade.amount),
            Some(from) => self
                .rotation(from, 1.0)
                .slerp(self.rotation(module, 1.0), fade.amount),
        }
    }

    /// `share` of the rotation that a turning command makes.
    #[inline(always)]
    fn rotation(&self, module: Module, share: f32) -> Quat {
        let about =
            |axis: Vec3, degrees: f32| Quat::from_axis_angle(axis, (degrees * share).to_radians());
        let share_of = |whole: Quat| {
            if share == 1.0 {
                whole
            } else {
                Quat::IDENTITY.slerp(whole, share)
            }
        };
        match module.op.command {
            Command::Turn(axis) => {
                let noise = self.settings.angle_noise * module.noise();
                about(axis, module.first_argument_or(self.state.angle) + noise)
            }
            Command::Rotate(rotation) => share_of(rotation),
            Command::Wobble => {
                let angles = module.seed().in_cube() * module.first_argument_or(DEFAULT_WOBBLE);
                about(Vec3::Z, angles.z) * about(Vec3::X, angles.x) * about(Vec3::Y, angles.y)
            }
            // `Command::Level`.
            _ => share_of(self.state.levelling_roll(self.part.world_up)),
        }
    }

    /// Sets `quantity` to `apply(its value, the module's factor)`.
    #[inline]
    fn scale(
        &mut self,
        quantity: Quantity,
        module: Module,
        fade: Option<&Fade>,
        apply: impl Fn(f32, f32) -> f32,
    ) {
        let state = &mut self.state;
        let settings = self.settings;
        let factor = |default: f32| faded_argument(module, fade, 1.0, default);
        match quantity {
            Quantity::Step => state.step = apply(state.step, factor(settings.step_scale)),
            Quantity::Thickness => {
                state.thickness = apply(state.thickness, factor(settings.thickness_scale))
            }
            Quantity::Angle => {
                state.angle = apply(state.angle, factor(settings.angle_scale));
                state.half_angle = HalfAngle::of_degrees(state.angle);
            }
        }
    }

    #[inline(always)]
    fn start_branch(&mut self, meter: &mut Meter) -> GrowthResult<()> {
        self.stack.push(State {
            started_part: self.next_bracket_is_part,
            ..self.state
        });
        if std::mem::take(&mut self.next_bracket_is_part) {
            self.enter_part();
        }
        if self.stack.len() > self.deepest {
            self.deepest += 1;
            meter.charge(DEPTH_COST)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn end_branch(&mut self) {
        self.state = self.stack.pop().unwrap_or(self.state);
        if std::mem::take(&mut self.state.started_part) {
            self.leave_part();
        }
    }

    /// Carries out `{`, `.` or `}`.
    #[cold]
    fn edit_polygon(&mut self, op: &Op, meter: &mut Meter) -> GrowthResult<()> {
        let position = Vec3::from(self.state.position);
        self.count_and_check(op, 0, 0.0, meter)?;
        match op.command {
            Command::OpenPolygon => {
                meter.charge(DEPTH_COST)?;
                self.has_step_effects = true;
                self.polygons.push(Polygon::new(position));
            }
            Command::Vertex => {
                if let Some(polygon) = self.polygons.last_mut() {
                    polygon.marked.push(position);
                }
            }
            _ => {
                if let Some(polygon) = self.polygons.pop() {
                    self.fill_polygon(&polygon.corners(), op, meter)?;
                }
            }
        }
        Ok(())
    }

    fn fill_polygon(&mut self, corners: &[Vec3], op: &Op, meter: &mut Meter) -> GrowthResult<()> {
        if corners.len() > MAX_CORNERS {
            let message = format!("a polygon is limited to {MAX_CORNERS} corners");
            return Err(Problem::new(op.span.clone(), message).into());
        }
        meter.charge(polygon::fill_cost(corners.len()))?;
        let triangles = corners.len().saturating_sub(2) as u32;
        let size = corners.iter().map(|corner| corner.length()).sum();
        self.count_and_check(op, triangles, size, meter)?;
        polygon::fill(corners, self.state.parent, &mut self.drawing.leaves);
        Ok(())
    }

    /// Counts new segments or leaves against the limit, and checks that their `size` and the
    /// turtle's pose are still finite.
    #[inline(always)]
    fn count_and_check(
        &mut self,
        op: &Op,
        elements: u32,
        size: f32,
        meter: &Meter,
    ) -> GrowthResult<()> {
        self.element_count += elements;
        let limit = meter.limits.max_segments;
        if self.element_count > limit {
            return Err(meter.exceeded("segments and leaves", "max_segments", limit.into()));
        }
        // A sum is finite only if all its terms are, so one test covers all three.
        let sum = self.state.position + Vec3A::splat(size + self.state.rotation.w);
        if sum.is_finite() {
            Ok(())
        } else {
            Err(overflow(op))
        }
    }
}

#[cold]
fn overflow(op: &Op) -> Box<Problem> {
    let message = format!(
        "the place or size of this `{}` has grown too large to be a number",
        op.symbol
    );
    Problem::new(op.span.clone(), message).into()
}
