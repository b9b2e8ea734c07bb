//! The `WeberPenn` node.

use crate::arbaro::{self, SpeciesFile};
use crate::grow::{GrowthError, MIN_SIZE, Tree, grow};
use crate::model::{FIELDS, Model};
use crate::presets::Preset;
use crate::size;
use spinney_sdk::data::{Appearance, Look, Material, Plant};
use spinney_sdk::modify::Maturity;
use spinney_sdk::{
    Context, Declaration, Error, File, Node, Parameters, Port, Result, Setup, Table, Threads,
    parameters,
};

/// The painted shape that is one oval blade, as Arbaro's leaves are.
const SINGLE_LEAF: &str = "leaf";

parameters! {
    struct Source {
        /// A species file of the program Arbaro, to use in place of a preset.
        file: Option<File>,
        /// A built-in species; without it or a `file`, the aspen. The other parameters override its
        /// values.
        preset: Option<String> => choices(&preset_names()),
        /// The tree's age: from 0 for a seedling, by way of a sapling, to 1 for the grown tree. A
        /// site's `age` takes its place.
        growth: f64 = 1 => range(0, 1),
    }
}

parameters! {
    struct Limits {
        /// The most segments and leaves that a plant may have.
        max_segments: u32 = 5_000_000 => range(1, 1e9).group("Limits"),
    }
}

fn preset_names() -> Vec<&'static str> {
    Preset::ALL.iter().map(Preset::name).collect()
}

/// Where the values come from that the scene does not override.
enum Species {
    Preset(&'static Preset),
    File {
        path: String,
        file: Box<SpeciesFile>,
    },
}

impl Species {
    fn read(source: &Source, cx: &Context) -> Result<Self> {
        let Some(file) = &source.file else {
            let preset = source.preset.as_deref().and_then(Preset::named);
            return Ok(Self::Preset(preset.unwrap_or(&Preset::ALL[0])));
        };
        if source.preset.is_some() {
            let warning = Error::new("the node has a `file`, so its `preset` is not used");
            cx.warn(&warning.parameter("preset"));
        }
        let species = arbaro::read(&file.path, &cx.read_text(file)?).map_err(|errors| {
            errors.iter().for_each(|error| cx.error(error));
            Error::stopped()
        })?;
        species.warnings.iter().for_each(|warning| cx.warn(warning));
        species.notes.iter().for_each(|note| cx.note(note));
        Ok(Self::File {
            path: file.path.clone(),
            file: Box::new(species),
        })
    }

    fn model(&self) -> Model {
        match self {
            Self::Preset(preset) => preset.model(),
            Self::File { file, .. } => file.model.clone(),
        }
    }

    /// Its look, with the scene's `parameters` laid over it.
    fn appearance(&self, parameters: &Table) -> Result<Appearance> {
        let mut values = match self {
            Self::Preset(preset) => preset.appearance(),
            Self::File { .. } => Table::default()
                .with("leaf_shape", &SINGLE_LEAF.to_owned())
                .with("evergreen", &0u8)
                .with("bark_pattern", &"rough".to_owned()),
        };
        values.replace_columns(parameters.clone());
        Appearance::read(&values)
    }
}

pub struct WeberPenn {
    species: Species,
    /// The species' model with the scene's overrides.
    model: Model,
    growth: f32,
    maturity: Maturity,
    /// The name and the value of each of its figures under `values`.
    values_in_use: Vec<(String, f64)>,
    look: Look,
    material: Material,
    limits: Limits,
}

impl Setup for WeberPenn {
    fn declare() -> Vec<Declaration> {
        let as_override = |declaration: Declaration| Declaration {
            default: "None".to_owned(),
            ..declaration.group("Look")
        };
        let mut declarations = Source::declarations();
        declarations.extend(Maturity::declarations());
        declarations.extend(Model::declarations().cloned());
        declarations.extend(Appearance::declarations().into_iter().map(as_override));
        declarations.extend(Limits::declarations());
        declarations
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let source = Source::read(parameters)?;
        let species = Species::read(&source, cx)?;
        let mut model = species.model();
        let mut values_in_use = vec![("values.growth".to_owned(), source.growth)];
        for field in FIELDS.iter() {
            if let Some(value) = field.read(parameters)? {
                field.set(&mut model, value);
            }
            values_in_use.push((format!("values.{}", field.name()), field.get(&model)));
        }
        if let Species::Preset(preset) = species {
            let index = preset_names()
                .iter()
                .position(|&name| name == preset.name());
            values_in_use.extend(index.map(|index| ("values.preset".to_owned(), index as f64)));
        }
        explain_surprises(&model, cx);

        // Any picture but the single leaf keeps its own proportions, unless the scene says otherwise.
        let appearance = species.appearance(parameters)?;
        let is_single_leaf =
            appearance.leaf_shape == SINGLE_LEAF && appearance.leaf_texture.is_none();
        let look = appearance.look(cx)?;
        let mut material = Material::default();
        if let Species::File { file, .. } = &species
            && is_single_leaf
            && !parameters.has("leaf_shape")
            && let Some(picture) = file.blade.picture(look.palette.leaf)
        {
            material.set_leaf(&picture);
        }
        if is_single_leaf || parameters.has("leaf_width") {
            material.set(Material::LEAF_ASPECT, &model.general.leaf_width);
        }

        Ok(Self {
            species,
            model,
            growth: source.growth as f32,
            maturity: Maturity::read(parameters)?,
            values_in_use,
            look,
            material,
            limits: Limits::read(parameters)?,
        })
    }
}

impl Node for WeberPenn {
    const NAME: &str = "WeberPenn";
    const HELP: &str = "Grows a tree from a preset or an Arbaro file, with Weber and Penn's \
                        parameters for the shape of each level of branches.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];
    const OPENS: &[&str] = &["xml:arbaro"];

    fn run(&self, cx: &Context) -> Result<()> {
        for (name, value) in &self.values_in_use {
            cx.stat(name, *value);
        }

        let is_cancelled = || cx.check_cancelled().is_err();
        let tree = grow(
            &self.model,
            cx.seed,
            self.limits.max_segments,
            &is_cancelled,
        );
        let tree = tree.map_err(|error| match error {
            GrowthError::TooLarge => self.too_large(),
            GrowthError::Cancelled => Error::stopped(),
        })?;
        if tree.plant.segments.is_empty() {
            let error = Error::new("the trunk is too short or too thin to be made")
                .help("raise `length_0`, `scale` or `ratio`, or lower `length_variation_0`");
            return Err(error);
        }
        report_levels(&tree, cx);

        let mut plant = tree.plant;
        plant.look = self.look.clone();
        *plant.extras.material_mut(0) = self.material.clone();
        match cx.age()? {
            Some(age) => plant.make_young_for_site(self.maturity.growth_at(age)),
            None => plant.make_young(self.growth),
        }
        cx.output(0, &plant);
        Ok(())
    }
}

impl WeberPenn {
    /// The error for a tree that passes the limit. It points at the override that adds most to the
    /// tree, or else at the file's parameter that does.
    fn too_large(&self) -> Error {
        let limit = self.limits.max_segments;
        let message = format!("the tree grows past the limit of {limit} segments and leaves");
        let advise = |name: &str| {
            let help = format!("lower `{name}`, or raise `max_segments` on the WeberPenn node");
            Error::new(format!("{message}, mostly because of `{name}`")).help(help)
        };

        if let Some(field) = size::main_cause(&self.model, &self.species.model()) {
            return advise(field.name()).parameter(field.name());
        }
        let Some(field) = size::main_cause(&self.model, &Model::default()) else {
            let error = Error::new(message).help("raise `max_segments`");
            return error.parameter("max_segments");
        };
        if let Species::File { path, file } = &self.species
            && let Some(place) = file.places.get(&field.arbaro_name)
        {
            return advise(&field.arbaro_name).at(path, place.clone());
        }
        advise(field.name()).parameter("max_segments")
    }
}

/// Tells the user where the tree will not be what its parameters suggest.
fn explain_surprises(model: &Model, cx: &Context) {
    let general = &model.general;
    if general.scale - general.scale_variation < MIN_SIZE * general.scale {
        let message = format!(
            "a `scale` of {} m that varies by {} m makes some trees tiny",
            general.scale, general.scale_variation
        );
        let note = Error::new(message).help("lower `scale_variation`");
        cx.note(&note.parameter("scale_variation"));
    }
    if general.levels == 1 && general.leaves != 0 {
        let note = Error::new("a trunk bears no leaves").help("raise `levels` to 2");
        cx.note(&note.parameter("levels"));
    }
    for (depth, level) in model.levels_in_use().enumerate().skip(1) {
        let name = match level.branches {
            0 => format!("branches_{depth}"),
            _ if level.length + level.length_variation == 0.0 => format!("length_{depth}"),
            _ => continue,
        };
        let message = format!("`{name}` is 0, so level {depth} has no stems to lead to leaves");
        let note = Error::new(message).help("raise it, or lower `levels`");
        cx.note(&note.parameter(&name));
    }
    let mut levels = model.levels_in_use();
    if general.subdivisions == 1 && levels.any(|level| level.is_helix() || level.has_beads()) {
        let note = Error::new("helices and beads are drawn as straight, plain segments")
            .help("set `subdivisions` to about 6 to see them");
        cx.note(&note.parameter("subdivisions"));
    }
}

fn report_levels(tree: &Tree, cx: &Context) {
    for (level, totals) in tree.levels.iter().enumerate() {
        cx.stat(&format!("level_{level}.stems"), totals.stems.into());
        cx.stat(&format!("level_{level}.clones"), totals.clones.into());
        cx.stat(&format!("level_{level}.length"), totals.length);
    }
}
