//! A scene's nodes, as they are written.

use crate::diagnostic::{Diagnostic, Location, Source};
use crate::value::{Entry, Form, Value};
use crate::view::View;
use std::sync::Arc;

/// The fields of `Scene(...)`. Only the window reads `layout`.
const FIELDS: [&str; 11] = [
    "version", "seed", "nodes", "show", "cameras", "tours", "sun", "fog", "wind", "season",
    "layout",
];

/// The newest version of the format that this release reads.
pub const VERSION: i128 = 1;

/// A scene as it is written, before its nodes are matched with plugins.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The root of all randomness.
    pub seed: u64,
    /// The nodes, in the file's order.
    pub nodes: Vec<Node>,
    /// The outputs to show. If there are none, the last node is shown.
    pub show: Vec<Value>,
    /// Cameras, light and air.
    pub view: View,
}

/// `"name": Type(parameter: value, ...)`.
#[derive(Clone, Debug)]
pub struct Node {
    /// Its name.
    pub name: String,
    /// The name of its type.
    pub type_name: String,
    /// Where the type's name is.
    pub at: Location,
    /// The parameters that the scene gives.
    pub parameters: Vec<Entry>,
}

impl Scene {
    /// Reads a scene file.
    pub fn parse(source: &Arc<Source>) -> Result<Self, Diagnostic> {
        if source.text.trim().is_empty() {
            let example = "a scene looks like `Scene(version: 1, nodes: {\"tree\": LSystem()}, show: [\"tree\"])`";
            return Err(Location::new(source, 0..0)
                .error("the scene is empty")
                .help(example));
        }
        Self::read(&Value::parse(source)?)
    }

    /// Reads the value that a scene file holds.
    pub fn read(root: &Value) -> Result<Self, Diagnostic> {
        check_version(root)?;
        let fields = root.fields("Scene", &FIELDS)?;
        let entries = match fields.get("nodes") {
            Some(nodes) => nodes.entries("{\"tree\": LSystem()}")?,
            None => &[],
        };
        let seed = match fields.get("seed") {
            Some(seed) => seed.integer("seed", 0.0, u64::MAX as f64)? as u64,
            None => 0,
        };
        Ok(Self {
            seed,
            nodes: entries.iter().map(Node::parse).collect::<Result<_, _>>()?,
            show: fields
                .get("show")
                .map_or(Vec::new(), |show| show.items().to_vec()),
            view: View::parse(&fields)?,
        })
    }

    /// The scene that a grammar or a mesh file stands for: one node, `main`, with `file` as `parameter`.
    pub fn of_file(source: &Arc<Source>, file: &str, type_name: &str, parameter: &str) -> Self {
        let at = Location::new(source, 0..0);
        let value = Value {
            form: Form::Text(file.to_owned()),
            at: at.clone(),
        };
        let parameters = vec![Entry {
            name: parameter.to_owned(),
            at: at.clone(),
            value,
        }];
        let node = Node {
            name: "main".to_owned(),
            type_name: type_name.to_owned(),
            at,
            parameters,
        };
        Self {
            seed: 0,
            nodes: vec![node],
            show: Vec::new(),
            view: View::default(),
        }
    }
}

/// Checked before anything else, since a newer scene may hold anything.
fn check_version(root: &Value) -> Result<(), Diagnostic> {
    let Form::Struct(_, fields) = &root.form else {
        return Ok(());
    };
    let Some(Entry { value, .. }) = fields.iter().find(|field| field.name == "version") else {
        return Ok(());
    };
    let version = value.integer("version", 1.0, f64::MAX)?;
    if version > VERSION {
        let message = format!(
            "the scene has version {version}, and this Spinney reads up to version {VERSION}"
        );
        return Err(value.at.error(message).help("open it with a newer Spinney"));
    }
    Ok(())
}

impl Node {
    fn parse(entry: &Entry) -> Result<Self, Diagnostic> {
        if entry.name.is_empty() || entry.name == "*" || entry.name.contains(['.', '=']) {
            let help = "a name is not empty or `*`, and holds no `.` or `=`";
            return Err(entry
                .at
                .error(format!("`{}` cannot be a node's name", entry.name))
                .help(help));
        }
        let (type_name, parameters) = match &entry.value.form {
            Form::Struct(name, fields) if !name.is_empty() => (name.clone(), fields.clone()),
            Form::Word(name) => (name.clone(), Vec::new()),
            _ => return Err(entry.value.expected("a node such as `Terrain(size: 500)`")),
        };
        let Location { source, bytes } = &entry.value.at;
        let at = Location::new(source, bytes.start..bytes.start + type_name.len());
        Ok(Self {
            name: entry.name.clone(),
            type_name,
            at,
            parameters,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Scene, String> {
        Scene::parse(&Source::new("a.ron", text)).map_err(|error| error.to_string())
    }

    #[test]
    fn values_keep_their_place_among_comments() {
        let text = "#![enable(implicit_some)]\n// top\nScene(seed: 18446744073709551615, nodes: {\n  \
                    \"a\": T(x: /* c */ Some(5) /* d */, y: [1.5, \"s\", w], // e\n z: (1, 2)), \"b\": U, \"c\": V(),\n}) // end";
        let scene = parse(text).unwrap();
        assert_eq!(scene.seed, u64::MAX);
        let types: Vec<_> = scene.nodes.iter().map(|node| node.at.text()).collect();
        assert_eq!(types, ["T", "U", "V"]);
        let [x, y, z] = &scene.nodes[0].parameters[..] else {
            panic!("{scene:?}")
        };
        assert_eq!(x.at.to_string(), "a.ron:4:10");
        assert_eq!(x.value.at.text(), "5");
        assert_eq!(
            y.value
                .items()
                .iter()
                .map(|item| item.at.text())
                .collect::<Vec<_>>(),
            ["1.5", "\"s\"", "w"]
        );
        assert_eq!(z.value.items().len(), 2);
    }

    #[test]
    fn mistakes_are_found_where_they_are() {
        for (text, start, says) in [
            ("", "1:1", "empty"),
            (
                "Scene(\n nodes: {\n  \"a\": T(x: 1 y: 2),\n })",
                "3:15",
                "comma",
            ),
            (
                "Scene(\n nodes: {\n  \"a\": T(x: 1)\n  \"b\": T() })",
                "4:3",
                "comma",
            ),
            (
                "Scene(nodes: {\"a\": T(x: “s”)})",
                "1:25",
                "straight quotes",
            ),
            ("Scene(nodes: {\"a\": T(), \"a\": T()})", "1:25", "twice"),
            ("Scene(nodes: {\"a\": T(x: 1, x: 2)})", "1:28", "twice"),
            ("Scene(nodes: {\"a.b\": T()})", "1:15", "cannot be"),
            ("Scene(nodes: {\"a\": T(5)})", "1:20", "need names"),
            ("Scene(ndoes: {})", "1:7", "`nodes`?"),
            ("Scene(version: 2, moon: 1)", "1:16", "newer Spinney"),
            ("Scene(seed: -1)", "1:13", "at least 0"),
            ("Scene(sun: Sun(elevation: NaN))", "1:27", "finite"),
            (
                "Scene(cameras: {\"c\": Camera(position: (0, 1, 0), target: (0, 1, 0))})",
                "1:22",
                "same point",
            ),
        ] {
            let error = parse(text).unwrap_err();
            assert!(
                error.starts_with(&format!("a.ron:{start}:")) && error.contains(says),
                "{text}\n{error}"
            );
        }
    }

    #[test]
    fn every_truncation_and_deep_nesting_is_an_error() {
        let text = "Scene(version: 1, nodes: {\"é\": T(x: [1.0, 'c', \"\\n\"])}, show: [\"é\"])";
        for (end, _) in text.char_indices() {
            assert!(parse(&text[..end]).is_err(), "{}", &text[..end]);
        }
        assert!(
            parse(&format!(
                "Scene(show: {}{})",
                "[".repeat(50_000),
                "]".repeat(50_000)
            ))
            .is_err()
        );
    }
}
