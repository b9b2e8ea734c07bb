//! Grammars that were written for other programs, or pasted from forums.

use crate::support::{LIMITS, plant, repeatable, tip, word};
use spinney_lsystem::{Problem, Program};
use spinney_sdk::{Seed, Table};

/// The errors and warnings of a file with this extension.
fn problems(text: &str, extension: &str) -> Vec<Problem> {
    match Program::compile_file(text, extension, &Table::default()) {
        Ok(program) => program.warnings,
        Err(problems) => problems,
    }
}

fn says(problem: &Problem, words: &str) -> bool {
    format!("{}; {}", problem.message, problem.help).contains(words)
}

#[test]
fn labels_numbers_and_separators_are_understood() {
    let plain = "axiom: A\nA = F[+B]\nB = ;FA\ngenerations: 3\nangle: 40";
    for pasted in [
        "Premise A\nRule 1 A=F[+B]\nRule2 B=;FA\nGenerations 3\nAngle 40 degrees",
        "Axiom → A\nRule #1: A → F[+B]\nRule 2. B → ;FA\nN = 3\nθ = 40°",
        "axiom = A\nA -> F[+B]\nB -> ;FA\ndepth = 3\ntheta = 40 deg",
        "Axiom: A\nProduction rules:\n1. A → F[+B]\n2) B → ;FA\nOrder: 3\nAngle (degrees): 40",
        "Axiom\n  A\nRules\n(1) A=F[+B]\n2 B=;FA\nn=3, δ=40",
        "axiom: A\n1: A -> F[+B]\n2: B -> ;FA\nn=3; angle=40;",
        "ω: A\nP: A -> F[+B]\n   B -> ;FA\nn=3\nα: 40",
        "axiom: A; rules: A=F[+B], B=;FA; iterations: 3; angle: 40",
        "axiom: A\n(A → F[+B]), (B → ;FA)\nn = 3\nangle: 40",
        "axiom: A\nA=F[+B];B=;FA\nn = 3\nangle: 40",
        "- **Axiom:** `A`\n- **Rules**:\n  - `A -> F[+B]`\n  * B → ;FA\n• Depth: 3\n> Angle: 40",
        "```text\naxiom: A\nA=F[+B]\nB=;FA\nn=3\nangle: 40\n```",
        // Inkscape's fields.
        "map A =\nmap B =\nAxiom: A\nRules: A=F[+B]; B=;FA;\nOrder: 3\nStep length (px): 1\nRandomize step (%): 0.0\n\
         Left angle: 40\nRight angle: 40.0\nRandomize angle (%): 0",
    ] {
        assert_eq!(problems(pasted, "lsys"), [], "{pasted}");
        assert_eq!(word(pasted), word(plain), "{pasted}");
        assert_eq!(
            *plant(pasted, 1).segments,
            *plant(plain, 1).segments,
            "{pasted}"
        );
    }
}

#[test]
fn symbols_that_look_like_labels_or_separators_stay_symbols() {
    for (text, result) in [
        ("n=1\naxiom: F-1\n- -> +\n1 : t > 0 -> 0F", "F+0F"),
        ("n=1\naxiom: F-A\n- < A -> ;F,F", "F-;F,F"),
        ("n=1\naxiom: F;\n; -> F", "FF"),
        ("n=1\naxiom: FP\nconst k = 1\nP : k -> F", "FF"),
        ("n=1\ndialect: forestgen\naxiom: -F\n- F = FF", "FF"),
        ("n=1\ndepth = 2\naxiom: A\nA = F(depth)A", "F(2)A"),
        ("n=1\nconst order = 3\naxiom: A\nA = FA", "FA"),
        ("n=1\naxiom: Fα\nα = FF", "FFF"),
        ("n=0\nangle: 30 // was 20, step: 2\naxiom: F", "F"),
        ("n=0\nstart: {F+F+F}", "{F+F+F}"),
        ("n=0\naxiom: F{\n  F+F}", "F{F+F}"),
    ] {
        assert_eq!(word(text), result, "{text}");
    }
}

#[test]
fn cpfg_and_lpy_files_are_abop_unless_they_say_otherwise() {
    // `H` draws in `houdini` alone.
    let segments = |text: &str, extension: &str, overrides: &Table| {
        let program = Program::compile_file(text, extension, overrides).unwrap();
        let plant = program.plant(Seed(0), LIMITS, &|| false).unwrap();
        plant.segments.len()
    };
    let none = Table::default();
    for (text, extension, count) in [
        ("Axiom: FH", "lsys", 2),
        ("Axiom: FH", "l", 1),
        ("Axiom: FH", "lpy", 1),
        ("Lsystem: 1\nAxiom: FH", "lsys", 1),
        ("Axiom: FH\nendlsystem", "lsys", 1),
        ("# Lsystem: 1\nAxiom: FH", "lsys", 2),
        ("Lsystem: 1\ndialect: houdini\nAxiom: FH", "l", 2),
    ] {
        assert_eq!(segments(text, extension, &none), count, "{text}");
    }
    let houdini = Table::default().with("dialect", &"houdini".to_owned());
    assert_eq!(segments("Lsystem: 1\nAxiom: FH", "l", &houdini), 2);

    let coloured = "Lsystem: 1\nderivation length: 1\nAxiom: ;(3)F+A\nA --> F\nendlsystem";
    assert!((tip(coloured).y - 1.906).abs() < 0.001);
}

#[test]
fn a_lone_star_erases_in_cpfg_and_rolls_in_houdini() {
    for (rules, result) in [
        ("dialect: abop\nX --> *\na < b --> F", "aF"),
        ("dialect: abop\nX = *", "ab"),
        ("X --> *", "ab"),
        ("X = *", "a*b"),
        ("dialect: houdini\nX --> *", "a*b"),
        ("dialect: abop\nmap * = F\nX --> *", "a*b"),
    ] {
        assert_eq!(
            word(&format!("n=2\nAxiom: aXb\n{rules}")),
            result,
            "{rules}"
        );
    }
}

#[test]
fn lpys_constants_are_expressions() {
    let text = "half = 0.5\nn = half ** 2 #a quarter\nangle = 40\nAxiom: A\nderivation length: 1\nproduction:\n\
                A --> +(angle) F(n)\nendlsystem";
    assert_eq!(word(text), "+(40)F(0.25)");
}

#[test]
fn an_only_rule_applies_with_its_chance_in_houdini() {
    let share = |settings: &str, rule: &str| {
        let grown = word(&format!("{settings}\naxiom: {}\n{rule}", "A".repeat(4000)));
        grown.matches('F').count() as f32 / 4000.0
    };
    for (settings, rule, expected) in [
        ("n=1", "A = F : 0.25", 0.25),
        // A module that was passed over tries again.
        ("n=2", "A = F : 0.25", 1.0 - 0.75 * 0.75),
        ("n=1", "A : t > 0 = F : t / 2", 0.5),
        ("n=1", "A = F : 0.25\ninterpretation\nZ = Z", 0.25),
        ("n=1", "A = F : 3", 1.0),
        ("n=1", "A = F : 0.1\nA = B : 0.1", 0.5),
        ("n=1\ndialect: abop", "A = F : 0.25", 1.0),
        ("n=1\ndialect: forestgen", "A = F : 0.25", 1.0),
    ] {
        let found = share(settings, rule);
        assert!(
            (found - expected).abs() < 0.025,
            "{settings} {rule}: {found}"
        );
    }

    let xml = "<LSYSTEM INITAGE='1'><INITIATOR START='AAAAAAAA'/><PRODUCTION P='A' S='F' LIKELIHOOD='0.1'/></LSYSTEM>";
    assert_eq!(word(xml), "FFFFFFFF");
}

#[test]
fn fractints_files_are_refused_by_name() {
    for (text, extension) in [
        (
            "; Curves\nZigzag { ; mine\n  Angle 8\n  Axiom F\n  F=F+F-F\n  }",
            "l",
        ),
        ("Zigzag{\n  axiom f\n  f=f+f-f\n  angle=8;\n}", "lsys"),
        ("Zigzag { Angle 8\n  Axiom F\n}", "l"),
        ("Angle 8\nAxiom F\nF=F+F-F", "l"),
    ] {
        let [problem] = &problems(text, extension)[..] else {
            panic!("{text}")
        };
        assert!(
            !problem.warning && says(problem, "a Fractint file"),
            "{text}"
        );
    }
}

#[test]
fn what_another_program_has_is_named() {
    for (lines, extension, words) in [
        (
            "A(k) : {m=k+1; n=2;} m<4 --> F A(m)",
            "l",
            "cpfg's statements",
        ),
        ("A(k) : k<4 {m=k+1;} --> F A(m)", "l", "cpfg's statements"),
        ("Start: {n=1;}", "lsys", "cpfg's statements"),
        ("StartEach: {\n  n=n+1;\n}", "l", "cpfg's statements"),
        ("#define f(x) x*2", "l", "macros with parameters"),
        ("#define LEAF [+F]", "l", "macros that stand for symbols"),
        (
            "#define LEAF [+F] \\\n [-F]",
            "l",
            "macros of several lines",
        ),
        (
            "Lsystem: 1\nendlsystem\nLsystem: 2\nAxiom: F",
            "l",
            "sub-L-systems",
        ),
        ("A(k) --> F(func(1, k))", "l", "cpfg's function `func`"),
        ("A(k) --> F(k > 1 ? 1 : 2)", "l", "`if(test, a, b)`"),
        (
            "F A(k) --> F",
            "l",
            "cpfg's predecessors of several modules",
        ),
        ("#include <lpfgall.h>\nmodule B();", "l", "L+C"),
        ("from math import *", "lpy", "L-Py's Python"),
        ("A(k):\n  produce F", "lpy", "L-Py's Python"),
        ("Apex(k) --> F", "lpy", "L-Py's module names"),
        ("A(k) = F(rand(i))", "lsys", "Houdini's `i`"),
        ("A(k) = F(rand(i))", "lsys", "`rand()`"),
        (
            "A(k) = F(chf(\"size\"))",
            "lsys",
            "Houdini's function `chf`",
        ),
        ("A(k) = F($F)", "lsys", "Houdini's global variables"),
        ("A(k) = a(\"Cd\", 1, 0, 0)", "lsys", "Houdini's attributes"),
        ("F -> >F<", "lsys", "`step_scale` with `\"`"),
        ("length factor = 1.2", "lsys", "`step_scale` with `\"`"),
        (
            "Left angle: 30\nRight angle: 20",
            "lsys",
            "Inkscape's two angles",
        ),
        ("\"F\" -> \"FF\"", "lsys", "delete the quotes"),
    ] {
        let found = problems(&format!("Axiom: FA(1)\n{lines}"), extension);
        let errors: Vec<&Problem> = found.iter().filter(|problem| !problem.warning).collect();
        assert!(
            matches!(errors[..], [error] if says(error, words)),
            "{lines}\n{found:#?}"
        );
    }
}

#[test]
fn what_is_probably_not_meant_gets_one_warning() {
    for (text, extension, words) in [
        (
            "axiom: F+F; side shoot",
            "lsys",
            "this looks like a comment",
        ),
        ("axiom: F+F % the stem", "lsys", "this looks like a comment"),
        (
            "axiom: F Leaf",
            "lsys",
            "`Leaf` is read as one symbol for each letter",
        ),
        ("axiom: F+40F", "lsys", "`+(40)`"),
        ("axiom: F0.5", "lsys", "`F(0.5)`"),
        ("axiom: F\nF = FF 0.5", "lsys", "a weight follows a colon"),
        ("axiom: \"F\"", "lsys", "these quotes"),
        ("axiom: F\nF = FF;", "lsys", "the end of a line"),
        ("axiom: F\nAngle 6", "lsys", "in Fractint"),
        (
            "axiom: Fa\nconst a = 1",
            "lsys",
            "`a` is a constant that nothing uses",
        ),
        (
            "axiom: A(1)\nk = 1\nA(k) = F(k)",
            "lsys",
            "`k` is a constant that nothing uses",
        ),
        ("axiom: F\nn = 1\ndepth = 2", "lsys", "`generations: ...`"),
        ("axiom: g(1)F", "lsys", "Houdini's groups"),
        (
            "Axiom: FA\nRules: A=FG\nLeft angle: 9\nRight angle: 9",
            "lsys",
            "in Inkscape",
        ),
        ("Axiom: ;(2)F;F", "l", "cpfg's colours"),
        ("Axiom: F@O(1)", "l", "cpfg's `@` commands"),
        ("Axiom: F~l", "l", "cpfg's surfaces"),
        ("Axiom: F?E(0)", "l", "cpfg's environment"),
        ("#include \"sizes.h\"\nAxiom: F", "l", "`#include`"),
        ("#ifdef TALL\nAxiom: F\n#endif", "l", "`#ifdef`"),
        ("Axiom: _(0.1)F", "lpy", "`!(width)`"),
        ("Axiom: F(sin(1))", "lpy", "radians"),
    ] {
        let found = problems(text, extension);
        assert!(
            matches!(&found[..], [only] if only.warning && says(only, words)),
            "{text}\n{found:#?}"
        );
    }
    for sound in [
        "axiom: F1F0\n1 = 0\n0 = 1",
        "axiom: Fabcd fffh",
        "axiom: Fsea\ns = e\ne = a\na = s",
        "const k = 1\nconst m = k\nangle: m\naxiom: F",
        "const k = 1\naxiom: F\nF : t > k = FF",
        "Variable b: 1\naxiom: F",
    ] {
        assert_eq!(problems(sound, "lsys"), [], "{sound}");
    }
}

#[test]
fn forestgen_is_offered_only_if_it_would_read_the_grammar() {
    for (rules, is_offered) in [
        ("A = AB\nAB = F", true),
        ("A = AB[\nAB = F", false),
        ("Apex = F", false),
        ("length factor = 1.2", false),
        ("A = F B = F", false),
        ("decomposition\nFA = F", false),
    ] {
        let found = problems(&format!("axiom: FA\n{rules}"), "lsys");
        assert!(found.iter().any(|problem| !problem.warning), "{rules}");
        assert_eq!(
            found.iter().any(|problem| says(problem, "forestgen")),
            is_offered,
            "{rules}"
        );
    }
}

proptest::proptest! {
    #![proptest_config(repeatable(3000))]

    #[test]
    fn any_paste_has_its_problems_inside_it(
        text in r"(Axiom|Rule|rules|Angle|depth|Left angle|Start|#define|Lsystem|-->|\*\*|[AFnθé1.;,:=(){}`*>• \n-]| |\n){0,24}",
        extension in "l|lpy|lsys",
    ) {
        for problem in problems(&text, &extension) {
            assert!(text.get(problem.span.clone()).is_some(), "{problem:?}");
        }
    }
}
