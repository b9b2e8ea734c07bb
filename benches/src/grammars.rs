//! From rules to a word and to a skeleton, against two crates that do the same. All run on one thread.

use crate::process::Result;
use crate::table::{Table, Target::AtLeast};
use crate::timing::{best_of, seconds};
use spinney_lsystem::{Limits, Program};
use spinney_sdk::Seed;
use spinney_sdk::data::Plant;
use symbios_turtle_3d::{TurtleConfig, TurtleInterpreter};

const ROUNDS: usize = 9;
const LIMITS: Limits = Limits {
    max_segments: 5_000_000,
    max_symbols: 5e7,
};

struct Grammar {
    axiom: &'static str,
    rules: &'static [&'static str],
    generations: usize,
    /// The length of its word, which shows that the peer has done the same work.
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
        Program::compile(&text, &spinney_sdk::Table::default()).expect("the grammar is sound")
    }

    fn plant(&self) -> Plant {
        self.compile()
            .plant(Seed(0), LIMITS, &|| false)
            .expect("it is within the limits")
    }

    fn word(&self) -> String {
        self.compile()
            .word(Seed(0), LIMITS, &|| false)
            .expect("it is within the limits")
    }

    fn with_symbios(&self) -> symbios_turtle_3d::Skeleton {
        let mut system = symbios::System::new();
        system.max_capacity = usize::MAX;
        system.state.max_capacity = usize::MAX;
        for rule in self.rules {
            system.add_rule(rule).expect("the rule is sound");
        }
        system.set_axiom(self.axiom).expect("the axiom is sound");
        system
            .derive(self.generations)
            .expect("the grammar is sound");
        assert_eq!(system.state.len(), self.modules);
        TurtleInterpreter::new(TurtleConfig::default())
            .with_standard_symbols(&mut system.interner)
            .build_skeleton(&system.state)
    }
}

/// Honda's tree, as `LSystem` makes it.
pub fn honda() -> Plant {
    HONDA.plant()
}

pub fn run(table: &mut Table) -> Result<()> {
    for (name, grammar, target) in [("Honda", &HONDA, 10.0), ("Weed", &WEED, 5.0)] {
        let times = best_of(ROUNDS, || {
            Ok([
                seconds(|| grammar.with_symbios()),
                seconds(|| grammar.plant()),
            ])
        })?;
        report(
            table,
            &format!("symbios: {name}, rules to skeleton"),
            times,
            target,
        );
    }

    assert!(weed_with_lindenmayer() == WEED.word());
    let times = best_of(ROUNDS, || {
        Ok([seconds(weed_with_lindenmayer), seconds(|| WEED.word())])
    })?;
    report(table, "lindenmayer: Weed, word only", times, 1.0);
    Ok(())
}

fn weed_with_lindenmayer() -> String {
    let rules = [('X', "F-[[X]+X]+F[+FX]-X"), ('F', "FF")];
    lindenmayer::LSystem::new("X".to_owned(), &rules).string(10)
}

fn report(table: &mut Table, job: &str, [peer, own]: [f64; 2], target: f64) {
    table.figure(job, peer * 1e3, "ms");
    table.figure("LSystem", own * 1e3, "ms");
    table.check("  faster than the peer", peer / own, "x", AtLeast(target));
}
