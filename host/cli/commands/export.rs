//! `spinney export`.

use crate::common::Common;
use crate::report::Report;
use crate::{installation, progress};
use serde_json::json;
use spinney_engine::scene::Season;
use spinney_engine::{Build, Diagnostic, Inputs, Output, Tool, Want, Wanted, files};
use spinney_export::{
    Companions, MAX_LODS, Options, Region, export_by_plugin, export_segments, plugin_formats, png,
};
use spinney_render::{Gpu, Renderer};
use spinney_sdk::Data;
use spinney_sdk::data::{Drawable, Layers};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Export {
    /// The scene, grammar or mesh
    scene: PathBuf,
    /// The output to write [default: the one that the scene shows]
    #[arg(long, value_name = "NAME[.PORT]")]
    node: Option<String>,
    /// The file to write: .glb, .usda, .obj, .ply, .csv, .npy or .txt; or .png for a LOD scheme's atlas; or a plugin's format
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The plugin's node type that writes it; with parameters, 'TYPE(NAME: VALUE)' [default: by the extension]
    #[arg(long, value_name = "TYPE", conflicts_with_all = ["variants", "shared_branches", "plain_nodes", "region", "lods", "segments"])]
    exporter: Option<String>,
    /// How many whole trees of each species stand for a forest's
    #[arg(long, value_name = "N", default_value_t = Options::default().variants, value_parser = clap::value_parser!(u32).range(1..=1000))]
    variants: u32,
    /// Write every tree of a forest exactly, from its shared branches
    #[arg(long, conflicts_with = "variants")]
    shared_branches: bool,
    /// Give a GLB a node for each instance, for importers that lack EXT_mesh_gpu_instancing
    #[arg(long)]
    plain_nodes: bool,
    /// Write only this rectangle of a forest, sites or a terrain
    #[arg(long, value_name = "X0,Z0,X1,Z1", allow_hyphen_values = true)]
    region: Option<Region>,
    /// Write a plant at this many levels of detail, named NAME_LOD0 and so on
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_LODS)))]
    lods: u32,
    /// Write a forest's CSV with a row for each segment of its wood, in world coordinates
    #[arg(long, conflicts_with_all = ["variants", "shared_branches", "plain_nodes", "lods"])]
    segments: bool,
}

impl Export {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let want = self.node.clone().map_or(Want::Main, Want::Output);
        let mut request = common.request(&self.scene, want);
        request.only_wanted = true;
        let build = progress::build(installation::engine(common)?, &request)?;
        report.add_build(&build);
        if !build.ok() {
            return Ok(());
        }
        let Some(Wanted {
            name,
            output: Some(output),
        }) = build.wanted.first()
        else {
            return Err(Diagnostic::error("the scene has no node"));
        };

        let inputs = Inputs::of(&build, &request, &installation::files());
        let warnings = match self.exporter(&output.table.kind(), &build)? {
            _ if self.segments => {
                export_segments(output, &self.output, self.region, &inputs)?;
                Vec::new()
            }
            Some(exporter) => export_by_plugin(&exporter, output, &self.output, &inputs)?,
            None => self.write_built_in(output, name, &build, &inputs, common)?,
        };
        report.add(warnings);
        report
            .lines
            .push(format!("wrote {}", self.output.display()));
        report.set("output", self.output.to_string_lossy());
        Ok(())
    }

    /// The plugin's exporter to use, unless the format is a built-in one.
    fn exporter(&self, kind: &str, build: &Build) -> Result<Option<Tool>, Diagnostic> {
        if let Some(text) = &self.exporter {
            return Tool::parse("--exporter", text, &build.plugins).map(Some);
        }
        let extension = files::extension(&self.output);
        let mut extensions = spinney_export::extensions(kind);
        if kind == Drawable::KIND {
            extensions.push("png");
        }
        let formats = plugin_formats(kind, &build.plugins);
        if formats.is_empty() || extensions.contains(&extension.as_str()) {
            return Ok(None);
        }

        let Some(format) = formats.iter().rfind(|format| format.extension == extension) else {
            extensions.extend(formats.iter().map(|format| format.extension.as_str()));
            let error = Diagnostic::error(format!(
                "{kind} cannot be written to `{}`",
                self.output.display()
            ));
            return Err(error.help(format!("its formats are .{}", extensions.join(", ."))));
        };
        if self.options() != Options::default() {
            let name = &format.node_type.name;
            let error = Diagnostic::error(format!(
                "`{name}` takes none of the options of the built-in formats"
            ));
            return Err(error.help(format!(
                "give its own as `--exporter '{name}(NAME: VALUE)'`"
            )));
        }
        Tool::with_defaults(&format.node_type).map(Some)
    }

    /// Returns the warnings.
    fn write_built_in(
        &self,
        output: &Output,
        name: &str,
        build: &Build,
        inputs: &Inputs,
        common: &Common,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let options = self.options();
        match output.get::<Layers>() {
            Some(layers) if files::extension(&self.output) == "png" => {
                options.check(Drawable::KIND, "png")?;
                let season = build.view.clone().unwrap_or_default().season;
                let mut companions = Companions::of(&self.output, inputs)?;
                write_atlas(layers, season, common, &mut companions)?;
                Ok(companions.into_warnings())
            }
            _ => spinney_export::export_guarded(output, name, &self.output, &options, inputs),
        }
    }

    fn options(&self) -> Options {
        Options {
            variants: self.variants,
            shared_branches: self.shared_branches,
            plain_nodes: self.plain_nodes,
            region: self.region,
            lods: self.lods,
        }
    }
}

/// Writes a scheme's first atlas: its colours, and beside them its normals, its depths and what its tiles show.
fn write_atlas(
    layers: Layers,
    season: Season,
    common: &Common,
    companions: &mut Companions,
) -> Result<(), Diagnostic> {
    let [drawable] = layers.all() else {
        return Err(Diagnostic::error("each layer has its own atlas")
            .help("name one layer's LOD scheme with `--node`"));
    };
    let Some(bake) = drawable.bakes.first().cloned() else {
        return Err(Diagnostic::error("this LOD scheme bakes no atlas here")
            .help("use OctahedralImpostors"));
    };
    let mut renderer = Renderer::new(Gpu::open()?, installation::shaders(common)?);
    let forest = renderer.upload_layers(layers)?;
    let atlas = renderer.atlas(&forest, season)?;
    let [colors, normals, depths] = &atlas.images[..] else {
        return Err(Diagnostic::error(
            "the atlas lacks its normals or its depths",
        ));
    };

    let mut atlas_layers = Vec::new();
    for (species, center, radii) in &atlas.layers {
        atlas_layers.push(
            json!({"species": species, "center": center.to_array(), "radii": radii.to_array()}),
        );
    }
    let mut shots = Vec::new();
    for shot in bake.shots.iter() {
        shots.push(
            json!({"tile": shot.tile, "direction": shot.direction.to_array(), "slab": shot.slab}),
        );
    }
    let layout = json!({
        "tile": bake.tile,
        "columns": bake.columns,
        "rows": bake.rows(),
        "layers": atlas_layers,
        "shots": shots,
    });

    let path = companions.main_file();
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    companions.write(&format!("{stem}.json"), format!("{layout:#}").as_bytes())?;
    companions.write(&format!("{stem}_normal.png"), &png(normals))?;
    companions.write(&format!("{stem}_depth.png"), &png(depths))?;
    spinney_render::write_png(colors, path)
}
