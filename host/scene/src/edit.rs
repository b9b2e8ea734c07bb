//! Changes to a scene's text that leave all else as it is: comments, order, spacing and line endings.
//!
//! Each takes the root [`Value`] of the text, and returns the new text.

use crate::syntax::tokens::Tokens;
use crate::value::{Form, Value};
use std::ops::Range;

/// One more level of indentation.
const INDENT: &str = "    ";

/// `text` as a string in a scene.
pub fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

/// Sets what `path` leads to, and makes what is missing on the way.
pub fn set(root: &Value, path: &[&str], new: &str) -> String {
    if let Some(old) = root.find(path) {
        return replace(old, new);
    }

    // Find the innermost value that exists, and wrap `new` in what is missing below it.
    let mut depth = 0;
    let mut parent = root;
    while let Some(inner) = root.find(&path[..=depth]) {
        parent = inner;
        depth += 1;
    }
    let mut value = new.to_owned();
    for step in (depth + 1..path.len()).rev() {
        value = match struct_at(&path[..step]) {
            Some(type_name) => format!("{type_name}({}: {value})", path[step]),
            None => format!("{{{}: {value}}}", quoted(path[step])),
        };
    }

    let name = path[depth];
    match &parent.form {
        Form::Map(_) => append(parent, &format!("{}: {value}", quoted(name))),
        Form::Struct(..) => append(parent, &format!("{name}: {value}")),
        // A node without brackets, such as `LSystem`.
        Form::Word(type_name) if type_name != "None" => {
            replace(parent, &format!("{type_name}({name}: {value})"))
        }
        _ => replace(parent, &format!("{{{}: {value}}}", quoted(name))),
    }
}

/// The type of the struct that belongs at `path`. Anything else that is missing starts as a map.
fn struct_at(path: &[&str]) -> Option<&'static str> {
    match path {
        ["sun"] => Some("Sun"),
        ["fog"] => Some("Fog"),
        ["wind"] => Some("Wind"),
        _ => None,
    }
}

/// Adds an item to the list that `path` leads to. With `lines`, a new list has a line for each item.
pub fn push(root: &Value, path: &[&str], item: &str, lines: bool) -> String {
    if let Some(old) = root.find(path) {
        match &old.form {
            Form::List(items) if items.is_empty() => {}
            Form::List(_) => return append(old, item),
            // A single value stands for a list of itself.
            _ => return replace(old, &format!("[{}, {item}]", old.at.text())),
        }
    }
    if !lines {
        return set(root, path, &format!("[{item}]"));
    }

    let text = &root.at.source.text;
    let owner = root.find(&path[..path.len() - 1]).unwrap_or(root);
    let last_field = owner.children().last().map_or(&owner.at, |entry| &entry.at);
    let indent = indentation(text, last_field.bytes.start);
    let ending = line_ending(text);
    set(
        root,
        path,
        &format!("[{ending}{indent}{INDENT}{item},{ending}{indent}]"),
    )
}

/// Removes what `path` leads to.
pub fn remove(root: &Value, path: &[&str]) -> String {
    let mut text = root.at.source.text.clone();
    if let Some(range) = range_to_remove(root, path) {
        text.replace_range(range, "");
    }
    text
}

/// The member that `path` leads to, with its comma and the space that would be left over.
fn range_to_remove(root: &Value, path: &[&str]) -> Option<Range<usize>> {
    let text = &root.at.source.text;
    let (_, parent_path) = path.split_last()?;
    let value_end = root.find(path)?.at.bytes.end;
    let members = members(root.find(parent_path)?);
    let index = members.iter().position(|member| member.end == value_end)?;

    let start = members[index].start;
    let comma_end = end_of_comma_after(text, value_end);
    let rest = text[comma_end.unwrap_or(value_end)..].trim_start_matches([' ', '\t']);
    let next_start = text.len() - rest.len();

    // A member that has a line to itself takes the line along.
    if starts_line(text, start) && rest.starts_with(['\r', '\n']) {
        let ending_length = if rest.starts_with("\r\n") { 2 } else { 1 };
        return Some(line_start(text, start)..next_start + ending_length);
    }
    // The last member takes the comma before it, unless a comment stands there.
    if comma_end.is_none() && index > 0 {
        let previous_end = members[index - 1].end;
        if text[previous_end..start].trim() == "," {
            return Some(previous_end..value_end);
        }
    }
    Some(start..next_start)
}

/// Where each field, entry or item of `parent` is.
fn members(parent: &Value) -> Vec<Range<usize>> {
    if let Form::List(items) = &parent.form {
        return items.iter().map(|item| item.at.bytes.clone()).collect();
    }
    let entries = parent.children().iter();
    entries
        .map(|entry| entry.at.bytes.start..entry.value.at.bytes.end)
        .collect()
}

fn replace(old: &Value, new: &str) -> String {
    let mut text = old.at.source.text.clone();
    text.replace_range(old.at.bytes.clone(), new);
    text
}

/// Adds `member` after the last of `parent`. If that has a line to itself, so does the new one.
fn append(parent: &Value, member: &str) -> String {
    let old = &parent.at.source.text;
    let closing_bracket = parent.at.bytes.end - 1;
    let bracket_has_own_line = starts_line(old, closing_bracket);
    let bracket_line = line_start(old, closing_bracket);
    let ending = line_ending(old);

    let mut text = old.clone();
    match members(parent).pop() {
        None if bracket_has_own_line => {
            let indent = indentation(old, closing_bracket);
            text.insert_str(bracket_line, &format!("{indent}{INDENT}{member},{ending}"));
        }
        None => text.insert_str(closing_bracket, member),
        Some(last) if bracket_has_own_line && starts_line(old, last.start) => {
            let indent = indentation(old, last.start);
            text.insert_str(bracket_line, &format!("{indent}{member},{ending}"));
            if end_of_comma_after(old, last.end).is_none() {
                text.insert(last.end, ',');
            }
        }
        Some(last) => text.insert_str(last.end, &format!(", {member}")),
    }
    text
}

/// If a comma follows the byte `from`, past any space and comments, where it ends.
fn end_of_comma_after(text: &str, from: usize) -> Option<usize> {
    let mut tokens = Tokens::new(text, from);
    tokens.take_sign(',').then(|| tokens.position())
}

fn line_start(text: &str, at: usize) -> usize {
    text[..at]
        .rfind(['\n', '\r'])
        .map_or(0, |ending| ending + 1)
}

fn starts_line(text: &str, at: usize) -> bool {
    text[line_start(text, at)..at].trim().is_empty()
}

fn indentation(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..];
    let content = line.trim_start_matches([' ', '\t']);
    &line[..line.len() - content.len()]
}

/// How the first line ends.
fn line_ending(text: &str) -> &'static str {
    let from_first_ending = text.trim_start_matches(|c: char| c != '\n' && c != '\r');
    ["\r\n", "\r"]
        .into_iter()
        .find(|ending| from_first_ending.starts_with(ending))
        .unwrap_or("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Source;

    const SCENE: &str = "// top\nScene(\n\tnodes: {\n\t\t\"a\": T(x: 1 /* one */, y: 2), // first\n\t\t\"b\": U // last\n\t},\n\tshow: [\"a\"],\n)\n";

    #[test]
    fn an_edit_changes_only_its_value_whatever_the_line_ending() {
        type Edit = fn(&Value) -> String;
        let edits: [(Edit, &str, &str); 11] = [
            (|root| set(root, &["nodes", "a", "x"], "5"), "x: 1", "x: 5"),
            (
                |root| set(root, &["nodes", "a", "z"], "5"),
                "y: 2",
                "y: 2, z: 5",
            ),
            (
                |root| set(root, &["nodes", "b", "k", "h"], "5"),
                "U",
                "U(k: {\"h\": 5})",
            ),
            (
                |root| set(root, &["nodes", "c\""], "V()"),
                "U // last\n",
                "U, // last\n\t\t\"c\\\"\": V(),\n",
            ),
            (
                |root| set(root, &["sun", "azimuth"], "5"),
                "],\n",
                "],\n\tsun: Sun(azimuth: 5),\n",
            ),
            (
                |root| push(root, &["show"], "\"b\"", false),
                "[\"a\"]",
                "[\"a\", \"b\"]",
            ),
            (
                |root| push(root, &["nodes", "a", "s"], "S()", true),
                "y: 2",
                "y: 2, s: [\n\t\t    S(),\n\t\t]",
            ),
            (
                |root| remove(root, &["nodes", "a", "x"]),
                "x: 1 /* one */, ",
                "",
            ),
            (|root| remove(root, &["show"]), "\tshow: [\"a\"],\n", ""),
            (|root| remove(root, &["show", "0"]), "[\"a\"]", "[]"),
            (
                |root| remove(root, &["nodes", "a"]),
                "\"a\": T(x: 1 /* one */, y: 2), ",
                "",
            ),
        ];
        for (edit, old, new) in edits {
            for ending in ["\n", "\r\n", "\r"] {
                let edited =
                    edit(&Value::parse(&Source::new("", SCENE.replace('\n', ending))).unwrap());
                assert_eq!(edited, SCENE.replacen(old, new, 1).replace('\n', ending));
                assert!(Value::parse(&Source::new("", edited)).is_ok());
            }
        }
    }
}
