//! A forest's wood as a table, in world coordinates.

use crate::csv;
use crate::ground::Region;
use spinney_engine::{Diagnostic, Inputs, Output, files, grouped};
use spinney_sdk::data::{DeformingAssembler, Forest, WithExtras};
use std::path::Path;

/// The most rows that are written. They take about 5 GB.
const MAX_SEGMENTS: usize = 50_000_000;

/// Writes a row to the CSV file at `path` for each segment of a forest's trees, or of those that stand in `region`.
///
/// The trees are exactly those that are drawn, with their deformations. It replaces none of the scene's `inputs`.
pub fn export_segments(
    output: &Output,
    path: &Path,
    region: Option<Region>,
    inputs: &Inputs,
) -> Result<(), Diagnostic> {
    let forest = output.get::<WithExtras<Forest>>();
    let Some(forest) = forest.filter(|_| files::extension(path) == "csv") else {
        let help =
            "name an instancer or a forest modifier with `--node`, and a .csv file with `-o`";
        return Err(Diagnostic::error("`--segments` is for a forest as .csv").help(help));
    };
    crate::Companions::of(path, inputs)?;

    let is_in_region = |&tree: &usize| Region::admits(region, forest.sites.sites[tree].position);
    let trees: Vec<usize> = (0..forest.trees.len()).filter(is_in_region).collect();
    let assembler = DeformingAssembler::new(&forest);
    check_size(&forest, &assembler, &trees)?;
    files::write(path, |out| csv::segments(&forest, &assembler, &trees, out))
        .map_err(Diagnostic::error)
}

fn check_size(
    forest: &Forest,
    assembler: &DeformingAssembler,
    trees: &[usize],
) -> Result<(), Diagnostic> {
    let mut parts = Vec::new();
    let mut count = 0;
    for &tree in trees {
        let frame = forest.sites.sites[tree].frame();
        count += assembler.undeformed().assemble(tree, frame, &mut parts);
        if count > MAX_SEGMENTS {
            let limit = grouped(MAX_SEGMENTS as u64);
            let message = format!("the trees have more than the limit of {limit} segments");
            return Err(Diagnostic::error(message).help("export tiles with `--region`"));
        }
    }
    Ok(())
}
