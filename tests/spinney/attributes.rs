//! Attributes stay with their rows through modifiers, instancers and exports.
//!
//! `Label` and `LabelSites` copy a number of each row into an attribute, so a value in the wrong row shows.

use crate::chains::{build, folder_with_modifiers, scene};
use crate::exports::gltf;
use crate::support::{Folder, output};
use spinney_engine::{Build, Severity};
use spinney_sdk::data::{Assembler, Drawable, Forest, Frame, Plant, Sites, WithExtras};
use spinney_sdk::glam::Vec3Swizzles;

const LABELLED: &str = r#""labelled": Label(plant: "tree")"#;
const TURNED: &str = r#""turned": LabelSites(sites: "sites")"#;

fn warnings(build: &Build) -> Vec<String> {
    let warnings = build
        .diagnostics
        .iter()
        .filter(|said| said.severity != Severity::Note);
    warnings.map(|said| said.message.clone()).collect()
}

/// Asserts that each segment and leaf has its own label, after it has been scaled by a part's frame or not.
fn assert_labelled(plant: &WithExtras<Plant>) {
    let girths = plant.extras.segments.get("girth").unwrap();
    let sizes = plant.extras.leaves.get("size").unwrap();
    let radii: Vec<f32> = plant
        .segments
        .iter()
        .map(|segment| segment.radius)
        .collect();
    let lengths: Vec<f32> = plant.leaves.iter().map(|leaf| leaf.frame.scale).collect();
    assert!(!radii.is_empty() && !lengths.is_empty());
    assert_eq!(*girths, radii);
    assert_eq!(*sizes, lengths);
    assert!(plant.extras.material(0).picture("bark_future").is_some());
}

fn assert_turned(sites: &Sites, forest_extras: &spinney_sdk::data::Extras) {
    let yaws: Vec<f32> = sites.sites.iter().map(|site| site.yaw).collect();
    assert_eq!(*forest_extras.sites.get("turn").unwrap(), yaws);
}

#[test]
fn they_pass_old_modifiers_every_instancer_and_a_scheme() {
    let folder = Folder::new();
    for instancer in [
        "UniqueTrees",
        "BranchCache",
        "WholeTreeInstances",
        "JitteredTrees",
        "Copses",
    ] {
        let nodes = [
            LABELLED,
            TURNED,
            r#""leaning": Lean(plant: "labelled")"#,
            r#""same": Shift(sites: "turned")"#,
            &format!(r#""forest": {instancer}(sites: "same", species: ["leaning"])"#),
            r#""large": Enlarge(forest: "forest")"#,
            r#""view": AutoLod(forest: "large")"#,
        ];
        scene(&folder, 40, &nodes);
        let build = build(&folder);
        assert_eq!(warnings(&build), [""; 0], "{instancer}");
        assert_labelled(&output(&build, "leaning"));

        let view: WithExtras<Drawable> = output(&build, "view");
        assert_turned(&view.forest.sites, &view.extras);
        let assembler = Assembler::new(&view.forest);
        for tree in [0, 17, 39] {
            assert_labelled(&assembler.expand_with_extras(tree, Frame::IDENTITY, &view.extras));
        }
    }
}

#[test]
fn shared_branches_keep_theirs_and_a_species_without_them_has_no_value() {
    let folder = Folder::new();
    let forest =
        r#""forest": BranchCache(sites: "sites", species: ["tree", "labelled"], heroes: 10)"#;
    scene(&folder, 100, &[LABELLED, forest]);
    let forest: WithExtras<Forest> = output(&build(&folder), "forest");

    let girths = forest.extras.segments.get("girth").unwrap();
    for (segment, girth) in forest.parts.segments.iter().zip(girths.iter()) {
        assert!(girth.is_nan() || *girth == segment.radius);
    }
    let assembler = Assembler::new(&forest);
    for tree in 0..100 {
        let plant = assembler.expand_with_extras(tree, Frame::IDENTITY, &forest.extras);
        let has_none = forest.species(tree) == 0;
        let girths = plant.extras.segments.get("girth").unwrap();
        assert!(girths.iter().all(|girth| girth.is_nan() == has_none));
        assert_eq!(plant.extras.material(0).is_empty(), has_none);
    }
}

#[test]
fn a_node_that_loses_them_is_named_once() {
    let folder = Folder::new();
    let forest = r#""forest": UniqueTrees(sites: "sites", species: ["short"])"#;
    scene(
        &folder,
        10,
        &[LABELLED, r#""short": Lop(plant: "labelled")"#, forest],
    );
    let build = build(&folder);
    let [warning] = &warnings(&build)[..] else {
        panic!("{:?}", warnings(&build));
    };
    assert!(
        warning.starts_with("`short` drops the attributes or maps `girth`:"),
        "{warning}"
    );
    assert!(
        output::<WithExtras<Plant>>(&build, "short")
            .extras
            .segments
            .is_empty()
    );
}

#[test]
fn one_of_the_wrong_length_is_an_error_at_its_node() {
    let folder = Folder::new();
    scene(
        &folder,
        1,
        &[r#""labelled": Label(plant: "tree", surplus: 1)"#],
    );
    let build = build(&folder);
    let count = output::<Plant>(&build, "tree").segments.len();
    let error = &build.diagnostics[0];
    let expected = format!(
        "the attribute `girth` has {} values for {count} segments",
        count + 1
    );
    assert!(
        error.is_error() && error.message.contains(&expected),
        "{error}"
    );
    assert_eq!(error.location.as_ref().unwrap().line_and_column().0, 5);
}

#[test]
fn sites_outside_their_cells_are_sorted_in_with_their_trees() {
    let folder = Folder::new();
    let nodes = [
        TURNED,
        r#""moved": Shift(sites: "turned", distance: 200)"#,
        r#""forest": WholeTreeInstances(sites: "turned", species: ["tree"])"#,
        r#""far": Enlarge(forest: "forest", distance: 200)"#,
    ];
    scene(&folder, 5000, &nodes);
    let build = build(&folder);
    let warnings = warnings(&build);
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert!(warnings[0].starts_with("`moved` has put") && warnings[1].starts_with("`far` has put"));

    let moved: WithExtras<Sites> = output(&build, "moved");
    assert_turned(&moved, &moved.extras);
    for cell in 0..moved.cells.ends.len() {
        for site in &moved.sites[moved.cells.sites(cell)] {
            let place = site.position.xz();
            assert!(moved.cells.touching(place, place).eq([cell]));
        }
    }

    let trunks_by_height = |forest: &Forest| {
        let pairs = forest.sites.sites.iter().zip(forest.trees.iter());
        let mut trunks: Vec<_> = pairs
            .map(|(site, tree)| (site.position.z.to_bits(), tree.trunk))
            .collect();
        trunks.sort_unstable();
        trunks
    };
    let far: WithExtras<Forest> = output(&build, "far");
    assert_turned(&far.sites, &far.extras);
    assert_eq!(
        trunks_by_height(&far),
        trunks_by_height(&output(&build, "forest"))
    );
}

fn exported(arguments: &[&str]) -> Folder {
    let folder = folder_with_modifiers();
    let forest = r#""forest": BranchCache(sites: "turned", species: ["labelled"])"#;
    scene(&folder, 12, &[LABELLED, TURNED, forest]);
    for arguments in arguments {
        folder.json(&format!(
            "export scene.ron --plugin-dir mine --node {arguments}"
        ));
    }
    folder
}

#[test]
fn a_csv_has_a_column_for_each() {
    let folder = exported(&["labelled -o tree.csv", "forest -o forest.csv"]);
    for (file, header, source, copy) in [
        (
            "tree.csv",
            "id,parent,x0,y0,z0,x1,y1,z1,radius,girth,size",
            8,
            9,
        ),
        ("forest.csv", "x,y,z,yaw,scale,species,turn", 3, 6),
    ] {
        let text = folder.read(file);
        assert_eq!(text.lines().next(), Some(header));
        assert!(text.lines().count() > 10);
        for line in text.lines().skip(1) {
            let cells: Vec<&str> = line.split(',').collect();
            assert_eq!(cells[source], cells[copy]);
        }
    }
    // The foot of the trunk bears no leaves.
    assert!(
        folder
            .read("tree.csv")
            .lines()
            .nth(1)
            .unwrap()
            .ends_with(',')
    );
}

#[test]
fn a_ply_has_them_at_each_vertex() {
    let folder = exported(&["labelled -o tree.ply"]);
    let bytes = std::fs::read(folder.path("tree.ply")).unwrap();
    let end = bytes
        .windows(11)
        .position(|line| line == b"end_header\n")
        .unwrap();
    let header = String::from_utf8_lossy(&bytes[..end]);
    assert!(
        header.contains("float t\nproperty float girth\nproperty float size\n"),
        "{header}"
    );

    let number =
        |index: usize| f32::from_le_bytes(bytes[end + 11 + 4 * index..][..4].try_into().unwrap());
    // The first vertex is on the ring at the foot of the trunk.
    assert!((number(0).hypot(number(1)).hypot(number(2)) - number(8)).abs() < 1e-5);
    assert!(number(9).is_nan());
}

#[test]
fn gltf_and_usd_have_them_on_vertices_and_instances() {
    let folder = exported(&[
        "labelled -o tree.glb --lods 3",
        "forest -o forest.glb",
        "forest -o branches.glb --shared-branches",
        "forest -o plain.glb --plain-nodes",
        "forest -o forest.usda",
    ]);
    for file in ["tree.glb", "forest.glb", "branches.glb"] {
        let gltf = gltf(&folder, file);
        let count = |accessor: &serde_json::Value| {
            gltf["accessors"][accessor.as_u64().unwrap() as usize]["count"].clone()
        };
        for mesh in gltf["meshes"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|mesh| mesh["name"] != "terrain")
        {
            for primitive in mesh["primitives"].as_array().unwrap() {
                let attributes = &primitive["attributes"];
                let own = attributes
                    .get("_GIRTH")
                    .or(attributes.get("_SIZE"))
                    .unwrap();
                assert_eq!(count(own), count(&attributes["POSITION"]), "{file}");
            }
        }
        if file != "tree.glb" {
            let instances =
                &gltf["nodes"][0]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"];
            assert_eq!(count(&instances["_TURN"]), count(&instances["TRANSLATION"]));
        }
    }

    let plain = gltf(&folder, "plain.glb");
    let trees = plain["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|node| node.get("extras").is_some());
    assert_eq!(trees.clone().count(), 12);
    for tree in trees {
        let half_turn = tree["extras"]["turn"].as_f64().unwrap().to_radians() / 2.0;
        assert!((tree["rotation"][1].as_f64().unwrap() - half_turn.sin()).abs() < 1e-4);
    }

    let usd = folder.read("forest.usda");
    assert!(
        usd.contains("float[] primvars:girth = [") && usd.contains("float[] primvars:size = [")
    );
    let turns = usd
        .lines()
        .find(|line| line.contains("primvars:turn"))
        .unwrap();
    assert_eq!(turns.split(',').count(), 12);
}

#[test]
fn a_node_may_have_the_name_of_the_usd_materials() {
    let folder = Folder::new();
    folder.scene(&[r#""spinney_materials": LSystem(generations: 3)"#], "");
    folder.json("export scene.ron -o tree.usda");
    let usd = folder.read("tree.usda");
    // The root and the scope of the materials, and not the scope's sibling too.
    assert_eq!(
        usd.matches(r#" "spinney_materials""#).count(),
        3,
        "with `defaultPrim`"
    );
    assert!(usd.contains(r#"def Xform "spinney_materials_""#));
}
