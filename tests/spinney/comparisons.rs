//! `spinney compare`.

use crate::support::{Folder, Outcome, built, library};
use serde_json::Value;

const SWEEP: &str = "compare generators.ron --sweep *.branches=200,600 --seeds 2 --size 64x64";

/// The cases in a report's JSON, without their timings.
fn cases(folder: &Folder, report: &str) -> Vec<Value> {
    let results: Value =
        serde_json::from_str(&folder.read(&format!("{report}/results.json"))).unwrap();
    let mut cases = results["cases"].as_array().unwrap().clone();
    for case in &mut cases {
        let measures = case["measures"].as_object_mut().unwrap();
        measures.retain(|key, _| !key.ends_with("seconds"));
    }
    cases
}

#[test]
fn merged_shards_and_a_resumed_run_equal_a_single_run() {
    let folder = Folder::new();
    assert_eq!(folder.json(&format!("{SWEEP} -o whole"))["cases"], 12);
    let whole = cases(&folder, "whole");
    assert!(
        whole
            .iter()
            .all(|case| case["measures"]["segments"].as_f64().unwrap() > 150.0),
        "{}",
        whole[0]
    );
    assert!(whole[0]["hash"] != whole[3]["hash"] && whole[0]["seed"] != whole[3]["seed"]);
    assert_eq!(folder.read("whole/results.csv").lines().count(), 13);
    let page = folder.read("whole/index.html");
    assert!(
        page.matches("<img").count() >= 3 && page.contains("<svg") && !page.contains("src=\"http")
    );

    folder.json(&format!("{SWEEP} -o a --shard 1/3"));
    folder.json(&format!("{SWEEP} -o b --shard 3/3"));
    let early = folder.run("compare -o merged --merge a b");
    assert!(
        early.status == 1 && early.err.contains("shard 2/3 is missing"),
        "{}",
        early.err
    );
    folder.json(&format!("{SWEEP} -o b --shard 2/3"));
    folder.json("compare -o merged --merge a b");
    assert_eq!(cases(&folder, "merged"), whole);

    assert_eq!(folder.json(&format!("{SWEEP} -o a"))["measured"], 8);
    assert_eq!(cases(&folder, "a"), whole);
    folder.edit("generators.ron", "egg", "cone");
    assert_eq!(folder.json(&format!("{SWEEP} -o a"))["measured"], 12);
}

#[test]
fn a_stranger_is_measured_and_its_crash_is_a_row() {
    let folder = Folder::new();
    folder.write(
        &format!("mine/{}", library("spinney_faulty")),
        built("spinney_faulty"),
    );
    folder.scene(&[r#""it": Faulty()"#], "");
    let result = folder.json(
        "compare scene.ron -o out --plugin-dir mine --sweep it.fault=abort,none --size 32x32",
    );
    let cases = cases(&folder, "out");
    assert!(result["failed"] == 1 && cases[0]["error"].as_str().unwrap().contains("abort"));
    assert_eq!(cases[1]["measures"]["segments"], 1);
    assert!(folder.read("out/index.html").contains("an abort"));
}

#[test]
fn instancers_and_schemes_have_measures_of_their_own() {
    let folder = Folder::new();
    folder.forest(
        30,
        "broadleaf.lsys",
        r#"BranchCache(sites: "sites", species: ["tree"], heroes: 6)"#,
    );
    let more = r#", "same": WholeTreeInstances(sites: "sites", species: ["tree"], variants: 3),
        "full": FullGeometry(forest: "forest"), "slices": SliceImpostors(forest: "forest", pixels: 32, variants: 1)
        }, show: ["forest", "same", "full", "slices"]"#;
    folder.edit("scene.ron", "\n}, ", more);
    folder.json("compare scene.ron -o out --size 64x48 --set tree.generations=6");
    let cases = cases(&folder, "out");
    let measure = |case: usize, name: &str| {
        cases[case]["measures"][name]
            .as_f64()
            .unwrap_or_else(|| panic!("{}", cases[case]))
    };
    assert!(
        measure(0, "distinct_trees_percent") > 80.0 && measure(1, "distinct_trees_percent") == 10.0
    );
    assert!(measure(1, "nearest_twin") < 15.0);
    assert!(measure(2, "pixel_error_percent") == 0.0 && measure(3, "pixel_error_percent") > 0.0);
    assert_eq!(measure(2, "coverage_mismatch_percent"), 0.0);
    assert!(measure(3, "coverage_mismatch_percent") > measure(3, "coverage_error_percent").abs());
    assert!(measure(3, "triangles") < measure(2, "triangles") && measure(3, "atlas_bytes") > 0.0);
}

#[test]
fn hostile_names_stay_text() {
    let folder = Folder::new();
    let name = r#""@SUM(1) <script>\"x' $(touch ran)\n#SBATCH --x /y""#;
    folder.scene(&[&format!("{name}: LSystem(generations: 3)")], "");
    let scene = "it's $(touch ran)\n#SBATCH --x.ron";
    std::fs::rename(folder.path("scene.ron"), folder.path(scene)).unwrap();
    let slurm = Outcome::of(
        folder
            .command("compare -o out --size 32x32 --slurm 1")
            .arg(scene),
    );
    assert_eq!(slurm.status, 0, "{}", slurm.err);
    // Slurm reads its lines only up to the first command.
    assert!(
        !folder
            .read("out/job.sh")
            .split("set -eu")
            .next()
            .unwrap()
            .contains("--x")
    );
    let mut shell = std::process::Command::new("sh");
    let job = Outcome::of(
        shell
            .arg(folder.path("out/job.sh"))
            .env("SLURM_ARRAY_TASK_ID", "1")
            .env("SPINNEY_HOME", folder.path("home")),
    );
    assert!(
        job.status == 0 && !folder.path("ran").exists(),
        "{}",
        job.err
    );
    folder.json("compare --merge -o out");
    let page = folder.read("out/index.html");
    assert!(!page.contains("<script>") && page.contains("&lt;script&gt;"));
    assert!(
        folder
            .read("out/results.csv")
            .contains(r#""'@SUM(1) <script>""x'"#)
    );
}

#[test]
fn too_many_cases_are_refused_before_any_is_run() {
    let folder = Folder::new();
    let outcome = folder.run("compare generators.ron -o out --seeds 100000 --set *.branches=50");
    assert!(
        outcome.status == 1
            && outcome.err.contains("limit of 100000")
            && !folder.path("out").exists()
    );
}

#[test]
fn a_result_is_kept_only_while_all_that_made_it_is_the_same() {
    let folder = Folder::new();
    let sweep = "compare a.lsys -o out --size 16x16 --sweep main.grammar=a.lsys,b.lsys";
    folder.write("a.lsys", "axiom: F");
    folder.write("b.lsys", "axiom: F]");
    assert_eq!(folder.json(sweep)["failed"], 1);
    for (text, options, measured) in [
        ("FF", "", 1),
        ("FF", "", 0),
        ("FFF", "", 1),
        ("FFF", "--threads 7", 2),
    ] {
        folder.write("b.lsys", format!("axiom: {text}"));
        assert_eq!(
            folder.json(&format!("{sweep} {options}"))["measured"],
            measured,
            "{text} {options}"
        );
        assert_eq!(cases(&folder, "out")[1]["measures"]["segments"], text.len());
    }
    let hopeless = folder.run("compare a.lsys -o none --size 16x16 --sweep main.angle=abc,def");
    assert!(
        hopeless.status == 1
            && hopeless.err.contains("main.angle=def")
            && folder.path("none/index.html").exists()
    );
}
