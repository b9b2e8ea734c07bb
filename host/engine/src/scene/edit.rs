//! Changes to a scene's text that leave all else as it is: comments, order, spacing and line endings.
//!
//! Each takes the root [`Value`] of the text, and returns the new text.

use super::{Form, Value};
use std::ops::Range;

/// What a missing field of the scene starts as. Any other is a map.
const EMPTY: [(&str, &str); 3] = [("sun", "Sun"), ("fog", "Fog"), ("wind", "Wind")];

/// `text` as a string in a scene.
pub fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

/// Sets what `path` leads to, and makes what is missing on the way.
pub fn set(root: &Value, path: &[&str], new: &str) -> String {
    let text = &root.at.source.text;
    let (depth, holder) = (0..=path.len())
        .rev()
        .find_map(|depth| Some((depth, root.find(&path[..depth])?)))
        .unwrap_or((0, root));
    if depth == path.len() {
        return spliced(text, [(holder.at.bytes.clone(), new)]);
    }
    let value = (depth + 1..path.len())
        .rev()
        .fold(new.to_owned(), |inner, at| {
            match EMPTY.iter().find(|empty| at == 1 && empty.0 == path[0]) {
                Some((_, name)) => format!("{name}({}: {inner})", path[at]),
                None => format!("{{{}: {inner}}}", quoted(path[at])),
            }
        });
    match &holder.form {
        Form::Map(_) => append(holder, &format!("{}: {value}", quoted(path[depth]))),
        Form::Struct(..) => append(holder, &format!("{}: {value}", path[depth])),
        Form::Word(name) if name != "None" => spliced(
            text,
            [(
                holder.at.bytes.clone(),
                &*format!("{name}({}: {value})", path[depth]),
            )],
        ),
        _ => spliced(
            text,
            [(
                holder.at.bytes.clone(),
                &*format!("{{{}: {value}}}", quoted(path[depth])),
            )],
        ),
    }
}

/// Adds an item to the list that `path` leads to. With `lines`, a new list has a line for each item.
pub fn push(root: &Value, path: &[&str], item: &str, lines: bool) -> String {
    match root.find(path) {
        Some(
            list @ Value {
                form: Form::List(items),
                ..
            },
        ) if !items.is_empty() => append(list, item),
        Some(Value {
            form: Form::List(_),
            ..
        })
        | None
            if lines =>
        {
            let (text, owner) = (
                &root.at.source.text,
                root.find(&path[..path.len() - 1]).unwrap_or(root),
            );
            let last = owner
                .children()
                .last()
                .map_or(owner.at.bytes.start, |entry| entry.at.bytes.start);
            let (indent, end) = (indentation(text, last), line_ending(text));
            set(
                root,
                path,
                &format!("[{end}{indent}    {item},{end}{indent}]"),
            )
        }
        Some(Value {
            form: Form::List(_),
            ..
        })
        | None => set(root, path, &format!("[{item}]")),
        Some(only) => set(root, path, &format!("[{}, {item}]", only.at.text())),
    }
}

/// Removes what `path` leads to.
pub fn remove(root: &Value, path: &[&str]) -> String {
    let text = &root.at.source.text;
    let (Some(value), Some(holder)) = (
        root.find(path),
        root.find(&path[..path.len().saturating_sub(1)]),
    ) else {
        return text.clone();
    };
    let all = members(holder);
    let Some(index) = all
        .iter()
        .position(|member| member.end == value.at.bytes.end)
    else {
        return text.clone();
    };
    let (start, comma) = (all[index].start, comma_after(text, value.at.bytes.end));
    let end = comma.map_or(value.at.bytes.end, |comma| comma + 1);
    let after = end + text[end..].len() - text[end..].trim_start_matches([' ', '\t']).len();
    if starts_line(text, start) && text[after..].starts_with(['\r', '\n']) {
        let line = line_start(text, start)..after + text[after..].find('\n').map_or(1, |at| at + 1);
        return spliced(text, [(line, "")]);
    }
    // The last of a line takes the comma and the space before it, unless a comment stands there.
    let before = index
        .checked_sub(1)
        .map(|before| all[before].end)
        .filter(|&before| comma.is_none() && text[before..start].trim() == ",");
    spliced(
        text,
        [(before.map_or(start..after, |before| before..end), "")],
    )
}

/// Where each field, entry or item is.
fn members(holder: &Value) -> Vec<Range<usize>> {
    match &holder.form {
        Form::List(items) => items.iter().map(|item| item.at.bytes.clone()).collect(),
        _ => holder
            .children()
            .iter()
            .map(|entry| entry.at.bytes.start..entry.value.at.bytes.end)
            .collect(),
    }
}

/// Adds `member` after the last: on a line of its own if that is on one.
fn append(holder: &Value, member: &str) -> String {
    let (text, close) = (&holder.at.source.text, holder.at.bytes.end - 1);
    let end = line_ending(text);
    let Some(last) = members(holder).pop() else {
        let at = if starts_line(text, close) {
            line_start(text, close)
        } else {
            close
        };
        let member = if at == close && !starts_line(text, close) {
            member.to_owned()
        } else {
            format!("{}    {member},{end}", indentation(text, close))
        };
        return spliced(text, [(at..at, &*member)]);
    };
    let comma = comma_after(text, last.end);
    if starts_line(text, last.start) && starts_line(text, close) {
        let (line, at) = (
            format!("{}{member},{end}", indentation(text, last.start)),
            line_start(text, close),
        );
        spliced(
            text,
            [
                (last.end..last.end, if comma.is_some() { "" } else { "," }),
                (at..at, &line),
            ],
        )
    } else {
        spliced(text, [(last.end..last.end, &*format!(", {member}"))])
    }
}

/// The comma that follows `from`, past any space and comments.
fn comma_after(text: &str, from: usize) -> Option<usize> {
    let mut rest = text[from..].trim_start();
    while let Some(end) = [("//", "\n"), ("/*", "*/")]
        .iter()
        .find(|comment| rest.starts_with(comment.0))
        .map(|comment| comment.1)
    {
        rest = rest.split_once(end)?.1.trim_start();
    }
    rest.starts_with(',').then(|| text.len() - rest.len())
}

fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |newline| newline + 1)
}

fn starts_line(text: &str, at: usize) -> bool {
    text[line_start(text, at)..at].trim().is_empty()
}

fn indentation(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

fn line_ending(text: &str) -> &'static str {
    if text
        .split('\n')
        .next()
        .is_some_and(|line| line.ends_with('\r'))
    {
        "\r\n"
    } else {
        "\n"
    }
}

/// `text` with `changes`, which are in order.
fn spliced<const N: usize>(text: &str, changes: [(Range<usize>, &str); N]) -> String {
    let mut text = text.to_owned();
    changes
        .into_iter()
        .rev()
        .for_each(|(range, new)| text.replace_range(range, new));
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;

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
            for ending in ["\n", "\r\n"] {
                let edited =
                    edit(&Value::parse(&Source::new("", SCENE.replace('\n', ending))).unwrap());
                assert_eq!(edited, SCENE.replacen(old, new, 1).replace('\n', ending));
                assert!(Value::parse(&Source::new("", edited)).is_ok());
            }
        }
    }
}
