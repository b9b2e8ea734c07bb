//! The functions that an expression can call. Those without a term of their own, such as `clamp`
//! and `nran`, are written out in simpler terms here.

use super::cursor::Cursor;
use crate::expression::{Binary, Expression, Unary};
use crate::problem::Problem;
use crate::settings::Dialect;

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

const TERNARY: [&str; 4] = ["if", "in", "clamp", "lerp"];
const RANDOM: [&str; 3] = ["rand", "ran", "nran"];

/// The most terms in one expression. It bounds the depth of every recursion over one.
const MAX_TERMS: u64 = 250;

/// Counts the terms of the expression that is being read. The count also serves as the salt of each
/// random term, since it differs from term to term.
#[derive(Default)]
pub struct TermCount(u64);

impl TermCount {
    /// Counts more terms. If there are now too many, the error points at `cursor`.
    pub fn add(&mut self, terms: u64, cursor: &Cursor) -> Result<(), Problem> {
        self.0 += terms;
        if self.0 > MAX_TERMS {
            let message = format!("an expression is limited to {MAX_TERMS} terms");
            return Err(Problem::new(cursor.next_span(), message));
        }
        Ok(())
    }

    /// A random number that is independent of all the others in the expression.
    fn new_random(&mut self) -> Expression {
        let random = Expression::Random(self.0);
        self.0 += 1;
        random
    }
}

/// A call whose arguments have been read.
pub struct Call<'a, 't> {
    pub name: Cursor<'t>,
    /// What follows its closing parenthesis.
    pub after: Cursor<'t>,
    pub dialect: Dialect,
    pub terms: &'a mut TermCount,
}

impl Call<'_, '_> {
    pub fn apply(mut self, arguments: Vec<Expression>) -> Result<Expression, Problem> {
        let name = self.name.rest();
        if let Some((_, function)) = UNARY.iter().find(|(known, _)| *known == name) {
            let [x] = self.exactly(arguments, "one argument")?;
            return Ok(function.of(x));
        }
        if let Some((_, function)) = BINARY.iter().find(|(known, _)| *known == name) {
            let [a, b] = self.exactly(arguments, "two arguments")?;
            return Ok(function.of(a, b));
        }
        if TERNARY.contains(&name) {
            let arguments = self.exactly(arguments, "three arguments")?;
            return self.apply_ternary(arguments);
        }
        if RANDOM.contains(&name) {
            return self.apply_random(&arguments);
        }

        let unary = UNARY.iter().map(|(name, _)| *name);
        let binary = BINARY.iter().map(|(name, _)| *name);
        let known = unary.chain(binary).chain(TERNARY).chain(RANDOM);
        let message = format!("there is no function `{name}`");
        Err(Problem::new(self.name.span(), message).suggest(name, known))
    }

    fn apply_ternary(&mut self, arguments: [Expression; 3]) -> Result<Expression, Problem> {
        match (self.name.rest(), arguments) {
            ("if", [Expression::Number(0.0), _, if_false]) => Ok(if_false),
            ("if", [Expression::Number(_), if_true, _]) => Ok(if_true),
            ("if", parts) => Ok(Expression::If(Box::new(parts))),
            ("in", point) => Ok(Expression::Inside(Box::new(point))),
            ("clamp", [x, low, high]) => Ok(Binary::Min.of(Binary::Max.of(x, low), high)),
            (_, [low, high, share]) => self.lerp(low, high, share),
        }
    }

    fn apply_random(&mut self, arguments: &[Expression]) -> Result<Expression, Problem> {
        // Every call counts as two terms, although only `nran` uses both.
        let random = self.terms.new_random();
        let second_random = self.terms.new_random();
        match (self.name.rest(), arguments) {
            ("rand", []) => Ok(random),
            ("rand", [seed]) if self.dialect != Dialect::Abop => Ok(Unary::Hash.of(seed.clone())),
            ("rand" | "ran", [high]) => Ok(Binary::Multiply.of(high.clone(), random)),
            ("rand", [low, high]) => self.lerp(low.clone(), high.clone(), random),
            ("nran", [mean, deviation]) => {
                let normal = standard_normal(random, second_random);
                let offset = Binary::Multiply.of(deviation.clone(), normal);
                Ok(Binary::Add.of(mean.clone(), offset))
            }
            ("rand", _) => Err(self.takes("at most two arguments")),
            ("ran", _) => Err(self.takes("one argument")),
            _ => Err(self.takes("two arguments")),
        }
    }

    /// What lies `share` of the way from `low` to `high`.
    fn lerp(
        &mut self,
        low: Expression,
        high: Expression,
        share: Expression,
    ) -> Result<Expression, Problem> {
        // `share` is written out twice. The copy is counted, or nested calls could double the size
        // at each level unnoticed.
        let mut copied_terms = 0;
        share.for_each_term(&mut |_| copied_terms += 1);
        self.terms.add(copied_terms, &self.after)?;

        let low_part = Binary::Multiply.of(low, one_minus(share.clone()));
        let high_part = Binary::Multiply.of(high, share);
        Ok(Binary::Add.of(low_part, high_part))
    }

    /// The arguments, if there are `N`. `count` is that number in words.
    fn exactly<const N: usize>(
        &self,
        arguments: Vec<Expression>,
        count: &str,
    ) -> Result<[Expression; N], Problem> {
        arguments.try_into().map_err(|_| self.takes(count))
    }

    fn takes(&self, count: &str) -> Problem {
        let message = format!("`{}` takes {count}", self.name.rest());
        Problem::new(self.name.span(), message)
    }
}

/// Box and Muller's method, for two uniform numbers: sqrt(-2 ln(1 - u)) cos(360° v).
fn standard_normal(u: Expression, v: Expression) -> Expression {
    let times = |factor: f64, x: Expression| Binary::Multiply.of(Expression::Number(factor), x);
    let radius = Unary::Sqrt.of(times(-2.0, Unary::Log.of(one_minus(u))));
    let cosine = Unary::Cos.of(times(360.0, v));
    Binary::Multiply.of(radius, cosine)
}

fn one_minus(x: Expression) -> Expression {
    Binary::Subtract.of(Expression::Number(1.0), x)
}
