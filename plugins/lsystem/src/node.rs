//! The `LSystem` node.

use crate::analysis::Traits;
use crate::{Limits, Problem, Program, settings, syntax};
use spinney_sdk::data::{HeroRequest, Plant, Text, Volume};
use spinney_sdk::{
    Context, Declaration, Error, File, Node, Parameters, Port, Result, Setup, Table, Threads,
    parameters,
};

/// What grows when the node names no grammar.
const SAPLING: &str = include_str!("sapling.lsys");

/// The most problems that are shown.
const MAX_REPORTS: usize = 100;

parameters! {
    #[allow(dead_code, reason = "the compiler reads `constants`, with the other overrides")]
    struct Source {
        /// The grammar file, `.lsys`, XML, or cpfg's `.l`; without it, a small broadleaf tree.
        grammar: Option<File>,
        /// What `in(x,y,z)` tests. In a grammar that does not use it, a branch is cut where it leaves this volume,
        /// and one that never enters it is removed.
        crown: Option<Volume>,
        /// Values for the grammar's constants, such as `{"height": 12}`.
        constants: Option<syntax::Constants>,
    }
}

/// Where problems are shown.
struct Origin(Option<File>);

impl Origin {
    fn error(&self, problem: Problem) -> Error {
        let error = Error::new(problem.message).help(problem.help);
        match (syntax::parameter_at(&problem.span), &self.0) {
            (Some(parameter), _) => error.parameter(parameter),
            (None, Some(file)) => error.at(&file.path, problem.span),
            (None, None) => error,
        }
    }

    fn report(&self, problems: Vec<Problem>, cx: &Context) {
        for problem in problems.into_iter().take(MAX_REPORTS) {
            if problem.warning {
                cx.warn(&self.error(problem))
            } else {
                cx.error(&self.error(problem))
            }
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
                default => format!(
                    "{} Overrides the grammar's, which is {default} unless it is set.",
                    setting.help
                ),
            };
            Declaration {
                help,
                default: "None".to_owned(),
                ..setting
            }
        };
        let settings = settings::declarations().into_iter().map(overriding);
        Source::declarations()
            .into_iter()
            .chain(settings)
            .chain(Limits::declarations())
            .collect()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let Source {
            grammar: file,
            crown,
            ..
        } = Source::read(parameters)?;
        let text = file
            .as_ref()
            .map_or(Ok(SAPLING.to_owned()), |file| cx.read_text(file))?;
        let extension = file.as_ref().map(File::extension).unwrap_or_default();
        let origin = Origin(file);
        let mut program = Program::compile_file(&text, &extension, parameters)
            .map_err(|mut problems| {
                problems.sort_by_key(|problem| problem.warning);
                origin.report(problems, cx);
                Error::stopped()
            })?
            .with_crown(crown);
        origin.report(std::mem::take(&mut program.warnings), cx);
        if let Some(tool) = program.written_for {
            let message = format!("the grammar is taken to be {tool}'s, so its dialect is `abop`");
            let help = "`dialect` says otherwise. Its angle and its widths may be set outside the file, and are not read";
            cx.note(&Error::new(message).help(help).parameter("grammar"));
        }
        if program.traits.has(Traits::ASKS_CROWN) && program.crown.is_none() {
            cx.warn(
                &Error::new("the node has no `crown`, so `in(x,y,z)` is true everywhere")
                    .parameter("grammar"),
            );
        }
        // A texture that the grammar names lies beside the grammar.
        let look = &mut program.appearance;
        for (name, texture) in [
            ("leaf_texture", &mut look.leaf_texture),
            ("bark_texture", &mut look.bark_texture),
        ] {
            if let (Some(texture), Some(grammar), false) =
                (texture, &origin.0, parameters.has(name))
            {
                *texture = grammar.sibling(&texture.path);
            }
        }
        program.look = program.appearance.look(cx)?;
        Ok(Self {
            program,
            limits: Limits::read(parameters)?,
            origin,
            sets_generations: parameters.has("generations"),
        })
    }
}

impl Node for LSystem {
    const NAME: &str = "LSystem";
    const HELP: &str = "Grows a plant from a stochastic, parametric grammar.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant"), Port::of::<Text>("word")];
    const OPENS: &[&str] = &["lsys", "xml", "l", "lpy"];

    fn run(&self, cx: &Context) -> Result<()> {
        let Self {
            program,
            limits,
            origin,
            ..
        } = self;
        let cancelled = || cx.check_cancelled().is_err();
        let failure = |problem: Problem| match problem {
            Problem {
                message,
                help,
                span,
                ..
            } if self.sets_generations && span == program.generations => {
                Error::new(message).help(help).parameter("generations")
            }
            problem => origin.error(problem),
        };
        let request = cx.hints.get::<Option<HeroRequest>>(HeroRequest::HINT)?;
        if let Some(request) = request {
            if program.pruning().is_some() {
                let message = "a branch that is pruned to a crown fits nowhere else, so whole trees are shared";
                cx.note(&Error::new(message).parameter("crown"));
            }
            program
                .notes
                .iter()
                .for_each(|note| cx.note(&origin.error(note.clone())));
            cx.output(
                0,
                &program
                    .hero(cx.seed, &request, *limits, &cancelled)
                    .map_err(failure)?,
            );
        } else if cx.wants(0) {
            let settings = &program.settings;
            cx.stat("values.generations", settings.generations);
            for (name, value) in [
                ("growth", settings.growth),
                ("angle", settings.angle),
                ("step", settings.step),
                ("thickness", settings.thickness()),
                ("leaf_size", settings.leaf_size()),
                ("step_scale", settings.step_scale),
                ("angle_scale", settings.angle_scale),
                ("thickness_scale", settings.thickness_scale),
                ("angle_noise", settings.angle_noise),
                ("length_noise", settings.length_noise),
                ("gravity", settings.gravity),
                ("elasticity", settings.elasticity()),
                ("tilt_tolerance", settings.tilt_tolerance),
            ] {
                cx.stat(
                    &format!("values.{name}"),
                    value.to_string().parse().unwrap_or_default(),
                );
            }
            program
                .constants
                .iter()
                .for_each(|(name, value)| cx.stat(&format!("constants.{name}"), *value));
            cx.output(
                0,
                &program
                    .plant(cx.seed, *limits, &cancelled)
                    .map_err(failure)?,
            );
        }
        if cx.wants(1) {
            let word = program
                .word(cx.seed, *limits, &cancelled)
                .map_err(failure)?;
            cx.output(
                1,
                &Text {
                    bytes: word.into_bytes().into(),
                },
            );
        }
        Ok(())
    }
}
