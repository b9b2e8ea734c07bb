//! Spinney's benchmarks. `./dev bench [NAME...]` builds and runs them; nothing else should be running.

mod forest;
mod generators;
mod grammars;
mod limits;
mod live;
mod lod;
mod measure;
mod scale;

use measure::Result;

type Suite = (&'static str, fn() -> Result<()>);

const SUITES: &[Suite] = &[
    ("forest", forest::run),
    ("generators", generators::run),
    ("grammars", grammars::run),
    ("lod", lod::run),
    ("live", live::run),
    ("scale", scale::run),
    ("limits", limits::run),
];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if wanted
        .first()
        .is_some_and(|first| first == measure::OBSERVE)
    {
        return measure::observe(&wanted[1..]);
    }
    let names: Vec<&str> = SUITES.iter().map(|suite| suite.0).collect();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(format!(
            "there is no benchmark `{unknown}`, only {}",
            names.join(", ")
        )
        .into());
    }
    println!("{} cores", std::thread::available_parallelism()?);
    for (name, run) in SUITES
        .iter()
        .filter(|suite| wanted.is_empty() || wanted.iter().any(|name| name == suite.0))
    {
        println!("\n{name}");
        run()?;
    }
    Ok(())
}
