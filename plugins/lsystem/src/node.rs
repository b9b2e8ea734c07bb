//! The `LSystem` node.

use crate::grammar::Constants;
use crate::limits::Limits;
use crate::problem::Problem;
use crate::program::Program;
use crate::traits::Traits;
use crate::{settings, syntax};
use spinney_sdk::data::{Appearance, HeroRequest, Plant, Text, Volume, WithExtras};
use spinney_sdk::modify::Maturity;
use spinney_sdk::{
    Context, Declaration, Error, File, Node, Parameters, Port, Result, Setup, Table, Threads,
    parameters,
};

/// What grows when the node names no grammar.
const SAPLING: &str = include_str!("sapling.lsys");

/// The most problems that are shown.
const MAX_REPORTS: usize = 100;

/// The indices of the outputs.
const PLANT_PORT: u32 = 0;
const WORD_PORT: u32 = 1;

parameters! {
    #[allow(dead_code, reason = "the compiler reads `constants`, with the other overrides")]
    struct Source {
        /// The grammar file, `.lsys`, XML, or cpfg's `.l`; without it, a small broadleaf tree.
        grammar: Option<File>,
        /// What `in(x,y,z)` tests. In a grammar that does not use it, a branch is cut where it
        /// leaves this volume, and one that never enters it is removed.
        crown: Option<Volume>,
        /// Values for the grammar's constants, such as `{"height": 12}`.
        constants: Option<Constants>,
    }
}

pub struct LSystem {
    program: Program,
    limits: Limits,
    maturity: Maturity,
    grammar_file: Option<File>,
    /// Whether the scene sets `generations`. An error about too much growth then points there.
    sets_generations: bool,
}

impl Setup for LSystem {
    fn declare() -> Vec<Declaration> {
        let mut declarations = Source::declarations();
        declarations.extend(settings::declarations().into_iter().map(as_override));
        declarations.extend(Maturity::declarations());
        declarations.extend(Limits::declarations());
        declarations
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let source = Source::read(parameters)?;
        let mut program =
            compile(source.grammar.as_ref(), parameters, cx)?.with_crown(source.crown);

        if let Some(tool) = program.written_for {
            let message = format!("the grammar is taken to be {tool}'s, so its dialect is `abop`");
            let help = "`dialect` says otherwise. Its angle and its widths may be set outside the \
                        file, and are not read";
            cx.note(&Error::new(message).help(help).parameter("grammar"));
        }
        if program.traits.has(Traits::READS_CROWN) && program.crown.is_none() {
            let message = "the node has no `crown`, so `in(x,y,z)` is true everywhere";
            cx.warn(&Error::new(message).parameter("grammar"));
        }

        if let Some(grammar) = &source.grammar {
            resolve_textures(&mut program.appearance, grammar, parameters);
        }
        program.look = program.appearance.look(cx)?;

        Ok(Self {
            program,
            limits: Limits::read(parameters)?,
            maturity: Maturity::read(parameters)?,
            grammar_file: source.grammar,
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
        let program = &self.program;
        let cancelled = || cx.check_cancelled().is_err();
        let to_error = |problem| self.growth_error(problem);

        // An instancer can ask for the plant as a hero, which is the same plant cut into parts.
        let request: Option<HeroRequest> = cx.hints.get(HeroRequest::HINT)?;
        if let Some(age) = cx.age()? {
            self.output_at_age(age, request, cx)?;
        } else if let Some(request) = request {
            self.explain_sharing(cx);
            let hero = program.hero(cx.seed, &request, self.limits, &cancelled);
            cx.output(PLANT_PORT, &hero.map_err(to_error)?);
        } else if cx.wants(PLANT_PORT) {
            self.report_values(cx);
            let plant = program.plant(cx.seed, self.limits, &cancelled);
            cx.output(PLANT_PORT, &plant.map_err(to_error)?);
        }

        if cx.wants(WORD_PORT) {
            let word = program.word(cx.seed, self.limits, &cancelled);
            let bytes = word.map_err(to_error)?.into_bytes().into();
            cx.output(WORD_PORT, &Text { bytes });
        }
        Ok(())
    }
}

impl LSystem {
    /// Gives the plant for a site of this `age`, which takes the place of too few `generations`. A
    /// sapling is made of the whole grown plant, so it is never a hero.
    fn output_at_age(&self, age: f32, request: Option<HeroRequest>, cx: &Context) -> Result<()> {
        let cancelled = || cx.check_cancelled().is_err();
        let to_error = |problem| self.growth_error(problem);
        let growth = self.maturity.growth_at(age);
        if let Some(request) = request.filter(|_| growth == 1.0) {
            self.explain_sharing(cx);
            let hero = self
                .program
                .grown_hero(cx.seed, &request, self.limits, &cancelled);
            cx.output(PLANT_PORT, &hero.map_err(to_error)?);
        } else {
            let grown = self.program.grown_plant(cx.seed, self.limits, &cancelled);
            let mut plant = WithExtras::new(grown.map_err(to_error)?);
            plant.make_young_for_site(growth);
            cx.output(PLANT_PORT, &plant);
        }
        Ok(())
    }

    fn growth_error(&self, problem: Problem) -> Error {
        if self.sets_generations && problem.span == self.program.generations_span {
            let error = Error::new(problem.message).help(problem.help);
            error.parameter("generations")
        } else {
            locate(problem, self.grammar_file.as_ref())
        }
    }

    /// Tells the user what keeps branches from being shared.
    fn explain_sharing(&self, cx: &Context) {
        if self.program.pruning_crown().is_some() {
            let message =
                "a branch that is pruned to a crown fits nowhere else, so whole trees are shared";
            cx.note(&Error::new(message).parameter("crown"));
        }
        for note in &self.program.sharing_notes {
            cx.note(&locate(note.clone(), self.grammar_file.as_ref()));
        }
    }

    /// Reports the settings and constants that are in effect, for the inspector to show.
    fn report_values(&self, cx: &Context) {
        let settings = &self.program.settings;
        let sapling = self.program.sapling.as_ref();
        let age = sapling.map_or(settings.generations, |sapling| sapling.age);
        cx.stat("values.generations", age);
        if let Some(generations) = settings.mature_generations {
            cx.stat("values.mature_generations", generations);
        }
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
            // By way of text, so that 0.9 is reported as 0.9 and not as 0.8999999761581421.
            let widened: f64 = value.to_string().parse().unwrap_or_default();
            cx.stat(&format!("values.{name}"), widened);
        }
        for (name, value) in &self.program.constants {
            cx.stat(&format!("constants.{name}"), *value);
        }
    }
}

/// A grammar's setting as a parameter of the node, where it is unset by default.
fn as_override(setting: Declaration) -> Declaration {
    let remark = match setting.default.as_str() {
        "None" => "Overrides the grammar's.".to_owned(),
        default => format!("Overrides the grammar's, which is {default} unless it is set."),
    };
    Declaration {
        help: format!("{} {remark}", setting.help),
        default: "None".to_owned(),
        ..setting
    }
}

/// Compiles the grammar in `file`, or else the built-in one, and shows its errors and warnings.
fn compile(file: Option<&File>, overrides: &Table, cx: &Context) -> Result<Program> {
    let text = match file {
        Some(file) => cx.read_text(file)?,
        None => SAPLING.to_owned(),
    };
    let extension = file.map(File::extension).unwrap_or_default();
    match Program::compile_file(&text, &extension, overrides) {
        Ok(mut program) => {
            report(std::mem::take(&mut program.warnings), file, cx);
            Ok(program)
        }
        Err(mut problems) => {
            // Errors come first, so that warnings cannot crowd them out.
            problems.sort_by_key(|problem| problem.warning);
            report(problems, file, cx);
            Err(Error::stopped())
        }
    }
}

fn report(problems: Vec<Problem>, file: Option<&File>, cx: &Context) {
    for problem in problems.into_iter().take(MAX_REPORTS) {
        if problem.warning {
            cx.warn(&locate(problem, file));
        } else {
            cx.error(&locate(problem, file));
        }
    }
}

/// `problem` as an error that points at its cause: a parameter of the node, or a place in `file`.
fn locate(problem: Problem, file: Option<&File>) -> Error {
    let error = Error::new(problem.message).help(problem.help);
    match (syntax::parameter_at(&problem.span), file) {
        (Some(parameter), _) => error.parameter(parameter),
        (None, Some(file)) => error.at(&file.path, problem.span),
        (None, None) => error,
    }
}

/// Makes the paths of the textures that the grammar names, and not the node, relative to the
/// grammar.
fn resolve_textures(appearance: &mut Appearance, grammar: &File, parameters: &Table) {
    for (name, texture) in [
        ("leaf_texture", &mut appearance.leaf_texture),
        ("bark_texture", &mut appearance.bark_texture),
    ] {
        if let Some(texture) = texture
            && !parameters.has(name)
        {
            *texture = grammar.sibling(&texture.path);
        }
    }
}
