//! Reads expressions.

use super::cursor::Cursor;
use super::missing;
use crate::expression::{Binary, Expression, Unary};
use crate::problem::Problem;
use crate::settings::{Dialect, USER_VALUES};

/// The most terms in one expression. It bounds the depth of every recursion over one.
const MAX_TERMS: u64 = 250;

/// Each with how tightly it binds. Of two that start alike the longer comes first.
const OPERATORS: &[(&str, Binary, u8)] = &[
    ("||", Binary::Or, 1),
    ("|", Binary::Or, 1),
    ("&&", Binary::And, 2),
    ("&", Binary::And, 2),
    ("==", Binary::Equal, 3),
    ("=", Binary::Equal, 3),
    ("!=", Binary::Unequal, 3),
    ("<=", Binary::LessOrEqual, 3),
    ("<", Binary::Less, 3),
    (">=", Binary::GreaterOrEqual, 3),
    (">", Binary::Greater, 3),
    ("+", Binary::Add, 4),
    ("-", Binary::Subtract, 4),
    ("**", Binary::Power, POWER),
    ("*", Binary::Multiply, 5),
    ("/", Binary::Divide, 5),
    ("%", Binary::Remainder, 5),
    ("^", Binary::Power, POWER),
];
const POWER: u8 = 6;

const UNARY: &[(&str, Unary)] = &[
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("log", Unary::Log),
    ("abs", Unary::Abs),
    ("sign", Unary::Sign),
    ("floor", Unary::Floor),
    ("ceil", Unary::Ceil),
    ("round", Unary::Round),
    ("trunc", Unary::Trunc),
    ("int", Unary::Trunc),
    ("fabs", Unary::Abs),
];

const BINARY: &[(&str, Binary)] = &[
    ("min", Binary::Min),
    ("max", Binary::Max),
    ("pow", Binary::Power),
    ("atan2", Binary::Atan2),
    ("mod", Binary::Remainder),
];

/// The help for a comma that may be meant as a point.
pub const DECIMAL_COMMA: &str = "a decimal comma must be written as a point";

/// A grammar's named numbers.
pub type Constants = std::collections::BTreeMap<String, f64>;

/// The names that an expression can use, beside the built-in ones.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub parameters: &'a [&'a str],
    pub constants: &'a Constants,
    pub dialect: Dialect,
    /// Whether it is part of a rule or a word, where Houdini has variables of its own.
    pub is_in_rule: bool,
}

impl<'a> Names<'a> {
    pub fn constant(constants: &'a Constants) -> Self {
        Self {
            parameters: &[],
            constants,
            dialect: Dialect::Houdini,
            is_in_rule: false,
        }
    }

    /// Reads the expression that comes next.
    pub fn expression(self, cursor: &mut Cursor) -> Result<Expression, Problem> {
        let start = cursor.here().start;
        match (Reader {
            names: self,
            cursor,
            terms: 0,
        })
        .binary(0)?
        {
            Expression::Number(number) if !number.is_finite() => Err(Problem::new(
                start..cursor.here().start,
                "this value is not finite",
            )),
            expression => Ok(expression),
        }
    }

    /// Reads an expression that fills `cursor`.
    pub fn whole(self, mut cursor: Cursor) -> Result<Expression, Problem> {
        let expression = self.expression(&mut cursor)?;
        match cursor.peek() {
            None => Ok(expression),
            Some(',') => Err(Problem::new(
                cursor.here(),
                "expected an operator, found what looks like a decimal comma",
            )
            .help(DECIMAL_COMMA)),
            Some(_) => Err(unexpected(cursor, "an operator")),
        }
    }

    /// Reads a constant expression that fills `cursor`.
    pub fn number(self, cursor: Cursor) -> Result<f64, Problem> {
        match self.whole(cursor)? {
            Expression::Number(number) => Ok(number),
            _ => Err(Problem::new(
                cursor.span(),
                "this must be a constant, without `t`, `rand` or a position",
            )),
        }
    }
}

/// The error for what follows a whole expression in place of what is `expected`.
pub fn unexpected(cursor: Cursor, expected: &str) -> Problem {
    missing::operator(cursor).unwrap_or_else(|| cursor.expected(expected))
}

struct Reader<'r, 'a> {
    names: Names<'r>,
    cursor: &'r mut Cursor<'a>,
    terms: u64,
}

impl Reader<'_, '_> {
    /// Reads terms joined by operators that bind at least as tightly as `tightness`.
    fn binary(&mut self, tightness: u8) -> Result<Expression, Problem> {
        let mut left = self.term()?;
        while let Some(&(text, operator, binds)) = OPERATORS
            .iter()
            .find(|op| self.cursor.rest().starts_with(op.0))
            && binds >= tightness
        {
            self.cursor.eat(text);
            // Powers group from the right, all else from the left.
            left = operator.of(left, self.binary(POWER.min(binds + 1))?);
        }
        Ok(left)
    }

    fn term(&mut self) -> Result<Expression, Problem> {
        self.terms += 1;
        self.check_size()?;
        if self.cursor.eat("-") {
            Ok(Unary::Negate.of(self.binary(POWER)?))
        } else if self.cursor.eat("!") {
            Ok(Unary::Not.of(self.binary(POWER)?))
        } else if self.names.dialect == Dialect::Forestgen && self.cursor.eat("#") {
            Ok(Expression::Generation)
        } else if self.cursor.eat("+") {
            self.term()
        } else if self.cursor.eat("(") {
            let inner = self.binary(0)?;
            if self.cursor.eat(")") {
                Ok(inner)
            } else {
                Err(unexpected(*self.cursor, "`)`"))
            }
        } else if self
            .cursor
            .peek()
            .is_some_and(|c| c.is_ascii_digit() || c == '.')
        {
            self.number()
        } else {
            self.named()
        }
    }

    fn number(&mut self) -> Result<Expression, Problem> {
        let text = self.cursor.rest();
        let digits = |from: usize| {
            from + text[from..]
                .bytes()
                .take_while(|b| b.is_ascii_digit() || *b == b'.')
                .count()
        };
        let mut end = digits(0);
        if text[end..].starts_with(['e', 'E']) {
            let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
            end = Some(digits(exponent))
                .filter(|&after| after > exponent)
                .unwrap_or(end);
        }
        let number = self.cursor.take(end);
        let invalid = |_| {
            Problem::new(
                number.span(),
                format!("`{}` is not a number", number.rest()),
            )
        };
        number
            .rest()
            .parse()
            .map(Expression::Number)
            .map_err(invalid)
    }

    fn named(&mut self) -> Result<Expression, Problem> {
        let at = self.cursor.name();
        let (
            name,
            Names {
                parameters,
                constants,
                ..
            },
        ) = (at.rest(), self.names);
        if name.is_empty() {
            let expected = || self.cursor.expected("a number or a name");
            Err(missing::term(*self.cursor).unwrap_or_else(expected))
        } else if self.cursor.eat("(") {
            self.call(at)
        } else if let Some(index) = parameters.iter().position(|&parameter| parameter == name) {
            Ok(Expression::Parameter(index))
        } else if let Some(value) = constants.get(name) {
            Ok(Expression::Number(*value))
        } else if name == "t" {
            Ok(Expression::Generation)
        } else if let Some(axis) = ["x", "y", "z"]
            .iter()
            .position(|&axis| axis == name && self.names.dialect != Dialect::Abop)
        {
            Ok(Expression::Position(axis))
        } else if matches!(name, "pi" | "PI" | "π") {
            Ok(Expression::Number(std::f64::consts::PI))
        } else if USER_VALUES.contains(&name) {
            Err(Problem::new(
                at.span(),
                format!("there is no parameter or constant `{name}`"),
            )
            .help(format!("give it a value with a line such as `{name}: 30`")))
        } else if let Some(help) = missing::houdini_variable(name)
            && self.names.is_in_rule
            && self.names.dialect == Dialect::Houdini
        {
            let message = format!("there is no parameter or constant `{name}`");
            Err(Problem::new(at.span(), message).help(help))
        } else {
            let known = parameters
                .iter()
                .copied()
                .chain(constants.keys().map(String::as_str).take(1000));
            Err(Problem::new(
                at.span(),
                format!("there is no parameter or constant `{name}`"),
            )
            .help(format!("a line such as `const {name} = 1` defines one"))
            .suggest(name, known))
        }
    }

    fn call(&mut self, at: Cursor) -> Result<Expression, Problem> {
        if let Some(problem) = missing::function(at.rest(), at.span()) {
            return Err(problem);
        }
        let mut arguments = Vec::new();
        while !self.cursor.eat(")") {
            if !arguments.is_empty() && !self.cursor.eat(",") {
                return Err(unexpected(*self.cursor, "`,` or `)`"));
            }
            arguments.push(self.binary(0)?);
        }
        let name = at.rest();
        let takes = |count: &str| Problem::new(at.span(), format!("`{name}` takes {count}"));
        if let Some((_, function)) = UNARY.iter().find(|function| function.0 == name) {
            let [x] = arguments.try_into().map_err(|_| takes("one argument"))?;
            Ok(function.of(x))
        } else if let Some((_, function)) = BINARY.iter().find(|function| function.0 == name) {
            let [a, b] = arguments.try_into().map_err(|_| takes("two arguments"))?;
            Ok(function.of(a, b))
        } else if matches!(name, "if" | "in" | "clamp" | "lerp") {
            let parts: [Expression; 3] =
                arguments.try_into().map_err(|_| takes("three arguments"))?;
            Ok(match (name, parts) {
                ("if", [Expression::Number(truth), yes, no]) => {
                    if truth != 0.0 {
                        yes
                    } else {
                        no
                    }
                }
                ("if", parts) => Expression::If(Box::new(parts)),
                ("in", point) => Expression::Inside(Box::new(point)),
                ("clamp", [x, low, high]) => Binary::Min.of(Binary::Max.of(x, low), high),
                (_, [low, high, share]) => self.blend(low, high, share)?,
            })
        } else if matches!(name, "rand" | "ran" | "nran") {
            let [random, second] = [0, 1].map(|index| Expression::Random(self.terms + index));
            self.terms += 2;
            let mut arguments = arguments.into_iter();
            match (name, arguments.next(), arguments.next(), arguments.next()) {
                ("rand", None, ..) => Ok(random),
                ("rand", Some(seed), None, _) if self.names.dialect != Dialect::Abop => {
                    Ok(Unary::Hash.of(seed))
                }
                ("rand" | "ran", Some(most), None, _) => Ok(Binary::Multiply.of(most, random)),
                ("rand", Some(low), Some(high), None) => self.blend(low, high, random),
                ("nran", Some(mean), Some(deviation), None) => {
                    // Box and Muller's method.
                    let times = |factor: f64, x: Expression| {
                        Binary::Multiply.of(Expression::Number(factor), x)
                    };
                    let radius = Unary::Sqrt.of(times(
                        -2.0,
                        Unary::Log.of(Binary::Subtract.of(Expression::Number(1.0), random)),
                    ));
                    let normal = Binary::Multiply.of(radius, Unary::Cos.of(times(360.0, second)));
                    Ok(Binary::Add.of(mean, Binary::Multiply.of(deviation, normal)))
                }
                ("rand", ..) => Err(takes("at most two arguments")),
                _ => Err(takes(if name == "ran" {
                    "one argument"
                } else {
                    "two arguments"
                })),
            }
        } else {
            let known = UNARY.iter().map(|f| f.0).chain(BINARY.iter().map(|f| f.0));
            let known = known.chain(["if", "in", "clamp", "lerp", "rand", "ran", "nran"]);
            Err(
                Problem::new(at.span(), format!("there is no function `{name}`"))
                    .suggest(name, known),
            )
        }
    }

    /// What lies `share` of the way from `low` to `high`.
    fn blend(
        &mut self,
        low: Expression,
        high: Expression,
        share: Expression,
    ) -> Result<Expression, Problem> {
        // It is written out twice, and nesting must not double the size at each level unnoticed.
        share.walk(&mut |_| self.terms += 1);
        self.check_size()?;
        let rest = Binary::Subtract.of(Expression::Number(1.0), share.clone());
        Ok(Binary::Add.of(
            Binary::Multiply.of(low, rest),
            Binary::Multiply.of(high, share),
        ))
    }

    fn check_size(&self) -> Result<(), Problem> {
        let message = || format!("an expression is limited to {MAX_TERMS} terms");
        if self.terms > MAX_TERMS {
            Err(Problem::new(self.cursor.here(), message()))
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::clean::Clean;

    #[test]
    fn operators_bind_as_in_arithmetic() {
        for (text, value) in [
            ("1+2*3", 7.0),
            ("8-2-1", 5.0),
            ("-2^2", -4.0),
            ("2^3^2", 512.0),
            ("2^-1", 0.5),
            ("2*3**2", 18.0),
            ("7%4*2", 6.0),
            ("1e2 + .5", 100.5),
            ("1<2 && 2=2 || 0", 1.0),
            ("!(1>=2)", 1.0),
            ("if(k ≥ 3, clamp(9, 0, 2), 7) + lerp(2, 6, 0.25)", 5.0),
            ("max(1, sin(90)*k)", 3.0),
        ] {
            let constants = Constants::from([("k".to_owned(), 3.0)]);
            assert_eq!(
                Names::constant(&constants).number(Clean::new(text, 0).cursor()),
                Ok(value),
                "{text}"
            );
        }
    }
}
