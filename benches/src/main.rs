//! Spinney's benchmarks. `./dev bench [NAME...]` builds and runs them; nothing else should be running.
//!
//! The exit status is 1 if a figure misses its target.

mod chains;
mod crowding;
mod forest;
mod generators;
mod glide;
mod grammars;
mod limits;
mod lod;
mod modifiers;
mod painting;
mod parametric;
mod process;
mod reloading;
mod scale;
mod self_organizing;
mod succession;
mod table;
mod timing;
mod woodland;

use process::Result;
use std::process::ExitCode;
use table::Table;

struct Suite {
    name: &'static str,
    run: fn(&mut Table) -> Result<()>,
}

const SUITES: [Suite; 16] = [
    Suite {
        name: "forest",
        run: forest::run,
    },
    Suite {
        name: "succession",
        run: succession::run,
    },
    Suite {
        name: "crowding",
        run: crowding::run,
    },
    Suite {
        name: "woodland",
        run: woodland::run,
    },
    Suite {
        name: "woodland-frames",
        run: glide::woodland,
    },
    Suite {
        name: "chains",
        run: chains::run,
    },
    Suite {
        name: "generators",
        run: generators::run,
    },
    Suite {
        name: "grammars",
        run: grammars::run,
    },
    Suite {
        name: "parametric",
        run: parametric::run,
    },
    Suite {
        name: "self-organizing",
        run: self_organizing::run,
    },
    Suite {
        name: "modifiers",
        run: modifiers::run,
    },
    Suite {
        name: "lod",
        run: lod::run,
    },
    Suite {
        name: "glide",
        run: glide::run,
    },
    Suite {
        name: "live",
        run: live,
    },
    Suite {
        name: "scale",
        run: scale::run,
    },
    Suite {
        name: "limits",
        run: limits::run,
    },
];

fn live(table: &mut Table) -> Result<()> {
    reloading::run(table)?;
    painting::run(table)
}

fn main() -> Result<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [first, rest @ ..] = &arguments[..]
        && first == process::OBSERVE
    {
        process::observe(rest)?;
        return Ok(ExitCode::SUCCESS);
    }
    let names = SUITES.map(|suite| suite.name);
    if let Some(unknown) = arguments
        .iter()
        .find(|name| !names.contains(&name.as_str()))
    {
        return Err(format!(
            "there is no benchmark `{unknown}`, only {}",
            names.join(", ")
        )
        .into());
    }

    println!("{} cores", std::thread::available_parallelism()?);
    let mut table = Table::default();
    for suite in SUITES {
        if arguments.is_empty() || arguments.iter().any(|name| name == suite.name) {
            println!("\n{}", suite.name);
            (suite.run)(&mut table)?;
        }
    }
    Ok(table.finish())
}
