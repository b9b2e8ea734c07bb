//! Grammars as books, tutorials and other programs print them.

use crate::support::{LIMITS, plant, word};
use spinney_lsystem::Program;
use spinney_sdk::{Seed, Table};

#[test]
fn pasted_text_means_what_its_plain_form_does() {
    for (pasted, plain) in [
        (
            "n=3, δ=25.7◦\nF\nF →F[+F]F[−F]F",
            "generations: 3\nangle: 25.7\naxiom: F\nF=F[+F]F[-F]F",
        ),
        (
            "n = 2\nω : A\np₁ : A −→ [∧F–A]“F\u{a0}A\np2: F → F\tF",
            "generations: 2\naxiom: A\nA=[^F-A]\"FA\nF=FF",
        ),
        (
            "#define r1 0.9   /* contraction ratio */\n#define a0 r1*50\nω: A(1)\np1: A(l) : * → F(l)[&(a0)A(l∗r1)]\n       /(137.5)A(l×r1)",
            "axiom: A(1)\nA(l)=F(l)[&(45)A(l*0.9)]/(137.5)A(l*0.9)",
        ),
        (
            "Premise: FA\nRule 1: A=\"[+FA]F\nSTEP SIZE: 0.5\nStep Size Scale = 0.5\nGenerations: 2",
            "axiom: FA\nA=\"[+FA]F\nstep: 0.5\nstep_scale: 0.5\ngenerations: 2",
        ),
        (
            "variables : X F\nconstants : + − [ ]\nstart : X\nrules : (X → F[+X]−X), (F → FF)\nangle : 30°",
            "axiom: X\nX=F[+X]-X\nF=FF\nangle: 30",
        ),
        (
            "Lsystem: 1\r\nderivation length: 2\r\nAxiom: A\r\nA --> F[\r\n+A]\r\nendlsystem",
            "generations: 2\naxiom: A\nA=F[+A]",
        ),
        (
            "axiom: F\nF .33 → F[+F]\nF (0.33) → F[-F]\nF →(0.34) FF",
            "axiom: F\nF=F[+F]:0.33\nF=F[-F]:0.33\nF=FF:0.34",
        ),
        (
            "#ignore: +−F\nω: F1F0\n1 < 0 > * → 1[+F0]\n* < + > * → −",
            "ignore: +-F\naxiom: F1F0\n1<0=1[+F0]\n+=-",
        ),
        (
            "b = 34\nc: 2\nwide = 0.5\naxiom: +(b)F(c,wide)A\nA\n  : t ≥ 2\n  → F",
            "axiom: +(34)F(2,0.5)A\nA:t>=2=F",
        ),
        (
            "axiom: Fb\nb = a\na = ab : t >= 2",
            "axiom: Fb\nb->a\na->ab:(t>=2)",
        ),
        ("axiom: FAB\nA → ε\nB = F /* F", "axiom: FAB\nA=\nB=F/*F"),
    ] {
        assert_eq!(word(pasted), word(plain), "{pasted}");
        assert_eq!(
            *plant(pasted, 1).segments,
            *plant(plain, 1).segments,
            "{pasted}"
        );
    }
}

#[test]
fn a_node_can_override_constants_and_those_made_from_them() {
    let overrides = Table::default()
        .with("constants.height", &3.0f64)
        .with("b", &5.0f64);
    let program = Program::compile(
        "const height = 1\nconst twice = 2 * height\naxiom: F(twice, b)",
        &overrides,
    );
    assert_eq!(
        program.unwrap().word(Seed(0), LIMITS, &|| false).unwrap(),
        "F(6,5)"
    );
    let problems = Program::compile("const hight = 1\naxiom: F", &overrides)
        .err()
        .unwrap();
    assert_eq!(problems[0].help, "did you mean `hight`?");
}
