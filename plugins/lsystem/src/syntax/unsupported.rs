//! Names what cpfg, L-Py, Houdini and other programs have and Spinney lacks, and says what to do
//! instead. These are consulted when a name or a character has been found to be wrong.

use super::cursor::Cursor;
use crate::problem::{Problem, Span};

pub const STATEMENTS: &str = "cpfg's statements are not supported";
pub const STATEMENTS_HELP: &str =
    "write the expression where it is used, or name a number with `#define`; `t` is the generation";
pub const MACROS_HELP: &str =
    "`#define` takes a number; cpfg's macros that stand for symbols or text are not supported";
pub const LENGTH_FACTOR_HELP: &str = "where other programs scale the length with `>` and `<`, \
                                      Spinney multiplies it by `step_scale` with `\"` and \
                                      divides it with `_`";

struct HoudiniVariable {
    name: &'static str,
    meaning: &'static str,
    help: &'static str,
}

const HOUDINI_VARIABLES: &[HoudiniVariable] = &[
    HoudiniVariable {
        name: "i",
        meaning: "the module's place in the word",
        help: "`rand()` draws a new number for each module, as `rand(i)` does there",
    },
    HoudiniVariable {
        name: "g",
        meaning: "the age of the rule",
        help: "`t` is the generation, and a parameter can count an age",
    },
    HoudiniVariable {
        name: "a",
        meaning: "the angle",
        help: "write `const a = 25` and `angle: a`",
    },
    HoudiniVariable {
        name: "A",
        meaning: "the length from the root",
        help: "pass the length along as a parameter",
    },
    HoudiniVariable {
        name: "L",
        meaning: "the length of a step",
        help: "pass the length along as a parameter",
    },
    HoudiniVariable {
        name: "W",
        meaning: "the width",
        help: "pass the width along as a parameter",
    },
    HoudiniVariable {
        name: "T",
        meaning: "the gravity",
        help: "write `const T = 5` and `gravity: T`",
    },
    HoudiniVariable {
        name: "U",
        meaning: "a place in the colour map",
        help: "colours are settings, such as `bark_color`",
    },
    HoudiniVariable {
        name: "V",
        meaning: "a place in the colour map",
        help: "colours are settings, such as `bark_color`",
    },
];

struct ForeignFunctions {
    /// The program that has them, as a possessive.
    owner: &'static str,
    names: &'static [&'static str],
    help: &'static str,
}

const FUNCTIONS: &[ForeignFunctions] = &[
    ForeignFunctions {
        owner: "cpfg's",
        names: &["func", "vfunc", "curveX", "curveY", "curveZ"],
        help: "write the curve as an expression, with `lerp`, `clamp` and `if`",
    },
    ForeignFunctions {
        owner: "cpfg's",
        names: &["bran", "biran"],
        help: "`ran(high)` and `nran(mean, deviation)` draw numbers",
    },
    ForeignFunctions {
        owner: "cpfg's",
        names: &["srand"],
        help: "the seed is set in the scene",
    },
    ForeignFunctions {
        owner: "cpfg's",
        names: &["printf", "fprintf", "fscanf", "fopen", "stop"],
        help: "a grammar only makes a word",
    },
    ForeignFunctions {
        owner: "Houdini's",
        names: &[
            "ch", "chf", "chi", "chramp", "stamp", "point", "prim", "detail", "bbox",
        ],
        help: "a scene can set a grammar's constants",
    },
    ForeignFunctions {
        owner: "Houdini's",
        names: &["fit", "fit01", "fit11", "smooth"],
        help: "`lerp(a, b, share)` and `clamp(x, low, high)` do the same work",
    },
    ForeignFunctions {
        owner: "Houdini's",
        names: &["noise", "snoise", "turb"],
        help: "`rand()` and `rand(seed)` draw numbers",
    },
    ForeignFunctions {
        owner: "L-Py's",
        names: &["random", "uniform", "randint", "gauss"],
        help: "`rand()`, `rand(low, high)` and `nran(mean, deviation)` draw numbers",
    },
    ForeignFunctions {
        owner: "L-Py's",
        names: &["radians", "degrees"],
        help: "all angles are in degrees",
    },
    ForeignFunctions {
        owner: "L-Py's",
        names: &["getIterationNb"],
        help: "`t` is the generation",
    },
];

struct ForeignSettings {
    names: &'static [&'static str],
    help: &'static str,
}

const SETTINGS: &[ForeignSettings] = &[
    ForeignSettings {
        names: &[
            "length_factor",
            "length_scale_factor",
            "line_length_scale_factor",
        ],
        help: LENGTH_FACTOR_HELP,
    },
    ForeignSettings {
        names: &["seed", "random_seed"],
        help: "cpfg and Houdini set the seed in the grammar; Spinney takes it from the scene, or \
               from `--seed`",
    },
    ForeignSettings {
        names: &["left_angle", "right_angle"],
        help: "Inkscape's two angles are not supported unless they are equal; write `map + = \
               +(30)` and `map - = -(20)`",
    },
    ForeignSettings {
        names: &["randomize_step"],
        help: "Inkscape's is a percentage; `length_noise` is a share from 0 to 1",
    },
    ForeignSettings {
        names: &["randomize_angle"],
        help: "Inkscape's is a percentage; `angle_noise` is in degrees",
    },
    ForeignSettings {
        names: &["random_scale"],
        help: "Houdini's random scale is missing; `length_noise` and `angle_noise` do the same \
               work",
    },
    ForeignSettings {
        names: &["continuous_angles", "continuous_length", "continuous_width"],
        help: "Houdini's switch is missing; a fraction in `generations` always grows smoothly",
    },
    ForeignSettings {
        names: &["angle_factor"],
        help: "cpfg's `angle factor: 6` is a sixth of a turn, which is `angle: 60`",
    },
    ForeignSettings {
        names: &["ring_lsystem"],
        help: "cpfg's ring L-systems are not supported",
    },
];

/// The error, if another program's syntax stands where a number or a name should.
pub fn term(text: Cursor) -> Option<Problem> {
    let error = |message, help| Some(Problem::new(text.next_span(), message).help(help));
    match text.peek()? {
        '{' => error(STATEMENTS, STATEMENTS_HELP),
        '$' | '`' | '@' => error(
            "Houdini's global variables, attributes and backticks are not supported",
            "name the number with `const`; a scene can set it",
        ),
        '"' | '\'' => error(
            "text in an argument is not supported",
            "Houdini's attributes and channels, and L-Py's strings, are missing; an argument is a \
             number",
        ),
        _ => None,
    }
}

/// The error, if another program's syntax stands where an operator should.
pub fn operator(text: Cursor) -> Option<Problem> {
    let error = |message, help| Some(Problem::new(text.next_span(), message).help(help));
    let rest = text.rest();
    let word = rest.split(' ').next().unwrap_or_default();
    if rest.starts_with('{') && rest.contains(';') {
        error(STATEMENTS, STATEMENTS_HELP)
    } else if rest.starts_with('?') && rest.contains(':') {
        error(
            "cpfg's `test ? a : b` is not supported",
            "write `if(test, a, b)`",
        )
    } else if matches!(word, "if" | "and" | "or") {
        error(
            "L-Py's `if`, `and` and `or` are not supported",
            "write `if(test, a, b)`, `&&` and `||`",
        )
    } else {
        None
    }
}

/// The help for a name that only Houdini defines.
pub fn houdini_variable(name: &str) -> Option<String> {
    let HoudiniVariable { meaning, help, .. } = HOUDINI_VARIABLES
        .iter()
        .find(|variable| variable.name == name)?;
    Some(format!(
        "Houdini's `{name}`, {meaning}, is missing in Spinney; {help}"
    ))
}

/// The error for a function that only another program has.
pub fn function(name: &str, span: Span) -> Option<Problem> {
    let entry = FUNCTIONS.iter().find(|entry| entry.names.contains(&name))?;
    let message = format!("{} function `{name}` is not supported", entry.owner);
    Some(Problem::new(span, message).help(entry.help))
}

/// The help for a setting that only other programs have.
pub fn setting(name: &str) -> Option<&'static str> {
    let entry = SETTINGS.iter().find(|entry| entry.names.contains(&name))?;
    Some(entry.help)
}
