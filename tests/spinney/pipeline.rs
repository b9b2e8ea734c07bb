//! What a build depends on, and what an edit runs again.

use crate::support::{Folder, engine, registry};
use spinney_engine::{NodeState, Request, Want};
use std::collections::BTreeMap;

fn hashes(folder: &Folder, arguments: &str) -> BTreeMap<String, String> {
    let result = folder.json(&format!("build {arguments}"));
    result["nodes"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, node)| (name.clone(), node["hash"].as_str().unwrap().to_owned()))
        .collect()
}

const NODES: [&str; 7] = [
    r#""view": AutoLod(forest: "forest")"#,
    r#""ground": Terrain(size: 600)"#,
    r#""sites": Scatter(terrain: "ground", count: 9000)"#,
    r#""tree": LSystem(grammar: "broadleaf.lsys")"#,
    r#""few": LSystem(generations: 3)"#,
    r#""forest": BranchCache(sites: "sites", species: ["tree", "few"], budget_mb: 4)"#,
    r#""other": LSystem(grammar: "houdini.lsys")"#,
];

#[test]
fn a_forests_outputs_are_identical_on_one_to_eight_threads() {
    let folder = Folder::new();
    folder.write(
        "few.lsys",
        "generations: 2\naxiom: A\nA = F[+B][-B][B]\nB = F : 1\nB = FF : 1\nB = F(3) : 1",
    );
    let more = [
        r#""spaced": Scatter(terrain: "ground", spacing: 7)"#,
        r#""twig": LSystem(grammar: "few.lsys")"#,
        r#""twins": BranchCache(sites: "spaced", species: ["twig"])"#,
        r#""unique": UniqueTrees(sites: "spaced", species: ["few"])"#,
        r#""whole": WholeTreeInstances(sites: "spaced", species: ["tree", "few"])"#,
    ];
    folder.scene(&[&NODES[..], &more].concat(), "");
    let one = hashes(&folder, "scene.ron --threads 1");
    assert_eq!(one.len(), 12);
    for threads in [2, 3, 8] {
        assert_eq!(
            hashes(&folder, &format!("scene.ron --threads {threads}")),
            one
        );
    }
}

#[test]
fn a_node_follows_the_seed_and_its_name_and_nothing_unrelated() {
    let folder = Folder::new();
    folder.scene(&NODES, "");
    let before = hashes(&folder, "scene.ron");
    let reseeded = hashes(&folder, "scene.ron --seed 8");
    assert!(
        ["ground", "sites", "tree", "forest"]
            .iter()
            .all(|node| before[*node] != reseeded[*node])
    );
    assert_eq!(hashes(&folder, "scene.ron --seed 7"), before);

    let mut nodes = NODES.to_vec();
    nodes.reverse();
    nodes.insert(0, r#""sibling": LSystem(grammar: "broadleaf.lsys")"#);
    folder.scene(&nodes, "");
    let mut after = hashes(&folder, "scene.ron");
    assert_ne!(after.remove("sibling").unwrap(), before["tree"]);
    assert_eq!(after, before);
}

#[test]
fn an_edit_reruns_only_the_nodes_that_depend_on_it() {
    let folder = Folder::new();
    let mut engine = engine(registry());
    folder.scene(&NODES, "");
    assert_eq!(
        engine.build(&folder.request()).ran(),
        ["ground", "sites", "tree", "few", "forest", "view", "other"]
    );
    for (file, old, new, ran) in [
        ("scene.ron", "Scene(", "// A comment.\nScene(", &[][..]),
        ("scene.ron", "size: 600", "size: 600.0, height: 30", &[]),
        (
            "scene.ron",
            "seed: 7,",
            "seed: 7, sun: Sun(azimuth: 10),",
            &[],
        ),
        (
            "scene.ron",
            r#"forest: "forest""#,
            r#"forest: "forest", quality: 2"#,
            &["view"],
        ),
        (
            "scene.ron",
            "count: 9000",
            "count: 8000",
            &["sites", "forest", "view"],
        ),
        (
            "scene.ron",
            "height: 30",
            "height: 20",
            &["ground", "sites", "forest", "view"],
        ),
        (
            "broadleaf.lsys",
            "angle: 30",
            "angle: 31",
            &["tree", "forest", "view"],
        ),
        ("broadleaf.lsys", "angle: 31", "angle: 30", &[]),
        ("houdini.lsys", "angle: 28", "angle: 20", &["other"]),
        (
            "scene.ron",
            "generations: 3",
            "generations: 4",
            &["few", "forest", "view"],
        ),
    ] {
        folder.edit(file, old, new);
        let build = engine.build(&folder.request());
        assert!(build.ok());
        assert_eq!(build.ran(), ran, "{new}");
    }
}

#[test]
fn a_failure_blocks_only_what_depends_on_it_and_mending_it_reruns_nothing() {
    let folder = Folder::new();
    let mut engine = engine(registry());
    folder.scene(&NODES, "");
    engine.build(&folder.request());
    folder.edit("broadleaf.lsys", "FFFFA", "FFFFA]");
    let build = engine.build(&folder.request());
    use NodeState::{Blocked, Cached, Failed};
    assert_eq!(
        build
            .nodes
            .iter()
            .map(|node| node.state)
            .collect::<Vec<_>>(),
        [Cached, Cached, Failed, Cached, Blocked, Blocked, Cached]
    );
    assert_eq!(build.diagnostics.len(), 1);
    folder.edit("broadleaf.lsys", "FFFFA]", "FFFFA");
    let build = engine.build(&folder.request());
    assert!(build.ok() && build.ran().is_empty());
}

#[test]
fn a_request_for_one_output_runs_only_what_it_needs() {
    let folder = Folder::new();
    folder.scene(&NODES, "");
    let request = Request {
        want: Want::Output("sites".to_owned()),
        only_wanted: true,
        ..folder.request()
    };
    assert_eq!(
        engine(registry()).build(&request).ran(),
        ["ground", "sites"]
    );
}
