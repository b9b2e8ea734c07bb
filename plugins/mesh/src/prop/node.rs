//! The `Prop` node.

use super::drawable::drawable;
use super::files::Files;
use super::libraries::complete_materials;
use super::look::look_of;
use super::placement::Placement;
use crate::{formats, source};
use spinney_sdk::data::{Drawable, Mesh, MeshLook, Terrain};
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Context, Error, File, Node, Port, Result, Threads, parameters};

parameters! {
    pub struct Prop {
        /// An OBJ, STL, PLY, glTF or GLB file.
        path: File,
        /// The X and the Z of its middle, such as `(12, -30)`; without it, the origin.
        at: Option<Vec<f64>> => range(-1e6, 1e6).unit("m"),
        /// How far it is turned, anticlockwise from above.
        yaw: f32 = 0 => range(-360, 360).unit("°"),
        /// It is scaled to this height; without it, it keeps the file's size.
        height: Option<f32> => range(1e-6, 1e6).unit("m"),
        /// The ground that it stands on; without it, it stands at the height 0.
        terrain: Option<Terrain>,
        /// How far it is lowered into the ground.
        sink: f32 = 0 => range(-1e6, 1e6).unit("m"),
        /// The axis that points up in the file.
        up: String = Y => choices(&["Y", "Z"]),
    }
}

impl Node for Prop {
    const NAME: &str = "Prop";
    const HELP: &str = "Stands a model on the terrain, with its colours and textures.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable"), Port::of::<Mesh>("mesh")];

    fn run(&self, cx: &Context) -> Result<()> {
        let placement = self.placement(cx)?;
        let mut model = source::read(&self.path, cx, formats::read_model)?;
        if model.positions.len() > MeshLook::MAX_VERTICES {
            let message = format!("a prop is limited to {} vertices", MeshLook::MAX_VERTICES);
            return Err(Error::new(message)
                .help("simplify the model")
                .parameter("path"));
        }
        cx.check_cancelled()?;
        placement.apply(&mut model)?;

        let files = Files {
            model: &self.path,
            cx,
        };
        for warning in &model.warnings {
            files.warn(warning);
        }
        complete_materials(&mut model, files);
        let look = look_of(&model, files)?;
        cx.stat("triangles", model.triangles.len() as f64);
        cx.stat("materials", look.materials.len() as f64);
        cx.stat("textures", look.textures.len() as f64);

        let mesh = Mesh {
            positions: model.positions.into(),
            triangles: model.triangles.into(),
        };
        if cx.wants(1) {
            cx.output(1, &mesh);
        }
        cx.output(0, &drawable(mesh, &look, self.terrain.as_ref()));
        Ok(())
    }
}

impl Prop {
    fn placement(&self, cx: &Context) -> Result<Placement<'_>> {
        let at = match self.at.as_deref() {
            None => Vec2::ZERO,
            Some(&[x, z]) => Vec2::new(x as f32, z as f32),
            Some(_) => {
                let error = Error::new("`at` needs two numbers, an X and a Z")
                    .help("write `at: (12, -30)`; the terrain gives the height");
                return Err(error.parameter("at"));
            }
        };
        if let Some(terrain) = &self.terrain
            && at.abs().cmpgt(terrain.size / 2.0).any()
        {
            let Vec2 { x, y: z } = terrain.size / 2.0;
            let message = format!(
                "the prop is outside the terrain, which reaches ±{x} m in X and ±{z} m in Z"
            );
            cx.warn(&Error::new(message).parameter("at"));
        }
        Ok(Placement {
            is_z_up: self.up == "Z",
            at,
            yaw: self.yaw,
            height: self.height,
            sink: self.sink,
            terrain: self.terrain.as_ref(),
        })
    }
}
