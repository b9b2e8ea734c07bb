//! Rewriting, and growth over time.

use crate::support::{BROADLEAF, LIMITS, compile, plant, segment_ends, total_length, word};
use spinney_lsystem::{Limits, Problem};
use spinney_sdk::Seed;
use spinney_sdk::data::{Leaf, Plant, Segment, Volume};
use spinney_sdk::glam::Vec3;

#[test]
fn words_are_the_published_ones() {
    assert_eq!(
        word("axiom: A\ngenerations: 7\nA=AB\nB=A"),
        "ABAABABAABAABABAABABAABAABABAABAAB"
    );
    let malheiros = "FF-[F-[X+X]+F[+FYX]+F-[X+X]+F[+FYX]]+FF[+FFYF-[X+X]+F[+FYX]]";
    assert_eq!(
        word("axiom: X\ngenerations: 2\nX=F-[X+X]+F[+FYX]\nF=FF"),
        malheiros
    );
    assert_eq!(
        word("axiom: X\ngenerations: 10\nX=F-[[X]+X]+F[+FX]-X\nF=FF").len(),
        6_464_679
    );
    let honda = include_str!("../../../../tests/grammars/honda.lsys");
    let honda = word(&honda.replace("generations: 12", "generations: 18"));
    assert_eq!(module_count(&honda), 1_835_002);
}

/// The number of characters outside parentheses.
fn module_count(word: &str) -> usize {
    let symbols_after_arguments = |piece: &str| piece.rsplit(')').next().unwrap().len();
    word.split('(').map(symbols_after_arguments).sum()
}

#[test]
fn broadleaf_trees_have_their_expected_size() {
    let plants: Vec<Plant> = (0..2000).map(|seed| plant(BROADLEAF, seed)).collect();
    let mean = |count: fn(&Plant) -> usize| plants.iter().map(count).sum::<usize>() as f32 / 2000.0;
    assert!((mean(|plant| plant.segments.len()) / 2002.4 - 1.0).abs() < 0.01);
    assert!((mean(|plant| plant.leaves.len()) / 1496.1 - 1.0).abs() < 0.01);
}

#[test]
fn conditions_parameters_and_the_generation_decide_the_rule() {
    for (rules, result) in [
        (
            "axiom: A(3)\nA(n) : n > 0 = F(n*2)A(n-1)",
            "F(6)F(4)F(2)A(0)",
        ),
        ("axiom: A(1)\nA(n) : n = 2 -> B\nA(n) → A(n+1)", "B"),
        ("axiom: A\nA : t = 3 = B(t)", "B(3)"),
        ("axiom: F F(1) F(1,2)\nF(x) = B", "FBF(1,2)"),
        ("axiom: A\nA = B\nA = C", "B"),
        (
            "const k = 2\nconst m = k^3\nPremise: J(,,m)  # a comment",
            "J(,,8)",
        ),
    ] {
        assert_eq!(word(rules), result, "{rules}");
    }
}

#[test]
fn weights_are_normalised_over_the_rules_that_match() {
    let rules = "generations: 15\naxiom: S\nS : t < 15 = SS\nS = a : 1\nS = b : t/5\nS : t < 0 = c : 100\nS = d : 0";
    let word = word(rules);
    let share = |symbol: char| word.matches(symbol).count() as f32 / word.len() as f32;
    // In the last generation, the weights are 1 and 15/5.
    assert!((share('a') - 0.25).abs() < 0.012, "{}", share('a'));
    assert_eq!(share('a') + share('b'), 1.0);
}

#[test]
fn changing_the_leaves_leaves_the_branches_as_they_were() {
    let other = BROADLEAF
        .replace("FJFJA", "FLFJJA")
        .replace("&F~", "&F[~J]~")
        .replace("[B]/(180)", "[+J][B]/(180)")
        + "\nL = [~J] : 1\nL = : 1";
    let before = plant(BROADLEAF, 3);
    let after = plant(&other, 3);
    assert!(*before.segments == *after.segments);
    assert_ne!(before.leaves.len(), after.leaves.len());
}

#[test]
fn brackets_nest_deep_in_a_derived_word() {
    assert_eq!(
        plant("generations: 100000\naxiom: A\nA = F[+A]", 0)
            .segments
            .len(),
        100_000
    );
    // Stored, since it has a context.
    let deep = format!(
        "generations: 101\naxiom: AB\nA > B = {}AB{}",
        "F[".repeat(1000),
        "]".repeat(1000)
    );
    assert_eq!(plant(&deep, 0).segments.len(), 101_000);
}

#[test]
fn a_cancelled_derivation_stops_without_a_message() {
    let endless = Limits {
        max_symbols: 1e13,
        ..LIMITS
    };
    let checks = std::cell::Cell::new(0);
    let cancelled = || checks.replace(checks.get() + 1) == 3;
    assert_eq!(
        compile("generations: 99\naxiom: A\nA = AA")
            .plant(Seed(0), endless, &cancelled)
            .unwrap_err(),
        Problem::default()
    );
}

#[test]
fn houdinis_default_tree_has_its_published_size_at_three_and_a_half() {
    let plant = plant(
        "premise: FFFA\nA=!\"[B]////[B]////B\nB=&FFFA\nstep: 0.1\nangle: 28\ngenerations: 3.5",
        0,
    );
    let (min, max) = plant.bounds();
    assert_eq!(plant.segments.len(), 39);
    assert!(
        (max - min).abs_diff_eq(Vec3::new(0.3374, 0.6524, 0.3577), 1e-4),
        "{}",
        max - min
    );
}

#[test]
fn forestgen_grows_what_careys_program_does() {
    struct Case {
        rules: &'static str,
        segments: usize,
        leaves: usize,
        length: f32,
        height: f32,
        radius: f32,
    }
    for case in [
        Case {
            rules: "axiom: FFA\nA=F+(20)/(40)[&\"FAJ];[-(35)\\FA]^(10)F\n&F=&F/F\n\
                    step: 0.5\nangle: 32\ngenerations: 9",
            segments: 126,
            leaves: 31,
            length: 52.4821,
            height: 5.3239,
            radius: 3.4628,
        },
        Case {
            rules: "axiom: FA\nA=\"[&(50)F+FA]/(137.5)F(#)A\nstep: 1\nangle: 20\ngenerations: 6",
            segments: 190,
            leaves: 0,
            length: 396.2775,
            height: 22.0,
            radius: 20.2008,
        },
    ] {
        let plant = plant(&format!("dialect: forestgen\n{}", case.rules), 0);
        assert_eq!(plant.segments.len(), case.segments);
        assert_eq!(plant.leaves.len(), case.leaves);

        let mut height = 0f32;
        let mut radius = 0f32;
        for end in segment_ends(&plant) {
            height = height.max(end.y);
            radius = radius.max(end.with_y(0.0).length());
        }
        assert!((total_length(&plant) - case.length).abs() <= 2e-3);
        assert!((height - case.height).abs() <= 2e-3, "{height}");
        assert!((radius - case.radius).abs() <= 2e-3, "{radius}");
    }
}

#[test]
fn context_skips_branches_and_ignored_symbols() {
    for (rules, result) in [
        ("axiom: A[Q]B\nA > B = x", "x[Q]B"),
        ("axiom: A[Q][B]\nA < B = x", "A[Q][x]"),
        ("axiom: [A]B\nA > B = x\nA < B = y", "[A]B"),
        ("axiom: A+-B\nignore: +-\nA < B = x", "A+-x"),
        ("axiom: A+-B\nconsider: AB\nA > B = x", "x+-B"),
        (
            "axiom: ABC[DE][SG[HI[JK]L]MNO]\nBC < S > G[H]M = x",
            "ABC[DE][xG[HI[JK]L]MNO]",
        ),
        (
            "axiom: A(4)B(5)C(6)\nA(p) < B(q) > C(r) : p+q+r > 10 = E((p+q)/2)D(r)",
            "A(4)E(4.5)D(6)C(6)",
        ),
        (
            "axiom: A(1,2)B(3)C\nA(p,q)B(r) < C = D(p,q,r)",
            "A(1,2)B(3)D(1,2,3)",
        ),
    ] {
        assert_eq!(word(&format!("generations: 1\n{rules}")), result, "{rules}");
    }
}

#[test]
fn queries_and_positions_stop_growth() {
    assert_eq!(word("generations: 9\naxiom: A\nA : y < 2.5 = FA"), "FFFA");
    let asking = "dialect: abop\ngenerations: 9\naxiom: A?P(x,y)\nA > ?P(x,y) : y < 1.5 -> FA";
    assert_eq!(word(asking), "FFA?P(0,2)");
    let crown = Volume::from_fn(Vec3::new(-1.0, -0.5, -1.0), 1.0, [2, 4, 2], |_| true);
    let program = compile("generations: 9\naxiom: A\nA : in(x,y,z) = FA").with_crown(Some(crown));
    assert_eq!(
        total_length(&program.plant(Seed(0), LIMITS, &|| false).unwrap()),
        4.0
    );
}

#[test]
fn noise_and_random_numbers_have_their_distributions() {
    // The standard deviation of numbers that are spread evenly from -1 to 1.
    let uniform = 1.0 / 3f32.sqrt();
    let length: fn(Vec3) -> f32 = Vec3::length;
    let tilt: fn(Vec3) -> f32 = |end| end.angle_between(Vec3::Y).to_degrees();
    for (twig, measure, mean, deviation) in [
        ("F\nlength_noise: 0.5", length, 1.0, 0.5 * uniform),
        ("+(40)F\nangle_noise: 10", tilt, 40.0, 10.0 * uniform),
        ("F(rand(2, 4))", length, 3.0, uniform),
        ("F(ran(2))", length, 1.0, uniform),
        ("F(nran(9, 2))", length, 9.0, 2.0),
    ] {
        // Thousands of twigs, which all start at the origin.
        let grammar = format!("generations: 14\naxiom: S\nS : t < 14 = [S][S]\nS = {twig}");
        let ends = segment_ends(&plant(&grammar, 0));
        let values: Vec<f32> = ends.into_iter().map(measure).collect();

        let count = values.len() as f32;
        let found_mean = values.iter().sum::<f32>() / count;
        let squares = values.iter().map(|value| (value - found_mean).powi(2));
        let found_deviation = (squares.sum::<f32>() / count).sqrt();
        assert!(
            (found_mean - mean).abs() < 0.04 * deviation,
            "{twig}: {found_mean}"
        );
        assert!(
            (found_deviation / deviation - 1.0).abs() < 0.03,
            "{twig}: {found_deviation}"
        );
    }
}

fn distance_to_segment(point: Vec3, segment: &Segment) -> f32 {
    let along = segment.end - segment.start;
    // A segment that has only begun to grow has no length.
    let share = (point - segment.start).dot(along) / (along.length_squared() + 1e-12);
    point.distance(segment.start + along * share.clamp(0.0, 1.0))
}

/// How far the end of any segment of `a` is from the wood of `b`.
fn farthest_end(a: &Plant, b: &Plant) -> f32 {
    let distance_to_b = |end: Vec3| {
        let distances = b
            .segments
            .iter()
            .map(|other| distance_to_segment(end, other));
        distances.fold(f32::MAX, f32::min)
    };
    segment_ends(a)
        .into_iter()
        .map(distance_to_b)
        .fold(0.0, f32::max)
}

/// How much two plants differ: the distance between their wood, or the relative difference in the
/// total size of their leaves, whichever is greater.
fn gap(a: &Plant, b: &Plant) -> f32 {
    let foliage = |plant: &Plant| -> f32 { plant.leaves.iter().map(|leaf| leaf.frame.scale).sum() };
    let foliage_gap = (foliage(a) - foliage(b)).abs() / foliage(a).max(1.0);
    let wood_gap = farthest_end(a, b).max(farthest_end(b, a));
    wood_gap.max(foliage_gap)
}

#[test]
fn a_plant_never_jumps_as_it_ages() {
    for rules in [
        BROADLEAF.replace("generations: 12", "").as_str(),
        "axiom: FX\nX = F-[[X]+X]+F[+FX]-X\nF = FF\nangle_noise: 9\nlength_noise: 0.3",
        "axiom: F(1)A\nF(l) = F(l*1.3)\nA = ~(30)[&FJA]\"T(20)$F(1)A\nJ = \ntropism: 1, 0, 0",
        "axiom: I(1)A\nI(l) = I(l*1.3)\nA = [+I(1)A]I(1)A\ninterpretation\nI(l) = F(l)\nA = [J(t)]",
    ] {
        for age in 1..5 {
            let at = |age: f32| plant(&format!("generations: {age}\n{rules}"), 5);
            let whole = at(age as f32);
            let (_, far_corner) = whole.bounds();
            for near in [age as f32 - 0.001, age as f32 + 0.001] {
                let gap = gap(&whole, &at(near));
                assert!(gap < 0.005 * far_corner.length(), "{rules}\n{near}: {gap}");
            }
            assert!(total_length(&at(age as f32 + 1.5)) > total_length(&whole));
        }
    }
}

#[test]
fn growth_keeps_every_segment_and_its_direction() {
    let full = plant(BROADLEAF, 1);
    let young = plant(&format!("growth: 0.25\n{BROADLEAF}"), 1);
    assert_eq!(full.segments.len(), young.segments.len());
    for (full, young) in full.segments.iter().zip(&*young.segments) {
        assert_eq!(full.end * 0.25, young.end);
    }
}

#[test]
fn a_young_palm_has_a_few_whole_fronds() {
    /// The grammar's fronds, and the fewest leaflets on one.
    const FRONDS: usize = 26;
    const LEAFLETS: usize = 69;

    let palm = include_str!("../../../../scenes/species/palm.lsys");
    let young = palm.replace("\ngenerations: 1\n", "\ngenerations: 0.1\n");
    let [grown, young] = [palm, &young].map(|grammar| plant(grammar, 1));

    let leaflets = |plant: &Plant| {
        let is_leaflet = |leaf: &&Leaf| leaf.organ == Leaf::LEAF;
        plant.leaves.iter().filter(is_leaflet).count()
    };
    assert!(leaflets(&grown) >= FRONDS * LEAFLETS);
    let per_frond = leaflets(&grown) / FRONDS;
    assert_eq!(leaflets(&young) % per_frond, 0);
    assert!((5..FRONDS / 2).contains(&(leaflets(&young) / per_frond)));
    assert!(young.segments.iter().all(|segment| segment.end.y > 0.0));
}
