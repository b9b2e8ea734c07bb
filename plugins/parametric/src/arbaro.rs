//! Reads the species files of the program Arbaro.
//!
//! ```xml
//! <arbaro>
//!   <species name="sapling">
//!     <param name="Scale" value="2.5"/>
//!   </species>
//! </arbaro>
//! ```

use crate::blade::Blade;
use crate::model::{FIELDS, Field, Model};
use roxmltree::{Document, Node, ParsingOptions};
use spinney_sdk::Error;
use std::collections::BTreeMap;
use std::ops::Range;

/// The parameters that change nothing here. The first two only affect Arbaro's meshes, and the paper
/// lists the others without defining them.
const IGNORED: [&str; 4] = ["Smooth", "0ScaleV", "ZScale", "ZScaleV"];
const LEAF_SHAPE: &str = "LeafShape";
/// A name is suggested for an unknown one that is at most this many edits from it.
const MAX_TYPOS: usize = 2;
/// The most errors that are collected.
const MAX_ERRORS: usize = 20;

/// What a file holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SpeciesFile {
    /// It has Arbaro's defaults for the parameters that the file leaves out.
    pub model: Model,
    /// What is probably a mistake.
    pub warnings: Vec<Error>,
    /// What the file asks for and does not get.
    pub notes: Vec<Error>,
    pub(crate) blade: Blade,
    /// The bytes of each parameter's element, by Arbaro's name for it.
    pub(crate) places: BTreeMap<String, Range<usize>>,
}

/// Reads the `text` of the file at `path`. Each error points at its place there.
pub fn read(path: &str, text: &str) -> Result<SpeciesFile, Vec<Error>> {
    // XML allows nothing before its declaration, but pasted text often starts with an empty line.
    let xml = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let mut reader = Reader {
        path,
        skipped: text.len() - xml.len(),
        file: SpeciesFile::default(),
    };
    let document = reader.parse(xml).map_err(|error| vec![error])?;
    let species = reader.species(&document).map_err(|error| vec![error])?;

    let errors: Vec<Error> = elements(species)
        .filter_map(|element| reader.read_parameter(element).err())
        .take(MAX_ERRORS)
        .collect();
    if !errors.is_empty() {
        return Err(errors);
    }
    if reader.file.places.is_empty() {
        let message = "the species has no parameters, so all have Arbaro's defaults";
        reader.warn(Error::new(message), species);
    }
    reader.note_ignored();
    Ok(reader.file)
}

struct Reader<'a> {
    path: &'a str,
    /// The bytes before the XML starts.
    skipped: usize,
    file: SpeciesFile,
}

impl Reader<'_> {
    fn place(&self, bytes: Range<usize>) -> Range<usize> {
        bytes.start + self.skipped..bytes.end + self.skipped
    }

    /// Points `error` at the start of `element`.
    fn locate(&self, error: Error, element: Node) -> Error {
        let mut bytes = element.range();
        if let Some(child) = element.first_child() {
            bytes.end = child.range().start.max(bytes.start);
        }
        error.at(self.path, self.place(bytes))
    }

    fn warn(&mut self, warning: Error, element: Node) {
        self.file.warnings.push(self.locate(warning, element));
    }

    fn parse<'x>(&self, xml: &'x str) -> Result<Document<'x>, Error> {
        // Entities could make a small file expand to any size.
        let options = ParsingOptions {
            allow_dtd: !xml.contains("<!ENTITY"),
            ..ParsingOptions::default()
        };
        Document::parse_with_options(xml, options).map_err(|error| {
            let reason = error.to_string();
            let reason = reason.replace(&format!(" at {}", error.pos()), "");
            let message = format!("the XML is not well formed: {reason}");
            let offset = offset_of(&error, xml);
            Error::new(message).at(self.path, self.place(offset..offset))
        })
    }

    /// The element that holds the parameters.
    fn species<'d, 'x>(&mut self, document: &'d Document<'x>) -> Result<Node<'d, 'x>, Error> {
        const LAYOUT: &str = "a file is <arbaro><species><param name=\"Scale\" value=\"10\"/>...";

        let root = document.root_element();
        let name = root.tag_name().name();
        if name != "arbaro" {
            let message = format!("this is no file of Arbaro's: its root element is `{name}`");
            return Err(self.locate(Error::new(message).help(LAYOUT), root));
        }
        if let Some(other) = elements(root).find(|child| child.tag_name().name() != "species") {
            let message = format!("expected `species`, found `{}`", other.tag_name().name());
            return Err(self.locate(Error::new(message).help(LAYOUT), other));
        }
        let mut all_species = elements(root);
        let Some(species) = all_species.next() else {
            let error = Error::new("the file has no `species`").help(LAYOUT);
            return Err(self.locate(error, root));
        };
        if let Some(second) = all_species.next() {
            self.warn(Error::new("only the file's first species is read"), second);
        }
        Ok(species)
    }

    fn read_parameter(&mut self, element: Node) -> Result<(), Error> {
        let (name, value) = name_and_value(element).map_err(|error| self.locate(error, element))?;
        if name == LEAF_SHAPE {
            self.read_leaf_shape(value, element);
        } else if !IGNORED.contains(&name) {
            set_parameter(&mut self.file.model, name, value)
                .map_err(|error| self.locate(error, element))?;
        }

        let place = self.place(element.range());
        if self.file.places.insert(name.to_owned(), place).is_some() {
            let message = format!("`{name}` is given again, and this later value is used");
            self.warn(Error::new(message), element);
        }
        Ok(())
    }

    fn read_leaf_shape(&mut self, shape: &str, element: Node) {
        let blade = Blade::named(shape);
        self.file.blade = blade.unwrap_or_default();
        if blade.is_some() {
            return;
        }
        let message = format!("leaves of the unknown shape `{shape}` are drawn as ovals");
        let note = Error::new(message).help("the shapes are `disc`, `square` and `sphere`");
        self.file.notes.push(self.locate(note, element));
    }

    fn note_ignored(&mut self) {
        let places = &self.file.places;
        let ignored = IGNORED.iter().filter(|name| places.contains_key(**name));
        let Some(first) = ignored.clone().next() else {
            return;
        };
        let names: Vec<String> = ignored.map(|name| format!("`{name}`")).collect();
        let message = format!("ignored, as no part of the skeleton: {}", names.join(", "));
        let note = Error::new(message).at(self.path, places[*first].clone());
        self.file.notes.push(note);
    }
}

fn elements<'d, 'x>(parent: Node<'d, 'x>) -> impl Iterator<Item = Node<'d, 'x>> {
    parent.children().filter(Node::is_element)
}

fn name_and_value<'d>(element: Node<'d, '_>) -> Result<(&'d str, &'d str), Error> {
    let tag = element.tag_name().name();
    if tag != "param" {
        return Err(Error::new(format!("expected `param`, found `{tag}`")));
    }
    let Some(name) = element.attribute("name").map(str::trim) else {
        return Err(Error::new("this `param` has no `name`"));
    };
    if elements(element).next().is_some() {
        let message = format!("`{name}` holds other elements");
        return Err(Error::new(message).help("end it with `/>`"));
    }
    match element.attribute("value") {
        Some(value) => Ok((name, value.trim())),
        None => Err(Error::new(format!("`{name}` has no `value`"))),
    }
}

fn set_parameter(model: &mut Model, name: &str, value: &str) -> Result<(), Error> {
    let Some(field) = fields_of_files().find(|field| field.arbaro_name == name) else {
        return Err(unknown_parameter(name));
    };
    let number = value.parse().unwrap_or(f64::NAN);
    if let Err(rule) = field.check(number) {
        let error = Error::new(format!("`{name}` {rule}, but is `{value}`"));
        return Err(match value.contains(',') {
            true => error.help("write a decimal point, and no separator of thousands"),
            false => error,
        });
    }
    field.set(model, number);
    Ok(())
}

fn fields_of_files() -> impl Iterator<Item = &'static Field> {
    FIELDS.iter().filter(|field| !field.arbaro_name.is_empty())
}

fn unknown_parameter(name: &str) -> Error {
    let error = Error::new(format!("Arbaro has no parameter `{name}`"));
    if name.starts_with(['4', '5', '6', '7', '8', '9']) {
        return error.help("levels past 3 use the parameters of level 3");
    }
    let typos = |known: &&str| strsim::osa_distance(&known.to_lowercase(), &name.to_lowercase());
    let known_names = fields_of_files().map(|field| field.arbaro_name.as_str());
    let nearest = known_names.chain([LEAF_SHAPE]).min_by_key(typos);
    match nearest.filter(|nearest| typos(nearest) <= MAX_TYPOS) {
        Some(nearest) => error.help(format!("did you mean `{nearest}`?")),
        None => error,
    }
}

/// The byte of `xml` that `error` is about.
fn offset_of(error: &roxmltree::Error, xml: &str) -> usize {
    use roxmltree::Error::{UnclosedRootNode, UnexpectedEndOfStream};

    if matches!(error, UnclosedRootNode | UnexpectedEndOfStream) {
        return xml.trim_end().len();
    }
    let position = error.pos();
    let earlier_lines = xml.split_inclusive('\n').take(position.row as usize - 1);
    let line_start: usize = earlier_lines.map(str::len).sum();
    let mut columns = xml[line_start..].char_indices();
    match columns.nth(position.col as usize - 1) {
        Some((offset, _)) => line_start + offset,
        None => xml.len(),
    }
}
