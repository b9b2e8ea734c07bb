//! What each symbol tells the turtle.
//!
//! The turtle heads along its own +Y, with its up vector along +Z and its left vector along -X.

use crate::expression::Expression;
use crate::problem::Problem;
use crate::settings::Dialect;
use crate::syntax::Module;
use spinney_sdk::glam::{Quat, Vec3};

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
    Multiply(Quantity),
    Divide(Quantity),
    SetThickness,
    Organ(u32),
    /// Rolls until the left vector is horizontal.
    Level,
    Push,
    Pop,
}

impl Command {
    pub fn of(module: &Module, dialect: Dialect) -> Result<Self, Problem> {
        let turn = |axis: Vec3| match module.arguments.first() {
            Some(Expression::Number(angle)) if !angle.is_nan() => {
                Self::Rotate(Quat::from_axis_angle(axis, (angle % 360.0).to_radians() as f32))
            }
            _ => Self::Turn(axis),
        };
        Ok(match (module.symbol, dialect) {
            ('F', _) | ('G', Dialect::Houdini) => Self::Draw(1.0),
            ('H', Dialect::Houdini) => Self::Draw(0.5),
            ('f', _) => Self::Move(1.0),
            ('h', Dialect::Houdini) => Self::Move(0.5),
            ('+', _) => turn(Vec3::Z),
            ('-', _) => turn(Vec3::NEG_Z),
            ('&', _) => turn(Vec3::X),
            ('^', _) => turn(Vec3::NEG_X),
            ('/', _) => turn(Vec3::Y),
            ('\\', _) => turn(Vec3::NEG_Y),
            ('|', _) => Self::Rotate(Quat::from_xyzw(0.0, 0.0, 1.0, 0.0)),
            ('*', Dialect::Houdini) => Self::Rotate(Quat::from_xyzw(0.0, 1.0, 0.0, 0.0)),
            ('~', Dialect::Houdini) => Self::Wobble,
            ('!', Dialect::Abop) if !module.arguments.is_empty() => Self::SetThickness,
            ('!', _) => Self::Multiply(Quantity::Thickness),
            ('"', Dialect::Houdini) => Self::Multiply(Quantity::Step),
            (';', Dialect::Houdini) => Self::Multiply(Quantity::Angle),
            ('?', Dialect::Houdini) => Self::Divide(Quantity::Thickness),
            ('_', Dialect::Houdini) => Self::Divide(Quantity::Step),
            ('@', Dialect::Houdini) => Self::Divide(Quantity::Angle),
            ('J', _) => Self::Organ(0),
            ('K', Dialect::Houdini) => Self::Organ(1),
            ('M', Dialect::Houdini) => Self::Organ(2),
            ('$', _) => Self::Level,
            ('[', _) => Self::Push,
            (']', _) => Self::Pop,
            ('%' | '{' | '}', _) | ('T', Dialect::Houdini) => {
                return Err(Problem::new(module.span.clone(), format!("`{}` is not supported", module.symbol)));
            }
            _ => Self::Nothing,
        })
    }

    /// The work of obeying it, counted in symbols.
    pub fn cost(self) -> u64 {
        match self {
            Self::Wobble => 4,
            Self::Turn(_) | Self::Level => 2,
            _ => 1,
        }
    }
}
