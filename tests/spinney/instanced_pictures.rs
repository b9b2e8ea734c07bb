//! Trees that the GPU expands from their parts, held against the same trees expanded on the processor.

use crate::support::{
    Folder, checkout, difference, magenta, output, render, shaders, share, total,
};
use image::RgbImage;
use serde_json::Value;
use spinney_render::{FrameParams, Gpu, Renderer, Target};
use spinney_sdk::data::Drawable;

const CACHE: &str = r#"BranchCache(sites: "sites", species: ["tree"], budget_mb: 2)"#;
/// With this, no level of leaves offers the instanced interface.
const PER_TREE: &str = "--shader-dir per-tree";

/// A folder whose `scene.ron` has a forest that the node `view` draws.
fn forest(count: u32, grammar: &str, instancer: &str, scheme: &str, settings: &str) -> Folder {
    let folder = Folder::new();
    folder.forest(
        count,
        grammar,
        &format!(r#"{instancer}, "view": {scheme}(forest: "forest")"#),
    );
    folder.edit("scene.ron", "}, )", &format!("}}, {settings})"));
    offer_per_tree(&folder);
    folder
}

/// Writes the shaders that `PER_TREE` names.
pub fn offer_per_tree(folder: &Folder) {
    for name in ["leaf.wgsl", "facing_leaf.wgsl"] {
        let shader = std::fs::read_to_string(checkout("shaders").join(name)).unwrap();
        folder.write(
            &format!("per-tree/{name}"),
            shader.replace("#instanced\n", ""),
        );
    }
}

fn figure(result: &Value, name: &str) -> u64 {
    result["frame"][name].as_u64().unwrap()
}

/// The picture with instancing, and without.
pub fn both_ways(folder: &Folder, arguments: &str) -> [RgbImage; 2] {
    let (instanced, few) = render(folder, &format!("scene.ron {arguments}"));
    let (per_tree, many) = render(folder, &format!("scene.ron {arguments} {PER_TREE}"));
    assert!(figure(&few, "draw_calls") < figure(&many, "draw_calls"));
    [instanced, per_tree]
}

/// The difference of two masks, as a share of what they cover.
pub fn mismatch([a, b]: &[RgbImage; 2]) -> f32 {
    difference(a, b) * a.len() as f32 / total(b)
}

#[test]
fn the_gpu_assembles_the_very_trees_that_the_processor_does() {
    let unique = r#"UniqueTrees(sites: "sites", species: ["tree"])"#;
    for (grammar, instancer, scheme) in [
        ("broadleaf.lsys", CACHE, "FullGeometry"),
        ("birch.lsys", CACHE, "FullGeometry"),
        ("oak.lsys", unique, "FullGeometry"),
        ("palm.lsys", CACHE, "FullGeometry"),
        ("broadleaf.lsys", CACHE, "HybridBillboards"),
    ] {
        let folder = forest(5, grammar, instancer, scheme, "");
        let masks = both_ways(&folder, "--size 640x480 --view coverage");
        assert!(
            mismatch(&masks) < 0.03,
            "{grammar} {scheme}: {}",
            mismatch(&masks)
        );
        // Each leaf has another random shade.
        let [instanced, per_tree] = both_ways(&folder, "--size 320x240");
        assert!(
            difference(&instanced, &per_tree) < 3.0,
            "{grammar} {scheme}: {}",
            difference(&instanced, &per_tree)
        );
    }
}

#[test]
fn tubes_and_their_bark_go_on_from_one_part_into_the_next() {
    let close = r#"cameras: {"close": Camera(position: (0, 4, 9), target: (0, 4, 0))}"#;
    let folder = forest(2, "pole.lsys", CACHE, "FullGeometry", close);
    folder.write(
        "pole.lsys",
        "generations: 8\nthickness: 0.7\naxiom: A\nA = F[/(rand(0,360))&(rand(5,20))A]",
    );
    folder.edit(
        "scene.ron",
        "\"forest\")",
        "\"forest\", sides: 5, rings: 5)",
    );
    // Five flat sides show any turn of a tube about its axis, and a kink shows in the outline.
    let masks = both_ways(&folder, "--size 480x480 --view coverage");
    assert!(mismatch(&masks) < 0.03, "{}", mismatch(&masks));
    let [instanced, per_tree] = both_ways(&folder, "--size 480x480");
    let on_poles =
        difference(&instanced, &per_tree) * 255.0 * per_tree.len() as f32 / total(&masks[1]);
    assert!(on_poles < 13.0, "{on_poles}");
}

#[test]
fn wind_moves_instanced_trees_as_it_does_the_others() {
    let folder = forest(
        4,
        "oak.lsys",
        CACHE,
        "FullGeometry",
        "wind: Wind(speed: 25)",
    );
    let [early, late] = [0, 2].map(|time| {
        both_ways(
            &folder,
            &format!("--size 480x360 --view coverage --time {time}"),
        )
    });
    // They sway a little out of step, since an instanced tree has its species' height.
    let motion = mismatch(&[early[0].clone(), late[0].clone()]);
    assert!(
        mismatch(&late) < 0.5 * motion,
        "{} {motion}",
        mismatch(&late)
    );
}

#[test]
fn hidden_foliage_takes_fewer_triangles_and_leaves_the_picture_as_it_was() {
    let low =
        r#"cameras: {"low": Camera(position: (0, 14, 75), target: (0, 6, 0), above_ground: true)}"#;
    let folder = forest(300, "broadleaf.lsys", CACHE, "AutoLod", low);
    let arguments = "scene.ron --size 320x240 --set view.quality=4";
    let (instanced, few) = render(&folder, arguments);
    let (per_tree, many) = render(&folder, &format!("{arguments} {PER_TREE}"));
    assert!(
        4 * figure(&few, "triangles") < 3 * figure(&many, "triangles"),
        "{few} {many}"
    );
    assert!((total(&instanced) / total(&per_tree) - 1.0).abs() < 0.02);
    assert!(figure(&few, "draw_calls") < 30 && figure(&many, "draw_calls") > 500);

    let [instanced, per_tree] = both_ways(
        &folder,
        "--size 320x240 --set view.quality=4 --view coverage",
    );
    assert!((total(&instanced) / total(&per_tree) - 1.0).abs() < 0.02);
}

#[test]
fn a_still_camera_uploads_next_to_nothing_and_only_wind_has_the_shadows_drawn_again() {
    let last_frame = |settings: &str, frames: &str| {
        let folder = forest(40, "broadleaf.lsys", CACHE, "AutoLod", settings);
        folder.json(&format!(
            "render scene.ron --size 320x240 --set view.quality=3 {frames} -o f.png"
        ))
    };
    let whole = last_frame("", "");
    let calm = last_frame("", "--frames 3 --time 1");
    let windy = last_frame("wind: Wind(speed: 30)", "--frames 3 --time 1");
    assert!(figure(&calm, "uploaded_bytes") < 4000 && figure(&windy, "uploaded_bytes") < 4000);
    assert!(figure(&calm, "triangles") < figure(&whole, "triangles"));
    assert!(figure(&windy, "draw_calls") == figure(&whole, "draw_calls"));
}

#[test]
fn a_frame_of_a_tour_is_the_same_as_that_frame_alone() {
    // The first leg is so short that the shadow maps are kept.
    let stops =
        [0.0, 0.01, 20.0].map(|x| format!("Camera(position: ({x}, 12, 40), target: ({x}, 4, 0))"));
    let tour = format!(
        r#"tours: {{"pass": Tour(cameras: [{}], seconds: 2)}}"#,
        stops.join(", ")
    );
    let folder = forest(400, "broadleaf.lsys", CACHE, "AutoLod", &tour);
    let arguments = "scene.ron --size 240x180 --camera pass --set view.quality=2";
    folder.json(&format!("render {arguments} --frames 3 -o f.png"));
    for time in [1, 2] {
        let of_tour = image::open(folder.path(&format!("f-000{time}.png")))
            .unwrap()
            .into_rgb8();
        assert!(
            of_tour == render(&folder, &format!("{arguments} --time {time}")).0,
            "{time}"
        );
    }
}

#[test]
fn a_replanted_forest_shows_its_new_trees_also_after_the_shaders_change() {
    let folder = forest(30, "broadleaf.lsys", CACHE, "FullGeometry", "");
    let whole: Drawable = output(&folder.build(), "view");
    let mut thinned = whole.clone();
    let sites = &mut thinned.forest.sites;
    sites.sites = sites.sites[..2].to_vec().into();
    sites.species = Some(vec![0; 2].into());
    sites.cells.ends = Vec::from_iter(sites.cells.ends.iter().map(|&end| end.min(2))).into();
    thinned.forest.trees = whole.forest.trees[..2].to_vec().into();

    let mut renderer = Renderer::new(Gpu::open().unwrap(), shaders());
    let mut forest = renderer.upload(whole).unwrap();
    let params = FrameParams::new(forest.camera(1.0), &Default::default());
    let target = Target::new(&renderer.gpu, [64, 64], false).unwrap();
    let draw = |renderer: &mut Renderer, forest: &mut _| {
        renderer.draw(forest, &params, &target).unwrap().stats
    };
    assert!(draw(&mut renderer, &mut forest).expanded_trees > 20);

    assert!(forest.replant(&thinned));
    assert_eq!(draw(&mut renderer, &mut forest).expanded_trees, 2);
    renderer.reload_shaders();
    assert_eq!(draw(&mut renderer, &mut forest).expanded_trees, 2);
}

#[test]
fn trees_over_the_limit_of_elements_become_impostors() {
    let folder = forest(900, "oak.lsys", CACHE, "HybridBillboards", "");
    let shot = |stamp_below: u32| {
        render(
            &folder,
            &format!(
                "scene.ron --size 96x72 --view coverage --set view.stamp_below={stamp_below} --set view.pixels=32"
            ),
        )
    };
    folder.edit(
        "scene.ron",
        "}, )",
        r#"}, cameras: {"all": Camera(position: (0, 150, 150), target: (0, 0, 0))})"#,
    );
    let (limited, result) = shot(0);
    let (stamps, _) = shot(10_000);
    assert!(
        (400..850).contains(&figure(&result, "expanded_trees")),
        "{result}"
    );
    assert!((total(&limited) / total(&stamps) - 1.0).abs() < 0.1);
}

#[test]
fn a_copy_of_a_shader_without_the_instanced_interface_is_used_with_a_warning() {
    let folder = forest(5, "broadleaf.lsys", CACHE, "FullGeometry", "");
    let foliage = std::fs::read_to_string(checkout("shaders/foliage.wgsl")).unwrap();
    let lines = foliage.lines().filter(|line| !line.contains("packed_draw"));
    let old_copy = lines.collect::<Vec<_>>().join("\n");
    folder.write(
        "mine/foliage.wgsl",
        old_copy.replace("texel.rgb", "vec3f(0.6, 0.0, 0.6)"),
    );

    let (picture, result) = render(&folder, "scene.ron --size 200x150 --shader-dir mine");
    let warning = result["warnings"][0]["message"].as_str().unwrap();
    assert!(
        warning.contains("`leaves` is drawn tree by tree"),
        "{warning}"
    );
    assert!(share(&picture, magenta) > 0.02);
}

#[test]
fn the_manuals_own_level_is_instanced() {
    let manual = std::fs::read_to_string(checkout("docs/shaders.md")).unwrap();
    let example = manual
        .split("```wgsl\n")
        .find(|block| block.starts_with("#instanced"))
        .unwrap();
    let (shader, _) = example.split_once("```").unwrap();
    let folder = forest(20, "broadleaf.lsys", CACHE, "FullGeometry", "");
    folder.write("mine/leaf.wgsl", shader);
    folder.write("per-tree/leaf.wgsl", shader.replacen("#instanced", "", 1));

    let shot = |shaders: &str| {
        render(
            &folder,
            &format!("scene.ron --size 200x150 --view coverage --shader-dir {shaders}"),
        )
    };
    let (instanced, few) = shot("mine");
    let (per_tree, many) = shot("per-tree");
    assert!(
        figure(&few, "draw_calls") < 10 && figure(&many, "draw_calls") > 30,
        "{few}"
    );
    assert!(mismatch(&[instanced, per_tree]) < 0.03);
}

#[test]
fn check_finds_mistakes_in_directives_and_in_the_instanced_sections() {
    let folder = Folder::new();
    for (shader, line, message) in [
        ("#if instanced\nfn f() {}", 1, "has no `#endif`"),
        ("#if wind\n#endif", 1, "expected `#if instanced`"),
        ("#if instanced\n#if instanced", 2, "cannot be inside"),
        ("#if instanced\n#else\n#else\n#endif", 3, "`#else` has no"),
        (
            "fn f() {}\r\n  #endif // instanced\r\n",
            2,
            "`#endif` has no",
        ),
        (
            "#instanced\n#if instanced\nfn f() { nonsense(); }\n#endif",
            3,
            "nonsense",
        ),
    ] {
        folder.write("mine.wgsl", shader);
        let error = &folder.run("check mine.wgsl --json").json()["errors"][0];
        assert!(
            error["line"] == line && error["message"].as_str().unwrap().contains(message),
            "{shader}: {error}"
        );
    }
    folder.write(
        "mine.wgsl",
        "#instanced\n#if instanced\nfn f() {}\n#else\nfn f() {}\n#endif",
    );
    assert_eq!(folder.run("check mine.wgsl").status, 0);
}
