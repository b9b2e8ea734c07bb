//! Props and paths keep trees off, and their bare ground reaches the picture.

use crate::chains::{EVERY_INSTANCER, build, folder_with_modifiers};
use crate::support::{Folder, engine, output, registry};
use spinney_sdk::data::{Drawable, Site, Sites, Strip, WithExtras};
use spinney_sdk::glam::{Vec2, Vec3Swizzles};

const GROUND: &str = r#""ground": Terrain(size: 200, height: 0)"#;
/// A round hut with a radius of 10 m, at the origin.
const HUT: &str = r#""hut": Shape(kind: dome, width: 20, base: 0)"#;
const PATH: &str = "Stroke(tool: path, radius: 3, points: [-100, 50, 0, 50, 100, 50])";

fn write_scene(folder: &Folder, parameters: &str) {
    let sites = format!(r#""sites": Scatter(terrain: "ground", spacing: 1.5, {parameters})"#);
    folder.scene(
        &[GROUND, HUT, r#""prop": Preview(input: "hut")"#, &sites],
        "",
    );
}

fn sites_with(folder: &Folder, parameters: &str) -> WithExtras<Sites> {
    write_scene(folder, parameters);
    output(&folder.build(), "sites")
}

fn those_where(sites: &Sites, test: impl Fn(Vec2) -> bool) -> Vec<Site> {
    let all = sites.sites.iter().copied();
    all.filter(|site| test(site.position.xz())).collect()
}

fn is_bare(strips: &[Strip], x: f32, z: f32) -> bool {
    let point = Vec2::new(x, z);
    strips.iter().any(|strip| strip.distance(point) < 0.0)
}

#[test]
fn no_site_is_on_or_against_a_prop_and_the_others_stay() {
    let folder = Folder::new();
    let free = sites_with(&folder, "");
    for avoid in [r#"avoid: ["prop"]"#, r#"avoid: ["hut"]"#] {
        let sites = sites_with(&folder, avoid);
        assert_eq!(those_where(&sites, |place| place.length() < 10.9), []);
        let is_clear = |place: Vec2| place.length() > 12.0;
        assert_eq!(those_where(&sites, is_clear), those_where(&free, is_clear));
        assert!(is_bare(&sites.extras.bare, 7.0, -7.0));
        assert!(!is_bare(&sites.extras.bare, 8.0, -8.0));
    }
    assert_eq!(*sites_with(&folder, "avoid: []").sites, *free.sites);
}

#[test]
fn avoiding_what_has_no_model_is_an_error() {
    let folder = Folder::new();
    write_scene(&folder, r#"avoid: ["hut", "ground"]"#);
    let outcome = folder.run("build scene.ron");
    assert_ne!(outcome.status, 0);
    assert!(
        outcome.err.contains("item 2 of `avoid` has no model"),
        "{}",
        outcome.err
    );
}

#[test]
fn a_path_clears_its_width_even_of_trees_that_are_painted_later() {
    let folder = Folder::new();
    let grove = "Stroke(radius: 20, points: [0, 40])";
    let without = sites_with(&folder, &format!("strokes: [{grove}]"));
    let sites = sites_with(&folder, &format!("strokes: [{PATH}, {grove}]"));
    let beside_path = those_where(&without, |place| (place.y - 50.0).abs() > 3.0);
    assert!(beside_path.len() < without.sites.len());
    assert_eq!(*sites.sites, beside_path);
    assert!(is_bare(&sites.extras.bare, 70.0, 52.0));
    assert!(!is_bare(&sites.extras.bare, 70.0, 54.0));
}

#[test]
fn edits_in_turn_give_the_sites_of_a_fresh_build_and_redo_only_their_cells() {
    let folder = Folder::new();
    let mut engine = engine(registry());
    let grove = "Stroke(radius: 20, points: [0, 40, 0, 0])";
    let side_path = "Stroke(tool: path, radius: 1, points: [80, -80, 82, -80])";
    let mut painted_cells = None;
    for parameters in [
        format!("strokes: [{PATH}]"),
        format!(r#"strokes: [{PATH}], avoid: ["prop"]"#),
        format!(r#"strokes: [{PATH}, {grove}], avoid: ["prop"]"#),
        format!(r#"strokes: [{grove}], avoid: ["prop"]"#),
        format!("strokes: [{grove}]"),
        format!("strokes: [{grove}, {side_path}]"),
    ] {
        let fresh = sites_with(&folder, &parameters);
        let build = engine.build(&folder.request());
        let edited: WithExtras<Sites> = output(&build, "sites");
        assert_eq!(*edited.sites, *fresh.sites, "{parameters}");
        assert_eq!(*edited.extras.bare, *fresh.extras.bare, "{parameters}");
        let report = build.nodes.iter().find(|node| node.name == "sites");
        painted_cells = report.unwrap().stats["painted_cells"].as_u64();
    }
    assert_eq!(painted_cells, Some(1));
}

#[test]
fn bare_ground_passes_every_instancer_and_nodes_that_do_not_know_it() {
    let folder = folder_with_modifiers();
    for instancer in EVERY_INSTANCER {
        let nodes = [
            GROUND,
            &format!(r#""sites": Scatter(terrain: "ground", count: 30, strokes: [{PATH}])"#),
            r#""tree": LSystem(generations: 2)"#,
            &format!(r#""forest": {instancer}(sites: "sites", species: ["tree"])"#),
            r#""large": Enlarge(forest: "forest")"#,
            r#""view": AutoLod(forest: "large")"#,
            r#""markers": Preview(input: "sites")"#,
        ];
        folder.scene(&nodes, "");
        let build = build(&folder);
        for node in ["view", "markers"] {
            let drawable: WithExtras<Drawable> = output(&build, node);
            assert_eq!(drawable.extras.bare.len(), 2, "{instancer}, {node}");
        }
    }
}
