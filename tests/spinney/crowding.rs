//! `Crowding`: what it does to a stand, and that pictures and exports all show the same deformed trees.

use crate::instanced_pictures::{both_ways, mismatch, offer_per_tree};
use crate::support::{Folder, engine, output, registry, render, rows};
use image::RgbImage;
use spinney_engine::Engine;
use spinney_engine::files::Files;
use spinney_sdk::bytemuck::cast_slice;
use spinney_sdk::data::{
    DeformingAssembler, Forest, PackedDeformation, Plant, Segment, StandIns, WithExtras,
};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};
use std::collections::HashSet;

const CACHE: &str = r#"BranchCache(sites: "sites", species: ["tree"], heroes: 16)"#;

/// A flat stand. `sites` are the arguments of its `Scatter`.
fn stand(grammar: &str, side: f32, sites: &str, instancer: &str, rest: &str) -> Folder {
    let folder = Folder::new();
    folder.scene(
        &[
            &format!(r#""ground": Terrain(size: {side}, height: 0)"#),
            &format!(r#""sites": Scatter(terrain: "ground", {sites})"#),
            &format!(r#""tree": LSystem(grammar: "{grammar}.lsys")"#),
            &format!(r#""forest": {instancer}"#),
            r#""crowded": Crowding(forest: "forest")"#,
            r#""view": FullGeometry(forest: "crowded")"#,
        ],
        rest,
    );
    folder
}

fn placed(points: &str) -> String {
    format!(
        "count: 0, scale_spread: 0, paint_spacing: 1, strokes: [Stroke(tool: place, points: [{points}])]"
    )
}

fn trees(forest: &WithExtras<Forest>) -> Vec<Plant> {
    let assembler = DeformingAssembler::new(forest);
    let sites = forest.sites.sites.iter().enumerate();
    sites
        .map(|(index, site)| assembler.expand(index, site.frame()).data)
        .collect()
}

fn stems(forest: &Forest) -> Vec<Vec2> {
    let sites = forest.sites.sites.iter();
    sites.map(|site| site.position.xz()).collect()
}

fn middle(segment: &Segment) -> Vec3 {
    segment.start.midpoint(segment.end)
}

/// The shares of the wood's length that are nearer to another stem than to their own, and twice as near.
fn intrusion(stems: &[Vec2], trees: &[Plant]) -> [f32; 2] {
    let mut lengths = [0.0; 3];
    for (&own, tree) in stems.iter().zip(trees) {
        let is_neighbour = |&other: &Vec2| other != own && other.distance(own) < 16.0;
        let neighbours: Vec<Vec2> = stems.iter().copied().filter(is_neighbour).collect();
        for segment in tree.segments.iter() {
            let place = middle(segment).xz();
            let distances = neighbours.iter().map(|other| other.distance(place));
            let ratio = place.distance(own) / distances.fold(f32::MAX, f32::min);
            for (sum, least) in lengths.iter_mut().zip([1.0, 2.0, -1.0]) {
                *sum += f32::from(ratio > least) * segment.start.distance(segment.end);
            }
        }
    }
    [lengths[0] / lengths[2], lengths[1] / lengths[2]]
}

/// How many squares of half a metre, within `reach` of the origin, have a leaf over them.
fn cover(trees: &[Plant], reach: f32) -> usize {
    let leaves = trees.iter().flat_map(|tree| tree.leaves.iter());
    let places = leaves.map(|leaf| leaf.frame.point(Vec3::Y / 2.0).xz());
    let inside = places.filter(|place| place.abs().max_element() < reach);
    HashSet::<_>::from_iter(inside.map(|place| (2.0 * place).floor().as_ivec2())).len()
}

fn leaf_center(tree: &Plant) -> Vec3 {
    let positions = tree.leaves.iter().map(|leaf| leaf.frame.position);
    positions.sum::<Vec3>() / tree.leaves.len() as f32
}

fn lowest_leaf(tree: &Plant, is_counted: impl Fn(Vec3) -> bool) -> f32 {
    let positions = tree.leaves.iter().map(|leaf| leaf.frame.position);
    let counted = positions.filter(|&position| is_counted(position));
    counted.map(|position| position.y).fold(f32::MAX, f32::min)
}

#[test]
fn crowns_keep_out_of_each_other_and_the_canopy_stays_closed() {
    for (grammar, spacing) in [
        ("oak", 6.0),
        ("oak", 3.5),
        ("oak", 2.0),
        ("oak", 9.0),
        ("birch", 3.0),
        ("spruce", 3.0),
        ("pine", 4.0),
        ("willow", 6.0),
    ] {
        let side = 12.0 * spacing;
        let build = stand(grammar, side, &format!("spacing: {spacing}"), CACHE, "").build();
        let stems = stems(&output(&build, "forest"));
        let before = trees(&output(&build, "forest"));
        let after = trees(&output(&build, "crowded"));
        let case = format!("{grammar} at {spacing} m");

        let [nearer, twice_as_near] = intrusion(&stems, &after);
        assert!(intrusion(&stems, &before)[1] > 0.025, "{case}");
        assert!(
            nearer <= 0.2 && twice_as_near <= 0.02,
            "{case}: {nearer} {twice_as_near}"
        );
        let reach = side / 2.0 - spacing;
        let left = cover(&after, reach) as f32 / cover(&before, reach) as f32;
        assert!(left >= 0.85, "{case}: {left}");

        // How far each crown at the stand's edge has moved outward.
        let mut shifts = Vec::new();
        for (stem, (before, after)) in stems.iter().zip(before.iter().zip(&after)) {
            if stem.x.abs() > side / 2.0 - spacing / 2.0 {
                shifts.push((leaf_center(after) - leaf_center(before)).x * stem.x.signum());
            }
        }
        let outward = shifts.iter().filter(|&&shift| shift > 0.0).count();
        assert!(3 * outward >= 2 * shifts.len(), "{case}: {shifts:?}");
    }
}

#[test]
fn a_tree_in_a_ring_is_taller_narrower_and_barer_and_one_alone_is_unchanged() {
    let ring = "0,0, 4,0, 2,3.5, -2,3.5, -4,0, -2,-3.5, 2,-3.5, 60,60";
    let folder = stand("spruce", 200.0, &placed(ring), CACHE, "");
    let build = folder.build();
    let stems = stems(&output(&build, "forest"));
    let before = trees(&output(&build, "forest"));
    let after = trees(&output(&build, "crowded"));
    let at = |x: f32, z: f32| {
        stems
            .iter()
            .position(|&stem| stem == Vec2::new(x, z))
            .unwrap()
    };

    let alone = at(60.0, 60.0);
    assert_eq!(*before[alone].segments, *after[alone].segments);
    assert_eq!(*before[alone].leaves, *after[alone].leaves);

    let size = |tree: &Plant| tree.bounds().1 - tree.bounds().0;
    let inner = at(0.0, 0.0);
    assert!(size(&after[inner]).y > 1.1 * size(&before[inner]).y);
    assert!(size(&after[inner]).x < 0.95 * size(&before[inner]).x);
    assert!(lowest_leaf(&after[inner], |_| true) > lowest_leaf(&before[inner], |_| true) + 3.0);

    // A tree of the ring keeps its low limbs on the open side.
    let edge = &after[at(4.0, 0.0)];
    let outside = lowest_leaf(edge, |leaf| leaf.x > 4.5);
    let inside = lowest_leaf(edge, |leaf| leaf.x < 3.8);
    assert!(outside + 2.0 < inside, "{outside} {inside}");

    // No joint opens.
    for tree in &after {
        for segment in tree.segments.iter() {
            if let Some(parent) = segment.parent_index() {
                assert!(segment.start.distance(tree.segments[parent].end) < 1e-3);
            }
        }
    }
}

#[test]
fn no_low_twig_is_stretched_along_the_ground() {
    let folder = stand("spruce", 30.0, "spacing: 4", CACHE, "");
    folder.edit(
        "scene.ron",
        r#"LSystem(grammar: "spruce.lsys")"#,
        "WeberPenn(preset: spruce)",
    );
    for tree in trees(&output(&folder.build(), "crowded")) {
        for segment in tree
            .segments
            .iter()
            .filter(|segment| middle(segment).y < 1.0)
        {
            let run = segment.start.xz().distance(segment.end.xz());
            assert!(run < 1.0 || segment.radius < 0.002, "{segment:?}");
        }
    }
}

#[test]
fn the_smaller_of_two_trees_gives_way_more_and_strength_scales_the_effect() {
    let folder = Folder::new();
    let widths = |strength: f32| {
        folder.scene(
            &[
                r#""ground": Terrain(size: 100, height: 0)"#,
                r#""sites": Scatter(terrain: "ground", count: 0, scale_spread: 0, paint_spacing: 1,
                    strokes: [Stroke(tool: place, species: 0, points: [0, 0]), Stroke(tool: place, species: 1, points: [4, 0])])"#,
                r#""oak": LSystem(grammar: "oak.lsys")"#,
                r#""large": Resize(plant: "oak", height: 18)"#,
                r#""small": Resize(plant: "oak", height: 12)"#,
                r#""forest": UniqueTrees(sites: "sites", species: ["large", "small"])"#,
                &format!(r#""crowded": Crowding(forest: "forest", strength: {strength})"#),
            ],
            "",
        );
        let forest: WithExtras<Forest> = output(&folder.build(), "crowded");
        let deformations = PackedDeformation::column(&forest.extras.sites);
        let reach_toward_other = |species: usize| {
            if deformations.is_empty() {
                return 1.0;
            }
            let tree = (0..2)
                .find(|&tree| forest.species(tree) == species)
                .unwrap();
            let widths = deformations[tree].unpack().widths;
            widths.into_iter().fold(f32::MAX, f32::min)
        };
        [reach_toward_other(0), reach_toward_other(1)]
    };
    let [large, small] = widths(1.0);
    // The large crown has a radius that is 1.5 times the small one's.
    assert!(1.5 * large > 1.2 * small && large < 0.7, "{large} {small}");
    assert!(widths(0.5)[0] > large + 0.1 && widths(0.5)[0] < 0.9);
    assert_eq!(widths(0.0), [1.0, 1.0]);
}

#[test]
fn every_instancer_is_crowded_with_its_parts_still_shared_and_sixteen_bytes_more() {
    for instancer in [
        CACHE,
        r#"WholeTreeInstances(sites: "sites", species: ["tree"])"#,
        r#"JitteredTrees(sites: "sites", species: ["tree"])"#,
        r#"UniqueTrees(sites: "sites", species: ["tree"])"#,
    ] {
        let folder = stand("oak", 40.0, "spacing: 6", instancer, "");
        let build = folder.build();
        let crowded: WithExtras<Forest> = output(&build, "crowded");
        assert!(crowded.shares_cache_with(&output(&build, "forest")));
        let [nearer, _] = intrusion(&stems(&crowded), &trees(&crowded));
        assert!(nearer < 0.2, "{instancer}: {nearer}");

        let nodes = &folder.json("build scene.ron")["nodes"];
        let bytes = |node: &str| nodes[node]["stats"]["tree_bytes"].as_u64().unwrap() as usize;
        assert_eq!(bytes("crowded") - bytes("forest"), 16 * crowded.trees.len());
    }
}

#[test]
fn a_dab_reshapes_only_its_surroundings_and_threads_change_nothing() {
    let folder = stand("pine", 1200.0, "spacing: 5, strokes: []", CACHE, "");
    let deformations = |build: &spinney_engine::Build| {
        let forest: WithExtras<Forest> = output(build, "crowded");
        cast_slice::<_, u8>(&PackedDeformation::column(&forest.extras.sites)).to_vec()
    };
    let shaped_cells = |build: &spinney_engine::Build| {
        let node = build.nodes.iter().find(|node| node.name == "crowded");
        node.unwrap().stats["shaped_cells"].as_f64().unwrap()
    };
    let mut live = engine(registry());
    let first = live.build(&folder.request());

    folder.edit(
        "scene.ron",
        "[]",
        "[Stroke(tool: erase, radius: 20, points: [0, 0])]",
    );
    let second = live.build(&folder.request());
    assert!(shaped_cells(&second) > 0.0 && shaped_cells(&second) <= 16.0);
    assert!(shaped_cells(&first) > 2.0 * shaped_cells(&second));
    let mut one_thread = Engine::new(registry(), Files::default(), 1).unwrap();
    assert!(deformations(&second) == deformations(&one_thread.build(&folder.request())));
}

#[test]
fn species_that_take_turns_all_get_deformed_stand_ins() {
    let instancer = r#"WholeTreeInstances(sites: "sites", species: ["tree", "tree"], variants: 1)"#;
    let build = stand("pine", 300.0, "count: 8000", instancer, "").build();
    let forest: WithExtras<Forest> = output(&build, "crowded");
    let all = StandIns::of(&forest, &PackedDeformation::column(&forest.extras.sites));
    assert!(all.len() == 2 && all.iter().all(|of_one| of_one.deformation(0).base > 0.1));
}

const ROW: &str = "0,0, 4,1, -4,0.5, 0.5,-4";
const FROM_AFAR: &str =
    r#"cameras: {"side": Camera(position: (0, 10, 300), target: (0, 10, 0), fov: 5.5)}"#;

#[test]
fn the_gpu_deforms_trees_and_their_shadows_as_the_assembler_does() {
    for grammar in ["oak", "spruce"] {
        let folder = stand(grammar, 40.0, &placed(ROW), CACHE, "");
        offer_per_tree(&folder);
        let masks = both_ways(&folder, "--size 640x480 --view coverage");
        assert!(mismatch(&masks) < 0.03, "{grammar}: {}", mismatch(&masks));
        let [instanced, per_tree] = both_ways(&folder, "--size 320x240");
        let difference = crate::support::difference(&instanced, &per_tree);
        assert!(difference < 3.0, "{grammar}: {difference}");
    }
}

#[test]
fn thin_stems_that_no_trunk_hides_are_drawn_both_ways() {
    let folder = stand("stool", 40.0, &placed(ROW), CACHE, "");
    folder.write(
        "stool.lsys",
        "axiom: F(0.3,1) S /(120) S /(120) S\n\
         S = [&(12) F(3,0.1) F(3,0.1) F(3,0.1) [&(50) F(3,0.05) J] F(3,0.1) J]",
    );
    offer_per_tree(&folder);
    let masks = both_ways(&folder, "--size 640x480 --view coverage");
    let [instanced, per_tree] = masks.each_ref().map(crate::support::total);
    assert!(
        (instanced / per_tree - 1.0).abs() < 0.04,
        "{instanced} {per_tree}"
    );
}

/// The left, right and top edge of a mask from the camera `FROM_AFAR`, and the X of its weight, in metres.
fn outline(mask: &RgbImage) -> [f32; 4] {
    let metres = 600.0 * 2.75f32.to_radians().tan() / mask.height() as f32;
    let center = Vec2::new(mask.width() as f32, mask.height() as f32) / 2.0;
    let covered = mask.enumerate_pixels().filter(|(.., pixel)| pixel[0] > 127);
    let points = covered.map(|(x, y, _)| (Vec2::new(x as f32, y as f32) - center) * metres);
    let (mut xs, ys): (Vec<f32>, Vec<f32>) = points.map(|point| (point.x, 10.0 - point.y)).unzip();
    xs.sort_by(f32::total_cmp);
    let top = ys.into_iter().fold(0.0, f32::max);
    // A stray twig is no edge.
    let stray = xs.len() / 50;
    [xs[stray], xs[xs.len() - 1 - stray], top, xs[xs.len() / 2]]
}

#[test]
fn impostors_have_the_height_width_and_lean_of_the_geometry() {
    let variants = r#"WholeTreeInstances(sites: "sites", species: ["tree"], variants: 1)"#;
    for points in [ROW, "0,0, 3,0, 1,3"] {
        let folder = stand("oak", 40.0, &placed(points), variants, FROM_AFAR);
        let view = "scene.ron --size 400x300 --view coverage";
        let geometry = outline(&render(&folder, view).0);
        let plain = outline(&render(&folder, &format!("{view} --set crowded.strength=0")).0);
        folder.edit("scene.ron", "FullGeometry", "OctahedralImpostors");
        let impostors = outline(&render(&folder, view).0);

        assert!(geometry[2] > plain[2] + 2.0, "{geometry:?} {plain:?}");
        let limits = [1.6, 1.6, 0.5, 0.6];
        for ((a, b), limit) in geometry.iter().zip(impostors).zip(limits) {
            assert!((a - b).abs() < limit, "{geometry:?} {impostors:?}");
        }
    }
}

#[test]
fn the_table_of_segments_has_the_trees_that_are_drawn() {
    let folder = stand("oak", 40.0, &placed(ROW), CACHE, FROM_AFAR);
    folder.json("export scene.ron --node crowded -o wood.csv --segments");
    let table = folder.read("wood.csv");
    assert!(table.starts_with("tree,id,parent,x0,y0,z0,x1,y1,z1,radius\n"));

    let trees = trees(&output(&folder.build(), "crowded"));
    let rows = rows(&table);
    assert_eq!(
        rows.len(),
        trees.iter().map(|tree| tree.segments.len()).sum::<usize>()
    );
    for row in &rows {
        let segment = trees[row[0] as usize].segments[row[1] as usize];
        assert_eq!(row[2] as i32, segment.parent);
        assert_eq!(row[3..6], segment.start.to_array());
        assert_eq!(row[6..9], segment.end.to_array());
        assert_eq!(row[9], segment.radius);
    }

    // In a winter picture, wood of any thickness is where the table says.
    let (mask, _) = render(
        &folder,
        "scene.ron --size 1200x900 --view coverage --season winter",
    );
    let focal = 450.0 / 2.75f32.to_radians().tan();
    for row in rows.iter().filter(|row| row[9] > 0.05 && row[4] > 0.3) {
        let scale = focal / (300.0 - row[5]);
        let x = 600.0 + row[3] * scale;
        let y = 450.0 - (row[4] - 10.0) * scale;
        assert!(mask.get_pixel(x as u32, y as u32)[0] > 0, "{row:?}");
    }

    folder.json("export scene.ron --node crowded -o tile.csv --segments --region 3,0,5,2");
    let in_tile: HashSet<u32> = crate::support::rows(&folder.read("tile.csv"))
        .iter()
        .map(|row| row[0] as u32)
        .collect();
    assert_eq!(in_tile.len(), 1);
    for wrong in ["--node tree -o x.csv", "--node crowded -o x.glb"] {
        let outcome = folder.run(&format!("export scene.ron {wrong} --segments"));
        assert!(
            outcome.err.contains("`--segments` is for a forest as .csv"),
            "{}",
            outcome.err
        );
    }
}

#[test]
fn instanced_exports_have_the_height_and_width_of_the_deformed_trees() {
    let variants = r#"WholeTreeInstances(sites: "sites", species: ["tree"], variants: 1)"#;
    let view = "--size 400x300 --view coverage";
    for (instancer, flags) in [
        (variants, "--plain-nodes"),
        (CACHE, "--plain-nodes --shared-branches"),
    ] {
        let folder = stand("oak", 40.0, &placed(ROW), instancer, FROM_AFAR);
        let drawn = outline(&render(&folder, &format!("scene.ron {view}")).0);
        folder.json(&format!(
            "export scene.ron --node crowded -o trees.glb {flags}"
        ));
        let nodes = r#"nodes: {"mesh": Mesh(path: "trees.glb")}"#;
        folder.write(
            "mesh.ron",
            format!("Scene(version: 1, {nodes}, {FROM_AFAR})"),
        );
        let (mut mask, _) = render(&folder, &format!("mesh.ron {view}"));
        // The file has the ground too.
        for (_, y, pixel) in mask.enumerate_pixels_mut() {
            pixel[0] *= u8::from(y < 240);
        }
        let exported = outline(&mask);
        for ((a, b), limit) in drawn.iter().zip(exported).zip([2.0, 2.0, 1.5, 1.0]) {
            assert!((a - b).abs() < limit, "{flags}: {drawn:?} {exported:?}");
        }
    }
}
