//! `spinney plugin check`: builds small scenes around each node type of a library.

use crate::common::Common;
use crate::installation;
use crate::report::Report;
use spinney_engine::plugins::NodeType;
use spinney_engine::{Build, Diagnostic, Engine, Output, Request, Severity, Want, files};
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::data::{Drawable, Level, Plant};
use spinney_sdk::{Data, Declaration};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A run at the end of a range may be huge, so it is cancelled after this long.
const TIME_LIMIT: Duration = Duration::from_millis(250);
/// It must then stop within this time.
const GRACE: Duration = Duration::from_secs(5);

/// A small node for each kind of input, named after it.
const INPUTS: &str = r#""Mesh": Shape(), "Volume": Voxelize(mesh: "Mesh", resolution: 24), "Plant": LSystem(generations: 4),
    "Terrain": Terrain(size: 40, resolution: 17), "Sites": Scatter(terrain: "Terrain", count: 30),
    "Forest": BranchCache(sites: "Sites", species: ["Plant"]),
    "Drawable": FullGeometry(forest: "Forest")"#;
/// What a required file holds: a tetrahedron in OBJ.
const TETRAHEDRON: &str =
    "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";
/// The names of the scene and of that file. Both exist only in memory.
const SCENE_FILE: &str = "checked.ron";
const DATA_FILE: &str = "checked.obj";
/// The name of the node that is checked, and that of a forest which has it as its species.
const NODE: &str = "it";
const FOREST: &str = "as species";

pub fn run(library: &Path, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
    files::Files::default()
        .read(library)
        .map_err(Diagnostic::error)?;
    let mut checker = Checker {
        one_thread: engine(library, 1, common)?,
        two_threads: engine(library, 2, common)?,
        common,
    };
    let loaded = checker
        .one_thread
        .registry()
        .plugins()
        .iter()
        .filter(|plugin| plugin.library.is_some());
    let node_types: Vec<Arc<NodeType>> = loaded.flat_map(|plugin| plugin.nodes.clone()).collect();
    if node_types.is_empty() {
        return Err(Diagnostic::error("the library has no node types"));
    }

    let mut results = serde_json::Map::new();
    for node_type in node_types {
        let name = &node_type.name;
        let faults = checker.faults(&node_type);
        let verdict = if faults.is_empty() { "ok" } else { "failed" };
        report.lines.push(format!("{name}: {verdict}"));
        report.add(
            faults
                .iter()
                .map(|fault| Diagnostic::error(format!("{name}: {fault}"))),
        );
        results.insert(name.clone(), faults.is_empty().into());
    }
    report.set("checked", results);
    Ok(())
}

/// An engine with the built-in plugins and `library`.
fn engine(library: &Path, threads: usize, common: &Common) -> Result<Engine, Diagnostic> {
    let mut registry = installation::linked_registry(common)?;
    if let Some(isolation) = &mut registry.isolation {
        isolation.threads = threads;
        isolation.grace = GRACE;
    }
    registry.add(library, false);
    if let Some(refusal) = registry
        .refresh()
        .into_iter()
        .find(|message| message.severity != Severity::Note)
    {
        return Err(Diagnostic::error(refusal.message));
    }
    Engine::new(registry, files::Files::default(), threads)
}

struct Checker<'a> {
    one_thread: Engine,
    two_threads: Engine,
    common: &'a Common,
}

/// A value for one parameter, as a scene would write it.
#[derive(Clone, Copy)]
struct Override<'a> {
    parameter: &'a str,
    value: &'a str,
}

impl Checker<'_> {
    /// All that is wrong with a node type.
    fn faults(&mut self, node_type: &NodeType) -> Vec<String> {
        let mut faults = declaration_faults(node_type);
        let with_defaults = request(node_type, None, NODE);
        let build = self.one_thread.build(&with_defaults);
        faults.extend(errors(&build).map(|error| format!("with its defaults: {error}")));
        let Some(output) = build.first_wanted().filter(|_| faults.is_empty()) else {
            return faults;
        };

        faults.extend(self.determinism_faults(&with_defaults, output));
        for port in &node_type.outputs[1..] {
            let build =
                self.two_threads
                    .build(&request(node_type, None, &format!("{NODE}.{}", port.name)));
            faults
                .extend(errors(&build).map(|error| format!("its output `{}`: {error}", port.name)));
        }
        if node_type.outputs[0].kind == Plant::KIND {
            let build = self.two_threads.build(&request(node_type, None, FOREST));
            faults.extend(errors(&build).map(|error| format!("as a species: {error}")));
        }
        if let Some(drawable) = output.get() {
            faults.extend(self.shader_faults(&drawable));
        }
        for parameter in &node_type.parameters {
            for value in &extremes(parameter) {
                faults.extend(self.faults_with(
                    node_type,
                    Override {
                        parameter: &parameter.name,
                        value,
                    },
                ));
            }
        }
        faults
    }

    fn determinism_faults(&mut self, request: &Request, first: &Output) -> Vec<String> {
        let repeats = [
            (&mut self.one_thread, "when it is run again"),
            (&mut self.two_threads, "with another number of threads"),
        ];
        let mut faults = Vec::new();
        for (engine, how) in repeats {
            engine.forget();
            let build = engine.build(request);
            if build
                .first_wanted()
                .is_none_or(|again| again.hash() != first.hash())
            {
                faults.push(format!("it gives another result {how}"));
            }
        }
        faults
    }

    fn shader_faults(&self, drawable: &Drawable) -> Vec<String> {
        let check = |level: &Level| installation::shaders(self.common)?.check_level(level);
        let errors = drawable
            .levels
            .iter()
            .filter_map(|level| check(level).err());
        errors.map(|error| error.to_string()).collect()
    }

    /// A node may refuse a value with a message. It is a fault if the host has to blame the plugin.
    fn faults_with(&mut self, node_type: &NodeType, given: Override) -> Vec<String> {
        let start = Instant::now();
        let is_cancelled = || start.elapsed() > TIME_LIMIT;
        let build = self
            .two_threads
            .build_until(&request(node_type, Some(given), NODE), &is_cancelled);

        // A run that is cancelled owes no reason.
        let owes_a_reason = !is_cancelled();
        let is_fault = |error: &&str| {
            error.starts_with("the plugin")
                || (owes_a_reason && error.ends_with("without saying why"))
        };
        let Override { parameter, value } = given;
        errors(&build)
            .filter(is_fault)
            .map(|error| format!("with `{parameter}: {value}`: {error}"))
            .collect()
    }
}

fn declaration_faults(node_type: &NodeType) -> Vec<String> {
    let mut faults = Vec::new();
    if !is_word(&node_type.name) || node_type.help.is_empty() {
        faults.push("it needs a name that is one word, and help".to_owned());
    }
    for (index, parameter) in node_type.parameters.iter().enumerate() {
        let name = &parameter.name;
        let mut add = |fault: &str| faults.push(format!("the parameter `{name}` {fault}"));
        if !is_word(name) {
            add("is no name that a scene can write");
        }
        if parameter.help.is_empty() {
            add("has no help");
        }
        if parameter.options.is_empty()
            && matches!(
                parameter.kind,
                kind::CHOICE | kind::INPUT | kind::INPUTS | kind::SPECIES
            )
        {
            add("has no options");
        }
        if node_type.parameters[..index]
            .iter()
            .any(|earlier| earlier.name == *name)
        {
            add("is declared twice");
        }
    }
    faults
}

fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The values to try: the ends of a range, or every choice.
fn extremes(parameter: &Declaration) -> Vec<String> {
    match parameter.kind {
        kind::INTEGER => vec![parameter.min.to_string(), parameter.max.to_string()],
        kind::NUMBER => vec![
            format!("{:?}", parameter.min),
            format!("{:?}", parameter.max),
        ],
        kind::BOOL => vec!["true".to_owned(), "false".to_owned()],
        kind::CHOICE => parameter.options.clone(),
        _ => Vec::new(),
    }
}

fn errors(build: &Build) -> impl Iterator<Item = &str> {
    let errors = build
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error());
    errors.map(|error| error.message.as_str())
}

/// A request for the output `wanted` of a scene that has one node of this type.
fn request(node_type: &NodeType, given: Option<Override>, wanted: &str) -> Request {
    let mut values = Vec::new();
    for parameter in &node_type.parameters {
        let value = match given {
            Some(given) if given.parameter == parameter.name => Some(given.value.to_owned()),
            _ => required_value(parameter),
        };
        values.extend(value.map(|value| format!("{}: {value}", parameter.name)));
    }
    let mut nodes = format!(
        r#"{INPUTS}, "{NODE}": {}({})"#,
        node_type.name,
        values.join(", ")
    );
    if wanted == FOREST {
        nodes += &format!(
            r#", "{FOREST}": BranchCache(sites: "Sites", species: ["{NODE}"], heroes: 3)"#
        );
    }

    let scene = files::identity(SCENE_FILE.as_ref());
    Request {
        drafts: vec![
            (scene.clone(), format!("Scene(nodes: {{{nodes}}})").into()),
            (files::identity(DATA_FILE.as_ref()), TETRAHEDRON.into()),
        ],
        scene,
        want: Want::Output(wanted.to_owned()),
        only_wanted: true,
        ..Request::default()
    }
}

/// A value for a parameter that has no default.
fn required_value(parameter: &Declaration) -> Option<String> {
    if !parameter.default.is_empty() {
        return None;
    }
    match parameter.kind {
        kind::INPUT | kind::INPUTS | kind::SPECIES => {
            parameter.options.first().map(|kind| format!("\"{kind}\""))
        }
        kind::FILE => Some(format!("\"{DATA_FILE}\"")),
        _ => extremes(parameter).into_iter().next(),
    }
}
