//! The instancers: what trees they give, and what they share.

use crate::support::{Folder, output};
use spinney_engine::{Build, Census};
use spinney_sdk::data::{Assembler, Forest, Frame, Plant, Segment};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use std::collections::{BTreeMap, HashSet};

const CACHE: &str = r#"BranchCache(sites: "sites", species: ["tree"])"#;

fn cache(parameters: &str) -> String {
    CACHE.replace(')', &format!(", {parameters})"))
}

fn grow(count: u32, grammar: &str, forest: &str) -> (Build, Forest) {
    let folder = Folder::new();
    let is_file = grammar.ends_with(".lsys");
    folder.write("own.lsys", grammar);
    folder.forest(count, if is_file { grammar } else { "own.lsys" }, forest);
    let build = folder.build();
    let forest = output(&build, "forest");
    (build, forest)
}

fn forest_of(count: u32, grammar: &str, instancer: &str) -> Forest {
    let (_, forest) = grow(count, grammar, instancer);
    forest
}

/// The build of a `BranchCache` with its defaults.
fn build_of(count: u32, grammar: &str) -> Build {
    let (build, _) = grow(count, grammar, CACHE);
    build
}

fn trees(forest: &Forest) -> impl Iterator<Item = Plant> {
    let assembler = Assembler::new(forest);
    (0..forest.trees.len()).map(move |tree| assembler.expand(tree, Frame::IDENTITY))
}

fn census(forest: &Forest) -> Census {
    Census::take(
        forest,
        &crate::support::engine(Default::default()).threads(),
        |_| (),
    )
}

/// A tree's geometry to the centimetre, whatever parts it was made of.
fn shape(plant: &Plant) -> Vec<[i32; 3]> {
    let mut ends: Vec<_> = plant
        .segments
        .iter()
        .map(|s| s.end.to_array().map(|x| (x * 100.0 + 0.137).floor() as i32))
        .collect();
    ends.sort_unstable();
    ends
}

fn says(build: &Build, words: &str) -> bool {
    build
        .diagnostics
        .iter()
        .any(|diagnostic| diagnostic.message.contains(words))
}

/// Pairs off every segment and leaf, and checks that the pairs have paired parents.
fn assert_same(direct: &Plant, assembled: &Plant) {
    assert_eq!(direct.segments.len(), assembled.segments.len());
    assert_eq!(direct.leaves.len(), assembled.leaves.len());
    let near = |a: Vec3, b: Vec3| a.distance(b) < 1e-3;
    let mut partners: Vec<i32> = Vec::new();
    let mut taken = vec![false; direct.segments.len()];
    let partner = |partners: &[i32], parent: i32| {
        if parent < 0 {
            -1
        } else {
            partners[parent as usize]
        }
    };
    for a in assembled.segments.iter() {
        let same = |b: &Segment| {
            b.parent == partner(&partners, a.parent)
                && near(a.start, b.start)
                && near(a.end, b.end)
                && (a.radius - b.radius).abs() < 1e-6
        };
        let found = (0..taken.len()).find(|&index| !taken[index] && same(&direct.segments[index]));
        let index =
            found.unwrap_or_else(|| panic!("{a:?} is not in the tree that was grown directly"));
        taken[index] = true;
        partners.push(index as i32);
    }
    let mut leaves = direct.leaves.to_vec();
    for a in assembled.leaves.iter() {
        let found = leaves.iter().position(|b| {
            let placed_alike = [Vec3::ZERO, Vec3::X, Vec3::Y]
                .iter()
                .all(|&point| near(a.frame.point(point), b.frame.point(point)));
            b.parent == partner(&partners, a.parent) && a.organ == b.organ && placed_alike
        });
        leaves.swap_remove(
            found.unwrap_or_else(|| panic!("{a:?} is not in the tree that was grown directly")),
        );
    }
}

#[test]
fn a_deterministic_tree_from_the_cache_equals_the_one_grown_directly() {
    let grammars = [
        "houdini.lsys",
        // Parameters, and branches that level themselves.
        "honda.lsys",
        // One branch at one age, with different steps, thicknesses and angles.
        "generations: 5\naxiom: A\nA = F[+AJ]\"(0.7)[+AJ]!(0.5)/(70)[+AJ];(1.6)[+AJ]",
        // One branch at one age, with different parameters, of which it reads only one.
        "generations: 7\naxiom: A(1,0)\nA(l,n) : l > 0.15 = F(l)[&A(l*0.6,0)]/(90+n)A(l*0.8,n+7)\nA(l,n) = K(l)",
        // Branches inside branches, in the axiom, with no segment before them, and that depend on the generation.
        "generations: 4\naxiom: [X]f[-X]\nX = F(t)-[[X]+X]+F[+FX]-X",
    ];
    for grammar in grammars {
        for parameters in [
            "budget_mb: 64",
            "probability: 1, heroes: 3",
            "probability: 0, heroes: 2",
        ] {
            let (build, forest) = grow(2, grammar, &cache(parameters));
            let direct: Plant = output(&build, "tree");
            assert!(
                direct.segments.len() > 50 && census(&forest).parts_placed > 20,
                "{grammar}"
            );
            for assembled in trees(&forest) {
                assert_same(&direct, &assembled);
            }
        }
    }
}

#[test]
fn every_part_starts_at_its_exit() {
    let forest = forest_of(50, "broadleaf.lsys", &cache("probability: 0.6"));
    let assembler = Assembler::new(&forest);
    for (index, site) in forest.sites.sites.iter().enumerate() {
        let tree = assembler.expand(index, site.frame());
        assert_eq!(
            tree.segments
                .iter()
                .filter(|segment| segment.parent < 0)
                .count(),
            1
        );
        for segment in tree.segments.iter() {
            let joint = usize::try_from(segment.parent)
                .map_or(site.position, |parent| tree.segments[parent].end);
            assert!(segment.start.distance(joint) < 1e-4, "{segment:?}");
        }
        assert!(tree.leaves.iter().all(|leaf| {
            leaf.frame
                .position
                .distance(tree.segments[leaf.parent as usize].end)
                < 1e-4
        }));
    }
}

#[test]
fn the_million_are_distinct_and_of_the_expected_size_within_the_budget() {
    let result = Folder::new().json("build million.ron --assemble");
    let stat = |name: &str| result["nodes"]["forest"]["stats"][name].as_f64().unwrap();
    assert_eq!(stat("trees"), 1e6);
    assert!(stat("distinct_trees") >= 0.99e6, "{result}");
    assert!(
        (stat("segments") / 1e6 / 2002.4 - 1.0).abs() < 0.03,
        "{result}"
    );
    assert!(
        stat("cache_bytes") <= 64e6 && stat("cache_bytes") > 60e6 && stat("tree_bytes") <= 32e6,
        "{result}"
    );
}

#[test]
fn the_count_of_distinct_trees_is_that_of_their_geometry() {
    let few = "generations: 3\naxiom: A\nA = F[+B][-B]\nB = F[&C] : 1\nB = FF : 1\nC = F : 1\nC = F(2) : 1";
    let whole = r#"WholeTreeInstances(sites: "sites", species: ["tree"], variants: 5)"#;
    let unique = r#"UniqueTrees(sites: "sites", species: ["tree"])"#;
    for (grammar, forest, distinct) in [
        (few, CACHE, 9),
        (few, unique, 9),
        ("houdini.lsys", CACHE, 1),
        ("broadleaf.lsys", CACHE, 300),
        ("broadleaf.lsys", whole, 5),
        ("broadleaf.lsys", unique, 300),
    ] {
        let built = forest_of(300, grammar, forest);
        assert_eq!(
            trees(&built)
                .map(|tree| shape(&tree))
                .collect::<HashSet<_>>()
                .len(),
            distinct,
            "{grammar} {forest}"
        );
        assert_eq!(
            census(&built).distinct_trees,
            distinct as u64,
            "{grammar} {forest}"
        );
    }
}

#[test]
fn identical_branches_are_stored_once_and_stay_as_likely() {
    let grammar = "generations: 2\naxiom: A\nA = F[B]\nB = F : 0.7\nB = FF : 0.2\nB = FFF : 0.1";
    let forest = forest_of(20_000, grammar, &cache("twin_distance: 0"));
    assert_eq!(forest.parts.segments.len(), 1 + 1 + 2 + 3);
    let mut shares = BTreeMap::new();
    for tree in trees(&forest) {
        *shares.entry(tree.segments.len()).or_insert(0.0f32) += 1.0 / 20_000.0;
    }
    assert_eq!(shares.len(), 3);
    assert!(
        shares
            .values()
            .zip([0.7, 0.2, 0.1])
            .all(|(share, expected)| (share - expected).abs() < 0.03),
        "{shares:?}"
    );

    let (build, forest) = grow(1000, "houdini.lsys", CACHE);
    assert!(forest.cache_bytes() < size_of_val(&*output::<Plant>(&build, "tree").segments) / 20);
    assert!(says(&build, "same structure"));
}

#[test]
fn no_tree_has_an_identical_neighbour() {
    // 81 forms that differ only at the tips, on enough sites for several cells.
    let grammar = "generations: 3\naxiom: A\nA = F[+B][-B]\nB = F[&C][^C]\nC = F : 1\nC = F(2) : 1\nC = FF : 1";
    let twins = |parameters: &str| {
        let forest = forest_of(5000, grammar, &cache(parameters));
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (tree, site) in trees(&forest).zip(forest.sites.sites.iter()) {
            groups
                .entry(shape(&tree))
                .or_default()
                .push(site.position.xz());
        }
        let pairs = groups.values().flat_map(|group| {
            group
                .iter()
                .enumerate()
                .flat_map(move |(n, a)| group[..n].iter().map(move |b| a.distance(*b)))
        });
        pairs.filter(|&distance| distance < 9.99).count()
    };
    assert!(twins("twin_distance: 0") > 100);
    assert_eq!(twins("budget_mb: 64"), 0);
}

#[test]
fn twins_that_cannot_be_avoided_are_noted() {
    assert!(says(
        &build_of(200, "axiom: A\nA = F : 1\nA = FF : 1"),
        "have a twin within 10.4 m"
    ));
    assert!(!says(&build_of(200, "broadleaf.lsys"), "twin"));
}

#[test]
fn branches_that_cannot_be_moved_freely_are_noted() {
    assert!(says(&build_of(20, "honda.lsys"), "which way is up"));
    assert!(says(
        &build_of(
            20,
            "axiom: A\nA = F\"(rand(0.5, 1))[+A]\"(rand(0.5, 1))[-A]"
        ),
        "whole trees"
    ));
    assert!(build_of(20, "broadleaf.lsys").diagnostics.is_empty());
}

#[test]
fn the_probability_rises_as_the_budget_fills_unless_it_is_fixed() {
    // The share of open exits among the first and the last quarter of the trunks, which are in the heroes' order.
    let open_shares = |parameters: &str| {
        let forest = forest_of(20_000, "broadleaf.lsys", &cache(parameters));
        let first = forest.trees.iter().map(|tree| tree.trunk).min().unwrap() as usize;
        let links = &forest.links[forest.branches[first].links as usize..];
        let share = |links: &[spinney_sdk::data::Link]| {
            links.iter().filter(|link| link.count > 1).count() as f32 / links.len() as f32
        };
        (
            forest.branches.len() - first,
            share(&links[..links.len() / 4]),
            share(&links[links.len() * 3 / 4..]),
        )
    };
    let (_, early, late) = open_shares("budget_mb: 32");
    assert!(early < 0.34 && late > 0.43, "{early} {late}");
    let (heroes, early, late) = open_shares("probability: 0.6, heroes: 3000");
    assert!(
        heroes == 3000 && (early - 0.6).abs() < 0.04 && (late - 0.6).abs() < 0.04,
        "{heroes} {early} {late}"
    );
}

#[test]
fn species_share_the_sites_and_the_budget_and_keep_their_own_branches() {
    let folder = Folder::new();
    for instancer in ["BranchCache", "UniqueTrees", "WholeTreeInstances"] {
        let budget = if instancer == "BranchCache" { 2 } else { 100 };
        folder.scene(
            &[
                r#""ground": Terrain(size: 100)"#,
                r#""sites": Scatter(terrain: "ground", count: 300)"#,
                r##""large": LSystem(grammar: "broadleaf.lsys", leaf_color: "#ff0000")"##,
                r#""small": LSystem(grammar: "broadleaf.lsys", step: 0.06)"#,
                r#""bare": LSystem(grammar: "houdini.lsys")"#,
                &format!(
                    r#""forest": {instancer}(sites: "sites", species: ["large", "small", "bare"], budget_mb: {budget})"#
                ),
            ],
            "",
        );
        let forest: Forest = output(&folder.build(), "forest");
        assert!(forest.cache_bytes() <= budget * 1_000_000);
        let mut counts = [0; 3];
        for (index, tree) in trees(&forest).enumerate() {
            let species = forest.species(index);
            counts[species] += 1;
            let steps = [0.15..0.61, 0.015..0.061, 0.25..0.56][species].clone();
            assert!(
                tree.segments
                    .iter()
                    .all(|s| steps.contains(&s.start.distance(s.end))),
                "{instancer} {species}"
            );
            assert_eq!(tree.look.palette.leaf == Vec3::X, species == 0);
        }
        assert_eq!(counts, [100; 3]);
    }
}

#[test]
fn a_forest_of_no_trees_or_of_empty_plants_is_valid() {
    for instancer in [
        "BranchCache",
        "UniqueTrees",
        "WholeTreeInstances",
        "JitteredTrees",
    ] {
        let forest = CACHE.replace("BranchCache", instancer);
        assert_eq!(
            census(&forest_of(0, "broadleaf.lsys", &forest)),
            Census::default()
        );
        assert_eq!(census(&forest_of(3, "axiom: A", &forest)).segments, 0);
    }
}

#[test]
fn a_tree_that_only_starts_like_its_neighbour_is_left_as_it_is() {
    let folder = Folder::new();
    folder.forest(
        2000,
        "broadleaf.lsys",
        r#"BranchCache(sites: "sites", species: ["tree"], heroes: 4, twin_distance: 0)"#,
    );
    let forest = |more: &str| {
        folder.json(&format!("build scene.ron --assemble {more}"))["nodes"]["forest"].clone()
    };
    let unparted = forest("");
    assert_eq!(unparted["stats"]["distinct_trees"], 2000);
    assert_eq!(
        forest("--set forest.twin_distance=40")["hash"],
        unparted["hash"]
    );
}
