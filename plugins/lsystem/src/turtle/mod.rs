//! Turns a word into segments and leaves.

mod cutter;
mod obey;
mod polygon;
mod state;
mod topiary;

use crate::derive::{Fade, Module, Sink};
use crate::limits::{Limits, Meter};
use crate::problem::{Outcome, Problem};
use crate::program::{Branch, Program};
use crate::settings::{Dialect, Settings};
use cutter::Cutter;
use polygon::Polygon;
use spinney_sdk::Seed;
use spinney_sdk::data::{Exit, Frame, Hero, HeroRequest, Leaf, Plant, Segment, Volume};
use spinney_sdk::glam::{Quat, Vec3A};
use state::State;

impl Program {
    /// Grows a plant.
    pub fn plant(
        &self,
        seed: Seed,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Plant, Problem> {
        let Turtle { mut drawn, .. } = self.draw(seed, None, limits, cancelled)?;
        if let Some(crown) = self.pruning() {
            topiary::clear_outside(&mut drawn, crown);
        }
        shrink(&mut drawn.segments, &mut drawn.leaves, self.settings.growth);
        Ok(Plant {
            segments: drawn.segments.into(),
            leaves: drawn.leaves.into(),
            look: self.look.clone(),
        })
    }

    /// Grows the same plant in parts, less the branches that `request` lets it skip.
    pub fn hero(
        &self,
        seed: Seed,
        request: &HeroRequest,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Hero, Problem> {
        if self.pruning().is_some() {
            return Ok(Hero::from(&self.plant(seed, limits, cancelled)?));
        }
        let mut cutter = Cutter::new(request, self.settings.growth);
        let Turtle { drawn, .. } = self.draw(seed, Some(&mut cutter), limits, cancelled)?;
        Ok(cutter.finish(drawn, self.look.clone()))
    }

    fn draw<'a, 'r>(
        &'a self,
        seed: Seed,
        cutter: Option<&'a mut Cutter<'r>>,
        limits: Limits,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Turtle<'a, 'r>, Problem> {
        let mut turtle = Turtle::new(self, cutter);
        self.derive(
            seed,
            &mut turtle,
            &mut Meter::new(limits, cancelled, self.generations.clone()),
        )
        .map_err(|p| *p)?;
        Ok(turtle)
    }
}

/// What has been drawn: the whole plant, or in a hero the parts that are not yet finished, outermost first.
pub(crate) struct Drawn {
    segments: Vec<Segment>,
    leaves: Vec<Leaf>,
}

/// Takes a finished skeleton back to a share of its size (Truelsen and Bonding 2008, 3.1.3).
fn shrink(segments: &mut [Segment], leaves: &mut [Leaf], growth: f32) {
    if growth != 1.0 {
        for Segment {
            start, end, radius, ..
        } in segments
        {
            (*start, *end, *radius) = (*start * growth, *end * growth, *radius * growth);
        }
        for Leaf { frame, .. } in leaves {
            (frame.position, frame.scale) = (frame.position * growth, frame.scale * growth);
        }
    }
}

/// The part that is being drawn.
#[derive(Clone, Copy)]
struct Part {
    /// The direction of the world's +Y.
    sky: Vec3A,
    /// The tropism vector times the elasticity.
    pull: Vec3A,
    /// Where its segments start among those drawn.
    first: usize,
}

pub(crate) struct Turtle<'a, 'r> {
    settings: &'a Settings,
    crown: Option<&'a Volume>,
    /// Whether a step is more than a line: whether there is noise, a tropism, a crown or an open polygon.
    wary: bool,
    /// Whether the second argument of `F` is a width.
    widths: bool,
    state: State,
    stack: Vec<State>,
    deepest: usize,
    part: Part,
    outer_parts: Vec<Part>,
    polygons: Vec<Polygon>,
    drawn: Drawn,
    elements: u32,
    cutter: Option<&'a mut Cutter<'r>>,
    /// Whether the next bracket is a part.
    entering: bool,
}

impl<'a, 'r> Turtle<'a, 'r> {
    pub(crate) fn new(program: &'a Program, cutter: Option<&'a mut Cutter<'r>>) -> Self {
        let (settings, crown) = (&program.settings, program.pruning());
        let pull = Vec3A::from(settings.pull());
        Self {
            settings,
            crown,
            wary: crown.is_some() || pull != Vec3A::ZERO || settings.length_noise > 0.0,
            widths: settings.dialect() != Dialect::Abop,
            state: State::new(settings),
            stack: Vec::with_capacity(8),
            deepest: 0,
            part: Part {
                sky: Vec3A::Y,
                pull,
                first: 0,
            },
            outer_parts: Vec::new(),
            polygons: Vec::new(),
            drawn: Drawn {
                segments: Vec::with_capacity(32),
                leaves: Vec::with_capacity(24),
            },
            elements: 0,
            cutter,
            entering: false,
        }
    }

    /// Goes on in the frame of a new part, so that branches that grow alike are equal bit for bit.
    fn enter_part(&mut self) {
        let (Part { sky, pull, .. }, inverse) = (self.part, self.state.rotation.conjugate());
        self.outer_parts.push(self.part);
        self.part = Part {
            sky: inverse * sky,
            pull: inverse * pull,
            first: self.drawn.segments.len(),
        };
        self.state = State {
            rotation: Quat::IDENTITY,
            position: Vec3A::ZERO,
            parent: -1,
            ..self.state
        };
    }

    fn leave_part(&mut self) {
        self.part = self.outer_parts.pop().unwrap_or(self.part);
        self.polygons.clear();
        if let Some(cutter) = &mut self.cutter {
            cutter.close(&mut self.drawn);
        }
    }
}

impl Sink for Turtle<'_, '_> {
    const DRAWS: bool = true;

    #[inline(always)]
    fn module(&mut self, module: Module, fade: Option<&Fade>, meter: &mut Meter) -> Outcome<()> {
        self.obey(module, fade, meter)
    }

    #[inline]
    fn pose(&self) -> Frame {
        self.state.frame(1.0)
    }

    #[inline]
    fn is_cut(&self) -> bool {
        self.state.cut
    }

    fn cuts_parts(&self) -> bool {
        self.cutter.is_some()
    }

    #[inline]
    fn skips(
        &mut self,
        branch: &Branch,
        key: Seed,
        seed: Seed,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        let state = &self.state;
        let Some(cutter) = self
            .cutter
            .as_mut()
            .filter(|_| self.polygons.is_empty() && !state.cut)
        else {
            return Ok(false);
        };
        // All else that the branch inherits.
        let pair = |a: f32, b: f32| u64::from(a.to_bits()) << 32 | u64::from(b.to_bits());
        let mut slot = key
            .child(pair(state.step, state.thickness))
            .child(state.angle.to_bits().into());
        if branch.feels_gravity {
            // Two unit vectors in one cube with this diagonal differ by less than the tolerance.
            let side = self.settings.tilt_tolerance.to_radians() / 3f32.sqrt();
            for direction in [self.part.sky, self.part.pull.normalize_or_zero()] {
                let cube = (state.rotation.conjugate() * direction / side)
                    .round()
                    .as_ivec3();
                slot = cube
                    .to_array()
                    .into_iter()
                    .fold(slot, |slot, index| slot.child(index as u64));
            }
        }
        let exit = Exit {
            frame: state.frame(1.0),
            parent: state.parent,
        };
        self.entering = cutter.open(exit, slot.0, seed, &self.drawn, meter)?;
        Ok(!self.entering)
    }
}
