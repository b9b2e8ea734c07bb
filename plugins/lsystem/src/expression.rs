//! Arithmetic in arguments, conditions and weights. Truth is 1 or 0; angles are in degrees.

use spinney_sdk::Seed;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;

/// A tree of terms.
///
/// Its `Debug` text is hashed into the ids of branches, so renaming a variant here, in [`Unary`] or
/// in [`Binary`] changes the forests of saved scenes.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    /// The rule's parameter with this index.
    Parameter(usize),
    /// `t`: the generation that is being made.
    Generation,
    /// `x`, `y` or `z`: the module's position along the axis with this index.
    Position(usize),
    /// `in(x, y, z)`: whether the point is in the crown.
    Inside(Box<[Expression; 3]>),
    /// A number from 0 up to 1. The salt tells it from the others in its expression.
    Random(u64),
    /// `Linear(index, factor, offset)` is a parameter times `factor`, plus `offset`. Most arguments
    /// have this form, and it is evaluated without recursion.
    Linear(usize, f64, f64),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<[Expression; 2]>),
    /// The second if the first is true, or else the third.
    If(Box<[Expression; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Negate,
    Not,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sqrt,
    Exp,
    Log,
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
    Trunc,
    /// Houdini's `rand(seed)`: a number from 0 up to 1 that is the same for the same argument.
    Hash,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    And,
    Or,
    Min,
    Max,
    Atan2,
}

/// What an expression can read.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    pub parameters: &'a [f64],
    pub generation: f64,
    /// What its random numbers are drawn from.
    pub seed: Seed,
    /// `None` in a depth-first derivation, which is used only if no expression reads a position.
    pub place: Option<&'a Place<'a>>,
}

/// Where a module is.
pub struct Place<'a> {
    pub position: Vec3,
    pub crown: Option<&'a Volume>,
}

impl Unary {
    fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Not => (x == 0.0).into(),
            Self::Sin => x.to_radians().sin(),
            Self::Cos => x.to_radians().cos(),
            Self::Tan => x.to_radians().tan(),
            Self::Asin => x.asin().to_degrees(),
            Self::Acos => x.acos().to_degrees(),
            Self::Atan => x.atan().to_degrees(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Abs => x.abs(),
            Self::Sign => f64::from(x > 0.0) - f64::from(x < 0.0),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Round => x.round(),
            Self::Trunc => x.trunc(),
            // Adding 0 turns -0 into 0, so that the two give the same number.
            Self::Hash => Seed(0).child((x + 0.0).to_bits()).unit().into(),
        }
    }

    /// The expression, worked out now if it is constant.
    pub fn of(self, x: Expression) -> Expression {
        match x {
            Expression::Number(x) => Expression::Number(self.apply(x)),
            x => Expression::Unary(self, Box::new(x)),
        }
    }
}

impl Binary {
    #[inline]
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder => a % b,
            Self::Power => a.powf(b),
            Self::Less => (a < b).into(),
            Self::LessOrEqual => (a <= b).into(),
            Self::Greater => (a > b).into(),
            Self::GreaterOrEqual => (a >= b).into(),
            Self::Equal => (a == b).into(),
            Self::Unequal => (a != b).into(),
            Self::And => (a != 0.0 && b != 0.0).into(),
            Self::Or => (a != 0.0 || b != 0.0).into(),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b).to_degrees(),
        }
    }

    /// The expression, worked out now if it is constant.
    pub fn of(self, a: Expression, b: Expression) -> Expression {
        use Expression::{Linear, Number, Parameter};
        match (self, a, b) {
            (_, Number(a), Number(b)) => Number(self.apply(a, b)),
            (Self::Multiply, Parameter(index), Number(factor)) => Linear(index, factor, 0.0),
            (Self::Add | Self::Subtract, Parameter(index), Number(number)) => {
                Linear(index, 1.0, self.apply(0.0, number))
            }
            (_, a, b) => Expression::Binary(self, Box::new([a, b])),
        }
    }
}

impl Expression {
    /// Its value. The commonest terms are handled inline, which saves a call for most arguments.
    #[inline]
    pub fn evaluate(&self, scope: &Scope) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Parameter(index) => scope.parameters[*index],
            Self::Linear(index, factor, offset) => scope.parameters[*index] * factor + offset,
            _ => self.evaluate_rest(scope),
        }
    }

    fn evaluate_rest(&self, scope: &Scope) -> f64 {
        match self {
            Self::Binary(operator, sides) => {
                let [left, right] = &**sides;
                operator.apply(left.evaluate(scope), right.evaluate(scope))
            }
            Self::Unary(operator, x) => operator.apply(x.evaluate(scope)),
            Self::If(parts) => {
                let [test, if_true, if_false] = &**parts;
                let is_true = test.evaluate(scope) != 0.0;
                let chosen = if is_true { if_true } else { if_false };
                chosen.evaluate(scope)
            }
            Self::Generation => scope.generation,
            Self::Position(axis) => scope
                .place
                .map_or(0.0, |place| place.position[*axis].into()),
            Self::Inside(point) => {
                let coordinate = |axis: usize| point[axis].evaluate(scope) as f32;
                let point = Vec3::new(coordinate(0), coordinate(1), coordinate(2));
                let crown = scope.place.and_then(|place| place.crown);
                crown.is_none_or(|crown| crown.contains(point)).into()
            }
            Self::Random(salt) => scope.seed.child(*salt).unit().into(),
            Self::Number(_) | Self::Parameter(_) | Self::Linear(..) => self.evaluate(scope),
        }
    }

    /// Its value, if it is one of the commonest terms and needs no error. This saves the
    /// depth-first derivation from building a [`Scope`] for most arguments.
    #[inline(always)]
    pub fn evaluate_if_simple(&self, parameters: &[f64]) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Parameter(index) => Some(parameters[*index]),
            Self::Linear(index, factor, offset) => {
                let value = parameters[*index] * factor + offset;
                value.is_finite().then_some(value)
            }
            _ => None,
        }
    }

    /// Calls `visit` with this expression and with each one inside it.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        let operands: &[Self] = match self {
            Self::Unary(_, operand) => std::slice::from_ref(operand),
            Self::Binary(_, sides) => &sides[..],
            Self::If(parts) | Self::Inside(parts) => &parts[..],
            _ => &[],
        };
        for operand in operands {
            operand.for_each_term(visit);
        }
    }

    /// Whether this expression, or any inside it, passes `test`.
    pub fn any_term(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.for_each_term(&mut |term| found |= test(term));
        found
    }

    /// The work of evaluating it, counted in symbols.
    pub fn cost(&self) -> u64 {
        let mut cost = 0;
        self.for_each_term(&mut |term| cost += term.own_cost());
        cost
    }

    /// The work of this term without its operands.
    fn own_cost(&self) -> u64 {
        match self {
            Self::Unary(..) | Self::Binary(Binary::Power | Binary::Atan2, _) => 2,
            // The time of `%` grows with the difference of its sides' exponents.
            Self::Binary(Binary::Remainder, _) => 4,
            Self::Binary(..)
            | Self::Linear(..)
            | Self::Random(_)
            | Self::If(_)
            | Self::Inside(_) => 1,
            Self::Number(_) | Self::Parameter(_) | Self::Generation | Self::Position(_) => 0,
        }
    }
}
