//! Turns a word into segments and leaves.

use crate::command::{Command, Quantity};
use crate::cutter::Cutter;
use crate::derive::Sink;
use crate::expression::Scope;
use crate::limits::{Limits, Meter};
use crate::problem::{Outcome, Problem};
use crate::program::{Branch, Op, Program};
use crate::settings::Settings;
use spinney_sdk::data::{Exit, Frame, Hero, HeroRequest, Leaf, Look, Plant, Segment, Volume};
use spinney_sdk::glam::{Quat, Vec3, Vec3A};
use spinney_sdk::{Color, Seed};

/// The work that a bracket is charged for making the stack deeper than ever, which bounds the stack's memory.
const DEPTH_COST: u64 = 32;

impl Program {
    /// Grows a plant.
    pub fn plant(&self, seed: Seed, limits: Limits, cancelled: &dyn Fn() -> bool) -> Result<Plant, Problem> {
        let Turtle { mut drawn, .. } = self.walk(seed, None, limits, cancelled)?;
        if let Some(crown) = &self.crown {
            crate::topiary::clear_outside(&mut drawn, crown);
        }
        Ok(Plant { segments: drawn.segments.into(), leaves: drawn.leaves.into(), look: self.look() })
    }

    /// Grows the same plant in parts, less the branches that `request` lets it skip.
    pub fn hero(
        &self,
        seed: Seed,
        request: &HeroRequest,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Hero, Problem> {
        let mut cutter = Cutter::new(request);
        let Turtle { drawn, .. } = self.walk(seed, Some(&mut cutter), limits, cancelled)?;
        Ok(cutter.finish(drawn, self.look()))
    }

    fn walk<'a, 'r>(
        &'a self,
        seed: Seed,
        cutter: Option<&'a mut Cutter<'r>>,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Turtle<'a, 'r>, Problem> {
        let (settings, state) = (&self.settings, State::new(&self.settings));
        let (stack, drawn) =
            (Vec::with_capacity(8), Drawn { segments: Vec::with_capacity(32), leaves: Vec::with_capacity(24) });
        let mut turtle = Turtle {
            settings,
            crown: self.crown.as_ref(),
            state,
            stack,
            deepest: 0,
            drawn,
            elements: 0,
            cutter,
            entering: None,
        };
        self.derive(seed, &mut turtle, &mut Meter::new(limits, cancelled, self.generations.clone())).map_err(|p| *p)?;
        Ok(turtle)
    }

    fn look(&self) -> Look {
        let (Settings { bark_color, leaf_color, .. }, usual) = (&self.settings, Look::default());
        Look { bark: bark_color.map_or(usual.bark, Color::linear), leaf: leaf_color.map_or(usual.leaf, Color::linear) }
    }
}

/// What has been drawn: the whole plant, or in a hero the parts that are not yet finished, outermost first.
pub(crate) struct Drawn {
    pub segments: Vec<Segment>,
    pub leaves: Vec<Leaf>,
}

/// What a bracket saves. Directions and positions are in the frame of the part that is being drawn.
#[derive(Clone, Copy)]
struct State {
    rotation: Quat,
    position: Vec3A,
    /// The direction of the world's +Y.
    sky: Vec3A,
    step: f32,
    thickness: f32,
    angle: f32,
    /// The sine and cosine of half the angle.
    half_turn: (f32, f32),
    /// The segment that the next grows from.
    parent: i32,
    /// Where the part's segments start among those drawn.
    first: usize,
    /// Whether the rest of the branch is left out.
    cut: bool,
}

impl State {
    fn new(settings: &Settings) -> Self {
        Self {
            rotation: Quat::IDENTITY,
            position: Vec3A::ZERO,
            sky: Vec3A::Y,
            step: settings.step,
            thickness: settings.thickness.unwrap_or(settings.step / 4.0),
            angle: settings.angle,
            half_turn: half_turn(settings.angle),
            parent: -1,
            first: 0,
            cut: false,
        }
    }

    #[inline]
    fn turn(&mut self, axis: Vec3, (sine, cosine): (f32, f32)) {
        self.rotation *= Quat::from_vec4((axis * sine).extend(cosine));
    }

    #[inline]
    fn advance(&mut self, length: f32) {
        // One Newton step keeps the rounding of a million turns from changing the quaternion's length.
        self.rotation = self.rotation * (1.5 - 0.5 * self.rotation.length_squared());
        self.position += self.rotation * Vec3A::new(0.0, length, 0.0);
    }

    fn level(&mut self) {
        let sky = self.rotation.conjugate() * self.sky;
        let across = (sky.x * sky.x + sky.z * sky.z).sqrt();
        // Heading straight up or down, every roll is level.
        if across > 1e-3 {
            // Two forms of the half angle, each accurate where the other cancels.
            let (sine, cosine) = if sky.z >= 0.0 { (sky.x, across + sky.z) } else { (across - sky.z, sky.x) };
            self.rotation *= Quat::from_xyzw(0.0, sine, 0.0, cosine).normalize();
        }
    }

    fn frame(&self, scale: f32) -> Frame {
        Frame::new(self.rotation, self.position.into(), scale)
    }
}

#[inline]
fn half_turn(degrees: f32) -> (f32, f32) {
    (degrees.to_radians() / 2.0).sin_cos()
}

struct Turtle<'a, 'r> {
    settings: &'a Settings,
    crown: Option<&'a Volume>,
    state: State,
    /// The saved states, each with whether its bracket is a part.
    stack: Vec<(State, bool)>,
    deepest: usize,
    drawn: Drawn,
    elements: u32,
    cutter: Option<&'a mut Cutter<'r>>,
    /// The state that the next bracket starts in, if it is a part.
    entering: Option<State>,
}

impl Turtle<'_, '_> {
    /// Counts a segment or a leaf that has this size.
    #[inline]
    fn count(&mut self, op: &Op, size: f32, meter: &Meter) -> Outcome<()> {
        self.elements += 1;
        if self.elements > meter.limits.max_segments {
            return Err(meter.exceeded("segments and leaves", "max_segments", meter.limits.max_segments.into()));
        }
        if self.state.position.is_finite() && self.state.rotation.w.is_finite() && size.is_finite() {
            return Ok(());
        }
        let message = format!("the place or size of this `{}` has grown too large to be a number", op.symbol);
        Err(Problem::new(op.span.clone(), message).into())
    }

    fn scale(&mut self, quantity: Quantity, factor: Option<f32>, apply: impl Fn(f32, f32) -> f32) {
        let (state, settings) = (&mut self.state, self.settings);
        match quantity {
            Quantity::Step => state.step = apply(state.step, factor.unwrap_or(settings.step_scale)),
            Quantity::Thickness => state.thickness = apply(state.thickness, factor.unwrap_or(settings.thickness_scale)),
            Quantity::Angle => {
                state.angle = apply(state.angle, factor.unwrap_or(settings.angle_scale));
                state.half_turn = half_turn(state.angle);
            }
        }
    }
}

impl Sink for Turtle<'_, '_> {
    #[inline(always)]
    fn module(&mut self, op: &Op, arguments: &[f64], seed: Seed, meter: &mut Meter) -> Outcome<()> {
        let argument = |index: usize| arguments.get(index).filter(|value| !value.is_nan()).map(|&value| value as f32);
        let state = &mut self.state;
        match op.command {
            Command::Nothing => {}
            Command::Draw(_) | Command::Organ(_) if state.cut => {}
            Command::Draw(share) => {
                let start = state.position.into();
                state.advance(argument(0).unwrap_or(state.step * share));
                if let Some(crown) =
                    self.crown.filter(|crown| crown.contains(start) && !crown.contains(state.position.into()))
                {
                    (state.position, state.cut) =
                        (crate::topiary::edge(crown, start, state.position.into()).into(), true);
                }
                let radius = argument(1).unwrap_or(state.thickness).abs() / 2.0;
                let index = (self.drawn.segments.len() - state.first) as i32;
                let parent = std::mem::replace(&mut state.parent, index);
                self.drawn.segments.push(Segment { start, end: state.position.into(), radius, parent });
                self.count(op, radius, meter)?;
            }
            Command::Move(share) => state.advance(argument(0).unwrap_or(state.step * share)),
            Command::Turn(axis) => state.turn(axis, argument(0).map_or(state.half_turn, half_turn)),
            Command::Rotate(rotation) => state.rotation *= rotation,
            Command::Wobble => {
                let (most, seed) = (argument(0).unwrap_or(180.0), seed.child(op.salt));
                for (salt, axis) in (0..).zip([Vec3::Z, Vec3::X, Vec3::Y]) {
                    state.turn(axis, half_turn(most * (2.0 * seed.child(salt).unit() - 1.0)));
                }
            }
            Command::Multiply(quantity) => self.scale(quantity, argument(0), |value, factor| value * factor),
            Command::Divide(quantity) => self.scale(quantity, argument(0), |value, factor| value / factor),
            Command::SetThickness => state.thickness = argument(0).unwrap_or(state.thickness),
            Command::Organ(organ) => {
                let size =
                    self.settings.leaf_size.unwrap_or(0.75 * self.settings.step) * argument(0).unwrap_or(1.0).abs();
                self.drawn.leaves.push(Leaf { frame: state.frame(size), parent: state.parent, organ });
                self.count(op, size, meter)?;
            }
            Command::Level => state.level(),
            Command::Push => {
                self.stack.push((*state, self.entering.is_some()));
                if let Some(inside) = self.entering.take() {
                    *state = inside;
                }
                if self.stack.len() > self.deepest {
                    self.deepest += 1;
                    meter.charge(DEPTH_COST)?;
                }
            }
            Command::Pop => {
                let Some((saved, part)) = self.stack.pop() else { return Ok(()) };
                *state = saved;
                if let (true, Some(cutter)) = (part, &mut self.cutter) {
                    cutter.close(&mut self.drawn);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn is_cut(&self) -> bool {
        self.state.cut
    }

    #[inline]
    fn skips(&mut self, branch: &Branch, scope: &Scope, meter: &mut Meter) -> Outcome<bool> {
        let Some(cutter) = &mut self.cutter else { return Ok(false) };
        let state = &self.state;
        let sky = state.rotation.conjugate() * state.sky;

        // Kenwood's key of id and age, with all else that the branch inherits.
        let pair = |a: f32, b: f32| u64::from(a.to_bits()) << 32 | u64::from(b.to_bits());
        let age = u64::from(scope.generation) << 32 | u64::from(state.angle.to_bits());
        let mut slot = branch.id.child(age).child(pair(state.step, state.thickness));
        for &index in &branch.parameters {
            slot = slot.child(scope.parameters[index].to_bits());
        }
        if branch.feels_gravity {
            slot = slot.child(pair(sky.x, sky.y)).child(pair(sky.z, 0.0));
        }

        let exit = Exit { frame: state.frame(1.0), parent: state.parent };
        let grows = cutter.open(exit, slot.0, scope.seed, &self.drawn, meter)?;
        let first = self.drawn.segments.len();
        // A part is drawn in its own frame, so that branches that grow alike are equal bit for bit.
        let inside = State { rotation: Quat::IDENTITY, position: Vec3A::ZERO, sky, parent: -1, first, ..*state };
        self.entering = grows.then_some(inside);
        Ok(!grows)
    }
}
