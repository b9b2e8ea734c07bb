//! Finds the lines that are code in another program's language: cpfg's statements and preprocessor
//! directives, L-Py's Python, and lpfg's C++.

use super::clean::CleanText;
use super::cursor::Cursor;
use super::labels::heading;
use super::language::{Language, opens_lsystem};
use super::unsupported::{MACROS_HELP, STATEMENTS, STATEMENTS_HELP};
use crate::problem::Problem;

/// Reports each such line. If any is an error, the rest of the grammar cannot be trusted.
pub fn check(text: &CleanText, language: Language, problems: &mut Vec<Problem>) {
    let lines: Vec<Cursor> = text.lines().map(|line| line.text).collect();
    let has_endif = lines.iter().any(|line| line.rest().starts_with("#endif"));
    let is_axiom = |line: Cursor| {
        heading(line).is_some_and(|heading| heading.name == "axiom") && !is_block(line, language)
    };
    let axiom_count = lines.iter().filter(|&&line| is_axiom(line)).count();

    let mut lsystem_count = 0;
    for line in lines {
        if let Some(problem) = program_code(line, language) {
            // Every other line of a program would be an error too.
            problems.push(problem);
            return;
        }
        let is_opening = opens_lsystem(line);
        lsystem_count += usize::from(is_opening);
        if is_block(line, language) {
            problems.push(Problem::new(line.span(), STATEMENTS).help(STATEMENTS_HELP));
        } else if is_opening && lsystem_count > 1 && axiom_count > 1 {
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
    let keyword = rest.take_name().rest();
    let is_statement = rest.peek().is_some_and(|c| !":=".contains(c)) && !text.contains("->");
    let is_code = match keyword {
        "import" | "def" | "class" | "module" | "extern" | "produce" | "nproduce" | "nsproduce" => {
            is_statement
        }
        "from" => text.contains(" import "),
        "if" | "for" | "while" | "global" | "group" | "print" => {
            is_statement && language == Language::LPy
        }
        _ => text.contains("<lpfgall.h>") || (language == Language::LPy && is_docstring(text)),
    };
    if !is_code {
        return None;
    }
    let is_cpp = language == Language::Cpfg || text.ends_with([';', '>']);
    let message = if is_cpp {
        "this is lpfg's language L+C, which is not supported"
    } else {
        "L-Py's Python code and module declarations are not supported"
    };
    let help = "Spinney reads constants such as `a = 30`, and rules such as `A(x) : x > 0 --> F \
                A(x-1)` whose symbols are one character each";
    Some(Problem::new(line.span(), message).help(help))
}

/// Whether `line` starts a Python docstring. `"` is a symbol too, so prose must follow the quotes.
fn is_docstring(line: &str) -> bool {
    let after_quotes = line.strip_prefix(r#"""""#).unwrap_or_default();
    after_quotes.starts_with(|c: char| c.is_whitespace() || c.is_lowercase())
}

/// Whether it starts one of cpfg's blocks of statements. `start` is also a name for the axiom, and
/// `{` a symbol.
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
    match line.take_name().rest() {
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
