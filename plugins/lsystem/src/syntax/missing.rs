//! Names what cpfg, L-Py, Houdini and other programs have and Spinney lacks.

use super::clean::Clean;
use super::cursor::Cursor;
use super::labels::heading;
use super::language::{Language, opens_lsystem};
use crate::problem::{Problem, Span};

const STATEMENTS: &str = "cpfg's statements are not supported";
const STATEMENTS_HELP: &str =
    "write the expression where it is used, or name a number with `#define`; `t` is the generation";
pub const MACROS_HELP: &str =
    "`#define` takes a number; cpfg's macros that stand for symbols or text are not supported";
pub const LENGTH_FACTOR_HELP: &str = "where other programs scale the length with `>` and `<`, Spinney multiplies it \
                                      by `step_scale` with `\"` and divides it with `_`";

/// Houdini's variables, each with what it is and what to do without it.
const HOUDINI_VARIABLES: &[(&str, &str, &str)] = &[
    (
        "i",
        "the module's place in the word",
        "`rand()` draws a new number for each module, as `rand(i)` does there",
    ),
    (
        "g",
        "the age of the rule",
        "`t` is the generation, and a parameter can count an age",
    ),
    ("a", "the angle", "write `const a = 25` and `angle: a`"),
    (
        "A",
        "the length from the root",
        "pass the length along as a parameter",
    ),
    (
        "L",
        "the length of a step",
        "pass the length along as a parameter",
    ),
    ("W", "the width", "pass the width along as a parameter"),
    ("T", "the gravity", "write `const T = 5` and `gravity: T`"),
    (
        "U",
        "a place in the colour map",
        "colours are settings, such as `bark_color`",
    ),
    (
        "V",
        "a place in the colour map",
        "colours are settings, such as `bark_color`",
    ),
];

/// Other programs' functions: whose they are, their names, and what to do without them.
const FUNCTIONS: &[(&str, &[&str], &str)] = &[
    (
        "cpfg's",
        &["func", "vfunc", "curveX", "curveY", "curveZ"],
        "write the curve as an expression, with `lerp`, `clamp` and `if`",
    ),
    (
        "cpfg's",
        &["bran", "biran"],
        "`ran(high)` and `nran(mean, deviation)` draw numbers",
    ),
    ("cpfg's", &["srand"], "the seed is set in the scene"),
    (
        "cpfg's",
        &["printf", "fprintf", "fscanf", "fopen", "stop"],
        "a grammar only makes a word",
    ),
    (
        "Houdini's",
        &[
            "ch", "chf", "chi", "chramp", "stamp", "point", "prim", "detail", "bbox",
        ],
        "a scene can set a grammar's constants",
    ),
    (
        "Houdini's",
        &["fit", "fit01", "fit11", "smooth"],
        "`lerp(a, b, share)` and `clamp(x, low, high)` do the same work",
    ),
    (
        "Houdini's",
        &["noise", "snoise", "turb"],
        "`rand()` and `rand(seed)` draw numbers",
    ),
    (
        "L-Py's",
        &["random", "uniform", "randint", "gauss"],
        "`rand()`, `rand(low, high)` and `nran(mean, deviation)` draw numbers",
    ),
    (
        "L-Py's",
        &["radians", "degrees"],
        "all angles are in degrees",
    ),
    ("L-Py's", &["getIterationNb"], "`t` is the generation"),
];

/// Other programs' settings, and what to do without them.
const SETTINGS: &[(&[&str], &str)] = &[
    (
        &[
            "length_factor",
            "length_scale_factor",
            "line_length_scale_factor",
        ],
        LENGTH_FACTOR_HELP,
    ),
    (
        &["seed", "random_seed"],
        "cpfg and Houdini set the seed in the grammar; Spinney takes it from the scene, or from `--seed`",
    ),
    (
        &["left_angle", "right_angle"],
        "Inkscape's two angles are not supported unless they are equal; write `map + = +(30)` and `map - = -(20)`",
    ),
    (
        &["randomize_step"],
        "Inkscape's is a percentage; `length_noise` is a share from 0 to 1",
    ),
    (
        &["randomize_angle"],
        "Inkscape's is a percentage; `angle_noise` is in degrees",
    ),
    (
        &["random_scale"],
        "Houdini's random scale is missing; `length_noise` and `angle_noise` do the same work",
    ),
    (
        &["continuous_angles", "continuous_length", "continuous_width"],
        "Houdini's switch is missing; a fraction in `generations` always grows smoothly",
    ),
    (
        &["angle_factor"],
        "cpfg's `angle factor: 6` is a sixth of a turn, which is `angle: 60`",
    ),
    (&["ring_lsystem"], "cpfg's ring L-systems are not supported"),
];

/// Reports the lines that are in a programming language, or direct one. After an error the rest cannot be trusted.
pub fn check_lines(text: &Clean, language: Language, problems: &mut Vec<Problem>) {
    let lines = || text.lines().map(|(_, line)| line);
    let has_endif = lines().any(|line| line.rest().starts_with("#endif"));
    let has_axioms = lines()
        .filter(|&line| {
            heading(line)
                .is_some_and(|heading| heading.name == "axiom" && !is_block(line, language))
        })
        .nth(1)
        .is_some();
    let mut has_lsystem = false;
    for line in lines() {
        if let Some(problem) = program_code(line, language) {
            // Every other line of a program would be an error too.
            problems.push(problem);
            return;
        }
        if is_block(line, language) {
            problems.push(Problem::new(line.span(), STATEMENTS).help(STATEMENTS_HELP));
        } else if opens_lsystem(line) && std::mem::replace(&mut has_lsystem, true) && has_axioms {
            let message = "cpfg's sub-L-systems are not supported";
            problems
                .push(Problem::new(line.span(), message).help("put all the rules in one L-system"));
        } else if language == Language::Cpfg && line.rest().contains("-o>") {
            let message = "cpfg's object productions are not supported";
            problems.push(Problem::new(line.span(), message).help("write `-->`"));
        }
        problems.extend(directive(line, has_endif));
    }
}

/// A line of L-Py's Python, or of lpfg's C++.
fn program_code(line: Cursor, language: Language) -> Option<Problem> {
    let text = line.rest();
    let mut rest = line;
    let keyword = rest.name().rest();
    let is_statement = rest.peek().is_some_and(|c| !":=".contains(c)) && !text.contains("->");
    let is_code = match keyword {
        "import" | "def" | "class" | "module" | "extern" | "produce" | "nproduce" | "nsproduce" => {
            is_statement
        }
        "from" => text.contains(" import "),
        "if" | "for" | "while" | "global" | "group" | "print" => {
            is_statement && language == Language::LPy
        }
        _ => {
            text.contains("<lpfgall.h>")
                || (language == Language::LPy
                    && text.starts_with("\"\"\"")
                    && text[3..].starts_with(|c: char| c.is_whitespace() || c.is_lowercase()))
        }
    };
    if !is_code {
        return None;
    }
    let message = match language {
        Language::Cpfg => "this is lpfg's language L+C, which is not supported",
        _ if text.ends_with([';', '>']) => "this is lpfg's language L+C, which is not supported",
        _ => "L-Py's Python code and module declarations are not supported",
    };
    let help = "Spinney reads constants such as `a = 30`, and rules such as `A(x) : x > 0 --> F A(x-1)` whose symbols \
                are one character each";
    Some(Problem::new(line.span(), message).help(help))
}

/// Whether it starts one of cpfg's blocks of statements. `start` is also a name for the axiom, and `{` a symbol.
fn is_block(line: Cursor, language: Language) -> bool {
    let Some(heading) = heading(line).filter(|heading| heading.has_colon) else {
        return false;
    };
    let value = heading.value.rest();
    let opens = value.is_empty() || value.starts_with('{');
    match heading.written.rest().to_lowercase().as_str() {
        "starteach" | "endeach" | "end" | "define" => opens,
        "start" if language == Language::Spinney => {
            opens && (value == "{" || value.contains(['=', ';']))
        }
        "start" => opens,
        _ => false,
    }
}

/// A line for the C preprocessor, which cpfg runs. Spinney takes all but `#define` for comments.
fn directive(mut line: Cursor, has_endif: bool) -> Option<Problem> {
    let span = line.span();
    let is_joined = !line.rest().starts_with("# ");
    if !line.eat("#") || !is_joined {
        return None;
    }
    match line.name().rest() {
        "define" if has_parameters(line) => {
            let message = "cpfg's macros with parameters are not supported";
            Some(Problem::new(span, message).help("write the expression where it is used"))
        }
        "define" if line.rest().ends_with('\\') => {
            let message = "cpfg's macros of several lines are not supported";
            Some(Problem::new(span, message).help(MACROS_HELP))
        }
        "include" if line.rest().starts_with(['"', '<']) => {
            let message = "cpfg's `#include` is not supported, so this line is a comment";
            Some(Problem::warning(span, message).help("copy that file's text here"))
        }
        name @ ("if" | "ifdef" | "ifndef") if has_endif => {
            let message = format!(
                "cpfg's `#{name}` is not supported, so all the lines up to `#endif` are read"
            );
            Some(Problem::warning(span, message).help("delete the lines that should not apply"))
        }
        _ => None,
    }
}

/// Whether a definition starts as `f(x, y) ...` does. `a(b)*2` is the constant `a`.
fn has_parameters(definition: Cursor) -> bool {
    let Some((name, rest)) = definition.rest().split_once('(') else {
        return false;
    };
    let Some((parameters, body)) = rest.split_once(')') else {
        return false;
    };
    let is_name = |text: &str| {
        text.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && text.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    is_name(name)
        && parameters
            .split(',')
            .all(|parameter| is_name(parameter.trim()))
        && !body.is_empty()
        && !body.starts_with(['+', '-', '*', '/', '^'])
}

/// What stands where a number or a name should.
pub fn term(text: Cursor) -> Option<Problem> {
    let (message, help) = match text.peek()? {
        '{' => (STATEMENTS, STATEMENTS_HELP),
        '$' | '`' | '@' => (
            "Houdini's global variables, attributes and backticks are not supported",
            "name the number with `const`; a scene can set it",
        ),
        '"' | '\'' => (
            "text in an argument is not supported",
            "Houdini's attributes and channels, and L-Py's strings, are missing; an argument is a number",
        ),
        _ => return None,
    };
    Some(Problem::new(text.here(), message).help(help))
}

/// What stands where an operator should.
pub fn operator(text: Cursor) -> Option<Problem> {
    let rest = text.rest();
    let word = rest.split(' ').next().unwrap_or_default();
    let (message, help) = if rest.starts_with('{') && rest.contains(';') {
        (STATEMENTS, STATEMENTS_HELP)
    } else if rest.starts_with('?') && rest.contains(':') {
        (
            "cpfg's `test ? a : b` is not supported",
            "write `if(test, a, b)`",
        )
    } else if matches!(word, "if" | "and" | "or") {
        (
            "L-Py's `if`, `and` and `or` are not supported",
            "write `if(test, a, b)`, `&&` and `||`",
        )
    } else {
        return None;
    };
    Some(Problem::new(text.here(), message).help(help))
}

/// The help for a name that only Houdini defines.
pub fn houdini_variable(name: &str) -> Option<String> {
    let (_, meaning, advice) = HOUDINI_VARIABLES
        .iter()
        .find(|variable| variable.0 == name)?;
    Some(format!(
        "Houdini's `{name}`, {meaning}, is missing in Spinney; {advice}"
    ))
}

pub fn function(name: &str, at: Span) -> Option<Problem> {
    let (owner, _, help) = FUNCTIONS
        .iter()
        .find(|function| function.1.contains(&name))?;
    let message = format!("{owner} function `{name}` is not supported");
    Some(Problem::new(at, message).help(*help))
}

/// The help for a setting that only other programs have.
pub fn setting(name: &str) -> Option<&'static str> {
    let (_, help) = SETTINGS.iter().find(|setting| setting.0.contains(&name))?;
    Some(help)
}
