//! Reads expressions, by precedence climbing.

use super::cursor::Cursor;
use super::functions::{Call, TermCount};
use super::unsupported;
use crate::expression::{Binary, Expression, Unary};
use crate::grammar::Constants;
use crate::problem::Problem;
use crate::settings::{Dialect, USER_VALUES};

/// The help for a comma that may be meant as a point.
pub const DECIMAL_COMMA_HELP: &str = "a decimal comma must be written as a point";
/// Only this many constants are compared with an unknown name, which bounds the time of an error.
const MAX_SUGGESTED_CONSTANTS: usize = 1000;

/// The precedences of the operators. A higher one binds more tightly.
const LOWEST: u8 = 0;
const OR: u8 = 1;
const AND: u8 = 2;
const COMPARISON: u8 = 3;
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
const POWER: u8 = 6;

struct Operator {
    text: &'static str,
    operation: Binary,
    precedence: u8,
}

const fn operator(text: &'static str, operation: Binary, precedence: u8) -> Operator {
    Operator {
        text,
        operation,
        precedence,
    }
}

/// Of two that start alike, the longer comes first.
const OPERATORS: &[Operator] = &[
    operator("||", Binary::Or, OR),
    operator("|", Binary::Or, OR),
    operator("&&", Binary::And, AND),
    operator("&", Binary::And, AND),
    operator("==", Binary::Equal, COMPARISON),
    operator("=", Binary::Equal, COMPARISON),
    operator("!=", Binary::Unequal, COMPARISON),
    operator("<=", Binary::LessOrEqual, COMPARISON),
    operator("<", Binary::Less, COMPARISON),
    operator(">=", Binary::GreaterOrEqual, COMPARISON),
    operator(">", Binary::Greater, COMPARISON),
    operator("+", Binary::Add, SUM),
    operator("-", Binary::Subtract, SUM),
    operator("**", Binary::Power, POWER),
    operator("*", Binary::Multiply, PRODUCT),
    operator("/", Binary::Divide, PRODUCT),
    operator("%", Binary::Remainder, PRODUCT),
    operator("^", Binary::Power, POWER),
];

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
    /// The names outside any rule.
    pub fn of_constants(constants: &'a Constants) -> Self {
        Self {
            parameters: &[],
            constants,
            dialect: Dialect::Houdini,
            is_in_rule: false,
        }
    }

    /// Reads the expression that comes next.
    pub fn read_expression(self, cursor: &mut Cursor) -> Result<Expression, Problem> {
        let start = cursor.next_span().start;
        let mut reader = Reader {
            names: self,
            cursor,
            terms: TermCount::default(),
        };
        let expression = reader.read_operations(LOWEST)?;
        if let Expression::Number(number) = expression
            && !number.is_finite()
        {
            let span = start..cursor.next_span().start;
            return Err(Problem::new(span, "this value is not finite"));
        }
        Ok(expression)
    }

    /// Reads all of `cursor` as one expression.
    pub fn read_whole(self, mut cursor: Cursor) -> Result<Expression, Problem> {
        let expression = self.read_expression(&mut cursor)?;
        match cursor.peek() {
            None => Ok(expression),
            Some(',') => {
                let message = "expected an operator, found what looks like a decimal comma";
                Err(Problem::new(cursor.next_span(), message).help(DECIMAL_COMMA_HELP))
            }
            Some(_) => Err(unexpected(cursor, "an operator")),
        }
    }

    /// Reads all of `cursor` as one expression, which must be constant.
    pub fn read_number(self, cursor: Cursor) -> Result<f64, Problem> {
        let Expression::Number(number) = self.read_whole(cursor)? else {
            let message = "this must be a constant, without `t`, `rand` or a position";
            return Err(Problem::new(cursor.span(), message));
        };
        Ok(number)
    }

    /// What `name` stands for. A parameter hides a constant, and both hide the built-in names.
    fn look_up(self, name: &str) -> Option<Expression> {
        if let Some(index) = self.parameters.iter().position(|&known| known == name) {
            return Some(Expression::Parameter(index));
        }
        if let Some(value) = self.constants.get(name) {
            return Some(Expression::Number(*value));
        }
        let has_positions = self.dialect != Dialect::Abop;
        match name {
            "t" => Some(Expression::Generation),
            "x" if has_positions => Some(Expression::Position(0)),
            "y" if has_positions => Some(Expression::Position(1)),
            "z" if has_positions => Some(Expression::Position(2)),
            "pi" | "PI" | "π" => Some(Expression::Number(std::f64::consts::PI)),
            _ => None,
        }
    }

    fn unknown_name(self, written: Cursor) -> Problem {
        let name = written.rest();
        let message = format!("there is no parameter or constant `{name}`");
        let problem = Problem::new(written.span(), message);
        if USER_VALUES.contains(&name) {
            return problem.help(format!("give it a value with a line such as `{name}: 30`"));
        }
        if self.is_in_rule
            && self.dialect == Dialect::Houdini
            && let Some(help) = unsupported::houdini_variable(name)
        {
            return problem.help(help);
        }
        let constants = self.constants.keys().take(MAX_SUGGESTED_CONSTANTS);
        let parameters = self.parameters.iter().copied();
        problem
            .help(format!("a line such as `const {name} = 1` defines one"))
            .suggest(name, parameters.chain(constants.map(String::as_str)))
    }
}

/// The error for what follows a whole expression in place of what is `expected`.
pub fn unexpected(cursor: Cursor, expected: &str) -> Problem {
    unsupported::operator(cursor).unwrap_or_else(|| cursor.expected(expected))
}

struct Reader<'r, 'a> {
    names: Names<'r>,
    cursor: &'r mut Cursor<'a>,
    terms: TermCount,
}

impl<'a> Reader<'_, 'a> {
    /// Reads terms that are joined by operators of at least `min_precedence`.
    fn read_operations(&mut self, min_precedence: u8) -> Result<Expression, Problem> {
        let mut left = self.read_term()?;
        while let Some(operator) = self.peek_operator()
            && operator.precedence >= min_precedence
        {
            self.cursor.eat(operator.text);
            // Powers group from the right, and all else from the left.
            let right = self.read_operations(POWER.min(operator.precedence + 1))?;
            left = operator.operation.of(left, right);
        }
        Ok(left)
    }

    fn peek_operator(&self) -> Option<&'static Operator> {
        let rest = self.cursor.rest();
        OPERATORS
            .iter()
            .find(|operator| rest.starts_with(operator.text))
    }

    fn read_term(&mut self) -> Result<Expression, Problem> {
        self.terms.add(1, self.cursor)?;
        let starts_number = |c: char| c.is_ascii_digit() || c == '.';
        if self.cursor.eat("-") {
            Ok(Unary::Negate.of(self.read_operations(POWER)?))
        } else if self.cursor.eat("!") {
            Ok(Unary::Not.of(self.read_operations(POWER)?))
        } else if self.names.dialect == Dialect::Forestgen && self.cursor.eat("#") {
            Ok(Expression::Generation)
        } else if self.cursor.eat("+") {
            self.read_term()
        } else if self.cursor.eat("(") {
            let inner = self.read_operations(LOWEST)?;
            if self.cursor.eat(")") {
                Ok(inner)
            } else {
                Err(unexpected(*self.cursor, "`)`"))
            }
        } else if self.cursor.peek().is_some_and(starts_number) {
            self.read_literal()
        } else {
            self.read_name()
        }
    }

    fn read_literal(&mut self) -> Result<Expression, Problem> {
        let literal = self.cursor.take(literal_length(self.cursor.rest()));
        let Ok(number) = literal.rest().parse() else {
            let message = format!("`{}` is not a number", literal.rest());
            return Err(Problem::new(literal.span(), message));
        };
        Ok(Expression::Number(number))
    }

    /// Reads a parameter, a constant, a built-in name or a call.
    fn read_name(&mut self) -> Result<Expression, Problem> {
        let name = self.cursor.take_name();
        if name.is_empty() {
            let expected = || self.cursor.expected("a number or a name");
            return Err(unsupported::term(*self.cursor).unwrap_or_else(expected));
        }
        if self.cursor.eat("(") {
            return self.read_call(name);
        }
        let meaning = self.names.look_up(name.rest());
        meaning.ok_or_else(|| self.names.unknown_name(name))
    }

    /// Reads what follows `name(`.
    fn read_call(&mut self, name: Cursor<'a>) -> Result<Expression, Problem> {
        if let Some(problem) = unsupported::function(name.rest(), name.span()) {
            return Err(problem);
        }
        let mut arguments = Vec::new();
        while !self.cursor.eat(")") {
            if !arguments.is_empty() && !self.cursor.eat(",") {
                return Err(unexpected(*self.cursor, "`,` or `)`"));
            }
            arguments.push(self.read_operations(LOWEST)?);
        }
        let call = Call {
            name,
            after: *self.cursor,
            dialect: self.names.dialect,
            terms: &mut self.terms,
        };
        call.apply(arguments)
    }
}

/// The length of the number that `text` starts with, such as `1.5` or `2e-3`.
fn literal_length(text: &str) -> usize {
    let is_figure = |c: char| c.is_ascii_digit() || c == '.';
    let mut rest = text.trim_start_matches(is_figure);
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits.starts_with(is_figure) {
            rest = digits.trim_start_matches(is_figure);
        }
    }
    text.len() - rest.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::clean::CleanText;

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
                Names::of_constants(&constants).read_number(CleanText::new(text, 0).cursor()),
                Ok(value),
                "{text}"
            );
        }
    }
}
