//! The commands, their JSON and their exit statuses.

use crate::support::{Folder, Outcome, checkout};

#[test]
fn build_reports_every_node_in_the_promised_form() {
    let folder = Folder::new();
    let result = folder.json("build million.ron --set sites.count=500 --set ground.size=100");
    assert_eq!(result["ok"], true);
    assert_eq!(result["errors"], serde_json::json!([]));
    assert_eq!(
        result["ran"],
        serde_json::json!(["ground", "sites", "tree", "forest", "view"])
    );
    let tree = &result["nodes"]["tree"];
    let count = |name: &str| tree["stats"][name].as_u64().unwrap();
    assert!(
        tree["type"] == "LSystem"
            && tree["seconds"].as_f64().unwrap() > 0.0
            && tree["hash"].as_str().unwrap().len() == 16
    );
    assert!(
        tree["bytes"]
            .as_u64()
            .unwrap()
            .abs_diff(32 * count("segments") + 40 * count("leaves"))
            < 100
    );
    assert!(
        tree["stats"]["min"][1].as_f64().unwrap() <= 0.0
            && tree["stats"]["max"][1].as_f64().unwrap() > 4.0
    );
    assert_eq!(result["nodes"]["forest"]["stats"]["trees"], 500);
    // A Drawable shares its forest's memory.
    let bytes = |node: &str| result["nodes"][node]["bytes"].as_u64().unwrap();
    assert!(bytes("view") < 40_000 && bytes("forest") > 10 * bytes("view"));
}

#[test]
fn a_grammar_stands_for_a_scene_and_its_word_is_exported() {
    let folder = Folder::new();
    folder.write("algae.LSYS", "axiom: A\ngenerations: 7\nA=AB\nB=A");
    let result = folder.json("export algae.LSYS --node main.word -o out/word.txt");
    assert_eq!(
        folder.read("out/word.txt"),
        "ABAABABAABAABABAABABAABAABABAABAAB"
    );
    assert_eq!(result["nodes"]["main"]["stats"]["length"], 34);
    folder.json(
        "export algae.LSYS --node main.word -o word.txt --set *.generations=2 --set main.axiom=\"B",
    );
    assert_eq!(folder.read("word.txt"), "\"AB");
}

#[test]
fn a_plant_is_exported_with_a_row_for_each_segment() {
    let folder = Folder::new();
    folder.write("fork.lsys", "axiom: F(2)[f(1)!(0.5)F]F\nthickness: 0.5");
    folder.json("export fork.lsys --node main -o fork.csv");
    let rows = "id,parent,x0,y0,z0,x1,y1,z1,radius\n0,-1,0,0,0,0,2,0,0.25\n1,0,0,3,0,0,4,0,0.125\n2,0,0,2,0,0,3,0,0.25\n";
    assert_eq!(folder.read("fork.csv"), rows);
}

#[test]
fn a_forest_is_exported_with_its_trees_standing_on_the_heightmap() {
    let folder = Folder::new();
    // Rises from black on the left to white on the right, and is half as deep as it is wide.
    image::ImageBuffer::from_fn(5, 3, |x, _| image::Luma([(x * 65535 / 4) as u16]))
        .save(folder.path("ramp.png"))
        .unwrap();
    folder.forest(
        400,
        "broadleaf.lsys",
        r#"WholeTreeInstances(sites: "sites", species: ["tree", "tree"])"#,
    );
    folder.json("export scene.ron --node forest -o trees.csv --set ground.heightmap=ramp.png --set ground.height=10");
    let text = folder.read("trees.csv");
    let rows: Vec<Vec<f32>> = text
        .lines()
        .skip(1)
        .map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert!(text.starts_with("x,y,z,yaw,scale,species\n") && rows.len() == 400);
    for row in &rows {
        assert!(
            row[0].abs() <= 50.0
                && row[2].abs() <= 25.0
                && (row[1] - (row[0] + 50.0) / 10.0).abs() < 1e-3,
            "{row:?}"
        );
        assert!(
            (0.0..360.0).contains(&row[3]) && (0.75..=1.25).contains(&row[4]),
            "{row:?}"
        );
    }
    assert_eq!(rows.iter().map(|row| row[5]).sum::<f32>(), 200.0);
}

#[test]
fn paths_are_relative_to_the_scene_whatever_its_encoding() {
    let folder = Folder::new();
    let scene = "// Forêt\r\nScene(nodes: {\"tree\": LSystem(grammar: \"..\\\\houdini.lsys\")})";
    folder.write(
        "deep/a.ron",
        [0xfeff]
            .into_iter()
            .chain(scene.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    assert_eq!(
        folder.json("build deep/a.ron")["nodes"]["tree"]["stats"]["segments"],
        3279
    );
    // A typed path may also be relative to the current folder.
    assert_eq!(
        folder.json("build deep/a.ron --set tree.grammar=honda.lsys")["nodes"]["tree"]["stats"]["segments"],
        4095
    );
}

#[test]
fn every_scene_grammar_and_shader_of_the_project_passes_check() {
    let files = ["scenes", "shaders"]
        .into_iter()
        .flat_map(|name| checkout(name).read_dir().unwrap().flatten());
    let files: Vec<_> = files
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
        .collect();
    let outcome = Outcome::of(Folder::new().command("check").args(&files));
    assert_eq!(outcome.status, 0);
    assert_eq!(outcome.err.as_str(), "");
    assert_eq!(outcome.out.matches(": ok\n").count(), files.len());
}

#[test]
fn check_reports_each_file_and_every_broken_line() {
    let folder = Folder::new();
    folder.write("bad.lsys", "axiom: A\nangel: 30\nA = F[\nB(x) = F(k)");
    folder.write("part.wgsl", "fn half() -> f32 {\n    return 0.5 +;\n}");
    folder.write(
        "bad.wgsl",
        "#include \"common.wgsl\"\n#include \"part.wgsl\"",
    );
    folder.write(
        "typed.wgsl",
        "#include \"common.wgsl\"\nfn wrong() -> f32 {\n    return view.sun;\n}",
    );
    let outcome = folder.run("check bad.lsys honda.lsys bad.wgsl typed.wgsl");
    assert_eq!(outcome.status, 1);
    assert_eq!(
        outcome.out.as_str(),
        "bad.lsys: failed\nhonda.lsys: ok\nbad.wgsl: failed\ntyped.wgsl: failed\n"
    );
    for place in [
        "bad.lsys:2:1:",
        "bad.lsys:3:6:",
        "bad.lsys:4:10:",
        "part.wgsl:2:17:",
        "typed.wgsl:3:",
    ] {
        assert!(outcome.err.contains(place), "{place}\n{}", outcome.err);
    }
}

#[test]
fn bad_usage_has_status_2() {
    let folder = Folder::new();
    for arguments in [
        "build",
        "build million.ron --threads 0",
        "build million.ron --set count",
        "build million.ron --seed -1",
        "render million.ron -o a.png --size 0x5",
        "render million.ron -o a.jpg",
        "export million.ron",
        "--frobnicate",
    ] {
        let outcome = folder.run(arguments);
        assert!(
            outcome.status == 2 && outcome.out.is_empty() && !outcome.err.is_empty(),
            "{arguments}"
        );
    }
}

#[test]
fn the_node_reference_is_current() {
    let written = std::fs::read_to_string(checkout("docs/nodes.md")).unwrap();
    assert!(
        Folder::new().run("plugin list --markdown").out == written,
        "run ./dev docs"
    );
}

#[test]
fn the_node_reference_states_a_shared_parameter_once() {
    let reference = Folder::new().run("plugin list --markdown").out;
    assert_eq!(
        reference.matches("| How branches thin at a fork").count(),
        1
    );
    let position = |heading: &str| reference.find(&format!("# {heading}\n")).unwrap();
    assert!(
        ["Generators", "ParticleFlow", "Instancers", "BranchCache"]
            .map(position)
            .is_sorted()
    );
}

#[test]
fn an_option_that_would_do_nothing_is_refused() {
    let folder = Folder::new();
    for (arguments, status, says) in [
        (
            "export broadleaf.lsys -o a.glb --shared-branches",
            1,
            "is for a forest",
        ),
        (
            "export broadleaf.lsys -o a.glb --variants 3",
            1,
            "is for a forest",
        ),
        (
            "export generators.ron -o a.glb --set *.branches=9",
            1,
            "name one with `--node`",
        ),
        (
            "render broadleaf.lsys -o a.png --frames 3 --size 8x8",
            1,
            "would be the same",
        ),
        ("watch broadleaf.lsys --camera hill", 2, "--output"),
        (
            "compare broadleaf.lsys -o out --sweep main.angel=1",
            1,
            "--sweep:1:6",
        ),
    ] {
        let outcome = folder.run(arguments);
        assert!(
            outcome.status == status && outcome.err.contains(says),
            "{arguments}: {}",
            outcome.err
        );
    }
}
