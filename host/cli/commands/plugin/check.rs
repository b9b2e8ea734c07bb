//! `spinney plugin check`: builds small scenes around each node type of a library.

use crate::arguments::Common;
use crate::installation;
use crate::report::Report;
use spinney_engine::plugins::NodeType;
use spinney_engine::{Build, Diagnostic, Engine, Request, Severity, Want, files};
use spinney_sdk::Declaration;
use spinney_sdk::abi::parameter_kind as kind;
use spinney_sdk::data::Drawable;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A run at the end of a range is cancelled after this long, and must then stop within the grace.
const RUN: Duration = Duration::from_millis(250);
const GRACE: Duration = Duration::from_secs(5);

/// A small node for each kind of input, named after it.
const INPUTS: &str = r#""Mesh": Shape(), "Volume": Voxelize(mesh: "Mesh", resolution: 24), "Plant": LSystem(generations: 4),
    "Terrain": Terrain(size: 40, resolution: 17), "Sites": Scatter(terrain: "Terrain", count: 30),
    "Forest": BranchCache(sites: "Sites", species: ["Plant"])"#;
/// What a required file holds: a tetrahedron in OBJ.
const FILE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

struct Trial<'a> {
    /// With one thread, and with two.
    engines: [Engine; 2],
    common: &'a Common,
}

pub fn run(library: &Path, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
    files::Files::default()
        .read(library)
        .map_err(Diagnostic::error)?;
    let engine = |threads: usize| {
        let mut registry = installation::linked(common)?;
        registry
            .isolation
            .iter_mut()
            .for_each(|isolation| (isolation.threads, isolation.grace) = (threads, GRACE));
        registry.add(library, false);
        registry
            .refresh()
            .into_iter()
            .filter(|news| news.severity != Severity::Note)
            .try_for_each(|refusal| Err(Diagnostic::error(refusal.message)))?;
        Engine::new(registry, files::Files::default(), threads)
    };
    let mut trial = Trial {
        engines: [engine(1)?, engine(2)?],
        common,
    };
    let plugins = trial.engines[0]
        .registry()
        .plugins()
        .iter()
        .filter(|plugin| plugin.library.is_some());
    let nodes: Vec<Arc<NodeType>> = plugins.flat_map(|plugin| plugin.nodes.clone()).collect();
    if nodes.is_empty() {
        return Err(Diagnostic::error("the library has no node types"));
    }
    let mut results = serde_json::Map::new();
    for node in nodes {
        let faults = trial.node(&node);
        report.lines.push(format!(
            "{}: {}",
            node.name,
            if faults.is_empty() { "ok" } else { "failed" }
        ));
        results.insert(node.name.clone(), faults.is_empty().into());
        report.add(
            faults
                .iter()
                .map(|fault| Diagnostic::error(format!("{}: {fault}", node.name))),
        );
    }
    report.set("checked", results);
    Ok(())
}

/// What is wrong with the declarations.
fn declarations(node: &NodeType) -> Vec<String> {
    let is_word = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let mut faults = Vec::from_iter(
        (!is_word(&node.name) || node.help.is_empty())
            .then(|| "it needs a name that is one word, and help".to_owned()),
    );
    for (
        index,
        Declaration {
            name,
            help,
            kind,
            options,
            ..
        },
    ) in node.parameters.iter().enumerate()
    {
        let checks = [
            (is_word(name), "is no name that a scene can write"),
            (!help.is_empty(), "has no help"),
            (
                !options.is_empty() || !matches!(*kind, kind::CHOICE | kind::INPUT | kind::SPECIES),
                "has no options",
            ),
            (
                node.parameters[..index]
                    .iter()
                    .all(|other| other.name != *name),
                "is declared twice",
            ),
        ];
        faults.extend(
            checks
                .iter()
                .filter(|check| !check.0)
                .map(|check| format!("the parameter `{name}` {}", check.1)),
        );
    }
    faults
}

/// The values to try: the ends of a range, or every choice.
fn extremes(parameter: &Declaration) -> Vec<String> {
    match parameter.kind {
        kind::INTEGER | kind::NUMBER => vec![
            format!("{:?}", parameter.min),
            format!("{:?}", parameter.max),
        ],
        kind::BOOL => vec!["true".to_owned(), "false".to_owned()],
        kind::CHOICE => parameter.options.clone(),
        _ => Vec::new(),
    }
}

fn errors(build: &Build) -> impl Iterator<Item = &str> {
    build
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
        .map(|error| error.message.as_str())
}

impl Trial<'_> {
    fn node(&mut self, node: &NodeType) -> Vec<String> {
        let mut faults = declarations(node);
        let first = self.build(0, node, None, "it", None);
        faults.extend(errors(&first).map(|error| format!("with its defaults: {error}")));
        let (true, Some(output)) = (
            faults.is_empty(),
            first
                .wanted
                .first()
                .and_then(|wanted| wanted.output.clone()),
        ) else {
            return faults;
        };

        for (engine, how) in [
            (0, "when it is run again"),
            (1, "with another number of threads"),
        ] {
            self.engines[engine].forget();
            let again = self.build(engine, node, None, "it", None);
            if again
                .wanted
                .first()
                .and_then(|wanted| wanted.output.as_ref())
                .is_none_or(|again| again.hash() != output.hash())
            {
                faults.push(format!("it gives another result {how}"));
            }
        }
        for port in &node.outputs[1..] {
            faults.extend(
                errors(&self.build(1, node, None, &format!("it.{}", port.name), None))
                    .map(|error| format!("its output `{}`: {error}", port.name)),
            );
        }
        if node.outputs[0].kind == "Plant" {
            faults.extend(
                errors(&self.build(1, node, None, "as species", None))
                    .map(|error| format!("as a species: {error}")),
            );
        }
        for level in output
            .get::<Drawable>()
            .map(|drawable| drawable.levels)
            .unwrap_or_default()
        {
            faults.extend(
                installation::shaders(self.common)
                    .and_then(|shaders| shaders.check_level(&level))
                    .err()
                    .map(|error| error.to_string()),
            );
        }
        // A value may be refused with a message. What the host blames on the plugin is a fault.
        for (parameter, value) in node.parameters.iter().flat_map(|parameter| {
            extremes(parameter)
                .into_iter()
                .map(move |value| (&parameter.name, value))
        }) {
            let start = Instant::now();
            let build = self.build(1, node, Some((parameter, &value)), "it", Some(RUN));
            // A run that is cancelled owes no reason.
            let mute = |error: &str| error.ends_with("without saying why") && start.elapsed() < RUN;
            let blamed =
                errors(&build).filter(|error| error.starts_with("the plugin") || mute(error));
            faults.extend(blamed.map(|error| format!("with `{parameter}: {value}`: {error}")));
        }
        faults
    }

    /// Builds the output `want` of a scene in which "it" is of the type `node`.
    fn build(
        &mut self,
        engine: usize,
        node: &NodeType,
        given: Option<(&str, &str)>,
        want: &str,
        limit: Option<Duration>,
    ) -> Build {
        let value = |parameter: &Declaration| match (given, parameter.kind) {
            (Some((name, value)), _) if name == parameter.name => Some(value.to_owned()),
            _ if !parameter.default.is_empty() => None,
            (_, kind::INPUT | kind::SPECIES) => {
                parameter.options.first().map(|kind| format!("\"{kind}\""))
            }
            (_, kind::FILE) => Some("\"checked.obj\"".to_owned()),
            _ => extremes(parameter).into_iter().next(),
        };
        let values: Vec<String> = node
            .parameters
            .iter()
            .filter_map(|parameter| Some(format!("{}: {}", parameter.name, value(parameter)?)))
            .collect();
        let species = if want == "as species" {
            r#""as species": BranchCache(sites: "Sites", species: ["it"], heroes: 3)"#
        } else {
            ""
        };
        let text = format!(
            "Scene(nodes: {{{INPUTS}, \"it\": {}({}), {species}}})",
            node.name,
            values.join(", ")
        );
        let [scene, file] =
            ["checked.ron", "checked.obj"].map(|name| files::identity(name.as_ref()));
        let drafts = vec![(scene.clone(), text.into()), (file, FILE.into())];
        let (request, start) = (
            Request {
                scene,
                drafts,
                want: Want::Output(want.to_owned()),
                only_wanted: true,
                ..Request::default()
            },
            Instant::now(),
        );
        self.engines[engine].build_until(&request, &|| {
            limit.is_some_and(|limit| start.elapsed() > limit)
        })
    }
}
