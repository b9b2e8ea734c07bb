//! What each symbol tells the turtle.
//!
//! The turtle heads along its own +Y, with its up vector along +Z and its left vector along -X.

use crate::settings::Dialect;
use spinney_sdk::data::Leaf;
use spinney_sdk::glam::{Quat, Vec3};

/// The query modules, each with the character that stands for it, which no grammar may use.
pub const QUERIES: [(&str, char); 4] = [
    ("?P", '\u{e000}'),
    ("?H", '\u{e001}'),
    ("?L", '\u{e002}'),
    ("?U", '\u{e003}'),
];

/// A symbol as it is written.
pub fn spelling(symbol: char) -> String {
    QUERIES
        .iter()
        .find(|query| query.1 == symbol)
        .map_or(symbol.to_string(), |query| query.0.to_owned())
}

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
    Organ(u32),
    /// Rolls until the left vector is horizontal.
    Level,
    Push,
    Pop,
    Cut,
    OpenPolygon,
    Vertex,
    ClosePolygon,
    /// Its arguments are set to this vector of the turtle's, or without one to its position.
    Query(Option<Vec3>),
}

impl Command {
    /// What `symbol` means with this number of arguments.
    pub fn of(symbol: char, arity: usize, dialect: Dialect) -> Self {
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
            ('|', _) => Self::Rotate(Quat::from_xyzw(0.0, 0.0, 1.0, 0.0)),
            ('*', HOUDINI) => Self::Rotate(Quat::from_xyzw(0.0, 1.0, 0.0, 0.0)),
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
            _ => match QUERIES.iter().position(|query| query.1 == symbol) {
                Some(index) => {
                    Self::Query([None, Some(Vec3::Y), Some(Vec3::NEG_X), Some(Vec3::Z)][index])
                }
                None => Self::Nothing,
            },
        }
    }

    /// The most arguments that it has a use for, or that Houdini allows it.
    pub fn arity(self) -> usize {
        match self {
            Self::Nothing => usize::MAX,
            Self::Organ(_) => 5,
            Self::Draw(_) | Self::Move(_) => 4,
            Self::Level | Self::Query(_) | Self::Vertex => 3,
            _ => 1,
        }
    }

    /// The work of obeying it, counted in symbols.
    pub fn cost(self) -> u64 {
        match self {
            Self::Wobble => 4,
            Self::Turn(_) | Self::Level | Self::Bend => 2,
            _ => 1,
        }
    }
}
