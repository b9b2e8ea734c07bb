//! Writes outputs to files. The extension chooses the format.
//!
//! Whatever has a surface first becomes a `Model` (`plant`, `forest`, `mesh`, `ground`). Each format then writes the model in
//! its own way (`glb`, `usd`, `obj`, `ply`). Tables and arrays are written directly (`csv`, `npy`). Any
//! other format is a `plugin`'s.

mod companion;
mod csv;
mod forest;
mod glb;
mod ground;
mod material;
mod mesh;
mod model;
mod names;
mod npy;
mod obj;
mod options;
mod part_tubes;
mod plant;
mod plugin;
mod ply;
mod segments;
mod spread;
mod stretch;
mod usd;

pub use companion::Companions;
pub use ground::Region;
pub use material::png;
pub use names::plain_name;
pub use options::{Applicable, MAX_LODS, Options};
pub use plugin::{PluginFormat, export_by_plugin, plugin_formats};
pub use segments::export_segments;

use material::Material;
use model::{Model, Primitive};
use spinney_engine::{Diagnostic, Inputs, Output, files};
use spinney_sdk::Data;
use spinney_sdk::data::{
    Drawable, Forest, Layers, Mesh, Plant, Sites, Terrain, Text, Volume, WithExtras,
};
use std::io::{self, Write};
use std::path::Path;

/// The formats of a kind of output.
pub fn extensions(kind: &str) -> Vec<&'static str> {
    match kind {
        Plant::KIND => vec!["glb", "usda", "obj", "ply", "csv"],
        Mesh::KIND | Terrain::KIND => vec!["glb", "usda", "obj", "ply"],
        Forest::KIND => vec!["glb", "usda", "csv"],
        Drawable::KIND => vec!["glb", "usda"],
        Sites::KIND => vec!["csv"],
        Volume::KIND => vec!["npy"],
        Text::KIND => vec!["txt"],
        _ => Vec::new(),
    }
}

/// Does what [`export_guarded`] does, for an output that comes from no scene on disk.
pub fn export(
    output: &Output,
    name: &str,
    path: &Path,
    options: &Options,
) -> Result<(), Diagnostic> {
    export_guarded(output, name, path, options, &Inputs::default())?;
    Ok(())
}

/// Writes `output`, which is called `name`, to `path`, whole or not at all. It replaces none of the scene's `inputs`.
///
/// OBJ and USD have their textures beside them, as [`Companions`]. Returns a warning for each of those that got
/// another name, and for whatever the file lacks.
pub fn export_guarded(
    output: &Output,
    name: &str,
    path: &Path,
    options: &Options,
    inputs: &Inputs,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let kind = output.table.kind();
    let extension = files::extension(path);
    check_format(&kind, &extension, path)?;
    options.check(&kind, &extension)?;
    let mut companions = Companions::of(path, inputs)?;

    let mut warnings = Vec::new();
    let mut model = || -> Result<Model, Diagnostic> {
        let mut model = model_of(output, name, options)?;
        warnings.append(&mut model.warnings);
        Ok(model)
    };
    match extension.as_str() {
        "glb" => glb::write(&model()?, options.plain_nodes, path)?,
        "usda" => usd::write(&model()?, &mut companions)?,
        "obj" => obj::write(&model()?, &mut companions)?,
        "ply" => {
            let model = model()?;
            files::write(path, |out| ply::write(&model, out)).map_err(Diagnostic::error)?;
        }
        _ => {
            files::write(path, |out| write_data(output, options, out)).map_err(Diagnostic::error)?
        }
    }
    warnings.extend(companions.into_warnings());
    Ok(warnings)
}

fn check_format(kind: &str, extension: &str, path: &Path) -> Result<(), Diagnostic> {
    let formats = extensions(kind);
    if formats.contains(&extension) {
        return Ok(());
    }
    let own_formats = format!("its formats are .{}", formats.join(", ."));
    let help = match kind {
        _ if formats.is_empty() => "export the node that feeds this one".to_owned(),
        Drawable::KIND => format!("{own_formats}; for others, export the node that feeds this one"),
        _ => format!("{own_formats}; a plugin can add others"),
    };
    let message = format!("{kind} cannot be written to `{}`", path.display());
    Err(Diagnostic::error(message).help(help))
}

/// The triangles of an output that has a surface.
fn model_of(output: &Output, name: &str, options: &Options) -> Result<Model, Diagnostic> {
    if let Some(forest) = output.get::<WithExtras<Forest>>() {
        forest::model(&forest, name, options)
    } else if let Some(layers) = output.get::<Layers>() {
        forest::model_of_layers(&layers, name, options)
    } else if let Some(plant) = output.get::<WithExtras<Plant>>() {
        plant::model(&plant, name, options.lods)
    } else if let Some(terrain) = output.get::<Terrain>() {
        let primitive = ground::primitive(&terrain, options.region);
        Ok(Model::single(name, primitive, ground::material()))
    } else if let Some(mesh) = output.get::<Mesh>() {
        Ok(Model::single(
            name,
            Primitive::of_mesh(&mesh),
            Material::clay("clay"),
        ))
    } else {
        Err(Diagnostic::error(format!("`{name}` has no surface")))
    }
}

/// A forest's sites, each with its species in place of its look.
fn sites_by_species(forest: &WithExtras<Forest>) -> Sites {
    let species_of = |tree: usize| forest.extras.species_of_look(forest.species(tree)) as u16;
    Sites {
        species: Some((0..forest.trees.len()).map(species_of).collect()),
        ..forest.sites.clone()
    }
}

/// Writes an output as a table, an array or text. Each kind has one such format.
fn write_data(output: &Output, options: &Options, out: &mut dyn Write) -> io::Result<()> {
    if let Some(plant) = output.get::<WithExtras<Plant>>() {
        csv::plant(&plant, out)
    } else if let Some(forest) = output.get::<WithExtras<Forest>>() {
        csv::sites(
            &sites_by_species(&forest),
            &forest.extras.sites,
            options.region,
            out,
        )
    } else if let Some(sites) = output.get::<WithExtras<Sites>>() {
        csv::sites(&sites, &sites.extras.sites, options.region, out)
    } else if let Some(volume) = output.get::<Volume>() {
        npy::volume(&volume, out)
    } else if let Some(text) = output.get::<Text>() {
        out.write_all(&text.bytes)
    } else {
        Err(io::Error::other("the output is no table, array or text"))
    }
}
