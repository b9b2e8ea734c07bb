//! What a command prints: its result on standard output, as text or JSON, and its messages on standard error.

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource};
use serde_json::{Map, Value, json};
use spinney_engine::{Build, Diagnostic, NodeReport, Severity};
use std::io::{IsTerminal, Write};

/// The longest line that is quoted in a message.
const MAX_EXCERPT: usize = 300;

pub struct Report {
    json: bool,
    diagnostics: Vec<Diagnostic>,
    /// The result for people.
    pub lines: Vec<String>,
    /// The result for programs, beside `ok`, `errors`, `warnings` and `notes`.
    pub fields: Map<String, Value>,
}

impl Report {
    pub fn new(json: bool) -> Self {
        Self {
            json,
            diagnostics: Vec::new(),
            lines: Vec::new(),
            fields: Map::new(),
        }
    }

    pub fn add(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.diagnostics.extend(diagnostics);
    }

    pub fn ok(&self) -> bool {
        !self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn set(&mut self, name: &str, value: impl Into<Value>) {
        self.fields.insert(name.to_owned(), value.into());
    }

    /// Adds a build's messages, and its nodes to the JSON.
    pub fn add_build(&mut self, build: &Build) {
        let node = |node: &NodeReport| {
            let mut fields = json!({"type": node.type_name, "state": node.state.word(), "seconds": node.seconds, "bytes": node.bytes()});
            fields["hash"] = node
                .outputs
                .first()
                .map(|output| format!("{:016x}", output.hash()))
                .into();
            fields["stats"] = node.stats.clone().into();
            (node.name.clone(), fields)
        };
        self.add(build.diagnostics.iter().cloned());
        // A hash reads the whole output.
        if self.json {
            self.set("ran", build.ran());
            self.set("nodes", build.nodes.iter().map(node).collect::<Map<_, _>>());
        }
    }

    /// Prints all that it holds, and forgets it.
    pub fn print(&mut self) -> Result<(), Diagnostic> {
        let ok = self.ok();
        let Self {
            json,
            diagnostics,
            lines,
            fields,
        } = std::mem::replace(self, Self::new(self.json));
        diagnostics.iter().for_each(explain);
        let text: String = if json {
            let mut object = Map::from_iter([
                ("ok".to_owned(), ok.into()),
                ("ran".to_owned(), json!([])),
                ("nodes".to_owned(), json!({})),
            ]);
            for (name, severity) in [
                ("errors", Severity::Error),
                ("warnings", Severity::Warning),
                ("notes", Severity::Note),
            ] {
                object.insert(
                    name.to_owned(),
                    diagnostics
                        .iter()
                        .filter(|one| one.severity == severity)
                        .map(describe)
                        .collect(),
                );
            }
            object.extend(fields);
            format!("{}\n", Value::from(object))
        } else {
            lines
                .iter()
                .map(|line| format!("{}\n", line.trim_end()))
                .collect()
        };
        let mut out = std::io::stdout().lock();
        let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
        written.map_err(|error| Diagnostic::error(format!("cannot write the result: {error}")))
    }
}

fn describe(diagnostic: &Diagnostic) -> Value {
    let location = diagnostic.location.as_ref();
    let (line, column) = location.map(|location| location.line_and_column()).unzip();
    let (file, help) = (
        location.map(|location| &location.source.name),
        Some(&diagnostic.help).filter(|help| !help.is_empty()),
    );
    json!({"message": diagnostic.message, "help": help, "node": diagnostic.node, "file": file, "line": line, "column": column})
}

/// Prints a message on standard error: a line that editors can follow, then the source that it points at.
pub fn explain(diagnostic: &Diagnostic) {
    let mut text = format!("{diagnostic}\n");
    let quotable = |location: &&spinney_engine::Location| {
        let line = location.line();
        diagnostic.is_error()
            && !line.is_empty()
            && line.len() <= MAX_EXCERPT
            && !line.contains(|c: char| c.is_control() && c != '\t')
    };
    if let Some(location) = diagnostic.location.as_ref().filter(quotable) {
        let length = location.text().lines().next().map_or(0, str::len);
        let excerpt = MietteDiagnostic::new("").with_label(LabeledSpan::new(
            None,
            location.bytes.start,
            length,
        ));
        let excerpt = miette::Report::new(excerpt)
            .with_source_code(NamedSource::new("", location.source.text.clone()));
        let colored = std::io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let theme = if colored {
            GraphicalTheme::unicode()
        } else {
            GraphicalTheme::unicode_nocolor()
        };
        let mut drawn = String::new();
        if GraphicalReportHandler::new_themed(theme)
            .with_context_lines(1)
            .render_report(&mut drawn, excerpt.as_ref())
            .is_ok()
        {
            // Only the lines with the bar on their left: the rest would repeat the line above.
            text.extend(
                drawn
                    .split_inclusive('\n')
                    .filter(|line| line.contains(['│', '·'])),
            );
        }
    }
    // If standard error is closed there is nowhere left to say so.
    let _ = std::io::stderr().write_all(text.as_bytes());
}
