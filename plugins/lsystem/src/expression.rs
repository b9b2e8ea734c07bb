//! Arithmetic in arguments, conditions and weights. Truth is 1 or 0; angles are in degrees.

use spinney_sdk::Seed;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Number(f64),
    /// An argument of the module that is being rewritten.
    Parameter(usize),
    /// `t`: the generation that is being made.
    Generation,
    /// `x`, `y` or `z`: where the module is.
    Position(usize),
    /// `in(x, y, z)`: whether the point is in the crown.
    Inside(Box<[Expression; 3]>),
    /// A number from 0 up to 1. The salt tells it from the others in its expression.
    Random(u64),
    /// A parameter times a number, plus a number: what most arguments are, and quick to evaluate.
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
    pub seed: Seed,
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
        match (a, b) {
            (Expression::Number(a), Expression::Number(b)) => Expression::Number(self.apply(a, b)),
            (Expression::Parameter(index), Expression::Number(number))
                if matches!(self, Self::Multiply | Self::Add | Self::Subtract) =>
            {
                if self == Self::Multiply {
                    Expression::Linear(index, number, 0.0)
                } else {
                    Expression::Linear(index, 1.0, self.apply(0.0, number))
                }
            }
            (a, b) => Expression::Binary(self, Box::new([a, b])),
        }
    }
}

impl Expression {
    #[inline]
    pub fn evaluate(&self, scope: &Scope) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Parameter(index) => scope.parameters[*index],
            Self::Linear(index, factor, term) => scope.parameters[*index] * factor + term,
            _ => self.compute(scope),
        }
    }

    fn compute(&self, scope: &Scope) -> f64 {
        match self {
            Self::Binary(operator, sides) => {
                operator.apply(sides[0].evaluate(scope), sides[1].evaluate(scope))
            }
            Self::Unary(operator, x) => operator.apply(x.evaluate(scope)),
            Self::If(parts) => parts[if parts[0].evaluate(scope) != 0.0 {
                1
            } else {
                2
            }]
            .evaluate(scope),
            Self::Generation => scope.generation,
            Self::Position(axis) => scope
                .place
                .map_or(0.0, |place| place.position[*axis].into()),
            Self::Inside(point) => {
                let point = Vec3::from(
                    point
                        .each_ref()
                        .map(|coordinate| coordinate.evaluate(scope) as f32),
                );
                scope
                    .place
                    .and_then(|place| place.crown)
                    .is_none_or(|crown| crown.contains(point))
                    .into()
            }
            Self::Random(salt) => scope.seed.child(*salt).unit().into(),
            Self::Number(_) | Self::Parameter(_) | Self::Linear(..) => self.evaluate(scope),
        }
    }

    /// Calls `visit` with this expression and each within it.
    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        match self {
            Self::Unary(_, x) => x.walk(visit),
            Self::Binary(_, sides) => sides.iter().for_each(|side| side.walk(visit)),
            Self::If(parts) | Self::Inside(parts) => parts.iter().for_each(|part| part.walk(visit)),
            _ => {}
        }
    }

    /// Whether any expression within it passes `test`.
    pub fn holds(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |inner| found |= test(inner));
        found
    }

    /// Its value, if that takes no more than its rule's parameters.
    #[inline(always)]
    pub fn quick(&self, parameters: &[f64]) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Parameter(index) => Some(parameters[*index]),
            Self::Linear(index, factor, term) => {
                Some(parameters[*index] * factor + term).filter(|value| value.is_finite())
            }
            _ => None,
        }
    }

    /// Whether it reads the module's place.
    pub fn is_placed(&self) -> bool {
        self.holds(|inner| matches!(inner, Self::Position(_) | Self::Inside(_)))
    }

    /// The work of evaluating it, counted like symbols.
    pub fn cost(&self) -> u64 {
        let mut cost = 0;
        self.walk(&mut |inner| {
            cost += match inner {
                Self::Unary(..) | Self::Binary(Binary::Power | Binary::Atan2, _) => 2,
                // The time of `%` grows with the difference of its sides' exponents.
                Self::Binary(Binary::Remainder, _) => 4,
                Self::Binary(..)
                | Self::Linear(..)
                | Self::Random(_)
                | Self::If(_)
                | Self::Inside(_) => 1,
                _ => 0,
            }
        });
        cost
    }
}
