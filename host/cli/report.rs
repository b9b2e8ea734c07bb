//! What a command prints: its result on standard output, as text or JSON, and its messages on standard error.

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource};
use serde_json::{Map, Value, json};
use spinney_engine::{Build, Diagnostic, Location, NodeReport, Severity};
use std::io::{IsTerminal, Write};

/// The longest line that is quoted in a message.
const MAX_EXCERPT: usize = 300;

pub struct Report {
    /// Whether the result is printed as JSON.
    json: bool,
    diagnostics: Vec<Diagnostic>,
    /// The result for people.
    pub lines: Vec<String>,
    /// The result for programs, beside `ok`, `errors`, `warnings` and `notes`.
    fields: Map<String, Value>,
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
        self.add(build.diagnostics.iter().cloned());
        // Hashing reads the whole output, so it is done only for JSON.
        if self.json {
            let nodes: Map<String, Value> = build
                .nodes
                .iter()
                .map(|node| (node.name.clone(), node_json(node)))
                .collect();
            self.set("ran", build.ran());
            self.set("nodes", nodes);
        }
    }

    /// Prints all that it holds, and is then empty.
    pub fn print(&mut self) -> Result<(), Diagnostic> {
        for diagnostic in &self.diagnostics {
            print_diagnostic(diagnostic);
        }
        let text: String = if self.json {
            format!("{}\n", self.to_json())
        } else {
            self.lines
                .iter()
                .map(|line| format!("{}\n", line.trim_end()))
                .collect()
        };
        *self = Self::new(self.json);

        let mut out = std::io::stdout().lock();
        let written = out.write_all(text.as_bytes()).and_then(|()| out.flush());
        written.map_err(|error| Diagnostic::error(format!("cannot write the result: {error}")))
    }

    fn to_json(&self) -> Value {
        let messages = |severity: Severity| -> Vec<Value> {
            let of_severity = self
                .diagnostics
                .iter()
                .filter(|diagnostic| diagnostic.severity == severity);
            of_severity.map(diagnostic_json).collect()
        };
        let mut object = json!({
            "ok": self.ok(),
            "ran": [],
            "nodes": {},
            "errors": messages(Severity::Error),
            "warnings": messages(Severity::Warning),
            "notes": messages(Severity::Note),
        });
        for (name, value) in &self.fields {
            object[name] = value.clone();
        }
        object
    }
}

fn node_json(node: &NodeReport) -> Value {
    json!({
        "type": node.type_name,
        "state": node.state.word(),
        "seconds": node.seconds,
        "bytes": node.bytes(),
        "hash": node.outputs.first().map(|output| format!("{:016x}", output.hash())),
        "stats": node.stats,
    })
}

fn diagnostic_json(diagnostic: &Diagnostic) -> Value {
    let location = diagnostic.location.as_ref();
    let (line, column) = location.map(Location::line_and_column).unzip();
    json!({
        "message": diagnostic.message,
        "help": Some(&diagnostic.help).filter(|help| !help.is_empty()),
        "node": diagnostic.node,
        "file": location.map(|location| &location.source.name),
        "line": line,
        "column": column,
    })
}

/// Prints a message on standard error: a line that editors can follow, and for an error, the text that it points at.
pub fn print_diagnostic(diagnostic: &Diagnostic) {
    let mut text = format!("{diagnostic}\n");
    if let Some(location) = &diagnostic.location
        && diagnostic.is_error()
        && is_quotable(location.line())
    {
        text += &excerpt(location);
    }
    // If standard error is closed there is nowhere left to say so.
    let _ = std::io::stderr().write_all(text.as_bytes());
}

fn is_quotable(line: &str) -> bool {
    let is_binary = line.contains(|c: char| c.is_control() && c != '\t');
    !line.is_empty() && line.len() <= MAX_EXCERPT && !is_binary
}

/// The lines around `location`, with it underlined.
fn excerpt(location: &Location) -> String {
    let first_line_length = location.text().lines().next().map_or(0, str::len);
    let label = LabeledSpan::new(None, location.bytes.start, first_line_length);
    let source = NamedSource::new("", location.source.text.clone());
    let report =
        miette::Report::new(MietteDiagnostic::new("").with_label(label)).with_source_code(source);

    let theme = if uses_color() {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    let handler = GraphicalReportHandler::new_themed(theme).with_context_lines(1);
    let mut drawn = String::new();
    if handler.render_report(&mut drawn, report.as_ref()).is_err() {
        return String::new();
    }
    // Only the lines with the bar on their left are kept. The rest would repeat the message.
    drawn
        .split_inclusive('\n')
        .filter(|line| line.contains(['│', '·']))
        .collect()
}

fn uses_color() -> bool {
    std::io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
