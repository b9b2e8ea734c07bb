//! The labels, numbers and bullets that people put before a setting or a rule.

use super::cursor::Cursor;

/// Other programs' and authors' names for settings, in lower case and with `_` for a space.
const ALIASES: &[(&str, &[&str])] = &[
    (
        "axiom",
        &["premise", "start", "initiator", "omega", "ω", "w"],
    ),
    ("generations", &["iterations", "derivation_length", "n"]),
    ("angle", &["δ", "delta"]),
    ("step", &["step_size"]),
    ("step_scale", &["step_size_scale"]),
    ("ignore", &["context_ignore"]),
    ("b", &["variable_b"]),
    ("c", &["variable_c"]),
    ("d", &["variable_d"]),
];
/// Further names, which are also likely names of constants. `depth = 2` is a setting only if nothing uses `depth`.
const WEAK_ALIASES: &[(&str, &[&str])] = &[
    (
        "axiom",
        &[
            "start_symbol",
            "start_string",
            "starting_string",
            "initial_string",
            "initial_word",
            "initial_state",
        ],
    ),
    (
        "generations",
        &[
            "order",
            "depth",
            "level",
            "levels",
            "generation",
            "iteration",
            "recursions",
            "recursion_depth",
            "number_of_iterations",
            "number_of_generations",
        ],
    ),
    (
        "angle",
        &[
            "θ",
            "theta",
            "α",
            "alpha",
            "turn_angle",
            "turning_angle",
            "rotation_angle",
            "angle_increment",
        ],
    ),
    ("step", &["step_length", "segment_length", "line_length"]),
];
/// The units that may follow a setting's number.
const UNITS: [&str; 5] = ["degrees", "degree", "deg", "px", "m"];
/// The most words in a setting's name, and the fewest letters in one that needs no colon after it.
const MAX_WORDS: usize = 3;
const MIN_BARE_LENGTH: usize = 4;

/// A name at the start of a line, and what follows it.
pub struct Heading<'a> {
    pub written: Cursor<'a>,
    /// In lower case, with `_` for a space, and a setting's own name for an alias.
    pub name: String,
    /// Whether `:` follows the name, rather than `=`.
    pub has_colon: bool,
    pub value: Cursor<'a>,
}

impl Heading<'_> {
    /// Whether the name is one character, as a rule's predecessor is.
    pub fn is_short(&self) -> bool {
        self.written.rest().chars().count() == 1
    }
}

/// `name: value` or `name = value`. A long name may be in Markdown's bold, and have a unit in parentheses.
pub fn heading(mut line: Cursor) -> Option<Heading> {
    let is_bold = line.eat("**");
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_' || c == ' ';
    let end = line.rest().find(|c| !is_in_name(c))?;
    let written = line.take(end);
    let is_long = written.rest().chars().count() >= MIN_BARE_LENGTH;
    if is_bold && !is_long {
        return None;
    }

    let has_unit = is_long && line.peek() == Some('(');
    if has_unit {
        line.take(line.rest().find(')')? + 1);
    }
    let is_still_bold = is_bold && !line.eat("**");
    let has_colon = line.eat(":");
    if !has_colon && !line.eat("=") {
        return None;
    }
    if is_still_bold {
        line.eat("**");
    }

    let name = normal_name(written.rest());
    let is_no_constant = has_colon || written.rest().contains(' ');
    let weak = look_up(WEAK_ALIASES, &name).filter(|_| is_no_constant);
    let alias = look_up(ALIASES, &name).or(weak);
    Some(Heading {
        written,
        name: alias.map_or(name, str::to_owned),
        has_colon,
        value: line,
    })
}

/// `Axiom F` or `Axiom -> F`: one of the names that are `known`, with no colon after it.
pub fn bare_heading<'a>(line: Cursor<'a>, known: impl Fn(&str) -> bool) -> Option<Heading<'a>> {
    let mut rest = line;
    let mut longest = None;
    for _ in 0..MAX_WORDS {
        if rest.name().peek().is_none() {
            break;
        }
        let (written, mut value) = line.around(line.rest().len() - rest.rest().len(), 0);
        let is_apart = line.rest()[written.rest().len()..].starts_with(' ');
        let has_arrow = value.eat("-->") || value.eat("->");
        let name = setting_name(written.rest());
        if (is_apart || has_arrow || value.peek().is_none())
            && written.rest().chars().count() >= MIN_BARE_LENGTH
            && known(&name)
        {
            longest = Some(Heading {
                written,
                name,
                has_colon: false,
                value,
            });
        }
    }
    longest
}

/// The name of the setting that `written` may stand for.
pub fn setting_name(written: &str) -> String {
    let name = normal_name(written);
    let alias = look_up(ALIASES, &name).or(look_up(WEAK_ALIASES, &name));
    alias.map_or(name, str::to_owned)
}

fn normal_name(written: &str) -> String {
    let lower = written.to_lowercase();
    lower.split_whitespace().collect::<Vec<&str>>().join("_")
}

fn look_up(aliases: &[(&'static str, &[&str])], name: &str) -> Option<&'static str> {
    let entry = aliases.iter().find(|entry| entry.1.contains(&name))?;
    Some(entry.0)
}

/// `p1`, `rule 2`, `production rules` and the like.
pub fn is_rule_label(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    let kinds = ["production_", "rewriting_", "rewrite_", "replacement_"];
    let noun = kinds.iter().find_map(|kind| stem.strip_prefix(kind));
    matches!(noun.unwrap_or(stem), "rule" | "rules")
        || matches!(stem, "production" | "productions" | "ruleset" | "rule_set")
        || (stem != name && matches!(stem, "p" | "r" | "h" | "d"))
}

/// What follows `Rule 2`, `Rule #2:`, `Rule 2.` or `Production rules`.
pub fn after_rule_label(line: Cursor) -> Option<Cursor> {
    let mut rest = bare_heading(line, is_rule_label)?.value;
    let mut after_number = rest;
    after_number.eat("#");
    let has_number = take_digits(&mut after_number);
    let is_marked = [":", ".", ")"].iter().any(|mark| after_number.eat(mark));
    if has_number && (is_marked || after_number.peek().is_none_or(char::is_alphabetic)) {
        rest = after_number;
    }
    Some(rest)
}

/// A list's number or bullet, and what follows it.
pub struct Item<'a> {
    pub text: Cursor<'a>,
    /// Whether the number or the bullet could be a rule's first symbol.
    pub may_be_symbol: bool,
}

/// `1. text`, `1) text`, `(1) text`, `1 text`, `- text`, `* text`, `• text` or `> text`.
pub fn list_item(line: Cursor) -> Option<Item> {
    let mut text = line;
    let mut may_be_symbol = true;
    if text.eat("•") || text.eat("> ") {
        may_be_symbol = false;
    } else if !text.eat("- ") && !text.eat("* ") {
        let is_wrapped = text.eat("(");
        if !take_digits(&mut text) {
            return None;
        }
        let number = &line.rest()[..line.rest().len() - text.rest().len()];
        let is_apart = number.ends_with(' ');
        let is_decimal = text
            .rest()
            .as_bytes()
            .get(1)
            .is_some_and(u8::is_ascii_digit);
        if text.eat(")") || text.eat(".)") {
            may_be_symbol = false;
        } else if is_wrapped {
            return None;
        } else if is_apart {
            text.peek().filter(|c| c.is_alphabetic())?;
        } else if is_decimal || !text.eat(".") {
            return None;
        }
    }
    Some(Item {
        text,
        may_be_symbol,
    })
}

fn take_digits(text: &mut Cursor) -> bool {
    let count = text.rest().bytes().take_while(u8::is_ascii_digit).count();
    text.take(count);
    count > 0
}

/// `25 degrees` without its unit.
pub fn without_unit(value: Cursor) -> Cursor {
    let number = UNITS.iter().find_map(|unit| {
        let number = value.rest().strip_suffix(unit)?;
        number.trim().parse::<f64>().is_ok().then_some(number)
    });
    number.map_or(value, |number| value.around(number.len(), 0).0)
}

/// Text without the backticks that Markdown puts around code.
pub fn without_backticks(text: Cursor) -> Cursor {
    let inside = text
        .rest()
        .strip_prefix('`')
        .and_then(|rest| rest.strip_suffix('`'));
    match inside {
        Some(inside) if !inside.contains('`') => text.around(1 + inside.len(), 1).0.around(0, 1).1,
        _ => text,
    }
}
