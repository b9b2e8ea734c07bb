//! `spinney export`.

use crate::arguments::Common;
use crate::report::Report;
use crate::{installation, progress};
use serde_json::json;
use spinney_engine::{Diagnostic, Request, Want, Wanted, files};
use spinney_export::{MAX_LODS, Options, Region};
use spinney_render::{Gpu, Renderer};
use spinney_sdk::Data;
use spinney_sdk::data::Drawable;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Export {
    /// The scene, grammar or mesh
    scene: PathBuf,
    /// The output to write [default: the one that the scene shows]
    #[arg(long, value_name = "NAME[.PORT]")]
    node: Option<String>,
    /// The file to write: .glb, .usda, .obj, .ply, .csv, .npy or .txt; or .png for a LOD scheme's atlas
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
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
}

impl Export {
    pub fn run(&self, common: &Common, report: &mut Report) -> Result<(), Diagnostic> {
        let request = Request {
            only_wanted: true,
            ..common.request(
                &self.scene,
                self.node.clone().map_or(Want::Main, Want::Output),
            )
        };
        let build = progress::build(installation::engine(common)?, request)?;
        report.add_build(&build);
        let (name, output) = match build.wanted.first() {
            _ if !build.ok() => return Ok(()),
            Some(Wanted {
                name,
                output: Some(output),
            }) => (name, output),
            _ => return Err(Diagnostic::error("the scene has no node")),
        };
        let Self {
            variants,
            shared_branches,
            plain_nodes,
            region,
            lods,
            ..
        } = *self;
        let (options, extension) = (
            Options {
                variants,
                shared_branches,
                plain_nodes,
                region,
                lods,
            },
            files::extension(&self.output),
        );
        if let Some(drawable) = output.get::<Drawable>().filter(|_| extension == "png") {
            options.check(Drawable::KIND, &extension)?;
            self.atlas(
                drawable,
                build.view.clone().unwrap_or_default().season,
                common,
            )?;
        } else {
            spinney_export::export(output, name, &self.output, &options)?;
        }
        report
            .lines
            .push(format!("wrote {}", self.output.display()));
        report.set("output", self.output.to_string_lossy());
        Ok(())
    }

    /// Writes the first atlas: its colours, and beside them its normals, its depths and what its tiles show.
    fn atlas(
        &self,
        drawable: Drawable,
        season: spinney_engine::scene::Season,
        common: &Common,
    ) -> Result<(), Diagnostic> {
        let bake = drawable.bakes.first().cloned().ok_or_else(|| {
            Diagnostic::error("this LOD scheme bakes no atlas here").help("use OctahedralImpostors")
        })?;
        let mut renderer = Renderer::new(Gpu::open()?, installation::shaders(common)?);
        let stage = renderer.stage(drawable)?;
        let atlas = renderer.atlas(&stage, season)?;
        let beside = |suffix: &str| {
            self.output.with_file_name(format!(
                "{}{suffix}",
                self.output
                    .file_stem()
                    .unwrap_or_default()
                    .to_string_lossy()
            ))
        };
        let layers: Vec<_> = atlas.layers.iter().map(|(species, center, radii)| json!({"species": species, "center": center.to_array(), "radii": radii.to_array()})).collect();
        let shots: Vec<_> = bake
            .shots
            .iter()
            .map(|shot| json!({"tile": shot.tile, "direction": shot.direction.to_array(), "slab": shot.slab}))
            .collect();
        let about = json!({"tile": bake.tile, "columns": bake.columns, "rows": bake.rows(), "layers": layers, "shots": shots});
        files::write(&beside(".json"), |out| {
            Ok(serde_json::to_writer_pretty(out, &about)?)
        })
        .map_err(Diagnostic::error)?;
        let paths = [
            self.output.clone(),
            beside("_normal.png"),
            beside("_depth.png"),
        ];
        atlas
            .images
            .iter()
            .zip(paths)
            .rev()
            .try_for_each(|(image, path)| spinney_render::write_png(image, &path))
    }
}
