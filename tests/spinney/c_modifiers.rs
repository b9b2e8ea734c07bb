//! The tools of `spinney_modify.h` give what the Rust SDK's give.

use crate::chains::scene;
use crate::support::{Folder, Outcome, checkout, engine, output, registry};
use spinney_sdk::data::{Frame, Plant, WithExtras};
use spinney_sdk::glam::{Quat, Vec3};
use spinney_sdk::modify::Topology;
use std::process::Command;

/// What the test adds to the example, before it cuts.
const EVERY_TOOL: &str = r#"
    const size_t count = plant->segment_count;
    uint32_t *orders = calloc(count, sizeof *orders);
    int32_t *first_child = calloc(2 * count, sizeof *first_child);
    int32_t *next_sibling = first_child + count;
    spinney_branch_orders(plant, orders);
    spinney_children(plant, first_child, next_sibling);
    float *order = spinney_plant_attribute(plant, "segments.order");
    float *children = spinney_plant_attribute(plant, "segments.children");
    for (size_t index = 0; index < count; index++) {
        order[index] = orders[index];
        for (int32_t child = first_child[index]; child >= 0; child = next_sibling[child]) {
            children[index] += 1;
        }
    }
    free(orders);
    free(first_child);
    const SpinneyFrame turn = spinney_frame_about(plant->segments[2].start, (SpinneyVec3){0.6f, 0, 0.8f}, 0.3f, 1.2f);
    spinney_move_subtree(plant, 2, &turn);
    spinney_set_pipe_radii(plant, 0.4f, 2.5f);
    float *distances ="#;

/// The same in Rust, and then what the example does.
fn in_rust(mut plant: WithExtras<Plant>, height: f32) -> WithExtras<Plant> {
    let segments = plant.segments.clone();
    let topology = Topology::of(&segments);
    let orders = topology
        .branch_orders()
        .into_iter()
        .map(|order| order as f32);
    plant.extras.segments.set("order", orders);
    let children = (0..segments.len()).map(|index| topology.children(index).len() as f32);
    plant.extras.segments.set("children", children);

    let turn = Frame::about(
        segments[2].start,
        Quat::from_axis_angle(Vec3::new(0.6, 0.0, 0.8), 0.3),
        1.2,
    );
    plant.move_subtrees(|index, _| (index == 2).then_some(turn));
    plant.set_pipe_radii(0.4, 2.5);

    let distances = Topology::of(&plant.segments).distances_from_root();
    plant.extras.segments.set("distance", distances);
    plant.remove_subtrees(|_, segment| segment.end.y > height);
    plant
}

fn compile(folder: &Folder, compiler: &str, arguments: &str) {
    let mut command = Command::new(compiler);
    command
        .args(["-Wall", "-Wextra", "-Werror", "-I"])
        .arg(checkout("plugins/sdk/include"));
    let outcome = Outcome::of(
        command
            .args(arguments.split(' '))
            .current_dir(folder.path("")),
    );
    assert_eq!(outcome.status, 0, "{}", outcome.err);
}

fn assert_close(ours: &[f32], theirs: &[f32]) {
    assert_eq!(ours.len(), theirs.len());
    for (a, b) in ours.iter().zip(theirs) {
        assert!((a - b).abs() < 1e-4, "{a} and {b}");
    }
}

fn numbers(plant: &Plant) -> Vec<f32> {
    let mut numbers = Vec::new();
    for segment in plant.segments.iter() {
        numbers.extend(segment.start.to_array());
        numbers.extend(segment.end.to_array());
        numbers.extend([segment.radius, segment.parent as f32]);
    }
    for leaf in plant.leaves.iter() {
        numbers.extend(leaf.frame.rotation);
        numbers.extend(leaf.frame.position.to_array());
        numbers.extend([leaf.frame.scale, leaf.parent as f32]);
    }
    numbers
}

#[test]
fn every_tool_in_c_agrees_with_rust() {
    assert_tools_agree("LSystem(generations: 6)");
}

#[test]
fn the_tools_in_c_agree_with_rust_where_children_start_midway() {
    assert_tools_agree("WeberPenn(preset: aspen, scale: 7, scale_variation: 0)");
}

fn assert_tools_agree(generator: &str) {
    let folder = Folder::new();
    folder.write(
        "hedge.c",
        std::fs::read(checkout("plugins/examples/c/hedge.c")).unwrap(),
    );
    folder.edit("hedge.c", "    float *distances =", EVERY_TOOL);
    compile(&folder, "cc", "-shared -fPIC hedge.c -lm -o libhedge.so");
    scene(
        &folder,
        1,
        &[
            &format!(r#""grown": {generator}"#),
            r#""labelled": Label(plant: "grown")"#,
            r#""cut": Hedge(plant: "labelled", height: 6)"#,
        ],
    );

    let mut registry = registry();
    registry.link(spinney_test_modifiers::entry).unwrap();
    registry.add(&folder.path("libhedge.so"), false);
    let build = engine(registry).build(&folder.request());
    assert!(build.diagnostics.is_empty(), "{}", build.diagnostics[0]);

    let whole: WithExtras<Plant> = output(&build, "labelled");
    let from_c: WithExtras<Plant> = output(&build, "cut");
    let expected = in_rust(whole.clone(), 6.0);
    assert!((1..whole.leaves.len()).contains(&expected.leaves.len()));
    assert_close(&numbers(&from_c), &numbers(&expected));
    for name in ["girth", "order", "children", "distance"] {
        assert_close(
            &from_c.extras.segments.get(name).unwrap(),
            &expected.extras.segments.get(name).unwrap(),
        );
    }
    assert_close(
        &from_c.extras.leaves.get("size").unwrap(),
        &expected.extras.leaves.get("size").unwrap(),
    );
    assert!(!from_c.extras.material(0).is_empty());
}

#[test]
fn the_example_passes_the_check_and_the_header_serves_cpp() {
    let folder = Folder::new();
    folder.write(
        "hedge.c",
        std::fs::read(checkout("plugins/examples/c/hedge.c")).unwrap(),
    );
    compile(&folder, "cc", "-shared -fPIC hedge.c -lm -o libhedge.so");
    assert_eq!(
        folder.json("plugin check libhedge.so")["checked"]["Hedge"],
        true
    );

    folder.write("empty.cpp", "#include \"spinney_modify.h\"\n");
    compile(&folder, "c++", "-fsyntax-only empty.cpp");
}
