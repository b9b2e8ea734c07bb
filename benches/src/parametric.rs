//! `WeberPenn` against `LSystem`: one tree on one thread, and a forest of a million.

use crate::grammars::honda;
use crate::process::{Result, Run, checkout};
use crate::table::Table;
use crate::table::Target::{AtLeast, AtMost};
use crate::timing::{best_of, seconds};
use spinney_parametric::{Preset, grow};
use spinney_sdk::Seed;
use spinney_sdk::data::Plant;

const ROUNDS: usize = 9;
const MAX_SEGMENTS: u32 = 5_000_000;

pub fn run(table: &mut Table) -> Result<()> {
    presets(table)?;
    forest(table)
}

fn rows(plant: &Plant) -> f64 {
    (plant.segments.len() + plant.leaves.len()) as f64
}

fn presets(table: &mut Table) -> Result<()> {
    let honda_rows = rows(&honda());
    for preset in Preset::ALL {
        let tree = || {
            let tree = grow(&preset.model(), Seed(0), MAX_SEGMENTS, &|| false);
            tree.expect("a preset is within the limit")
        };
        let [honda_time, time] = best_of(ROUNDS, || Ok([seconds(honda), seconds(tree)]))?;
        let rate = rows(&tree().plant) / time;
        let what = format!("{}: segments and leaves", preset.name());
        table.figure(&what, rate / 1e6, "million/s");
        let ratio = rate / (honda_rows / honda_time);
        table.check("  against Honda's tree", ratio, "x", AtLeast(1.0));
    }
    Ok(())
}

fn forest(table: &mut Table) -> Result<()> {
    let path = |scene| checkout(scene).to_string_lossy().into_owned();
    let million = path("scenes/million.ron");
    let aspens = path("scenes/aspens.ron");
    let [million_time, time] = best_of(ROUNDS, || {
        Ok([
            Run::once(&["build", &million])?.seconds,
            Run::once(&["build", &aspens])?.seconds,
        ])
    })?;
    table.figure("a million aspens with roots, none assembled", time, "s");
    table.check(
        "  against million.ron",
        time / million_time,
        "x",
        AtMost(5.0),
    );

    let run = Run::once(&["build", &aspens, "--assemble"])?;
    let distinct = run.number("/nodes/forest/stats/distinct_trees")?;
    let share = distinct / run.number("/nodes/forest/stats/trees")?;
    table.check("  distinct", 100.0 * share, "%", AtLeast(99.0));
    Ok(())
}
