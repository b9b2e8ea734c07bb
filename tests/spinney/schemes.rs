//! The LOD schemes, and the wind, seasons and debug views that they share.

use crate::support::{Folder, coverage, difference, magenta, render, share};
use image::RgbImage;

fn mean(picture: &RgbImage, mask: &RgbImage) -> [f32; 3] {
    let weights = || mask.pixels().map(|pixel| f32::from(pixel[0]));
    [0, 1, 2].map(|channel| {
        picture
            .pixels()
            .zip(weights())
            .map(|(pixel, weight)| f32::from(pixel[channel]) * weight)
            .sum::<f32>()
            / weights().sum::<f32>()
    })
}

fn frames(folder: &Folder, arguments: &str, count: usize) -> Vec<RgbImage> {
    folder.json(&format!("render {arguments} --frames {count} -o f.png"));
    (0..count)
        .map(|frame| {
            image::open(folder.path(&format!("f-{frame:04}.png")))
                .unwrap()
                .into_rgb8()
        })
        .collect()
}

#[test]
fn every_scheme_covers_and_is_coloured_about_as_the_full_geometry() {
    let folder = Folder::new();
    folder.edit(
        "schemes.ron",
        "(10, 16, 172), target: (0, 2, 100)",
        "(10, 14, 70), target: (0, 2, 0)",
    );
    let shot = |node: &str| {
        let arguments = format!(
            "schemes.ron --node {node} --size 400x300 --set sites.count=60 --set ground.size=80 --set ground.height=3"
        );
        let (picture, _) = render(&folder, &arguments);
        let (mask, _) = render(&folder, &format!("{arguments} --view coverage"));
        (coverage(&mask), mean(&picture, &mask))
    };
    let full = shot("full");
    assert!(full.0 > 0.15);
    for (node, cover, color) in [
        ("auto", 0.1, 0.05),
        ("octahedral", 0.1, 0.05),
        ("slices", 0.25, 0.25),
        ("hybrid", 0.25, 0.25),
    ] {
        let own = shot(node);
        let near = (0..3).all(|channel| (own.1[channel] / full.1[channel] - 1.0).abs() < color);
        assert!(
            (own.0 / full.0 - 1.0).abs() < cover && near,
            "{node}: {own:?} against {full:?}"
        );
    }
}

#[test]
fn nothing_pops_or_thins_out_as_the_camera_zooms_through_every_level() {
    let folder = Folder::new();
    // The levels follow the size on screen, and a zoom changes nothing else.
    let stops: Vec<String> = (0..9)
        .map(|stop| {
            format!(
                "Camera(position: (0, 12, 150), target: (0, 3.5, 0), fov: {})",
                2.2 * 1.5f32.powi(stop)
            )
        })
        .collect();
    let nodes = [
        r#""ground": Terrain(size: 2, height: 0)"#,
        r#""sites": Scatter(terrain: "ground", count: 2)"#,
        r#""tree": LSystem(grammar: "broadleaf.lsys")"#,
        r#""forest": UniqueTrees(sites: "sites", species: ["tree"])"#,
    ];
    folder.scene(
        &nodes,
        &format!(
            r#"tours: {{"zoom": Tour(cameras: [{}])}}"#,
            stops.join(", ")
        ),
    );
    let masks = frames(
        &folder,
        "scene.ron --size 400x300 --camera zoom --view coverage",
        65,
    );
    // From the second stop to the last but one, where the zoom is even.
    let steps: Vec<f32> = masks[8..57]
        .windows(2)
        .map(|pair| coverage(&pair[1]) / coverage(&pair[0]) * 1.5f32.powf(0.25))
        .collect();
    assert!(
        steps.iter().all(|step| (step - 1.0).abs() < 0.07)
            && (steps.iter().product::<f32>() - 1.0).abs() < 0.2,
        "{steps:?}"
    );
    let changes: Vec<f32> = masks[8..57]
        .windows(2)
        .map(|pair| difference(&pair[0], &pair[1]))
        .collect();
    assert!(
        changes
            .windows(3)
            .all(|three| three[1] < 1.35 * three[0].midpoint(three[2])),
        "{changes:?}"
    );
}

#[test]
fn the_canopy_takes_over_from_the_impostors_without_a_change_of_colour() {
    let folder = Folder::new();
    folder.forest(
        40_000,
        "broadleaf.lsys",
        r#"BranchCache(sites: "sites", species: ["tree"], budget_mb: 1), "view": AutoLod(forest: "forest")"#,
    );
    folder.edit(
        "scene.ron",
        "}, )",
        r#"}, cameras: {"far": Camera(position: (0, 300, 800), target: (0, 0, 0))})"#,
    );
    let shot = |quality: f32, view: &str| {
        render(
            &folder,
            &format!("scene.ron --size 320x240 --set view.quality={quality} --view {view}"),
        )
    };
    let [(merged, few), (apart, many)] = [0.5, 6.0].map(|quality| shot(quality, "lit"));
    assert!(
        few["frame"]["triangles"].as_u64().unwrap() * 2
            < many["frame"]["triangles"].as_u64().unwrap()
    );
    let masks = [0.5, 6.0].map(|quality| shot(quality, "coverage").0);
    let merged = mean(&merged, &masks[0]);
    let apart = mean(&apart, &masks[1]);
    assert!(
        (0..3).all(|channel| (merged[channel] / apart[channel] - 1.0).abs() < 0.07),
        "{merged:?} {apart:?}"
    );
    assert!((coverage(&masks[0]) / coverage(&masks[1]) - 1.0).abs() < 0.1);
}

#[test]
fn the_million_fit_their_budgets() {
    let folder = Folder::new();
    let lowest = &render(&folder, "million.ron --set view.quality=0.25").1["frame"];
    assert!(
        lowest["triangles"].as_u64().unwrap() <= 400_000
            && lowest["draw_calls"].as_u64().unwrap() <= 200,
        "{lowest}"
    );
}

#[test]
fn every_scheme_draws_every_instancers_forest() {
    const SCHEMES: [&str; 5] = [
        "AutoLod",
        "FullGeometry",
        "SliceImpostors",
        "HybridBillboards",
        "OctahedralImpostors",
    ];
    const INSTANCERS: [&str; 4] = [
        "JitteredTrees",
        "BranchCache",
        "UniqueTrees",
        "WholeTreeInstances",
    ];
    const PANE_SIDE: u32 = 120;

    let folder = Folder::new();
    for scheme in SCHEMES {
        let mut nodes = vec![
            r#""ground": Terrain(size: 16, height: 1)"#.to_owned(),
            r#""sites": Scatter(terrain: "ground", count: 4)"#.to_owned(),
            r##""a": LSystem(leaf_color: "#c020c0")"##.to_owned(),
            r##""b": SpaceColonization(branches: 300, leaf_color: "#c020c0")"##.to_owned(),
        ];
        for (index, instancer) in INSTANCERS.iter().enumerate() {
            nodes.push(format!(
                r#""f{index}": {instancer}(sites: "sites", species: ["a", "b"])"#
            ));
            nodes.push(format!(r#""v{index}": {scheme}(forest: "f{index}")"#));
        }
        let nodes: Vec<&str> = nodes.iter().map(String::as_str).collect();
        folder.scene(&nodes, r#"show: ["v0", "v1", "v2", "v3"]"#);

        let size = format!("{}x{PANE_SIDE}", 4 * PANE_SIDE);
        let (picture, _) = render(&folder, &format!("scene.ron --size {size}"));
        for (index, instancer) in (0..).zip(INSTANCERS) {
            let pane =
                image::imageops::crop_imm(&picture, index * PANE_SIDE, 0, PANE_SIDE, PANE_SIDE);
            let leaves = share(&pane.to_image(), magenta);
            assert!(leaves > 0.03, "{scheme} of {instancer}: {leaves}");
        }
    }
}

#[test]
fn slices_in_a_star_draw_a_single_plant() {
    let folder = Folder::new();
    let nodes = [
        r##""tree": SpaceColonization(branches: 300, leaf_color: "#c020c0")"##,
        r#""star": SliceImpostors(forest: "tree", layout: star)"#,
    ];
    folder.scene(&nodes, "");
    let (picture, _) = render(&folder, "scene.ron --size 120x120");
    assert!(share(&picture, magenta) > 0.03);
}

#[test]
fn wind_moves_a_tree_and_opens_no_joint() {
    let folder = Folder::new();
    folder.write(
        "pole.lsys",
        "generations: 12\nthickness: 0.5\naxiom: A\nA = F[/(rand(0,360))A]",
    );
    let nodes = [
        r#""ground": Terrain(size: 1, height: 0), "sites": Scatter(terrain: "ground", count: 1)"#,
        r#""tree": LSystem(grammar: "pole.lsys"), "forest": BranchCache(sites: "sites", species: ["tree"])"#,
    ];
    folder.scene(&nodes, "wind: Wind(speed: 35)");
    let masks = frames(
        &folder,
        "scene.ron --size 200x200 --view coverage --time 2",
        3,
    );
    assert!(difference(&masks[0], &masks[2]) > 1.0);
    for mask in &masks {
        let widths: Vec<u32> = mask
            .rows()
            .map(|row| row.map(|pixel| u32::from(pixel[0])).sum())
            .filter(|&width| width > 0)
            .collect();
        let body = &widths[widths.len() / 6..widths.len() - 3];
        let least = widths[widths.len() / 2] * 3 / 4;
        assert!(
            body.len() > 100 && body.iter().all(|&width| width > least),
            "{widths:?}"
        );
    }
}

#[test]
fn seasons_colour_and_drop_the_leaves_but_not_an_evergreens() {
    let folder = Folder::new();
    let shot = |tree: &str, more: &str| {
        render(
            &folder,
            &format!("{tree}.lsys --size 160x160 --season {more}"),
        )
        .0
    };
    let mask = shot("birch", "summer --view coverage");
    let summer = mean(&shot("birch", "summer"), &mask);
    let autumn = mean(&shot("birch", "autumn"), &mask);
    let bare = shot("birch", "winter --view coverage");
    assert!(
        summer[0] < summer[1] && autumn[0] > autumn[1] && coverage(&bare) < 0.4 * coverage(&mask)
    );
    assert_eq!(
        shot("spruce", "winter --view coverage"),
        shot("spruce", "summer --view coverage")
    );
}

#[test]
fn a_users_own_textures_are_drawn_and_a_broken_one_is_named() {
    let folder = Folder::new();
    image::RgbaImage::from_fn(8, 16, |x, _| {
        [200, 30, 200, if x < 4 { 255 } else { 0 }].into()
    })
    .save(folder.path("leaf.png"))
    .unwrap();
    folder.write(
        "own.lsys",
        "leaf_texture: leaf.png\nleaf_size: 2\naxiom: FJ",
    );
    assert!(share(&render(&folder, "own.lsys --size 64x64").0, magenta) > 0.02);
    assert!(
        share(
            &render(
                &folder,
                "honda.lsys --size 200x200 --set main.bark_texture=leaf.png"
            )
            .0,
            magenta
        ) > 0.02
    );
    folder.write("leaf.png", "no picture");
    assert!(folder.run("check own.lsys").err.contains("neither a PNG"));
}

#[test]
fn each_debug_view_shows_something_of_its_own() {
    let folder = Folder::new();
    let views = [
        "",
        "--view levels",
        "--view reuse",
        "--view wireframe",
        "--view overdraw",
        "--view atlases",
        "--cull-from inside",
    ];
    let pictures = views.map(|view| {
        render(
            &folder,
            &format!("schemes.ron --node auto --size 160x120 {view}"),
        )
        .0
    });
    for (index, picture) in pictures.iter().enumerate() {
        assert!(
            pictures[..index]
                .iter()
                .all(|other| difference(picture, other) > 1.0),
            "{}",
            views[index]
        );
    }
    assert!(share(&pictures[2], |[r, g, _]| r > g + 15) > 0.1);
}
