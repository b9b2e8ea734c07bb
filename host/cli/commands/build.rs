//! `spinney build`.

use crate::common::Common;
use crate::installation;
use crate::progress::{self, Progress};
use crate::report::Report;
use serde_json::json;
use spinney_engine::{Census, Diagnostic, NodeReport, NodeState, Want};
use spinney_sdk::data::Forest;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

#[derive(clap::Args)]
pub struct Build {
    /// The scene or grammar
    scene: PathBuf,
    /// Also walk every tree of every forest, and count its parts, segments and distinct trees
    #[arg(long)]
    assemble: bool,
}

impl Build {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let engine = installation::engine(common)?;
        let threads = engine.threads();
        let request = common.request(&self.scene, Want::Nothing);
        let mut build = Arc::unwrap_or_clone(progress::build(engine, &request)?);

        if self.assemble {
            for node in &mut build.nodes {
                let Some(forest) = node
                    .outputs
                    .iter()
                    .find_map(|output| output.get::<Forest>())
                else {
                    continue;
                };
                let start = Instant::now();
                let progress = Progress::new();
                let what = format!("assembling {}", node.name);
                let census = Census::take(&forest, &threads, |done| progress.set(&what, done));
                add_census(node, &census, start.elapsed().as_secs_f64());
            }
        }
        report.add_build(&build);
        report.lines = node_table(&build.nodes);
        Ok(())
    }
}

fn add_census(node: &mut NodeReport, census: &Census, seconds: f64) {
    let figures = [
        ("parts_placed", json!(census.parts_placed)),
        ("segments", json!(census.segments)),
        ("distinct_trees", json!(census.distinct_trees)),
        ("highest_part", json!(census.highest_part)),
        ("nearest_twin", json!(census.nearest_twin)),
        ("assemble_seconds", json!(seconds)),
    ];
    for (name, value) in figures {
        node.stats.insert(name.to_owned(), value);
    }
}

/// A line for each node.
pub fn node_table(nodes: &[NodeReport]) -> Vec<String> {
    let name_width = nodes
        .iter()
        .map(|node| node.name.chars().count())
        .max()
        .unwrap_or(0);
    let type_width = nodes
        .iter()
        .map(|node| node.type_name.chars().count())
        .max()
        .unwrap_or(0);
    let mut lines = Vec::new();
    for node in nodes {
        let time = match node.state {
            NodeState::Ran => node.time(),
            other => other.word().to_owned(),
        };
        lines.push(format!(
            "{:name_width$}  {:type_width$}  {time:>9}  {}",
            node.name,
            node.type_name,
            node.summary()
        ));
    }
    lines
}
