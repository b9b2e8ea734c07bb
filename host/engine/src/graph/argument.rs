//! Checks a scene's value against a parameter's declaration.

use super::species_names::SpeciesNames;
use spinney_scene::{Diagnostic, Form, Location, Source, Value, suggest};
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Buffer, Color, Declaration, Field, Table};
use std::path::{Path, PathBuf};

/// What the names in a node's values refer to.
pub struct Scope<'a> {
    /// The folder that paths are relative to.
    pub folder: &'a Path,
    pub species: SpeciesNames,
}

/// A value that fits its parameter.
pub enum Argument<'a> {
    /// `None`.
    Unset,
    /// The value as the plugin gets it.
    Columns(Table),
    /// The name of an output.
    Input(&'a Value),
    /// The names of outputs.
    Inputs(&'a [Value]),
    /// The names of generators.
    Species(&'a [Value]),
}

/// The value of a parameter that the scene does not give. There is none if the parameter is required.
pub fn default(declaration: &Declaration) -> Result<Option<Value>, Diagnostic> {
    if declaration.default.is_empty() {
        return Ok(None);
    }
    let source = Source::new(
        format!("the default of `{}`", declaration.name),
        &declaration.default,
    );
    Value::parse(&source).map(Some)
}

/// Checks `value`.
pub fn check<'a>(
    declaration: &Declaration,
    value: &'a Value,
    scope: &mut Scope,
) -> Result<Argument<'a>, Diagnostic> {
    let is_none = matches!(&value.form, Form::Word(word) if word == "None");
    match declaration.kind {
        _ if is_none && declaration.default == "None" => Ok(Argument::Unset),
        kind::INPUT => Ok(Argument::Input(value)),
        kind::INPUTS => Ok(Argument::Inputs(value.items())),
        kind::SPECIES if value.items().is_empty() => Err(value.at.error(format!(
            "`{}` needs at least one generator",
            declaration.name
        ))),
        kind::SPECIES => Ok(Argument::Species(value.items())),
        kind::RECORDS => records(declaration, value, scope).map(Argument::Columns),
        _ => plain_value(declaration, value, scope).map(Argument::Columns),
    }
}

/// The columns for a value that is no input and no record.
fn plain_value(
    declaration: &Declaration,
    value: &Value,
    scope: &mut Scope,
) -> Result<Table, Diagnostic> {
    let name = &declaration.name;
    let expected = |what: &str| value.expected(&format!("{what} for `{name}`"));
    let number = |value: &Value| value.number(name, declaration.min, declaration.max);
    let text = match &value.form {
        Form::Text(text) => Some(text),
        _ => None,
    };

    let table = Table::default();
    Ok(match declaration.kind {
        kind::BOOL => match &value.form {
            Form::Word(word) if word == "true" => table.with(name, &1u8),
            Form::Word(word) if word == "false" => table.with(name, &0u8),
            _ => return Err(expected("`true` or `false`")),
        },
        kind::INTEGER
            if declaration.is_species_index()
                && let Ok(species) = value.name("") =>
        {
            table.with(name, &i64::from(scope.species.index(species, value)?))
        }
        kind::INTEGER => {
            let integer = value.integer(name, declaration.min, declaration.max)?;
            table.with(name, &(integer as i64))
        }
        kind::NUMBER => table.with(name, &number(value)?),
        kind::TEXT => table.with(name, text.ok_or_else(|| expected("text in quotes"))?),
        kind::CHOICE => table.with(name, choice(declaration, value)?),
        kind::FILE => {
            let written = text
                .filter(|path| !path.is_empty())
                .ok_or_else(|| expected("a path in quotes"))?;
            let path = resolve(scope.folder, written, &value.at);
            table.with(name, &path.to_string_lossy().into_owned())
        }
        kind::COLOR => {
            let color = text.and_then(|text| Color::parse(text));
            let Color(srgb) = color.ok_or_else(|| expected("a colour such as \"#5a7d32\""))?;
            table.with(name, &srgb)
        }
        kind::VECTOR => {
            let [x, y, z] = value.items() else {
                return Err(expected("three numbers such as `(0, 1, 0)`"));
            };
            table.with(
                name,
                &Vec3::new(number(x)? as f32, number(y)? as f32, number(z)? as f32),
            )
        }
        kind::LIST => {
            let numbers: Buffer<f64> =
                value.items().iter().map(number).collect::<Result<_, _>>()?;
            table.with(name, &numbers)
        }
        kind::NUMBERS => {
            let mut numbers = Table::default();
            for entry in value.named_values("{\"height\": 12}")? {
                number(&entry.value)?.put(&entry.name, &mut numbers);
            }
            table.with(name, &numbers)
        }
        _ => {
            return Err(value.at.error(format!(
                "`{name}` is of a kind that only a newer Spinney knows"
            )));
        }
    })
}

/// The option that `value` names, as the plugin spells it.
fn choice<'a>(declaration: &'a Declaration, value: &Value) -> Result<&'a String, Diagnostic> {
    let Declaration { name, options, .. } = declaration;
    let word = value.name(&format!("one of `{}` for `{name}`", options.join("`, `")))?;
    options
        .iter()
        .find(|option| option.eq_ignore_ascii_case(word))
        .ok_or_else(|| {
            let error = value
                .at
                .error(format!("`{word}` is no choice for `{name}`"));
            error.help(suggest(word, options.iter().map(String::as_str)))
        })
}

/// The columns for a list of records, each called `parameter.index.field`.
fn records(
    declaration: &Declaration,
    list: &Value,
    scope: &mut Scope,
) -> Result<Table, Diagnostic> {
    let record_name = declaration.options.first().map_or("", String::as_str);
    let field_names: Vec<&str> = declaration
        .fields
        .iter()
        .map(|field| field.name.as_str())
        .collect();
    let defaults: Vec<Option<Value>> = declaration
        .fields
        .iter()
        .map(default)
        .collect::<Result<_, _>>()?;

    let mut table = Table::default();
    for (index, record) in list.items().iter().enumerate() {
        let given = record.fields(record_name, &field_names)?;
        let prefix = format!("{}.{index}", declaration.name);
        // An empty column shows that the record is there, even if all its fields are unset.
        Buffer::<u8>::default().put(&prefix, &mut table);
        for (field, default) in declaration.fields.iter().zip(&defaults) {
            let Some(value) = given.get(&field.name).or(default.as_ref()) else {
                let error = record
                    .at
                    .error(format!("`{record_name}` needs `{}`", field.name));
                return Err(error.help(&field.help));
            };
            if let Argument::Columns(columns) = check(field, value, scope)? {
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
