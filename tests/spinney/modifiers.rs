//! The built-in modifiers in scenes: behind every generator, under instancers, and in exports.

use crate::chains::{build, scene};
use crate::support::{Folder, output, rows};
use spinney_engine::Build;
use spinney_sdk::data::{Assembler, Forest, Frame, LEAF_SHAPES, Leaf, Plant, WithExtras};
use spinney_sdk::glam::Vec3Swizzles;
use spinney_sdk::modify::{LimbNames, RootWood, Topology};

const MODIFIERS: [&str; 6] = ["Roots", "Prune", "Bend", "Resize", "Foliage", "Edits"];
const CROWN: [&str; 2] = [
    r#""shape": Shape()"#,
    r#""crown": Voxelize(mesh: "shape", resolution: 16)"#,
];
/// Every modifier, one after the other, from the node "grown" to the node "last".
const CHAIN: [&str; 6] = [
    r#""rooted": Roots(plant: "grown")"#,
    r#""sized": Resize(plant: "rooted", height: 9, width: 1.2, thickness: 1.3)"#,
    r#""edited": Edits(plant: "sized", edits: [Edit(limb: "1.1", lift: 20, length: 0.6)])"#,
    r#""pruned": Prune(plant: "edited", keep: "crown", below: 1)"#,
    r#""bent": Bend(plant: "pruned")"#,
    r#""last": Foliage(plant: "bent", fruit: 1)"#,
];

fn messages(build: &Build) -> Vec<String> {
    build.diagnostics.iter().map(ToString::to_string).collect()
}

/// Writes a scene with [`CHAIN`] behind `generator`, and with these further nodes.
fn chain_scene(folder: &Folder, generator: &str, further: &[&str]) {
    let grown = format!(r#""grown": {generator}"#);
    scene(
        folder,
        30,
        &[&CROWN[..], &[&grown], &CHAIN, further].concat(),
    );
}

#[test]
fn each_modifier_builds_with_a_plant_alone_and_keeps_its_attributes_and_material() {
    let folder = Folder::new();
    for modifier in MODIFIERS {
        let node = format!(r#""changed": {modifier}(plant: "labelled")"#);
        scene(&folder, 1, &[r#""labelled": Label(plant: "tree")"#, &node]);
        let build = build(&folder);
        assert_eq!(messages(&build), [""; 0]);

        let before: WithExtras<Plant> = output(&build, "labelled");
        let after: WithExtras<Plant> = output(&build, "changed");
        assert!(after.extras.segments.get("girth").is_some(), "{modifier}");
        assert!(after.extras.leaves.get("size").is_some(), "{modifier}");
        assert!(!after.extras.material(0).is_empty(), "{modifier}");
        let is_same = *after.segments == *before.segments && *after.leaves == *before.leaves;
        assert_eq!(
            is_same,
            ["Prune", "Resize", "Edits"].contains(&modifier),
            "{modifier}"
        );
    }
}

#[test]
fn all_the_modifiers_follow_each_other_behind_every_generator() {
    let folder = Folder::new();
    for generator in [
        "LSystem(generations: 6)",
        r#"LSystem(grammar: "palm.lsys")"#,
        "WeberPenn(preset: aspen)",
        r#"SpaceColonization(crown: "crown", branches: 300)"#,
        r#"ParticleFlow(crown: "crown", branches: 300)"#,
        r#"GuidedLSystem(crown: "crown", branches: 300)"#,
    ] {
        chain_scene(&folder, generator, &[]);
        let build = build(&folder);
        assert_eq!(messages(&build), [""; 0], "{generator}");

        let sized: Plant = output(&build, "sized");
        assert!((sized.bounds().1.y - 9.0).abs() < 1e-4, "{generator}");
        let last: WithExtras<Plant> = output(&build, "last");
        let names = LimbNames::of(&last.segments, &last.extras.segments);
        assert!(names.find("1.1001").is_some(), "{generator}");
        let roots = RootWood::of(&last.extras.segments);
        assert!(!last.leaves.is_empty(), "{generator}");
        assert!(
            last.leaves
                .iter()
                .all(|leaf| !roots.contains(leaf.parent as usize))
        );
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let folder = Folder::new();
    chain_scene(
        &folder,
        r#"GuidedLSystem(crown: "crown", branches: 20000)"#,
        &[],
    );
    let exported = |threads: u32| {
        folder.json(&format!(
            "export scene.ron --node last -o {threads}/tree.glb --threads {threads}"
        ));
        std::fs::read(folder.path(&format!("{threads}/tree.glb"))).unwrap()
    };
    assert!(exported(1) == exported(4));
}

#[test]
fn an_edit_stays_on_its_limb_when_an_earlier_node_changes() {
    let folder = Folder::new();
    let lengths = |below: f32| {
        let nodes = [
            r#""grown": WeberPenn(preset: aspen)"#,
            &format!(r#""raised": Prune(plant: "grown", below: {below})"#),
            r#""rooted": Roots(plant: "raised")"#,
            r#""edited": Edits(plant: "rooted", edits: [Edit(limb: "1.40", length: 2)])"#,
        ];
        scene(&folder, 1, &nodes);
        let build = folder.build();
        ["grown", "edited"].map(|node| {
            let plant: WithExtras<Plant> = output(&build, node);
            let names = LimbNames::of(&plant.segments, &plant.extras.segments);
            let first = plant.segments[names.find("1.40").unwrap()];
            (first.length(), names.find("1.1").is_some())
        })
    };
    for (below, has_lowest_limb) in [(0.0, true), (6.0, false)] {
        let [grown, edited] = lengths(below);
        assert!((edited.0 / grown.0 - 2.0).abs() < 1e-3);
        assert_eq!(edited.1, has_lowest_limb);
    }
}

#[test]
fn a_missing_limb_gets_one_warning_for_a_whole_forest_and_a_malformed_name_an_error() {
    let folder = Folder::new();
    let nodes = [
        r#""edited": Edits(plant: "tree", edits: [Edit(limb: "1.77", remove: true)])"#,
        r#""forest": BranchCache(sites: "sites", species: ["edited"])"#,
    ];
    scene(&folder, 50, &nodes);
    let outcome = folder.run("build scene.ron");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    assert_eq!(
        outcome.err.matches("no limb `1.77`").count(),
        1,
        "{}",
        outcome.err
    );

    folder.edit("scene.ron", "1.77", "left");
    let outcome = folder.run("build scene.ron");
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.err.contains("`left` is not the name of a limb"),
        "{}",
        outcome.err
    );
}

#[test]
fn every_tree_of_a_branch_cache_has_its_own_roots_below_a_slope() {
    let folder = Folder::new();
    let forest = r#""forest": BranchCache(sites: "sites", species: ["last"], heroes: 4)"#;
    chain_scene(&folder, "WeberPenn(preset: aspen)", &[forest]);
    let forest: WithExtras<Forest> = output(&folder.build(), "forest");
    let roots = RootWood::of(&forest.extras.segments);
    let assembler = Assembler::new(&forest);
    let gradient = 35f32.to_radians().tan();

    for tree in 0..30 {
        let segments = assembler.expand(tree, Frame::IDENTITY).segments;
        let topology = Topology::of(&segments);
        let rows = assembler.segment_rows(tree).into_iter().enumerate();
        let root_wood = rows.filter(|&(_, row)| roots.contains(row as usize));
        let tips: Vec<usize> = root_wood
            .map(|(index, _)| index)
            .filter(|&index| topology.children(index).is_empty())
            .collect();
        assert!(tips.len() >= 5);
        for tip in tips {
            let end = segments[tip].end;
            assert!(end.y < -gradient * end.xz().length(), "{end}");
        }
    }
}

#[test]
fn an_export_has_the_roots_and_marks_them() {
    let folder = Folder::new();
    scene(&folder, 1, &[r#""rooted": Roots(plant: "tree")"#]);
    folder.json("export scene.ron --node rooted -o tree.csv");
    let csv = folder.read("tree.csv");
    let headings: Vec<&str> = csv.lines().next().unwrap().split(',').collect();
    let column = |name: &str| {
        headings
            .iter()
            .position(|&heading| heading == name)
            .unwrap()
    };
    let segments = rows(&csv);
    let is_root = |row: &&Vec<f32>| row[column("root")] == 1.0;
    assert!(segments.iter().filter(is_root).count() > 40);
    for row in segments.iter().filter(|row| !is_root(row)) {
        assert!(row[column("y0")] >= 0.0);
    }

    folder.json("export scene.ron --node rooted -o tree.obj");
    let obj = folder.read("tree.obj");
    let vertices = obj.lines().filter_map(|line| line.strip_prefix("v "));
    let heights = vertices.map(|vertex| vertex.split(' ').nth(1).unwrap().parse::<f32>().unwrap());
    let lowest_end = segments
        .iter()
        .map(|row| row[column("y1")])
        .fold(0.0, f32::min);
    assert!(lowest_end < -0.1);
    assert!(heights.fold(0.0, f32::min) < 0.95 * lowest_end);
}

#[test]
fn foliage_gives_a_bare_skeleton_a_species_leaf_and_tells_its_automatic_values() {
    let folder = Folder::new();
    let nodes = [
        r#""bare": SpaceColonization(crown: "crown", branches: 500, leaves: 0)"#,
        r##""leafy": Foliage(plant: "bare", leaf_shape: maple, leaf_color: "#ff0000", flowers: 2)"##,
    ];
    scene(&folder, 1, &[&CROWN[..], &nodes].concat());
    let automatic: Plant = output(&folder.build(), "leafy");
    assert_eq!(
        LEAF_SHAPES[automatic.look.palette.leaf_shape as usize],
        "maple"
    );
    assert_eq!(automatic.look.palette.leaf.to_array(), [1.0, 0.0, 0.0]);
    assert!(
        automatic
            .leaves
            .iter()
            .any(|leaf| leaf.organ == Leaf::FLOWER)
    );

    // Giving the automatic values changes nothing.
    let result = folder.json("build scene.ron");
    let values = result["nodes"]["leafy"]["stats"]["automatic"]
        .as_object()
        .unwrap();
    assert_eq!(values.len(), 5);
    let given: String = values
        .iter()
        .map(|(name, value)| format!("{name}: {value}, "))
        .collect();
    folder.edit("scene.ron", "flowers: 2", &format!("{given}flowers: 2"));
    let explicit: Plant = output(&folder.build(), "leafy");
    assert!(*explicit.leaves == *automatic.leaves);
}

#[test]
fn a_modifier_that_can_do_nothing_or_too_much_says_so() {
    let folder = Folder::new();
    for (node, says) in [
        (r#"Roots(plant: "rooted")"#, "no stem gets roots"),
        (
            r#"Foliage(plant: "tree", min_order: 50)"#,
            "no wood of order 50",
        ),
        (
            r#"Prune(plant: "tree", keep: "crown", remove: "crown")"#,
            "all of the plant's wood",
        ),
        (
            r#"Foliage(plant: "huge", density: 10000)"#,
            "the limit is 5 million",
        ),
    ] {
        let nodes = [
            r#""rooted": Roots(plant: "tree")"#,
            r#""huge": Resize(plant: "tree", scale: 100)"#,
            &format!(r#""changed": {node}"#),
        ];
        scene(&folder, 1, &[&CROWN[..], &nodes].concat());
        let messages = messages(&build(&folder));
        assert!(
            messages.len() == 1 && messages[0].contains(says),
            "{node}: {messages:?}"
        );
    }
}
