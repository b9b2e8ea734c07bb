//! Turns the text of a grammar into a [`Program`].

mod analysis;
mod branches;
mod forestgen;
mod rules;
mod salts;
mod words;

use crate::grammar::Grammar;
use crate::problem::Problem;
use crate::program::Program;
use crate::sapling::Sapling;
use crate::settings::Dialect;
use crate::traits::Traits;
use crate::{lint, syntax};
use analysis::Analysis;
use branches::BranchFinder;
use spinney_sdk::Table;
use spinney_sdk::data::Look;
use words::WordCompiler;

impl Program {
    /// Compiles the text of a grammar. The settings in `overrides` replace its own. If there are
    /// errors, it returns them all, with the warnings, in the order of the text.
    pub fn compile(text: &str, overrides: &Table) -> Result<Self, Vec<Problem>> {
        Self::compile_file(text, "", overrides)
    }

    /// Like [`Program::compile`], for the text of a file whose name ends in `extension`, in lower
    /// case. `l` is cpfg's and `lpy` is L-Py's.
    pub fn compile_file(
        text: &str,
        extension: &str,
        overrides: &Table,
    ) -> Result<Self, Vec<Problem>> {
        let mut result = compile_text(text, extension, overrides);
        if let Err(problems) = &mut result {
            forestgen::suggest(problems, overrides, |overrides| {
                compile_text(text, "", overrides)
            });
        }
        result
    }
}

fn compile_text(text: &str, extension: &str, overrides: &Table) -> Result<Program, Vec<Problem>> {
    let mut problems = Vec::new();
    let mut program = None;
    match syntax::parse(text, extension, overrides, &mut problems) {
        Ok(grammar) => {
            lint::check(&grammar, &mut problems);
            program = Some(compile_grammar(grammar));
        }
        Err(problem) => problems.push(problem),
    }

    problems.sort_by_key(|problem| problem.span.start);
    match program {
        Some(program) if !problems.iter().any(Problem::is_error) => Ok(Program {
            warnings: problems,
            ..program
        }),
        _ => Err(problems),
    }
}

fn compile_grammar(mut grammar: Grammar) -> Program {
    if grammar.settings.dialect() == Dialect::Forestgen {
        forestgen::give_each_predecessor_a_turn(&mut grammar.rules);
    }
    let mut settings = grammar.settings;
    let sapling = settings.derive_to_maturity().map(Sapling::of_age);
    let rules_can_stream = grammar.rules.iter().all(rules::can_stream);

    // Lay all the words out as operations.
    let mut compiler = WordCompiler::new(&grammar.rules, &settings);
    let axiom = compiler.compile(grammar.axiom);
    let rule_sets = rules::compile(grammar.rules, &mut compiler, grammar.lone_weight_is_chance);
    let mut ops = compiler.finish();

    // Find out what can grow from each operation, and from that which branches can be shared.
    let analysis = Analysis::new(&ops, &rule_sets, &settings);
    let mut finder = BranchFinder::new(&analysis, &rule_sets, &settings);
    let productions = rule_sets.iter().flat_map(|set| &set.productions);
    for word in productions.map(|rule| &rule.successor).chain([&axiom]) {
        let leaf_brackets = finder.mark_branches(&mut ops, word);
        salts::assign(&mut ops, word, &leaf_brackets);
        words::set_cut_ends(&mut ops, word);
    }
    let traits = analysis.of_word(&ops[axiom.ops.clone()]);

    let is_fully_grown = settings.generations.fract() == 0.0;
    Program {
        warnings: Vec::new(),
        can_stream: rules_can_stream && is_fully_grown && !traits.has(Traits::READS_POSITION),
        sharing_notes: finder.into_notes(),
        look: Look {
            palette: grammar.appearance.palette(),
            ..Look::default()
        },
        settings,
        sapling,
        appearance: grammar.appearance,
        constants: grammar.constants,
        ops,
        rule_sets,
        axiom,
        max_depths: grammar.max_depths,
        traits,
        generations_span: grammar.generations_span,
        written_for: grammar.written_for,
        crown: None,
    }
}
