//! The `LSystem` node.

use crate::settings::Settings;
use crate::{Limits, Problem, Program, syntax};
use spinney_sdk::data::{Hero, HeroRequest, Plant, Text, Volume};
use spinney_sdk::{
    Context, Declaration, Error, File, Node, Parameters, Port, Result, Setup, Table, Threads, parameters,
};

/// What grows when the node names no grammar.
const SAPLING: &str = include_str!("sapling.lsys");

parameters! {
    struct Source {
        /// The grammar file; without it, a small broadleaf tree.
        grammar: Option<File>,
        /// A branch is cut where it leaves this volume, and one that never enters it is removed.
        crown: Option<Volume>,
    }
}

/// Where problems are shown.
struct Origin {
    file: Option<File>,
    /// Where spans start to stand for the parameter `axiom`.
    axiom_start: usize,
}

impl Origin {
    fn error(&self, problem: Problem) -> Error {
        let error = Error::new(problem.message).help(problem.help);
        match &self.file {
            _ if problem.span.start >= self.axiom_start => error.parameter("axiom"),
            Some(file) => error.at(&file.path, problem.span),
            None => error,
        }
    }
}

pub struct LSystem {
    program: Program,
    limits: Limits,
    origin: Origin,
    /// Whether the scene sets `generations`, and is then to blame for an explosion.
    sets_generations: bool,
}

impl Setup for LSystem {
    fn declare() -> Vec<Declaration> {
        let overriding = |setting: Declaration| {
            let help = match setting.default.as_str() {
                "None" => format!("{} Overrides the grammar's.", setting.help),
                default => format!("{} Overrides the grammar's, which is {default} unless it is set.", setting.help),
            };
            Declaration { help, default: "None".to_owned(), ..setting }
        };
        let settings = Settings::declarations().into_iter().map(overriding);
        Source::declarations().into_iter().chain(settings).chain(Limits::declarations()).collect()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let Source { grammar: file, crown } = Source::read(parameters)?;
        let text = file.as_ref().map_or(Ok(SAPLING.to_owned()), |file| cx.read_text(file))?;
        let origin = Origin { file, axiom_start: syntax::override_start(&text) };
        let mut program = Program::compile(&text, parameters).map_err(|problems| {
            problems.into_iter().for_each(|problem| cx.error(&origin.error(problem)));
            Error::stopped()
        })?;
        program.crown = crown;
        Ok(Self { program, limits: Limits::read(parameters)?, origin, sets_generations: parameters.has("generations") })
    }
}

impl Node for LSystem {
    const NAME: &str = "LSystem";
    const HELP: &str = "Grows a plant from a stochastic, parametric grammar.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant"), Port::of::<Text>("word")];
    const OPENS: &[&str] = &["lsys"];

    fn run(&self, cx: &Context) -> Result<()> {
        let Self { program, limits, origin, .. } = self;
        let cancelled = || cx.check_cancelled().is_err();
        let failure = |problem: Problem| match problem {
            Problem { message, help, span } if self.sets_generations && span == program.generations => {
                Error::new(message).help(help).parameter("generations")
            }
            problem => origin.error(problem),
        };
        let request = cx.hints.get::<Option<HeroRequest>>(HeroRequest::HINT)?;
        if request.is_some() && program.crown.is_some() {
            let message = "a branch that is pruned to a crown fits nowhere else, so whole trees are shared";
            cx.note(&Error::new(message).parameter("crown"));
            cx.output(0, &Hero::from(&program.plant(cx.seed, *limits, &cancelled).map_err(failure)?));
        } else if let Some(request) = request {
            if let Some(span) = program.branch_that_feels_gravity() {
                let message = "this branch depends on which way is up, so only branches at the same tilt share parts";
                cx.note(&origin.error(Problem::new(span, message)));
            }
            cx.output(0, &program.hero(cx.seed, &request, *limits, &cancelled).map_err(failure)?);
        } else if cx.wants(0) {
            cx.output(0, &program.plant(cx.seed, *limits, &cancelled).map_err(failure)?);
        }
        if cx.wants(1) {
            let word = program.word(cx.seed, *limits, &cancelled).map_err(failure)?;
            cx.output(1, &Text { bytes: word.into_bytes().into() });
        }
        Ok(())
    }
}
