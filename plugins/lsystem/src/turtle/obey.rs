//! What the turtle does for each command.

use super::polygon::{self, Polygon};
use super::state::half_turn;
use super::{Turtle, topiary};
use crate::command::{Command, Quantity};
use crate::derive::{Fade, Module};
use crate::limits::Meter;
use crate::problem::{Outcome, Problem};
use crate::program::Op;
use spinney_sdk::data::{Leaf, Segment};
use spinney_sdk::glam::{Quat, Vec3, Vec3A};
use spinney_sdk::surface::MAX_CORNERS;

/// The work that a bracket or a polygon is charged for making its stack deeper, which bounds the stack's memory.
const DEPTH_COST: u64 = 32;

impl Module<'_> {
    #[inline(always)]
    fn argument(&self, index: usize) -> Option<f32> {
        let given = self
            .arguments
            .get(index)
            .map(|&value| value as f32)
            .filter(|value| !value.is_nan());
        given.or_else(|| Some(self.op.preset[index]).filter(|value| !value.is_nan()))
    }

    /// A number from -1 to 1 for each `index`.
    fn noise(&self, index: u64) -> f32 {
        2.0 * self.seed().child(u64::MAX - 8 - index).unit() - 1.0
    }
}

/// What `value` gives for `module`, as far as that has come from what it was, or from `nothing`.
#[inline(always)]
fn faded(module: Module, fade: Option<&Fade>, nothing: f32, value: impl Fn(Module) -> f32) -> f32 {
    let Some(Fade { amount, from }) = fade else {
        return value(module);
    };
    let from = from.map_or(nothing, &value);
    from + (value(module) - from) * amount
}

impl Turtle<'_, '_> {
    #[inline(always)]
    pub(super) fn obey(
        &mut self,
        module: Module,
        fade: Option<&Fade>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (op, state, settings) = (module.op, &mut self.state, self.settings);
        match op.command {
            Command::Nothing | Command::Query(_) => {}
            Command::Draw(_) | Command::Organ(_) | Command::Vertex if state.cut => {}
            Command::Draw(share) => {
                let start = state.position;
                if self.wary || fade.is_some() {
                    self.step(module, fade, share, meter)?;
                } else {
                    state.advance(module.argument(0).unwrap_or(state.step * share));
                }
                let state = &mut self.state;
                let width = |module: Module| {
                    module
                        .argument(1)
                        .filter(|_| self.widths)
                        .unwrap_or(state.thickness)
                };
                let radius =
                    faded(module, fade.filter(|fade| fade.from.is_some()), 0.0, width).abs() / 2.0;
                let parent = std::mem::replace(
                    &mut state.parent,
                    (self.drawn.segments.len() - self.part.first) as i32,
                );
                self.drawn.segments.push(Segment {
                    start: start.into(),
                    end: state.position.into(),
                    radius,
                    parent,
                });
                self.count(op, 1, radius, meter)?;
            }
            Command::Move(share) => self.step(module, fade, share, meter)?,
            Command::Turn(axis) if fade.is_none() && settings.angle_noise == 0.0 => {
                state.turn(axis, module.argument(0).map_or(state.half_turn, half_turn));
            }
            Command::Level if fade.is_none() => state.rotation *= state.levelling(self.part.sky),
            Command::Rotate(rotation) if fade.is_none() => state.rotation *= rotation,
            Command::Turn(_) | Command::Rotate(_) | Command::Wobble | Command::Level => {
                let turn = match fade {
                    None => self.rotation(module, 1.0),
                    Some(&Fade { amount, from: None }) => self.rotation(module, amount),
                    Some(&Fade {
                        amount,
                        from: Some(from),
                    }) => self
                        .rotation(from, 1.0)
                        .slerp(self.rotation(module, 1.0), amount),
                };
                self.state.rotation *= turn;
            }
            Command::Bend => {
                let degrees = faded(module, fade, 0.0, |module| {
                    module.argument(0).unwrap_or(settings.gravity)
                });
                state.bend(self.part.sky * -degrees.to_radians());
            }
            Command::Multiply(quantity) => {
                self.scale(quantity, module, fade, |value, factor| value * factor)
            }
            Command::Divide(quantity) => {
                self.scale(quantity, module, fade, |value, factor| value / factor)
            }
            Command::SetThickness => {
                state.thickness = faded(module, fade, state.thickness, |module| {
                    module.argument(0).unwrap_or(state.thickness)
                });
            }
            Command::Organ(organ) => {
                let scale = faded(module, fade, 0.0, |module| {
                    module.argument(0).unwrap_or(1.0).abs()
                });
                let size = settings.leaf_size() * scale;
                self.drawn.leaves.push(Leaf {
                    frame: state.frame(size),
                    parent: state.parent,
                    organ,
                });
                self.count(op, 1, size, meter)?;
            }
            Command::Push => {
                self.stack.push(super::State {
                    leaves_part: self.entering,
                    ..*state
                });
                if std::mem::take(&mut self.entering) {
                    self.enter_part();
                }
                if self.stack.len() > self.deepest {
                    self.deepest += 1;
                    meter.charge(DEPTH_COST)?;
                }
            }
            Command::Pop => {
                *state = self.stack.pop().unwrap_or(*state);
                if std::mem::take(&mut state.leaves_part) {
                    self.leave_part();
                }
            }
            Command::Cut => state.cut = true,
            Command::OpenPolygon | Command::Vertex | Command::ClosePolygon => {
                self.outline(op, meter)?
            }
        }
        Ok(())
    }

    /// The turn of a turning command, or this share of it.
    #[inline(always)]
    fn rotation(&self, module: Module, share: f32) -> Quat {
        let about =
            |axis: Vec3, degrees: f32| Quat::from_axis_angle(axis, (degrees * share).to_radians());
        let part = |whole: Quat| {
            if share == 1.0 {
                whole
            } else {
                Quat::IDENTITY.slerp(whole, share)
            }
        };
        match module.op.command {
            Command::Turn(axis) => about(
                axis,
                module.argument(0).unwrap_or(self.state.angle)
                    + self.settings.angle_noise * module.noise(0),
            ),
            Command::Rotate(rotation) => part(rotation),
            Command::Wobble => {
                let angles = module.seed().in_cube() * module.argument(0).unwrap_or(180.0);
                about(Vec3::Z, angles.z) * about(Vec3::X, angles.x) * about(Vec3::Y, angles.y)
            }
            _ => part(self.state.levelling(self.part.sky)),
        }
    }

    /// Moves ahead, with all that can come with that.
    fn step(
        &mut self,
        module: Module,
        fade: Option<&Fade>,
        share: f32,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (state, noise, draws) = (
            &mut self.state,
            self.settings.length_noise,
            matches!(module.op.command, Command::Draw(_)),
        );
        let length = |module: Module| {
            module.argument(0).unwrap_or(state.step * share) * (1.0 + noise * module.noise(0))
        };
        let start = Vec3::from(state.position);
        state.advance(faded(module, fade, 0.0, length));
        if let Some(crown) = self.crown.filter(|crown| {
            draws && crown.contains(start) && !crown.contains(state.position.into())
        }) {
            (state.position, state.cut) = (
                topiary::edge(crown, start, state.position.into()).into(),
                true,
            );
        }
        if draws && self.part.pull != Vec3A::ZERO {
            state.bend(self.part.pull * faded(module, fade, 0.0, |_| 1.0));
        }
        if let Some(polygon) = self
            .polygons
            .last_mut()
            .filter(|_| !state.cut && !matches!(module.op.symbol, 'G' | 'g'))
        {
            polygon.trail.push(state.position.into());
            meter.charge(1)?;
        }
        Ok(())
    }

    #[inline]
    fn scale(
        &mut self,
        quantity: Quantity,
        module: Module,
        fade: Option<&Fade>,
        apply: impl Fn(f32, f32) -> f32,
    ) {
        let (state, settings) = (&mut self.state, self.settings);
        let factor = |usual: f32| {
            faded(module, fade, 1.0, |module| {
                module.argument(0).unwrap_or(usual)
            })
        };
        match quantity {
            Quantity::Step => state.step = apply(state.step, factor(settings.step_scale)),
            Quantity::Thickness => {
                state.thickness = apply(state.thickness, factor(settings.thickness_scale))
            }
            Quantity::Angle => {
                state.angle = apply(state.angle, factor(settings.angle_scale));
                state.half_turn = half_turn(state.angle);
            }
        }
    }

    #[cold]
    fn outline(&mut self, op: &Op, meter: &mut Meter) -> Outcome<()> {
        let position = Vec3::from(self.state.position);
        self.count(op, 0, 0.0, meter)?;
        match (op.command, self.polygons.last_mut()) {
            (Command::OpenPolygon, _) => {
                meter.charge(DEPTH_COST)?;
                self.wary = true;
                self.polygons.push(Polygon::new(position));
            }
            (Command::Vertex, Some(polygon)) => polygon.marked.push(position),
            _ => {
                let corners = self
                    .polygons
                    .pop()
                    .map(Polygon::corners)
                    .unwrap_or_default();
                if corners.len() > MAX_CORNERS {
                    return Err(Problem::new(
                        op.span.clone(),
                        format!("a polygon is limited to {MAX_CORNERS} corners"),
                    )
                    .into());
                }
                meter.charge((corners.len() * (8 + corners.len() / 16)) as u64)?;
                self.count(
                    op,
                    corners.len().saturating_sub(2) as u32,
                    corners.iter().map(|corner| corner.length()).sum(),
                    meter,
                )?;
                polygon::fill(&corners, self.state.parent, &mut self.drawn.leaves);
            }
        }
        Ok(())
    }

    /// Counts segments or leaves that have this size.
    #[inline(always)]
    fn count(&mut self, op: &Op, elements: u32, size: f32, meter: &Meter) -> Outcome<()> {
        self.elements += elements;
        if self.elements > meter.limits.max_segments {
            return Err(meter.exceeded(
                "segments and leaves",
                "max_segments",
                meter.limits.max_segments.into(),
            ));
        }
        if (self.state.position + Vec3A::splat(size + self.state.rotation.w)).is_finite() {
            return Ok(());
        }
        Err(overflow(op))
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
