//! What each symbol tells the turtle.
//!
//! The turtle heads along its own +Y, with its up vector along +Z and its left vector along -X.

use crate::settings::Dialect;
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{Quat, Vec3};

/// A module whose arguments are set to the turtle's position, or to one of its vectors.
pub struct Query {
    /// How a grammar writes it.
    pub spelling: &'static str,
    /// The one character that stands for it here. It is from Unicode's private use area, and no
    /// grammar may use it.
    pub symbol: char,
    /// The vector that it asks for, in the turtle's frame. `None` asks for the position.
    vector: Option<Vec3>,
}

pub const QUERIES: [Query; 4] = [
    Query {
        spelling: "?P",
        symbol: '\u{e000}',
        vector: None,
    },
    Query {
        spelling: "?H",
        symbol: '\u{e001}',
        vector: Some(Vec3::Y),
    },
    Query {
        spelling: "?L",
        symbol: '\u{e002}',
        vector: Some(Vec3::NEG_X),
    },
    Query {
        spelling: "?U",
        symbol: '\u{e003}',
        vector: Some(Vec3::Z),
    },
];

impl Query {
    pub fn with_symbol(symbol: char) -> Option<&'static Self> {
        QUERIES.iter().find(|query| query.symbol == symbol)
    }
}

/// A symbol as a grammar writes it.
pub fn spelling(symbol: char) -> String {
    match Query::with_symbol(symbol) {
        Some(query) => query.spelling.to_owned(),
        None => symbol.to_string(),
    }
}

const HALF_TURN: Quat = Quat::from_xyzw(0.0, 0.0, 1.0, 0.0);
const HALF_ROLL: Quat = Quat::from_xyzw(0.0, 1.0, 0.0, 0.0);

/// A quantity that branches inherit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Step,
    Thickness,
    Angle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Nothing,
    /// Draws this share of a step.
    Draw(f32),
    /// Moves this share of a step.
    Move(f32),
    /// Turns about this axis.
    Turn(Vec3),
    /// A turn whose angle is known before growth starts.
    Rotate(Quat),
    /// A random turn, pitch and roll.
    Wobble,
    /// Bends toward the ground.
    Bend,
    Multiply(Quantity),
    Divide(Quantity),
    SetThickness,
    /// Places a leaf, a flower or a fruit: [`Leaf::LEAF`] and so on.
    Organ(u32),
    /// Rolls until the left vector is horizontal.
    Level,
    /// Starts a branch, by saving the turtle's state.
    Push,
    /// Ends a branch, by restoring the turtle's state.
    Pop,
    /// Drops the rest of the branch.
    Cut,
    OpenPolygon,
    /// Marks a corner of the open polygon.
    Vertex,
    ClosePolygon,
    /// Its arguments are set to this vector of the turtle's, or without one to its position.
    Query(Option<Vec3>),
}

impl Command {
    /// What `symbol` means with this number of arguments.
    pub fn of(symbol: char, arity: usize, dialect: Dialect) -> Self {
        // `forestgen` has the symbols of `houdini`.
        const ABOP: bool = true;
        const HOUDINI: bool = false;
        match (symbol, dialect == Dialect::Abop) {
            ('F' | 'G', _) => Self::Draw(1.0),
            ('H', HOUDINI) => Self::Draw(0.5),
            ('f', _) | ('g', ABOP) => Self::Move(1.0),
            ('h', HOUDINI) => Self::Move(0.5),
            ('+', _) => Self::Turn(Vec3::Z),
            ('-', _) => Self::Turn(Vec3::NEG_Z),
            ('&', _) => Self::Turn(Vec3::X),
            ('^', _) => Self::Turn(Vec3::NEG_X),
            ('/', _) => Self::Turn(Vec3::Y),
            ('\\', _) => Self::Turn(Vec3::NEG_Y),
            ('|', _) => Self::Rotate(HALF_TURN),
            ('*', HOUDINI) => Self::Rotate(HALF_ROLL),
            ('~', HOUDINI) => Self::Wobble,
            ('T', HOUDINI) => Self::Bend,
            ('!' | '#', ABOP) if arity > 0 => Self::SetThickness,
            ('!', _) => Self::Multiply(Quantity::Thickness),
            ('"', HOUDINI) => Self::Multiply(Quantity::Step),
            (';', HOUDINI) => Self::Multiply(Quantity::Angle),
            ('?', HOUDINI) | ('#', ABOP) => Self::Divide(Quantity::Thickness),
            ('_', HOUDINI) => Self::Divide(Quantity::Step),
            ('@', HOUDINI) => Self::Divide(Quantity::Angle),
            ('J', _) | ('~', ABOP) => Self::Organ(Leaf::LEAF),
            ('K', HOUDINI) => Self::Organ(Leaf::FLOWER),
            ('M', HOUDINI) => Self::Organ(Leaf::FRUIT),
            ('$', _) => Self::Level,
            ('[', _) => Self::Push,
            (']', _) => Self::Pop,
            ('%', _) => Self::Cut,
            ('{', _) => Self::OpenPolygon,
            ('.', _) => Self::Vertex,
            ('}', _) => Self::ClosePolygon,
            _ => match Query::with_symbol(symbol) {
                Some(query) => Self::Query(query.vector),
                None => Self::Nothing,
            },
        }
    }

    /// The most arguments that it has a use for, or that Houdini allows it.
    pub fn max_arguments(self) -> usize {
        match self {
            Self::Nothing => usize::MAX,
            Self::Organ(_) => 5,
            Self::Draw(_) | Self::Move(_) => 4,
            Self::Level | Self::Query(_) | Self::Vertex => 3,
            _ => 1,
        }
    }

    /// How it changes the number of open brackets.
    pub fn depth_change(self) -> i32 {
        match self {
            Self::Push => 1,
            Self::Pop => -1,
            _ => 0,
        }
    }

    /// The work of executing it, counted in symbols.
    pub fn cost(self) -> u64 {
        match self {
            Self::Wobble => 4,
            Self::Turn(_) | Self::Level | Self::Bend => 2,
            _ => 1,
        }
    }
}
