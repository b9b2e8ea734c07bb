//! Pictures from `spinney render`, judged by their pixels.

use crate::support::{Folder, blue, corpus_file, difference, green, magenta, render, share};
use image::RgbImage;

fn rows(picture: &RgbImage, from: f32, to: f32) -> RgbImage {
    let height = picture.height() as f32;
    image::imageops::crop_imm(
        picture,
        0,
        (from * height) as u32,
        picture.width(),
        ((to - from) * height) as u32,
    )
    .to_image()
}

#[test]
fn the_million_are_a_forest_under_a_sky_with_only_the_near_trees_expanded() {
    let (picture, result) = render(&Folder::new(), "million.ron --set tree.leaf_color=#c020c0");
    assert_eq!(picture.dimensions(), (1024, 768));
    assert!(share(&rows(&picture, 0.0, 0.1), blue) > 0.6);
    // Foliage all the way from the camera to the hills.
    assert!(
        share(&rows(&picture, 0.8, 1.0), magenta) > 0.8
            && share(&rows(&picture, 0.4, 0.5), magenta) > 0.8
    );
    let frame = |name: &str| result["frame"][name].as_f64().unwrap();
    assert!(
        (10.0..400.0).contains(&frame("expanded_trees")) && frame("triangles") < 2e6,
        "{}",
        result["frame"]
    );
    assert!(
        frame("seconds") > 0.0
            && frame("draw_calls") > 10.0
            && result["frame"]["adapter"].is_string()
    );
}

#[test]
fn full_geometry_draws_every_segment_and_warns_past_its_limit() {
    let folder = Folder::new();
    folder.scene(
        &[
            r#""tree": LSystem(grammar: "broadleaf.lsys")"#,
            r#""view": FullGeometry(forest: "tree")"#,
        ],
        "",
    );
    let [(_, six), (_, seven)] = [6, 7].map(|sides| {
        render(
            &folder,
            &format!("scene.ron --size 32x32 --set view.sides={sides}"),
        )
    });
    let added =
        seven["frame"]["triangles"].as_u64().unwrap() - six["frame"]["triangles"].as_u64().unwrap();
    // Once in the picture, and once in the shadow map.
    assert_eq!(
        added,
        2 * 4 * six["nodes"]["tree"]["stats"]["segments"].as_u64().unwrap()
    );

    folder.forest(
        30,
        "houdini.lsys",
        r#"UniqueTrees(sites: "sites", species: ["tree"]), "view": FullGeometry(forest: "forest", max_elements: 7000)"#,
    );
    let (_, result) = render(&folder, "scene.ron --size 32x32");
    assert!(
        result["warnings"][0]["message"]
            .as_str()
            .unwrap()
            .contains("nearest 2 trees"),
        "{}",
        result["warnings"]
    );
}

#[test]
fn the_camera_and_the_sun_are_the_scenes() {
    let folder = Folder::new();
    let cameras = r#"cameras: {
        "down": Camera(position: (0, 30, 0), target: (0, 0, 0)),
        "up": Camera(position: (9, 30, 0), target: (9, 31, 0), fov: 20),
    }, sun: Sun(elevation: 60)"#;
    folder.scene(&[r#""ground": Terrain(size: 200, height: 5)"#], cameras);
    let noon = render(&folder, "scene.ron --size 64x48").0;
    assert!(share(&noon, green) > 0.95);
    assert_eq!(
        share(
            &render(&folder, "scene.ron --size 64x48 --camera up").0,
            green
        ),
        0.0
    );
    folder.edit("scene.ron", "elevation: 60", "elevation: 5");
    let black = RgbImage::new(64, 48);
    assert!(
        difference(&render(&folder, "scene.ron --size 64x48").0, &black)
            < 0.85 * difference(&noon, &black)
    );
}

#[test]
fn each_shown_output_gets_a_pane() {
    let folder = Folder::new();
    let nodes = [
        r#""ground": Terrain(size: 60)"#,
        r#""sites": Scatter(terrain: "ground")"#,
        r##""tree": LSystem(leaf_color: "#c020c0")"##,
    ];
    folder.scene(&nodes, r#"show: ["sites", "tree", "ground"]"#);
    let (picture, _) = render(&folder, "scene.ron --size 300x100");
    let panes =
        [0, 100, 200].map(|x| image::imageops::crop_imm(&picture, x, 0, 100, 100).to_image());
    assert_eq!(
        panes
            .each_ref()
            .map(|pane| share(pane, |[r, g, b]| r > g + 30 && g > b + 30) > 0.02),
        [true, false, false]
    );
    assert_eq!(
        panes.each_ref().map(|pane| share(pane, magenta) > 0.02),
        [false, true, false]
    );
}

#[test]
fn with_no_display_the_built_in_forest_goes_into_a_new_png() {
    let folder = Folder::new();
    folder.write("forest.png", "the user's own");
    let outcome = folder.run("");
    assert!(
        outcome.status == 0
            && outcome.out.contains("no display")
            && outcome.out.contains("forest-2.png"),
        "{}{}",
        outcome.out,
        outcome.err
    );
    assert_eq!(folder.read("forest.png"), "the user's own");
    assert!(
        share(
            &rows(
                &image::open(folder.path("forest-2.png"))
                    .unwrap()
                    .into_rgb8(),
                0.6,
                1.0
            ),
            green
        ) > 0.5
    );
}

#[test]
fn with_no_adapter_render_says_so_and_build_still_works() {
    let folder = Folder::new();
    let run = |arguments: &str| {
        crate::support::Outcome::of(folder.command(arguments).env("WGPU_ADAPTER_NAME", "absent"))
    };
    let outcome = run("render honda.lsys -o out.png");
    assert!(
        outcome.status == 1 && outcome.err.contains("no graphics adapter"),
        "{}",
        outcome.err
    );
    assert_eq!(run("build honda.lsys").status, 0);
}

#[test]
#[cfg_attr(not(corpus), ignore = "skipped: SPINNEY_CORPUS is not set")]
fn a_million_of_the_classic_trees_stand_on_real_terrain() {
    let map = corpus_file("terrain/aizuwakamatsu_regular.png");
    let folder = Folder::new();
    folder.edit(
        "million.ron",
        "height: 300.0",
        &format!("height: 655.35, heightmap: {map:?}"),
    );
    folder.edit(
        "million.ron",
        r#""broadleaf.lsys")"#,
        r#""houdini.lsys"), "honda": LSystem(grammar: "honda.lsys")"#,
    );
    folder.edit("million.ron", r#"["tree"]"#, r#"["tree", "honda"]"#);
    let (picture, result) = render(
        &folder,
        "million.ron --size 512x384 --set *.bark_color=#c020c0",
    );
    let stats = |node: &str| &result["nodes"][node]["stats"];
    // The map's greatest value is 65,311.
    assert!((stats("ground")["max"][1].as_f64().unwrap() - 653.11).abs() < 0.001);
    assert!(
        stats("forest")["trees"] == 1_000_000
            && stats("tree")["segments"] == 3279
            && stats("honda")["segments"] == 4095
    );
    assert!(share(&rows(&picture, 0.5, 1.0), magenta) > 0.3);
}

#[test]
fn a_lost_device_is_an_error_and_a_new_one_draws_again() {
    use spinney_render::{FrameParams, Gpu, Renderer, Target};
    let folder = Folder::new();
    folder.scene(
        &[
            r#""tree": LSystem(generations: 3)"#,
            r#""view": AutoLod(forest: "tree")"#,
        ],
        "",
    );
    let drawable: spinney_sdk::data::Drawable = crate::support::output(&folder.build(), "view");
    let shaders = crate::support::shaders();
    for lose in [true, false] {
        let mut renderer = Renderer::new(Gpu::open().unwrap(), shaders.clone());
        let mut forest = renderer.upload(drawable.clone()).unwrap();
        let target = Target::new(&renderer.gpu, [32, 32], false).unwrap();
        let params = FrameParams::new(forest.camera(1.0), &Default::default());
        if lose {
            renderer.gpu.device.destroy();
        }
        let frame = renderer.render(&mut forest, &params, &target);
        let error = frame.err().map(|error| error.message);
        assert_eq!(
            error.as_deref(),
            lose.then_some("the graphics device was lost")
        );
        assert_eq!(renderer.gpu.is_lost(), lose);
    }
}
