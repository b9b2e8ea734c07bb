//! `spinney build`.

use crate::arguments::Common;
use crate::installation;
use crate::progress::{self, Progress};
use crate::report::Report;
use serde_json::json;
use spinney_engine::{Census, Diagnostic, NodeReport, NodeState, Want};
use spinney_sdk::data::Forest;
use std::path::PathBuf;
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
        let mut build =
            (*progress::build(engine, &common.request(&self.scene, Want::Nothing))?).clone();
        for node in build.nodes.iter_mut().filter(|_| self.assemble) {
            let Some(forest) = node
                .outputs
                .iter()
                .find_map(|output| output.get::<Forest>())
            else {
                continue;
            };
            let (start, progress, what) = (
                Instant::now(),
                Progress::new(),
                format!("assembling {}", node.name),
            );
            let Census {
                parts_placed,
                segments,
                distinct_trees,
                highest_part,
                nearest_twin,
            } = Census::take(&forest, &threads, |done| progress.set(&what, done));
            let figures = [
                ("parts_placed", json!(parts_placed)),
                ("segments", json!(segments)),
                ("distinct_trees", json!(distinct_trees)),
                ("highest_part", json!(highest_part)),
                ("nearest_twin", json!(nearest_twin)),
                ("assemble_seconds", json!(start.elapsed().as_secs_f64())),
            ];
            node.stats
                .extend(figures.map(|(name, value)| (name.to_owned(), value)));
        }
        report.add_build(&build);
        report.lines = table(&build.nodes);
        Ok(())
    }
}

/// A line for each node.
pub fn table(nodes: &[NodeReport]) -> Vec<String> {
    let widest = |text: fn(&NodeReport) -> &str| {
        nodes
            .iter()
            .map(|node| text(node).chars().count())
            .max()
            .unwrap_or(0)
    };
    let (names, types) = (widest(|node| &node.name), widest(|node| &node.type_name));
    let line = |node: &NodeReport| {
        let time = if node.state == NodeState::Ran {
            node.time()
        } else {
            node.state.word().to_owned()
        };
        format!(
            "{:names$}  {:types$}  {time:>9}  {}",
            node.name,
            node.type_name,
            node.summary()
        )
    };
    nodes.iter().map(line).collect()
}
