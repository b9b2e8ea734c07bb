//! From rules to a word and to a skeleton, against two crates that do the same.

use crate::measure::{Result, Target, best, row};
use spinney_lsystem::{Limits, Program};
use spinney_sdk::{Seed, Table};
use symbios_turtle_3d::{TurtleConfig, TurtleInterpreter};

const LIMITS: Limits = Limits {
    max_segments: 5_000_000,
    max_symbols: 5e7,
};

struct Grammar {
    axiom: &'static str,
    rules: &'static [&'static str],
    generations: usize,
    modules: usize,
}

const WEED: Grammar = Grammar {
    axiom: "X",
    rules: &["X -> F - [ [ X ] + X ] + F [ + F X ] - X", "F -> F F"],
    generations: 10,
    modules: 6_464_679,
};
const HONDA: Grammar = Grammar {
    axiom: "A(1,10)",
    rules: &[
        "A(l,w) -> !(w) F(l) [ &(45) B(l*0.6,w*0.707) ] /(137.5) A(l*0.9,w*0.707)",
        "B(l,w) -> !(w) F(l) [ -(45) $ C(l*0.6,w*0.707) ] C(l*0.9,w*0.707)",
        "C(l,w) -> !(w) F(l) [ +(45) $ B(l*0.6,w*0.707) ] B(l*0.9,w*0.707)",
    ],
    generations: 18,
    modules: 1_835_002,
};

impl Grammar {
    fn compile(&self) -> Program {
        let text = format!(
            "dialect: abop\ngenerations: {}\naxiom: {}\n{}",
            self.generations,
            self.axiom,
            self.rules.join("\n")
        );
        Program::compile(&text, &Table::default()).expect("the grammar is sound")
    }

    fn with_symbios(&self) -> symbios_turtle_3d::Skeleton {
        let mut system = symbios::System::new();
        (system.max_capacity, system.state.max_capacity) = (usize::MAX, usize::MAX);
        self.rules
            .iter()
            .for_each(|rule| system.add_rule(rule).expect("the rule is sound"));
        system
            .set_axiom(self.axiom)
            .and_then(|()| system.derive(self.generations))
            .expect("the grammar is sound");
        assert_eq!(system.state.len(), self.modules);
        TurtleInterpreter::new(TurtleConfig::default())
            .with_standard_symbols(&mut system.interner)
            .build_skeleton(&system.state)
    }
}

pub fn run() -> Result<()> {
    for (name, grammar, target) in [("Honda", &HONDA, 10.0), ("Weed", &WEED, 5.0)] {
        let peer = best(5, || grammar.with_symbios());
        let own = best(15, || {
            grammar
                .compile()
                .plant(Seed(0), LIMITS, &|| false)
                .expect("it is within the limits")
        });
        row(
            &format!("symbios: {name}, rules to skeleton"),
            peer * 1e3,
            "ms",
            Target::None,
        );
        row("LSystem", own * 1e3, "ms", Target::None);
        row(
            "  faster than the peer",
            peer / own,
            "x",
            Target::AtLeast(target),
        );
    }
    let theirs = || {
        lindenmayer::LSystem::new("X".to_owned(), &[('X', "F-[[X]+X]+F[+FX]-X"), ('F', "FF")])
            .string(10)
    };
    let ours = || {
        WEED.compile()
            .word(Seed(0), LIMITS, &|| false)
            .expect("it is within the limits")
    };
    assert!(theirs() == ours());
    let (peer, own) = (best(15, theirs), best(15, ours));
    row(
        "lindenmayer: Weed, word only",
        peer * 1e3,
        "ms",
        Target::None,
    );
    row("LSystem", own * 1e3, "ms", Target::None);
    row(
        "  faster than the peer",
        peer / own,
        "x",
        Target::AtLeast(1.0),
    );
    Ok(())
}
