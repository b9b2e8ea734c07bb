//! The `SelfOrganizing` node: its age, attributes, surroundings and place in the pipeline.

use crate::chains;
use crate::support::{Folder, output};
use spinney_sdk::data::{Forest, Plant, Volume, WithExtras};

#[test]
fn a_self_organizing_tree_has_the_lesser_of_its_years_and_the_hinted_age() {
    let folder = Folder::new();
    folder.scene(
        &[
            r#""young": SelfOrganizing(years: 8)"#,
            r#""old": SelfOrganizing(years: 20)"#,
            r#""young, hinted old": Aged(species: ["young"], age: 90)"#,
            r#""old, hinted young": Aged(species: ["old"], age: 8)"#,
            r#""old, hinted old": Aged(species: ["old"], age: 90)"#,
        ],
        "",
    );
    let build = chains::build(&folder);
    let wood = |node| output::<Plant>(&build, node).segments.to_vec();
    assert!(wood("young, hinted old") == wood("old, hinted young"));
    assert!(wood("old, hinted old").len() > 5 * wood("old, hinted young").len());
}

#[test]
fn a_self_organizing_tree_reports_its_years_and_has_light_and_age() {
    let folder = Folder::new();
    folder.scene(&[r#""tree": SelfOrganizing(years: 18.5)"#], "");
    let stats = &folder.json("build scene.ron")["nodes"]["tree"]["stats"];
    assert_eq!(stats["values"]["years"], 18.5);

    let plant: WithExtras<Plant> = output(&folder.build(), "tree");
    let ages = plant.extras.segments.get("age").unwrap();
    assert_eq!([ages[0], ages[ages.len() - 1]], [18.5, 0.5]);
    for (segment, age) in plant.segments.iter().zip(ages.iter()).skip(1) {
        assert!(ages[segment.parent as usize] >= *age);
    }

    let lights = plant.extras.leaves.get("light").unwrap();
    assert!(lights.iter().all(|light| (0.0..=1.0).contains(light)));
    let height_of = |index: &usize| plant.leaves[*index].frame.position.y;
    let highest = (0..lights.len()).max_by(|a, b| height_of(a).total_cmp(&height_of(b)));
    assert!(lights[highest.unwrap()] > 0.7 && lights.contains(&0.0));
}

#[test]
fn the_self_organizing_examples_differ_in_form_and_keep_out_of_the_wall() {
    let folder = Folder::new();
    folder.write("scene.ron", folder.read("self-organizing.ron"));
    let build = folder.build();
    let [oak, birch, spruce] = ["oak", "birch", "spruce"].map(|node| {
        let (min, max) = output::<Plant>(&build, node).bounds();
        (max.x - min.x) / max.y
    });
    assert!(
        oak > 1.0 && birch < 0.6 && spruce < 0.5,
        "{oak} {birch} {spruce}"
    );

    let wall: Volume = output(&build, "wall volume");
    let tree: Plant = output(&build, "crowded");
    assert!(
        !tree
            .segments
            .iter()
            .any(|segment| wall.contains(segment.end))
    );
    assert!(
        !tree
            .leaves
            .iter()
            .any(|leaf| wall.contains(leaf.frame.position))
    );
    assert!(tree.bounds().1.x > 2.5, "it should reach over the wall");
}

#[test]
fn self_organizing_trees_go_through_modifiers_instancers_and_exports() {
    let folder = Folder::new();
    folder.scene(
        &[
            r#""ground": Terrain(size: 100, height: 5, resolution: 17)"#,
            r#""sites": Scatter(terrain: "ground", count: 40)"#,
            r#""tree": SelfOrganizing(years: 14)"#,
            r#""rooted": Roots(plant: "tree")"#,
            r#""whole": WholeTreeInstances(sites: "sites", species: ["rooted"], variants: 2)"#,
            r#""cached": BranchCache(sites: "sites", species: ["rooted"], heroes: 4)"#,
        ],
        "",
    );
    let build = folder.build();
    for node in ["whole", "cached"] {
        let forest: WithExtras<Forest> = output(&build, node);
        assert_eq!(forest.trees.len(), 40);
        assert!(forest.extras.segments.get("light").is_some());
    }

    let [one, two] = [1, 2].map(|threads| {
        let flags = format!("--node tree --set tree.years=26 --threads {threads}");
        folder.json(&format!("export scene.ron {flags} -o {threads}.csv"));
        folder.read(&format!("{threads}.csv"))
    });
    assert!(one == two);
    let heading = one.lines().next().unwrap();
    assert!(
        heading.contains(",light") && heading.contains(",age"),
        "{heading}"
    );
}

#[test]
fn a_crown_that_the_trunk_has_not_reached_gets_a_note() {
    let folder = Folder::new();
    folder.scene(
        &[
            r#""shape": Shape(base: 40)"#,
            r#""crown": Voxelize(mesh: "shape", resolution: 16)"#,
            r#""tree": SelfOrganizing(crown: "crown", years: 10)"#,
        ],
        "",
    );
    let outcome = folder.run("build scene.ron");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    assert!(
        outcome.err.contains("has not reached the crown"),
        "{}",
        outcome.err
    );
}
