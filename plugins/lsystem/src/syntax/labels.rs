//! The labels, numbers and bullets that people put before a setting or a rule.

use super::aliases::{certain_setting_name, setting_name};
use super::cursor::Cursor;

/// The units that may follow a setting's number.
const UNITS: [&str; 5] = ["degrees", "degree", "deg", "px", "m"];
/// The most words in a setting's name.
const MAX_WORDS: usize = 3;
/// The fewest letters in a name that cannot be mistaken for symbols, and so needs no colon.
const MIN_BARE_LENGTH: usize = 4;

/// A name at the start of a line, and what follows it.
pub struct Heading<'a> {
    /// The name as it is written.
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

/// `name: value` or `name = value`. A long name may be in Markdown's bold, and have a unit in
/// parentheses.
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
    // The bold can end before the colon or after it.
    let is_still_bold = is_bold && !line.eat("**");
    let has_colon = line.eat(":");
    if !has_colon && !line.eat("=") {
        return None;
    }
    if is_still_bold {
        line.eat("**");
    }

    // `depth = 2` could define a constant. `depth: 2` and `step length = 2` could not.
    let may_be_constant = !has_colon && !written.rest().contains(' ');
    let name = if may_be_constant {
        certain_setting_name(written.rest())
    } else {
        setting_name(written.rest())
    };
    Some(Heading {
        written,
        name,
        has_colon,
        value: line,
    })
}

/// `Axiom F` or `Axiom -> F`: one of the names that are `known`, with no colon after it.
pub fn bare_heading<'a>(line: Cursor<'a>, known: impl Fn(&str) -> bool) -> Option<Heading<'a>> {
    let mut rest = line;
    let mut longest = None;
    for _ in 0..MAX_WORDS {
        if rest.take_name().is_empty() {
            break;
        }
        let name_end = line.rest().len() - rest.rest().len();
        let written = line.before(name_end);
        let mut value = line.starting_at(name_end);
        let is_apart = line.rest()[written.rest().len()..].starts_with(' ');
        let has_arrow = value.eat("-->") || value.eat("->");
        let name = setting_name(written.rest());
        let is_whole_name = is_apart || has_arrow || value.is_empty();
        let is_long = written.rest().chars().count() >= MIN_BARE_LENGTH;
        if is_whole_name && is_long && known(&name) {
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

/// `p1`, `rule 2`, `production rules` and the like.
pub fn is_rule_label(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    let kinds = ["production_", "rewriting_", "rewrite_", "replacement_"];
    let noun = kinds.iter().find_map(|kind| stem.strip_prefix(kind));
    let has_number = stem != name;
    matches!(noun.unwrap_or(stem), "rule" | "rules")
        || matches!(stem, "production" | "productions" | "ruleset" | "rule_set")
        || (has_number && matches!(stem, "p" | "r" | "h" | "d"))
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
pub struct ListItem<'a> {
    pub text: Cursor<'a>,
    /// Whether the number or the bullet could be a rule's first symbol.
    pub may_be_symbol: bool,
}

/// `1. text`, `1) text`, `(1) text`, `1 text`, `- text`, `* text`, `• text` or `> text`.
pub fn list_item(line: Cursor) -> Option<ListItem> {
    let mut text = line;
    let item = |text, may_be_symbol| {
        Some(ListItem {
            text,
            may_be_symbol,
        })
    };

    // A bullet.
    if text.eat("•") || text.eat("> ") {
        return item(text, false);
    }
    if text.eat("- ") || text.eat("* ") {
        return item(text, true);
    }

    // A number with a parenthesis.
    let has_opening = text.eat("(");
    if !take_digits(&mut text) {
        return None;
    }
    if text.eat(")") || text.eat(".)") {
        return item(text, false);
    }
    if has_opening {
        return None;
    }

    // A number with a space and a letter after it, or with a full stop that is no decimal point.
    let taken = &line.rest()[..line.rest().len() - text.rest().len()];
    let is_item = if taken.ends_with(' ') {
        text.peek().is_some_and(char::is_alphabetic)
    } else {
        let is_decimal = text
            .rest()
            .as_bytes()
            .get(1)
            .is_some_and(u8::is_ascii_digit);
        !is_decimal && text.eat(".")
    };
    if is_item { item(text, true) } else { None }
}

/// Takes the digits that come next, and returns whether there were any.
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
    number.map_or(value, |number| value.before(number.len()))
}

/// Text without the backticks that Markdown puts around code.
pub fn without_backticks(text: Cursor) -> Cursor {
    let inside = text
        .rest()
        .strip_prefix('`')
        .and_then(|rest| rest.strip_suffix('`'));
    match inside {
        Some(inside) if !inside.contains('`') => text.without_ends(),
        _ => text,
    }
}
