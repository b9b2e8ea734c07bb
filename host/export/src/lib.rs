//! Writes outputs to files. The extension chooses the format.
//!
//! Whatever has a surface first becomes a `model`, which each format then writes in its own way.

mod csv;
mod forest;
mod glb;
mod ground;
mod model;
mod npy;
mod obj;
mod plant;
mod ply;
mod usd;

pub use ground::Region;

use model::Model;
use spinney_engine::{Diagnostic, Output, files};
use spinney_sdk::data::{Forest, Mesh, Plant, Sites, Terrain, Text, Volume};
use spinney_sdk::{Data, Seed};
use std::path::Path;

/// The most levels in a plant's LOD chain.
pub const MAX_LODS: u32 = 6;

/// How to write.
#[derive(Clone, Debug)]
pub struct Options {
    /// How many whole trees of each species stand for a forest's.
    pub variants: u32,
    /// Whether a forest's trees are written exactly instead, from their shared branches.
    pub shared_branches: bool,
    /// Whether a GLB has a node for each instance, for importers that lack `EXT_mesh_gpu_instancing`.
    pub plain_nodes: bool,
    /// The only part of the ground that is written.
    pub region: Option<Region>,
    /// How many levels of detail a plant has.
    pub lods: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            variants: 8,
            shared_branches: false,
            plain_nodes: false,
            region: None,
            lods: 1,
        }
    }
}

impl Options {
    /// Refuses any that would do nothing to an output of this kind in this format.
    pub fn check(&self, kind: &str, extension: &str) -> Result<(), Diagnostic> {
        let (forest, grounded) = (
            kind == Forest::KIND && extension != "csv",
            [Forest::KIND, Sites::KIND, Terrain::KIND],
        );
        let plant = kind == Plant::KIND && !matches!(extension, "csv" | "ply");
        let misplaced = [
            (
                "--region",
                self.region.is_some() && !grounded.contains(&kind),
                "a forest, sites or a terrain",
            ),
            (
                "--lods",
                self.lods > 1 && !plant,
                "a plant as .glb, .usda or .obj",
            ),
            (
                "--variants",
                self.variants != Self::default().variants && !forest,
                "a forest as .glb or .usda",
            ),
            (
                "--shared-branches",
                self.shared_branches && !forest,
                "a forest as .glb or .usda",
            ),
            (
                "--plain-nodes",
                self.plain_nodes && !(forest && extension == "glb"),
                "a forest as .glb",
            ),
        ];
        let first = misplaced.iter().find(|flag| flag.1);
        first.map_or(Ok(()), |(flag, _, needs)| {
            Err(Diagnostic::error(format!("`{flag}` is for {needs}")))
        })
    }
}

/// The formats of a kind of output.
pub fn extensions(kind: &str) -> Vec<&'static str> {
    match kind {
        Plant::KIND => vec!["glb", "usda", "obj", "ply", "csv"],
        Mesh::KIND | Terrain::KIND => vec!["glb", "usda", "obj", "ply"],
        Forest::KIND => vec!["glb", "usda", "csv"],
        Sites::KIND => vec!["csv"],
        Volume::KIND => vec!["npy"],
        Text::KIND => vec!["txt"],
        _ => Vec::new(),
    }
}

/// `name` with only letters, digits and `_`, and no digit first: fit for a file, and for an object in any format.
pub fn plain_name(name: &str) -> String {
    let plain: String = name
        .chars()
        .take(80)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
        .collect();
    if plain.starts_with(|c: char| !c.is_ascii_digit()) {
        plain
    } else {
        format!("_{plain}")
    }
}

/// What the names of the files beside `path` start with. Two stems that are alike once plain still differ in it.
fn companion_stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let plain = plain_name(&stem);
    if plain == stem {
        plain
    } else {
        format!("{plain}_{:06x}", Seed(0).named(&stem).0 >> 40)
    }
}

/// Writes `output`, which is called `name`, to `path`, whole or not at all. OBJ and USD have their textures beside them.
pub fn export(
    output: &Output,
    name: &str,
    path: &Path,
    options: &Options,
) -> Result<(), Diagnostic> {
    let (kind, extension) = (output.table.kind(), files::extension(path));
    let formats = extensions(&kind);
    if !formats.contains(&extension.as_str()) {
        let help = if formats.is_empty() {
            "export the node that feeds this one".to_owned()
        } else {
            format!("its formats are .{}", formats.join(", ."))
        };
        return Err(
            Diagnostic::error(format!("{kind} cannot be written to `{}`", path.display()))
                .help(help),
        );
    }
    let (forest, plant) = (output.get::<Forest>(), output.get::<Plant>());
    options.check(&kind, &extension)?;
    let model = || match (
        &forest,
        &plant,
        output.get::<Terrain>(),
        output.get::<Mesh>(),
    ) {
        (Some(forest), ..) => forest::model(forest, name, options),
        (_, Some(plant), ..) => plant::model(plant, name, options.lods),
        (.., Some(terrain), _) => Ok(Model::of(
            name,
            ground::piece(&terrain, options.region),
            ground::soil(),
        )),
        (.., mesh) => Ok(Model::of(
            name,
            mesh.map(|mesh| model::Piece::of_mesh(&mesh))
                .unwrap_or_default(),
            model::Material::plain("clay", [0.5, 0.4, 0.3]),
        )),
    };
    let sites = forest
        .as_ref()
        .map(|forest| forest.sites.clone())
        .or(output.get());
    match (extension.as_str(), &plant, sites, output.get::<Volume>()) {
        ("csv", Some(plant), ..) => files::write(path, |out| csv::plant(plant, out)),
        ("csv", _, Some(sites), _) => {
            files::write(path, |out| csv::sites(&sites, options.region, out))
        }
        (.., Some(volume)) => files::write(path, |out| npy::volume(&volume, out)),
        ("glb", ..) => glb::write(&model()?, options.plain_nodes, path),
        ("usda", ..) => usd::write(&model()?, path),
        ("obj", ..) => obj::write(&model()?, path),
        ("ply", ..) => model().map(|model| files::write(path, |out| ply::write(&model, out)))?,
        _ => files::write(path, |out| {
            out.write_all(
                &output
                    .get::<Text>()
                    .map(|text| text.bytes)
                    .unwrap_or_default(),
            )
        }),
    }
    .map_err(Diagnostic::error)
}
