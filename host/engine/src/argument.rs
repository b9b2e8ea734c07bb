//! Checks a scene's value against a parameter's declaration.

use crate::scene::{Form, Value};
use crate::{Diagnostic, Location, Source, suggest};
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Buffer, Color, Declaration, Field, Table};
use std::path::{Path, PathBuf};

/// A value that fits its parameter.
pub enum Argument<'a> {
    /// `None`.
    Unset,
    /// A column for the plugin.
    Plain(Table),
    /// The name of an output.
    Input(&'a Value),
    /// The names of generators.
    Species(&'a [Value]),
}

/// The value of a parameter that the scene does not give, unless it must.
pub fn default(declaration: &Declaration) -> Option<Result<Value, Diagnostic>> {
    let source = Source::new(
        format!("the default of `{}`", declaration.name),
        &declaration.default,
    );
    (!declaration.default.is_empty()).then(|| Value::parse(&source))
}

/// Checks `value`. A file is relative to `folder`.
pub fn check<'a>(
    declaration: &Declaration,
    value: &'a Value,
    folder: &Path,
) -> Result<Argument<'a>, Diagnostic> {
    fn plain<'a>(name: &str, value: &impl Field) -> Argument<'a> {
        Argument::Plain(Table::default().with(name, value))
    }
    let Declaration {
        name,
        min,
        max,
        options,
        ..
    } = declaration;
    let expected = |what: &str| value.expected(&format!("{what} for `{name}`"));
    let number = |value: &Value| value.number(name, *min, *max);
    Ok(match (declaration.kind, &value.form) {
        (_, Form::Word(word)) if word == "None" && declaration.default == "None" => Argument::Unset,
        (kind::BOOL, Form::Word(word)) if word == "true" || word == "false" => {
            plain(name, &u8::from(word == "true"))
        }
        (kind::BOOL, _) => return Err(expected("`true` or `false`")),
        (kind::INTEGER, _) => plain(name, &(value.integer(name, *min, *max)? as i64)),
        (kind::NUMBER, _) => plain(name, &number(value)?),
        (kind::TEXT, Form::Text(text)) => plain(name, text),
        (kind::TEXT, _) => return Err(expected("text in quotes")),
        (kind::CHOICE, _) => {
            let word = value.name(&format!("one of `{}` for `{name}`", options.join("`, `")))?;
            let choice = options
                .iter()
                .find(|option| option.eq_ignore_ascii_case(word))
                .ok_or_else(|| {
                    let help = suggest(word, options.iter().map(String::as_str));
                    value
                        .at
                        .error(format!("`{word}` is no choice for `{name}`"))
                        .help(help)
                })?;
            plain(name, choice)
        }
        (kind::FILE, Form::Text(path)) if !path.is_empty() => plain(
            name,
            &resolve(folder, path, &value.at)
                .to_string_lossy()
                .into_owned(),
        ),
        (kind::FILE, _) => return Err(expected("a path in quotes")),
        (kind::COLOR, form) => {
            let color = if let Form::Text(text) = form {
                Color::parse(text)
            } else {
                None
            };
            plain(
                name,
                &color
                    .ok_or_else(|| expected("a colour such as \"#5a7d32\""))?
                    .0,
            )
        }
        (kind::VECTOR, _) => match value.items() {
            [x, y, z] => plain(
                name,
                &Vec3::new(number(x)? as f32, number(y)? as f32, number(z)? as f32),
            ),
            _ => return Err(expected("three numbers such as `(0, 1, 0)`")),
        },
        (kind::LIST, _) => plain(
            name,
            &value
                .items()
                .iter()
                .map(number)
                .collect::<Result<Buffer<f64>, _>>()?,
        ),
        (kind::NUMBERS, _) => {
            let mut numbers = Table::default();
            for entry in value.named_values("{\"height\": 12}")? {
                number(&entry.value)?.put(&entry.name, &mut numbers);
            }
            plain(name, &numbers)
        }
        (kind::RECORDS, _) => Argument::Plain(records(declaration, value, folder)?),
        (kind::INPUT, _) => Argument::Input(value),
        (kind::SPECIES, _) if value.items().is_empty() => {
            return Err(value
                .at
                .error(format!("`{name}` needs at least one generator")));
        }
        (kind::SPECIES, _) => Argument::Species(value.items()),
        _ => {
            return Err(value.at.error(format!(
                "`{name}` is of a kind that only a newer Spinney knows"
            )));
        }
    })
}

fn records(declaration: &Declaration, list: &Value, folder: &Path) -> Result<Table, Diagnostic> {
    let (fields, record) = (
        &declaration.fields,
        declaration.options.first().map_or("", String::as_str),
    );
    let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    let defaults = fields
        .iter()
        .map(|field| default(field).transpose())
        .collect::<Result<Vec<_>, _>>()?;
    let mut table = Table::default();
    for (index, item) in list.items().iter().enumerate() {
        let (given, prefix) = (
            item.fields(record, &names)?,
            format!("{}.{index}", declaration.name),
        );
        Buffer::<u8>::default().put(&prefix, &mut table);
        for (field, default) in fields.iter().zip(&defaults) {
            let missing = || {
                item.at
                    .error(format!("`{record}` needs `{}`", field.name))
                    .help(&field.help)
            };
            if let Argument::Plain(columns) = check(
                field,
                given
                    .get(&field.name)
                    .or(default.as_ref())
                    .ok_or_else(missing)?,
                folder,
            )? {
                columns.put(&prefix, &mut table);
            }
        }
    }
    Ok(table)
}

/// Where a path leads that is written at `at`, in a scene in `folder`.
fn resolve(folder: &Path, path: &str, at: &Location) -> PathBuf {
    // In `"plants\thorn.lsys"`, RON takes `\t` for a tab, where the user meant a folder.
    let literal = at
        .text()
        .strip_prefix('"')
        .and_then(|text| text.strip_suffix('"'))
        .unwrap_or(path);
    let with_folders = folder.join(literal.replace("\\\\", "/").replace('\\', "/"));

    let mut candidates = vec![
        folder.join(path),
        folder.join(path.replace('\\', "/")),
        with_folders.clone(),
    ];
    if at.source.is_argument() {
        // It may also be relative to the current folder.
        candidates.push(path.into());
    }
    match candidates.into_iter().find(|candidate| candidate.exists()) {
        Some(existing) => existing,
        None if path.contains(char::is_control) => with_folders,
        None => folder.join(path),
    }
}
