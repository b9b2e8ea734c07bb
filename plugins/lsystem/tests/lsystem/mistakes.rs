//! Errors and warnings.

use crate::support::{LIMITS, compile, repeatable, word};
use spinney_lsystem::{Problem, Program};
use spinney_sdk::data::Plant;
use spinney_sdk::{Data, Seed, Table};

/// In these tests' grammars, this stands just before the character that the problem points at.
const MARK: char = '§';

/// The plant, or the first error of compiling or growing it.
fn try_to_grow(grammar: &str) -> Result<Plant, Problem> {
    match Program::compile(grammar, &Table::default()) {
        Ok(program) => program.plant(Seed(0), LIMITS, &|| false),
        Err(problems) => Err(problems
            .into_iter()
            .find(|problem| !problem.warning)
            .unwrap()),
    }
}

fn assert_is_at_mark(problem: &Problem, marked_grammar: &str, says: &str) {
    let context = format!("{marked_grammar}\n{problem:?}");
    assert_eq!(
        Some(problem.span.start),
        marked_grammar.find(MARK),
        "{context}"
    );
    assert!(problem.message.contains(says), "{context}");
}

#[test]
fn a_mistake_is_shown_at_its_character() {
    let nested = format!("axiom: {}§[", "[".repeat(1000));
    let long = format!("axiom: F({}§(", "(".repeat(250));
    let tags = format!("{}§{}", "<a>".repeat(16), "<a>".repeat(100_000));
    for (text, says) in [
        ("§A = B", "no axiom"),
        ("version: §2\naxiom: F]", "reads up to version 1"),
        ("axiom: F§]", "closes nothing"),
        ("axiom: §[F[]", "never closed"),
        ("axiom: F(1§", "`,` or `)`"),
        ("axiom: F(§1/0)", "not finite"),
        ("axiom: F(§1.2.3)", "not a number"),
        ("axiom: F(§sine(1))", "no function"),
        ("axiom: F(§max(1))", "two arguments"),
        ("axiom: A\n§generatoins: 3", "no setting"),
        ("axiom: A\nstep: §-1", "must be from"),
        ("axiom: A\nstep: 0§,5", "decimal comma"),
        ("axiom: §+(22,5)F", "takes at most 1"),
        ("axiom: A(1,2)\nA(l,w) = F(l)§A(l)", "its rules take 2"),
        ("ω: A\np₁: A → F[−A]\n   ∧F§]", "closes nothing"),
        ("axiom: A\n§[ < A = F", "no brackets"),
        ("axiom: A\nmap A = §FF", "one command"),
        (
            "axiom: FA(1)\ndecomposition\n§A(n) : n > 0 = A(n+1)",
            "still applies",
        ),
        (
            "<LSYSTEM><INITIATOR START='F§]'/></LSYSTEM>",
            "closes nothing",
        ),
        (
            "<LSYSTEM><INITIATOR START='F'/><COMMAND SYMBOL='F' CMD='§Q'/></LSYSTEM>",
            "no command",
        ),
        ("<LSYSTEM><INITIATOR START=§F/></LSYSTEM>", "not valid XML"),
        (&tags, "depth of 16"),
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
        let problem = try_to_grow(&text.replace(MARK, "")).unwrap_err();
        assert_is_at_mark(&problem, text, says);
    }
}

#[test]
fn a_warning_names_what_is_odd() {
    for (text, says) in [
        ("axiom: F\n§B = F", "nothing makes `B`"),
        ("axiom: F\n§F(l) = F", "`F` with 1 argument"),
        ("axiom: A\nA = F\n§A = FF", "always wins"),
        ("axiom: FA\n§A : 1 > 2 = F", "condition is false"),
        ("axiom: FA\nignore: F\n§F < A = F", "context skips `F`"),
        ("axiom: §A\nA = AB", "draws nothing"),
        ("axiom: F(0§,5)", "two arguments"),
        ("axiom: F §\\\nF", "rolls the turtle"),
        ("axiom: A\nA = FJ §// Main fork", "looks like a comment"),
        ("axiom: FJ §#main fork", "looks like a comment"),
        ("axiom: F\n§angel = 30", "nothing uses"),
        ("axiom: F\nconst §angle = 30", "nothing uses"),
        ("axiom: F(§rand(5))", "always the same"),
        ("axiom: F§TF", "`gravity` is 0"),
    ] {
        let [warning] = &compile(&text.replace(MARK, "")).warnings[..] else {
            panic!("{text}")
        };
        assert_is_at_mark(warning, text, says);
    }
    for sound in [
        "axiom: A\nA = F : 1\nA = FF\nA = FFF : 2",
        "const angle = 9\naxiom: F // F(angle) // F(rand(1, 5))",
    ] {
        assert_eq!(compile(sound).warnings, []);
    }
}

#[test]
fn a_comment_changes_nothing() {
    let grammar = "axiom: Sea\nS < a = X\n";
    assert_eq!(
        word(&format!(
            "version: 1\nangle: 30 // degrees\n#ignore the rule below\n{grammar}"
        )),
        "Sea"
    );
    assert_eq!(word(&format!("#ignore e\n{grammar}")), "SeX");
}

#[test]
fn all_problems_are_reported_at_once() {
    let grammar = "axiom: AB\nangel: 3\nA = F[\nB = F(k)C\nC = F\nD = F";
    let problems = Program::compile(grammar, &Table::default()).err().unwrap();
    let are_warnings: Vec<bool> = problems.iter().map(|problem| problem.warning).collect();
    // `angel`, `[` and `k` are errors, and the rule for `D` can never apply.
    assert_eq!(are_warnings, [false, false, false, true]);
}

proptest::proptest! {
    #![proptest_config(repeatable(2000))]

    #[test]
    fn any_text_gives_a_valid_plant_or_a_problem_inside_it(
        rules in r"([AB](\(x\))?(:x?[<=]t)?(=|->|→)([ABFJ+~$\[\]é:,]|\(x?[-*/^]?[01t]\)){0,8}\n){0,3}",
    ) {
        let text = format!("axiom: AB(1)\n{rules}");
        match try_to_grow(&text) {
            Ok(plant) => plant.check().unwrap(),
            Err(problem) => assert!(text.get(problem.span).is_some()),
        }
    }
}
