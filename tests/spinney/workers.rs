//! Real libraries that fail, change and go, while the host runs on.

use crate::support::{Folder, PATIENCE, built, checkout, library, watch};
use serde_json::{Value, json};
use std::process::Command;

/// The example in C, with some of its text replaced, as a library.
fn fir(changes: &[(&str, &str)]) -> Vec<u8> {
    let folder = Folder::new();
    folder.write(
        "fir.c",
        std::fs::read(checkout("plugins/examples/c/fir.c")).unwrap(),
    );
    for (old, new) in changes {
        folder.edit("fir.c", old, new);
    }
    let mut cc = Command::new("cc");
    cc.args([
        "-shared", "-fPIC", "-Wall", "-Werror", "fir.c", "-lm", "-o", "fir.so", "-I",
    ]);
    assert!(
        cc.arg(checkout("plugins/sdk/include"))
            .current_dir(folder.path(""))
            .status()
            .unwrap()
            .success()
    );
    std::fs::read(folder.path("fir.so")).unwrap()
}

fn faulty(fault: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        &format!("mine/{}", library("spinney_faulty")),
        built("spinney_faulty"),
    );
    folder.scene(
        &[
            &format!(r#""it": Faulty(fault: {fault})"#),
            r#""tree": LSystem()"#,
        ],
        "",
    );
    folder
}

fn says(messages: &Value, text: &str) -> bool {
    messages
        .as_array()
        .unwrap()
        .iter()
        .any(|message| message["message"].as_str().unwrap().contains(text))
}

#[test]
fn each_fault_fails_one_node_with_its_cause_and_the_next_good_run_works() {
    let folder = faulty("none");
    let (_, next) = watch(
        &folder,
        "scene.ron --plugin-dir mine --plugin-timeout 3 --plugin-memory 400",
    );
    assert_eq!(next()["ok"], true);
    for (round, (fault, cause)) in [
        ("panic", "panicked: on purpose (at tests/faulty/src/lib.rs:"),
        ("segfault", "segmentation fault"),
        ("abort", "an abort"),
        ("recursion", "overflowed its stack"),
        ("loop", "--plugin-timeout"),
        ("hoard", "--plugin-memory"),
        ("exit", "ended its process"),
        ("orphan", "parent does not come before"),
    ]
    .into_iter()
    .enumerate()
    {
        folder.edit("scene.ron", "none", fault);
        let result = next();
        assert!(
            result["errors"].to_string().contains(cause)
                && says(&result["errors"], "spinney_faulty"),
            "{result}"
        );
        assert!(
            result["nodes"]["it"]["state"] == "failed"
                && result["nodes"]["tree"]["state"] != "failed"
        );
        // With another seed, so that nothing comes from the cache.
        let text = folder.read("scene.ron").replace(fault, "none");
        folder.write(
            "scene.ron",
            text.replace(
                &format!("seed: {}", 7 + round),
                &format!("seed: {}", 8 + round),
            ),
        );
        assert_eq!(next()["nodes"]["it"]["state"], "ran");
    }
}

#[test]
fn a_node_whose_threads_all_wait_for_a_species_of_its_own_library_ends() {
    let folder = faulty("none");
    folder.scene(
        &[
            r#""outer": Nested(inner: ["inner"])"#,
            r#""inner": Faulty()"#,
        ],
        "",
    );
    let result = folder.json("build scene.ron --plugin-dir mine --plugin-timeout 5 --threads 2");
    assert_eq!(result["nodes"]["outer"]["stats"]["segments"], 1);
}

#[test]
fn what_a_plugin_prints_stays_out_of_the_json() {
    let outcome = faulty("print").run("build scene.ron --plugin-dir mine --json");
    assert!(
        outcome.json()["ok"] == true && outcome.err.contains("[spinney_faulty] chatter {"),
        "{}",
        outcome.err
    );
}

#[test]
fn a_library_comes_changes_breaks_and_goes_while_the_host_runs() {
    let folder = Folder::new();
    let good = fir(&[]);
    folder.write("mine/notes.txt", "");
    folder.scene(&[r#""it": Fir(branches: 10)"#, r#""tree": LSystem()"#], "");
    let (_, next) = watch(&folder, "scene.ron --plugin-dir mine");
    let errors = &next()["errors"];
    assert!(
        says(errors, "Fir") && errors[0]["help"].as_str().unwrap().contains("--plugin-dir"),
        "{errors}"
    );
    let install = |bytes: &[u8]| {
        folder.write("mine/libfir.so", bytes);
        next()
    };
    assert_eq!(install(&good)["nodes"]["it"]["stats"]["segments"], 20);
    let taller = install(&fir(&[("8.0f", "16.0f")]));
    assert!(
        taller["ran"] == json!(["it"])
            && taller["nodes"]["it"]["stats"]["max"][1].as_f64().unwrap() > 16.0
    );

    let crash = "__attribute__((constructor)) static void boom(void) { *(volatile int *)8 = 1; }\nSPINNEY_EXPORT";
    for (bytes, cause) in [
        (good[..good.len() / 2].to_vec(), "truncated"),
        (fir(&[("SPINNEY_EXPORT", crash)]), "segmentation fault"),
        (fir(&[("SPINNEY_ABI_VERSION", "99")]), "ABI version 99"),
        (
            fir(&[("spinney_plugin(", "something_else(")]),
            "is no plugin",
        ),
    ] {
        let result = install(&bytes);
        assert!(
            result["ok"] == true && says(&result["warnings"], cause),
            "{result}"
        );
        assert_eq!(result["nodes"]["it"]["hash"], taller["nodes"]["it"]["hash"]);
    }
    for change in [
        (r#"TEXT("branches")"#, r#"TEXT("whorls")"#),
        ("SPINNEY_KIND_INTEGER", "SPINNEY_KIND_COLOR"),
    ] {
        let result = install(&fir(&[change]));
        assert!(
            says(&result["errors"], "branches") && result["errors"][0]["line"] == 2,
            "{result}"
        );
    }
    assert_eq!(install(&good)["ok"], true);
    std::fs::remove_file(folder.path("mine/libfir.so")).unwrap();
    assert!(says(&next()["errors"], "Fir"));
}

#[test]
fn a_plugin_with_shorter_tables_still_loads_and_what_lies_past_them_is_not_read() {
    let folder = Folder::new();
    let node = ".size = offsetof(SpinneyNode, destroy), .destroy = (void (*)(void *))abort,";
    let parameter = ".size = offsetof(SpinneyParameter, fields), .fields = {(void *)8, 99},";
    folder.write(
        "mine/libfir.so",
        fir(&[
            (".size = sizeof fir,", node),
            (".size = sizeof branches,", parameter),
        ]),
    );
    folder.scene(&[r#""it": Fir(branches: 10)"#], "");
    assert_eq!(
        folder.json("build scene.ron --plugin-dir mine --in-process")["nodes"]["it"]["stats"]["segments"],
        20
    );
}

#[test]
fn plugin_check_passes_the_example_in_c_and_fails_faulty_plugins() {
    let folder = faulty("none");
    folder.write("libfir.so", fir(&[]));
    assert_eq!(
        folder.json("plugin check libfir.so")["checked"]["Fir"],
        true
    );
    folder.write("libfir.so", fir(&[("seed % 628", "rand() % 628")]));
    let outcome = folder.run("plugin check libfir.so");
    assert!(
        outcome.status == 1 && outcome.err.contains("another result"),
        "{}",
        outcome.err
    );
    let outcome = folder.run("plugin check mine/libspinney_faulty.so --plugin-memory 400 --json");
    assert!(
        outcome.status == 1 && says(&outcome.json()["errors"], "fault: segfault"),
        "{}",
        outcome.out
    );
    assert!(
        says(&outcome.json()["errors"], "fault: loop"),
        "{}",
        outcome.out
    );
}

#[test]
fn a_scene_loads_no_library_that_lies_beside_it() {
    let folder = Folder::new();
    folder.write("libfir.so", fir(&[]));
    folder.write("plugins/libfir.so", fir(&[]));
    folder.scene(&[r#""it": Fir()"#], "");
    assert_eq!(folder.run("build scene.ron").status, 1);
    folder.write("home/plugins/libfir.so", fir(&[]));
    assert_eq!(folder.run("build scene.ron").status, 0);
}

#[test]
fn a_spinning_worker_ends_when_its_host_is_killed() {
    let folder = faulty("none");
    let (host, next) = watch(&folder, "scene.ron --plugin-dir mine --plugin-timeout 1000");
    next();
    let status = |process: &str| {
        std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default()
    };
    let processes = std::fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .map(|entry| entry.file_name().into_string().unwrap());
    let workers: Vec<String> = processes
        .filter(|process| status(process).contains(&format!("PPid:\t{host}\n")))
        .collect();
    assert_eq!(workers.len(), 1);
    folder.edit("scene.ron", "none", "loop");
    std::thread::sleep(std::time::Duration::from_secs(1));
    drop(next);
    let start = std::time::Instant::now();
    while !(status(&workers[0]).is_empty() || status(&workers[0]).contains("zombie")) {
        assert!(start.elapsed() < PATIENCE);
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}

#[test]
fn a_plugin_finds_the_libraries_that_it_ships() {
    let folder = Folder::new();
    let example = std::fs::read_to_string(checkout("plugins/examples/c/fir.c")).unwrap();
    folder.write(
        "fir.c",
        example + "int helper(void);\nint calls_the_helper(void) { return helper(); }\n",
    );
    folder.write("helper.c", "int helper(void) { return 1; }\n");
    folder.scene(&[r#""tree": Fir()"#], "");
    let compile = |arguments: String| {
        let mut cc = Command::new("cc");
        cc.args(["-shared", "-fPIC", "-I"])
            .arg(checkout("plugins/sdk/include"));
        assert!(
            cc.args(arguments.split(' '))
                .current_dir(folder.path(""))
                .status()
                .unwrap()
                .success()
        );
    };

    for (plugins, libraries, relative) in [("a", "a", ""), ("b/plugins", "b/lib", "/../lib")] {
        std::fs::create_dir_all(folder.path(plugins)).unwrap();
        std::fs::create_dir_all(folder.path(libraries)).unwrap();
        compile(format!("helper.c -o {libraries}/libhelper.so"));
        compile(format!(
            "fir.c -L{libraries} -lhelper -lm -Wl,-rpath,$ORIGIN{relative} -o {plugins}/libfir.so"
        ));
        let count_files = || folder.path(plugins).read_dir().unwrap().count();
        let files_before = count_files();

        for process in ["", "--in-process"] {
            let result = folder.json(&format!("build scene.ron --plugin-dir {plugins} {process}"));
            assert!(
                result["nodes"]["tree"]["stats"]["segments"]
                    .as_u64()
                    .unwrap()
                    > 10
            );
            assert!(result["warnings"][0].is_null(), "{result}");
        }
        assert_eq!(count_files(), files_before);
    }
}
