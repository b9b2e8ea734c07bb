//! The turtle, which turns a word into segments and leaves.
//!
//! This file holds its data. `sink` receives the word, and `execute` carries out each command.

mod drawing;
mod execute;
mod hero;
mod polygon;
mod sink;
mod state;
pub(crate) mod topiary;

pub(crate) use drawing::{Drawing, scale_skeleton};
pub(crate) use hero::HeroBuilder;

use crate::program::Program;
use crate::settings::{Dialect, Settings};
use drawing::NO_PARENT;
use polygon::Polygon;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::{Quat, Vec3A};
use state::State;

/// The depth of brackets that the stack has room for at first.
const USUAL_DEPTH: usize = 8;

/// The part that is being drawn. A plant is one part. In a hero, each valid branch is a part too,
/// and is drawn in a frame of its own.
#[derive(Clone, Copy)]
struct CurrentPart {
    /// The direction of the world's +Y, in the part's frame.
    world_up: Vec3A,
    /// The tropism vector times the elasticity, in the part's frame.
    pull: Vec3A,
    /// The index of its first segment in the drawing.
    first_segment: usize,
}

pub(crate) struct Turtle<'a, 'r> {
    settings: &'a Settings,
    /// What the plant is pruned to.
    crown: Option<&'a Volume>,
    /// Whether a step can do more than go straight ahead. That is so with length noise, a tropism
    /// or a crown, and once a polygon has been opened.
    has_step_effects: bool,
    /// Whether the second argument of `F` is a width.
    takes_widths: bool,
    state: State,
    /// The state at each open bracket.
    stack: Vec<State>,
    /// The greatest length that `stack` has had.
    deepest: usize,
    part: CurrentPart,
    outer_parts: Vec<CurrentPart>,
    /// The open polygons, outermost first.
    polygons: Vec<Polygon>,
    drawing: Drawing,
    /// How many segments and leaves have been drawn, in all parts.
    element_count: u32,
    /// Takes the finished parts, if a hero is being grown.
    hero: Option<&'a mut HeroBuilder<'r>>,
    next_bracket_is_part: bool,
}

impl<'a, 'r> Turtle<'a, 'r> {
    pub(crate) fn new(program: &'a Program, hero: Option<&'a mut HeroBuilder<'r>>) -> Self {
        let settings = &program.settings;
        let crown = program.pruning_crown();
        let pull = Vec3A::from(settings.pull());
        Self {
            settings,
            crown,
            has_step_effects: crown.is_some() || pull != Vec3A::ZERO || settings.length_noise > 0.0,
            takes_widths: settings.dialect() != Dialect::Abop,
            state: State::new(settings),
            stack: Vec::with_capacity(USUAL_DEPTH),
            deepest: 0,
            part: CurrentPart {
                world_up: Vec3A::Y,
                pull,
                first_segment: 0,
            },
            outer_parts: Vec::new(),
            polygons: Vec::new(),
            drawing: Drawing::new(),
            element_count: 0,
            hero,
            next_bracket_is_part: false,
        }
    }

    pub(crate) fn into_drawing(self) -> Drawing {
        self.drawing
    }

    /// Goes on in the frame of a new part, so that branches that grow alike are equal bit for bit.
    fn enter_part(&mut self) {
        let outer = self.part;
        let to_part = self.state.rotation.conjugate();
        self.outer_parts.push(outer);
        self.part = CurrentPart {
            world_up: to_part * outer.world_up,
            pull: to_part * outer.pull,
            first_segment: self.drawing.segments.len(),
        };
        self.state = State {
            rotation: Quat::IDENTITY,
            position: Vec3A::ZERO,
            parent: NO_PARENT,
            ..self.state
        };
    }

    fn leave_part(&mut self) {
        self.part = self.outer_parts.pop().unwrap_or(self.part);
        self.polygons.clear();
        if let Some(hero) = &mut self.hero {
            hero.finish_part(&mut self.drawing);
        }
    }
}
