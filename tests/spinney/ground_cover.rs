//! `GroundCover`, and the ground under it.

use crate::support::{Folder, coverage, difference, engine, output, registry, render, shaders};
use spinney_engine::scene::Camera;
use spinney_render::{FrameParams, Gpu, GpuForest, Mode, Renderer, Target};
use spinney_sdk::data::{Drawable, Site, WithExtras};
use spinney_sdk::glam::{Vec2, Vec3Swizzles};

const GRASS: &str = r#""grass": LSystem(grammar: "grass.lsys")"#;
const FERN: &str = r#""fern": LSystem(grammar: "fern.lsys")"#;
const FLAT: &str = r#""ground": Terrain(size: 200, height: 0)"#;
/// Oaks where X is under 0, and a path along Z = 30.
const WOOD: [&str; 3] = [
    r#""sites": Scatter(terrain: "ground", spacing: 6, strokes: [
        Stroke(tool: erase, radius: 100, points: [100, -200, 100, 200]),
        Stroke(tool: path, radius: 2, points: [-100, 30, 100, 30])])"#,
    r#""oak": LSystem(grammar: "oak.lsys")"#,
    r#""forest": BranchCache(sites: "sites", species: ["oak"], heroes: 4)"#,
];

/// The sites of one species between two corners.
fn sites(cover: &WithExtras<Drawable>, species: usize, min: [f32; 2], max: [f32; 2]) -> Vec<Site> {
    let spread = cover.extras.spread.as_ref().unwrap();
    let terrain = cover.forest.sites.terrain.as_ref().unwrap();
    let is_inside = |point: Vec2| point.cmpge(min.into()).all() && point.cmplt(max.into()).all();
    let tiles = spread.tiles(species, min.into(), max.into());
    tiles
        .flat_map(|tile| spread.sites(tile, terrain, &cover.extras.bare, is_inside))
        .collect()
}

#[test]
fn each_species_grows_at_its_density_in_its_light_and_off_paths_and_props() {
    let folder = Folder::new();
    folder.write(
        "slab.obj",
        "v 40 0 -45\nv 50 0 -45\nv 50 1 -35\nv 40 1 -35\nf 1 2 3 4\n",
    );
    let rest = [
        r#""slab": Mesh(path: "slab.obj")"#,
        r#""cover": GroundCover(terrain: "ground", forest: "forest", species: ["grass", "fern"], density: 4,
            avoid: ["slab"], habitats: [Habitat(name: "fern", light: (0, 0.4)), Habitat(name: "grass", weight: 3)])"#,
    ];
    folder.scene(&[&[FLAT, GRASS, FERN][..], &WOOD, &rest].concat(), "");
    let cover = output(&folder.build(), "cover");
    let density = |species: usize, min: [f32; 2], max: [f32; 2]| {
        sites(&cover, species, min, max).len() as f32
            / (Vec2::from(max) - Vec2::from(min)).element_product()
    };

    assert!((density(0, [20.0, -20.0], [60.0, 20.0]) - 3.0).abs() < 0.05);
    assert_eq!(density(1, [20.0, -20.0], [60.0, 20.0]), 0.0);
    assert!(density(0, [-60.0, -20.0], [-20.0, 20.0]) < 0.1);
    assert!(density(1, [-60.0, -20.0], [-20.0, 20.0]) > 0.9);
    assert_eq!(density(0, [20.0, 28.0], [90.0, 32.0]), 0.0);
    assert!(density(0, [20.0, 33.0], [90.0, 36.0]) > 2.8);
    assert_eq!(density(0, [40.0, -45.0], [50.0, -35.0]), 0.0);
    assert_eq!(density(0, [100.0, 0.0], [120.0, 20.0]), 0.0);
}

#[test]
fn nothing_grows_on_a_slope_that_is_too_steep_and_clustering_makes_patches() {
    let folder = Folder::new();
    let hills = r#""ground": Terrain(size: 200, height: 60, hill_size: 120)"#;
    let node = r#""cover": GroundCover(terrain: "ground", species: ["grass", "fern"], density: 1,
        habitats: [Habitat(slope: (0, 20)), Habitat(slope: (0, 90), clustering: 0.6, cluster_size: 20)])"#;
    folder.scene(&[hills, GRASS, FERN, node], "");
    let cover: WithExtras<Drawable> = output(&folder.build(), "cover");
    let terrain = cover.forest.sites.terrain.as_ref().unwrap();

    let grass = sites(&cover, 0, [-95.0; 2], [95.0; 2]);
    assert!((500..12_000).contains(&grass.len()), "{}", grass.len());
    for site in &grass {
        let place = site.position.xz();
        assert_eq!(site.position.y, terrain.height_at(place));
        let rise = |step: Vec2| terrain.height_at(place + step / 2.0) - site.position.y;
        let slope = (2.0 * rise(Vec2::X).hypot(rise(Vec2::Y)))
            .atan()
            .to_degrees();
        assert!(slope < 26.1, "{slope}");
    }

    let in_square = |index: i32| {
        let corner = Vec2::new((index % 18) as f32, (index / 18) as f32) * 10.0 - 90.0;
        sites(&cover, 1, corner.into(), (corner + 10.0).into()).len()
    };
    let counts: Vec<usize> = (0..18 * 18).map(in_square).collect();
    assert!(counts.iter().filter(|&&count| count < 3).count() > 40);
    assert!(counts.iter().filter(|&&count| count > 35).count() > 15);
}

#[test]
fn the_light_after_a_dab_is_that_of_a_fresh_build() {
    let folder = Folder::new();
    let rest = [
        r#""crowded": Crowding(forest: "forest")"#,
        r#""cover": GroundCover(terrain: "ground", forest: "crowded", species: ["grass"])"#,
    ];
    folder.scene(&[&[FLAT, GRASS][..], &WOOD, &rest].concat(), "");
    folder.edit("scene.ron", "size: 200", "size: 1000");
    let light = |build: &spinney_engine::Build| {
        let cover: WithExtras<Drawable> = output(build, "cover");
        cover.extras.spread.unwrap().map.to_vec()
    };
    let mut live = engine(registry());
    let before = light(&live.build(&folder.request()));
    folder.edit("scene.ron", "100, 30]", "100, 30, 300, 90]");
    let after = light(&live.build(&folder.request()));
    assert!(after != before && after == light(&folder.build()));
}

fn meadow(side: u32, density: f32, position: Vec2) -> Folder {
    let folder = Folder::new();
    let [x, z] = position.to_array();
    let ahead = z - 8.0;
    folder.scene(
        &[
            &format!(r#""ground": Terrain(size: {side}, height: 0, resolution: 2)"#),
            GRASS,
            &format!(
                r#""cover": GroundCover(terrain: "ground", species: ["grass"], density: {density})"#
            ),
        ],
        &format!(
            r#"cameras: {{"eye": Camera(position: ({x}, 1.7, {z}), target: ({x}, 0, {ahead}))}}"#
        ),
    );
    folder
}

#[test]
fn it_is_drawn_around_any_camera_and_takes_no_memory_for_its_plants() {
    let bytes = |folder: &Folder| {
        folder.json("build scene.ron")["nodes"]["cover"]["bytes"]
            .as_u64()
            .unwrap()
    };
    let small = meadow(100, 1.0, Vec2::ZERO);
    let vast = meadow(20_000, 8.0, Vec2::new(4000.0, -3000.0));
    assert_eq!(bytes(&small), bytes(&vast));

    let view = "scene.ron --size 480x320 --view coverage";
    let sparse = coverage(&render(&small, view).0);
    let dense = coverage(&render(&vast, view).0);
    assert!(sparse > 0.03 && dense > 2.0 * sparse, "{sparse} {dense}");
}

#[test]
fn no_plant_pops_in_as_the_camera_comes_nearer() {
    // Only the camera that chooses the plants moves. A whole tile or cluster that came at once would be a jump.
    let folder = meadow(400, 4.0, Vec2::ZERO);
    let mut renderer = Renderer::new(Gpu::open().unwrap(), shaders());
    let mut forest = renderer
        .upload_layers(output(&folder.build(), "cover"))
        .unwrap();
    let target = Target::new(&renderer.gpu, [480, 320], false).unwrap();
    let camera = |z: f32| Camera::new([0.0, 4.0, z].into(), [0.0, 0.0, z - 30.0].into());

    let mut covered = Vec::new();
    for step in 0..24 {
        let mut params = FrameParams::new(camera(0.0), &Default::default());
        params.chooser = Some(camera(12.0 - 0.5 * step as f32));
        params.mode = Mode::Coverage;
        renderer.draw(&mut forest, &params, &target).unwrap();
        let mask = target.read(&renderer.gpu).unwrap();
        covered.push(coverage(&mask));
    }
    let growth = covered[23] - covered[0];
    assert!(growth > 0.01, "{covered:?}");
    for pair in covered.windows(2) {
        assert!((pair[1] - pair[0]).abs() < growth / 6.0, "{covered:?}");
    }
}

#[test]
fn a_path_bares_the_ground_also_while_it_is_painted() {
    let folder = Folder::new();
    let from_above =
        r#"cameras: {"above": Camera(position: (50, 12, 30.001), target: (50, 0, 30))}"#;
    folder.scene(
        &[
            &[FLAT][..],
            &WOOD,
            &[r#""view": AutoLod(forest: "forest")"#],
        ]
        .concat(),
        from_above,
    );
    let (with_path, _) = render(&folder, "scene.ron --size 100x100");
    let redness = |y: u32| {
        i32::from(with_path.get_pixel(50, y)[0]) - i32::from(with_path.get_pixel(50, y)[1])
    };
    assert!(
        redness(50) > 5 && redness(3) < 0,
        "{} {}",
        redness(50),
        redness(3)
    );

    let mut live = engine(registry());
    let mut renderer = Renderer::new(Gpu::open().unwrap(), shaders());
    let build = live.build(&folder.request());
    let mut forest = renderer.upload_layers(output(&build, "view")).unwrap();
    let target = Target::new(&renderer.gpu, [100, 100], false).unwrap();
    let params = FrameParams::new(build.view.unwrap().cameras[0].1, &Default::default());
    let mut draw = |forest: &mut GpuForest| {
        renderer.draw(forest, &params, &target).unwrap();
        target.read(&renderer.gpu).unwrap()
    };
    let before = draw(&mut forest);
    folder.edit("scene.ron", "-100, 30, 100, 30", "-100, 30, 20, 30");
    assert!(forest.replant_layers(&output(&live.build(&folder.request()), "view")));
    assert!(difference(&before, &draw(&mut forest)) > 3.0);
}

#[test]
fn an_export_lists_the_plants_of_a_region_and_says_when_they_are_too_many() {
    let folder = meadow(4000, 2.0, Vec2::ZERO);
    let outcome = folder.run("export scene.ron -o all.usda");
    assert!(
        outcome.status == 0 && outcome.err.contains("the ground cover is left out"),
        "{}",
        outcome.err
    );

    folder.json("export scene.ron -o tile.usda --region 0,0,10,10");
    let text = folder.read("tile.usda");
    let indices = text
        .lines()
        .find(|line| line.contains("protoIndices"))
        .unwrap();
    let expected = sites(&output(&folder.build(), "cover"), 0, [0.0; 2], [10.0; 2]);
    assert_eq!(indices.split(',').count(), expected.len());
}

#[test]
fn a_mistaken_habitat_is_explained() {
    let folder = Folder::new();
    let idle = r#""cover": GroundCover(terrain: "ground", species: ["grass"], habitats: [Habitat(weight: 0, light: (0, 0.3))])"#;
    folder.scene(&[FLAT, GRASS, idle], "");
    let outcome = folder.run("build scene.ron");
    assert!(
        outcome.status == 0 && outcome.err.contains("no trees to give any"),
        "{}",
        outcome.err
    );

    for (habitats, message) in [
        (r#"Habitat(name: "gras")"#, "`cover` has no species `gras`"),
        ("Habitat(), Habitat()", "habitat 2 is for no species"),
        (
            r#"Habitat(), Habitat(name: "grass")"#,
            "habitat 2 is for a species that has one already",
        ),
        (
            "Habitat(light: (0.8, 0.2))",
            "habitat 1 needs two numbers as its `light`, the lesser first",
        ),
    ] {
        let node = format!(
            r#""cover": GroundCover(terrain: "ground", species: ["grass"], habitats: [{habitats}])"#
        );
        folder.scene(&[FLAT, GRASS, &node], "");
        let outcome = folder.run("build scene.ron");
        assert!(
            outcome.status == 1 && outcome.err.contains(message),
            "{}",
            outcome.err
        );
    }
}
