//! What grammars grow into.

use spinney_lsystem::{Limits, Problem, Program};
use spinney_sdk::data::Plant;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Seed, Table};

const LIMITS: Limits = Limits { max_segments: 5_000_000, max_symbols: 5e7 };
const BROADLEAF: &str = include_str!("../../../scenes/broadleaf.lsys");

fn compile(text: &str) -> Program {
    Program::compile(text, &Table::default()).unwrap()
}

fn word(text: &str) -> String {
    compile(text).word(Seed(1), LIMITS, &|| false).unwrap()
}

fn plant(text: &str, seed: u64) -> Plant {
    compile(text).plant(Seed(seed), LIMITS, &|| false).unwrap()
}

#[test]
fn words_are_the_published_ones() {
    assert_eq!(word("axiom: A\ngenerations: 7\nA=AB\nB=A"), "ABAABABAABAABABAABABAABAABABAABAAB");
    let malheiros = "FF-[F-[X+X]+F[+FYX]+F-[X+X]+F[+FYX]]+FF[+FFYF-[X+X]+F[+FYX]]";
    assert_eq!(word("axiom: X\ngenerations: 2\nX=F-[X+X]+F[+FYX]\nF=FF"), malheiros);
    assert_eq!(word("axiom: X\ngenerations: 10\nX=F-[[X]+X]+F[+FX]-X\nF=FF").len(), 6_464_679);
    let honda = word(&include_str!("../../../tests/grammars/honda.lsys").replace("generations: 12", "generations: 18"));
    assert_eq!(honda.split('(').map(|piece| piece.rsplit(')').next().unwrap().len()).sum::<usize>(), 1_835_002);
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
        ("axiom: A(3)\nA(n) : n > 0 = F(n*2)A(n-1)", "F(6)F(4)F(2)A(0)"),
        ("axiom: A(1)\nA(n) : n = 2 -> B\nA(n) → A(n+1)", "B"),
        ("axiom: A\nA : t = 3 = B(t)", "B(3)"),
        ("axiom: A A(1) A(1,2)\nA(x) = B", "ABA(1,2)"),
        ("axiom: A\nA = B\nA = C", "B"),
        ("const k = 2\nconst m = k^3\nPremise: J(,,m)  # a comment", "J(,,8)"),
    ] {
        assert_eq!(word(rules), result, "{rules}");
    }
}

#[test]
fn weights_are_normalised_over_the_rules_that_match() {
    let rules = "generations: 15\naxiom: S\nS : t < 15 = SS\nS = a : 1\nS = b : t/5\nS : t < 0 = c : 100\nS = d : 0";
    let word = word(rules);
    let share = |symbol: char| word.matches(symbol).count() as f32 / word.len() as f32;
    assert!((share('a') - 0.25).abs() < 0.012 && share('a') + share('b') == 1.0, "{}", share('a'));
}

#[test]
fn the_turtle_turns_as_documented() {
    for (axiom, end) in [
        ("F", [0.0, 1.0, 0.0]),
        ("+F", [-1.0, 0.0, 0.0]),
        ("-F", [1.0, 0.0, 0.0]),
        ("&F", [0.0, 0.0, 1.0]),
        ("^F", [0.0, 0.0, -1.0]),
        ("/+F", [0.0, 0.0, 1.0]),
        ("\\+F", [0.0, 0.0, -1.0]),
        ("|F", [0.0, -1.0, 0.0]),
        ("*+F", [1.0, 0.0, 0.0]),
        ("+$&F", [0.0, 1.0, 0.0]),
        ("&$&F", [0.0, 1.0, 0.0]),
        ("[+F]fhH", [0.0, 2.0, 0.0]),
        ("\"\"_F", [0.0, 0.9, 0.0]),
        (";(4)@(2)+F(2)", [0.0, -2.0, 0.0]),
    ] {
        let last = *plant(&format!("angle: 90\naxiom: {axiom}"), 0).segments.last().unwrap();
        assert!(last.end.distance(Vec3::from(end)) < 1e-5, "{axiom}: {last:?}");
    }
}

#[test]
fn an_exclamation_mark_multiplies_the_width_or_in_abop_sets_it() {
    let radius =
        |dialect: &str| plant(&format!("dialect: {dialect}\nthickness: 0.4\naxiom: !(0.5)F"), 0).segments[0].radius;
    assert_eq!((radius("houdini"), radius("abop")), (0.1, 0.25));
}

#[test]
fn changing_the_leaves_leaves_the_branches_as_they_were() {
    let other = BROADLEAF.replace("FJFJA", "FLFJJA") + "\nL = [~J] : 1\nL = : 1";
    let (before, after) = (plant(BROADLEAF, 3), plant(&other, 3));
    assert!(*before.segments == *after.segments && before.leaves.len() != after.leaves.len());
}

#[test]
fn a_valid_branch_holds_a_predecessor_and_equal_ones_share_an_id() {
    for (rules, ids) in [
        // The brackets of a leaf are no branch.
        ("A = [&FLA]/[^FLA]/[&FLA]\nL = [^^f+f]", 2),
        ("A = [+A]\nB = F[+A]", 1),
        // The matching bracket ends a branch, not the first.
        ("A = [[+f]A]", 1),
        ("A = [[A]+A]", 2),
    ] {
        assert_eq!(compile(&format!("axiom: A\n{rules}")).branch_ids(), ids, "{rules}");
    }
}

#[test]
fn brackets_nest_deep_in_a_derived_word() {
    assert_eq!(plant("generations: 100000\naxiom: A\nA = F[+A]", 0).segments.len(), 100_000);
}

#[test]
fn a_cancelled_derivation_stops_without_a_message() {
    let endless = Limits { max_symbols: 1e13, ..LIMITS };
    let checks = std::cell::Cell::new(0);
    let cancelled = || checks.replace(checks.get() + 1) == 3;
    assert_eq!(
        compile("generations: 99\naxiom: A\nA = AA").plant(Seed(0), endless, &cancelled).unwrap_err(),
        Problem::default()
    );
}

#[test]
fn a_mistake_is_shown_at_its_character() {
    let nested = format!("axiom: {}§[", "[".repeat(1000));
    let long = format!("axiom: F({}§(", "(".repeat(250));
    // The mistake starts after the `§`.
    for (text, says) in [
        ("§A = B", "no axiom"),
        ("axiom: F§]", "closes nothing"),
        ("axiom: §[F[]", "never closed"),
        ("axiom: F(1§", "`,` or `)`"),
        ("axiom: F(§1/0)", "not finite"),
        ("axiom: F(§1.2.3)", "not a number"),
        ("axiom: F(§sine(1))", "no function"),
        ("axiom: F(§max(1))", "two arguments"),
        ("axiom: A\n§generatoins: 3", "no setting"),
        ("axiom: A\nstep: §-1", "must be from"),
        ("axiom: A\nstep: 0§,5", "operator"),
        ("axiom: A\nstep: 1\n§step: 2", "twice"),
        ("axiom: A\nA§B = C", "expected `=`"),
        ("axiom: A\n§FFF", "neither"),
        ("axiom: A(1)\nA(len) = F(§lne)", "no parameter"),
        ("axiom: A(0)\nA(x) = §F(1/x)", "comes out as inf"),
        ("axiom: A(1)\n§A(x) = F : -x", "weight comes out as -1"),
        ("generations: 99\naxiom: A\nA = \"(1000)§FA", "too large"),
        (&nested, "depth of 1000"),
        (&long, "250 terms"),
    ] {
        let grown = Program::compile(&text.replace('§', ""), &Table::default()).map_err(|problems| problems[0].clone());
        let problem = grown.and_then(|program| program.plant(Seed(0), LIMITS, &|| false)).unwrap_err();
        assert!(problem.span.start == text.find('§').unwrap() && problem.message.contains(says), "{text}\n{problem:?}");
    }
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        cases: 2000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_text_gives_a_valid_plant_or_a_problem_inside_it(rules in r"([AB](\(x\))?(:x?[<=]t)?(=|->|→)([ABFJ+~$\[\]é:,]|\(x?[-*/^]?[01t]\)){0,8}\n){0,3}") {
        let text = format!("axiom: AB(1)\n{rules}");
        let grown = Program::compile(&text, &Table::default()).map_err(|problems| problems[0].clone());
        match grown.and_then(|program| program.plant(Seed(0), LIMITS, &|| false)) {
            Ok(plant) => spinney_sdk::Data::check(&plant).unwrap(),
            Err(problem) => assert!(text.get(problem.span).is_some()),
        }
    }
}
