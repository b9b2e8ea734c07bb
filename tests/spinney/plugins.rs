//! Plugins in the host's own process, and where libraries are found.

use crate::support::{Folder, Outcome, PATIENCE, engine, output, registry};
use spinney_engine::{Engine, Event, NodeState, Pipeline, Request};
use spinney_sdk::data::{Forest, Plant, Segment};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Node, Port, Result, Threads, export_plugin, parameters};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::path::Path;
use std::process::Command;

parameters! {
    struct Probe {
        /// What it does.
        act: String = grow => choices(&["grow", "spin", "panic", "panic_in_loop", "orphan", "nan", "nothing", "mute"]),
    }
}

impl Node for Probe {
    const NAME: &str = "Probe";
    const HELP: &str = "A stranger's generator.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let mut pole = Segment {
            start: Vec3::ZERO,
            end: Vec3::Y * (1.0 + cx.seed.unit()),
            radius: 0.1,
            parent: -1,
        };
        match self.act.as_str() {
            "spin" => loop {
                cx.progress(0.5);
                cx.check_cancelled()?;
                std::thread::yield_now();
            },
            "panic" => panic!("on purpose"),
            "panic_in_loop" => cx.each(8, &|index| assert_ne!(index, 5, "on purpose"))?,
            "orphan" => pole.parent = 3,
            "nan" => pole.radius = f32::NAN,
            "nothing" => return Ok(()),
            "mute" => return Err(spinney_sdk::Error::stopped()),
            _ => {}
        }
        cx.output(
            0,
            &Plant {
                segments: vec![pole].into(),
                ..Plant::default()
            },
        );
        Ok(())
    }
}

export_plugin!(Probe);

pub fn with_probe() -> Engine {
    let mut registry = registry();
    for plugin in [
        entry,
        spinney_test_modifiers::entry,
        example_exporter::entry,
        example_measure::entry,
    ] {
        registry.link(plugin).unwrap();
    }
    engine(registry)
}

#[test]
fn a_faulty_node_fails_alone_and_says_why() {
    let folder = Folder::new();
    let mut engine = with_probe();
    for (act, says) in [
        ("panic", "panicked: on purpose"),
        ("panic_in_loop", "(at tests/spinney/plugins.rs:"),
        ("orphan", "parent does not come before"),
        ("nan", "not finite"),
        ("nothing", "made no Plant"),
        ("mute", "without saying why"),
    ] {
        folder.scene(
            &[
                &format!(r#""probe": Probe(act: {act})"#),
                r#""tree": LSystem()"#,
            ],
            "",
        );
        let build = engine.build(&folder.request());
        let message = build.diagnostics[0].to_string();
        assert!(
            message.contains("scene.ron:2:10") && message.contains(says),
            "{message}"
        );
        assert!(build.nodes[0].state == NodeState::Failed && !build.nodes[1].outputs.is_empty());
    }
}

#[test]
fn a_generator_that_knows_nothing_of_heroes_is_a_species() {
    let folder = Folder::new();
    folder.forest(
        100,
        "unused",
        r#"BranchCache(sites: "sites", species: ["tree"])"#,
    );
    folder.edit("scene.ron", r#"LSystem(grammar: "unused")"#, "Probe()");
    let forest: Forest = output(&with_probe().build(&folder.request()), "forest");
    assert_eq!(forest.trees.len(), 100);
    assert_eq!(forest.parts.segments.len(), 100);
}

#[test]
fn a_newer_request_or_an_edit_cancels_the_work_of_an_older_one() {
    let folder = Folder::new();
    folder.scene(&[r#""probe": Probe(act: spin)"#], "");
    let pipeline = Pipeline::start(with_probe(), true, || ()).unwrap();
    let next = || pipeline.events.recv_timeout(PATIENCE).unwrap();
    let interrupt = |change: &dyn Fn()| {
        pipeline.submit(folder.request());
        while !matches!(next(), Event::Node(0, NodeState::Running(0.5))) {}
        change();
        loop {
            if let Event::Finished(build) = next() {
                break assert!(build.ok() && build.nodes[0].stats["segments"] == 1);
            }
        }
    };
    interrupt(&|| {
        pipeline.submit(Request {
            settings: vec!["probe.act=grow".parse().unwrap()],
            ..folder.request()
        })
    });
    interrupt(&|| folder.edit("scene.ron", "spin", "grow"));
}

#[test]
fn a_checkout_loads_every_plugin_as_a_library() {
    let result = Folder::new().json("plugin list");
    let plugins = result["plugins"].as_array().unwrap();
    assert!(plugins.len() >= 5);
    for plugin in plugins {
        let library = Path::new(plugin["library"].as_str().unwrap());
        assert!(
            library.is_file() && library.parent().unwrap().ends_with("deps"),
            "{library:?}"
        );
    }
}

#[test]
fn an_executable_alone_uses_its_linked_plugins_until_a_library_is_named() {
    let folder = Folder::new();
    let built = Path::new(env!("CARGO_BIN_EXE_spinney"));
    // A link, since a copy may still be open for writing in a process that another test is starting.
    let home = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let alone = home.path().join(format!("spinney{EXE_SUFFIX}"));
    std::fs::hard_link(built, &alone).unwrap();
    let run = |arguments: &str| {
        Outcome::of(
            Command::new(&alone)
                .args(arguments.split(' '))
                .current_dir(folder.path("")),
        )
    };
    let libraries = |outcome: &Outcome| -> Vec<String> {
        outcome.json()["plugins"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|plugin| Some(plugin["library"].as_str()?.to_owned()))
            .collect()
    };
    assert!(libraries(&run("plugin list --json")).is_empty());
    let hash = |result: serde_json::Value| result["nodes"]["main"]["hash"].clone();
    assert_eq!(
        hash(run("build broadleaf.lsys --json").json()),
        hash(folder.json("build broadleaf.lsys"))
    );
    assert_eq!(
        run("render broadleaf.lsys -o tree.png --size 32x32").status,
        0
    );

    let name = format!("{DLL_PREFIX}spinney_lsystem{DLL_SUFFIX}");
    folder.write(
        &format!("mine/{name}"),
        std::fs::read(built.with_file_name("deps").join(&name)).unwrap(),
    );
    folder.write(&format!("mine/junk{DLL_SUFFIX}"), "no library");
    let listed = run("plugin list --json --plugin-dir mine");
    assert_eq!(
        libraries(&listed),
        [Path::new("mine").join(name).to_str().unwrap()]
    );
    assert!(
        listed.status == 0
            && listed.err.contains("junk")
            && listed.err.contains("cannot be loaded"),
        "{}",
        listed.err
    );
}

#[test]
fn a_plugin_of_another_abi_version_is_refused() {
    extern "C" fn newer() -> *const spinney_sdk::abi::Plugin {
        // SAFETY: the entry returns a table that lives as long as the process.
        #[allow(unsafe_code)]
        let table = unsafe { *entry() };
        Box::leak(Box::new(spinney_sdk::abi::Plugin {
            abi_version: 99,
            ..table
        }))
    }
    assert!(
        registry()
            .link(newer)
            .unwrap_err()
            .message
            .contains("ABI version 99")
    );
}
