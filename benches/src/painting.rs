//! Dabs of the brush, and scenes with many strokes.

use crate::process::{Result, Run, checkout, engine};
use crate::table::{Table, Target::AtMost};
use crate::timing::median;
use spinney_engine::scene::{Value, edit};
use spinney_engine::{Engine, Request, Source, Want, files};
use spinney_sdk::Seed;
use std::path::Path;
use std::time::Instant;

const MILLION: &str = "scenes/million.ron";

pub fn run(table: &mut Table) -> Result<()> {
    dabs(table)?;

    let strokes: Vec<String> = (0..10_000).map(dab).collect();
    let painted = format!("count: 1000000, strokes: [{}]", strokes.join(",\n"));
    let scene = std::fs::read_to_string(checkout(MILLION))?.replace("count: 1000000", &painted);
    table.check(
        "that forest with 10,000 strokes, the whole process",
        build_seconds(&scene)?,
        "s",
        AtMost(1.0),
    );

    let few = build_seconds(&bare_ground(2000))?;
    let many = build_seconds(&bare_ground(8000))?;
    table.check(
        "2,000 strokes on bare ground, the whole process",
        few,
        "s",
        AtMost(1.0),
    );
    table.check(
        "  four times the strokes take",
        many / few,
        "x",
        AtMost(4.5),
    );
    Ok(())
}

/// The seconds that a build of a whole scene takes, and that a dab then takes.
pub struct DabTimes {
    pub whole_forest: f64,
    pub one_dab: f64,
}

/// Adds dabs one at a time to `text`, which stands for `scenes/million.ron`, in this process, as the window does.
pub fn time_dabs(mut text: String) -> Result<DabTimes> {
    const DABS: u64 = 41;
    let mut engine = engine()?;
    let scene = files::identity(&checkout(MILLION));

    let start = Instant::now();
    build_draft(&mut engine, &scene, &text)?;
    let whole_forest = start.elapsed().as_secs_f64();

    let mut times = Vec::new();
    for index in 0..DABS {
        let start = Instant::now();
        let root = Value::parse(&Source::new("", &text))?;
        text = edit::push(&root, &["nodes", "sites", "strokes"], &dab(index), true);
        build_draft(&mut engine, &scene, &text)?;
        times.push(start.elapsed().as_secs_f64());
    }
    Ok(DabTimes {
        whole_forest,
        one_dab: median(times),
    })
}

fn dabs(table: &mut Table) -> Result<()> {
    let DabTimes {
        whole_forest,
        one_dab,
    } = time_dabs(std::fs::read_to_string(checkout(MILLION))?)?;
    table.check(
        "a dab among a million trees, from text to Drawable",
        1e3 * one_dab,
        "ms",
        AtMost(16.0),
    );
    table.figure(
        "  faster than building the forest",
        whole_forest / one_dab,
        "x",
    );
    Ok(())
}

/// Builds `scene` as if it held `text`.
fn build_draft(engine: &mut Engine, scene: &Path, text: &str) -> Result<()> {
    let build = engine.build(&Request {
        scene: scene.to_owned(),
        drafts: vec![(scene.to_owned(), text.into())],
        want: Want::Shown,
        ..Request::default()
    });
    if build.ok() {
        Ok(())
    } else {
        Err(build.diagnostics[0].to_string().into())
    }
}

/// The seconds that a whole process takes to build a scene.
fn build_seconds(scene: &str) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("painted.ron");
    std::fs::write(&path, scene)?;
    std::fs::copy(
        checkout("scenes/broadleaf.lsys"),
        folder.path().join("broadleaf.lsys"),
    )?;
    Ok(Run::best(3, &["build", &path.to_string_lossy()])?.seconds)
}

/// A stroke of 8 m somewhere among the million. Every other one erases.
fn dab(index: u64) -> String {
    let start = Seed(1).child(index).in_cube() * 2400.0;
    let tool = if index.is_multiple_of(2) {
        "erase"
    } else {
        "paint"
    };
    let points = format!(
        "{:.1}, {:.1}, {:.1}, {:.1}",
        start.x,
        start.z,
        start.x + 8.0,
        start.z
    );
    format!("Stroke(tool: {tool}, radius: 12, points: [{points}])")
}

/// A scene of this many strokes on a terrain of 2 km, and no scattered sites.
fn bare_ground(count: u64) -> String {
    let strokes: Vec<String> = (0..count).map(wandering_stroke).collect();
    let sites = format!(
        r#"Scatter(terrain: "ground", count: 0, paint_spacing: 4, strokes: [{}])"#,
        strokes.join(",\n")
    );
    format!(r#"Scene(nodes: {{"ground": Terrain(size: 2000), "sites": {sites}}})"#)
}

/// A random walk of 30 points. Every fifth stroke erases.
fn wandering_stroke(index: u64) -> String {
    let seed = Seed(1).child(index);
    let mut place = seed.in_cube() * 900.0;
    let mut points = Vec::new();
    for step in 0..30 {
        place += seed.child(step).in_cube() * 7.0;
        points.push(format!("{:.1}, {:.1}", place.x, place.z));
    }
    let tool = if index % 5 == 4 { "erase" } else { "paint" };
    format!(
        "Stroke(tool: {tool}, radius: 12, points: [{}])",
        points.join(", ")
    )
}
