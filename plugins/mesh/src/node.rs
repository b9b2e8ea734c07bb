//! The `Mesh` node.

use crate::formats::{self, EXTENSIONS};
use crate::source;
use spinney_sdk::data::Mesh;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Error, File, Node, Port, Result, parameters};

parameters! {
    pub struct MeshFile {
        /// An OBJ, STL, PLY, glTF or GLB file.
        path: File,
        /// The axis that points up in the file.
        up: String = Y => choices(&["Y", "Z"]),
        /// The mesh is scaled to this height and centred over the origin; without it, it keeps the
        /// file's coordinates.
        height: Option<f32> => range(1e-6, 1e6).unit("m"),
        /// With `height`, how far above the ground its bottom is; without it, 0.
        base: Option<f32> => range(-1e6, 1e6).unit("m"),
    }
}

impl MeshFile {
    fn read(&self, cx: &Context) -> Result<Mesh> {
        match self.height {
            Some(_) => source::read(&self.path, cx, formats::read_to_centre),
            None => source::read(&self.path, cx, formats::read),
        }
    }

    /// Scales `mesh` to `height`, centres it over the origin, and lifts it to `base`.
    fn fit(&self, mesh: &mut Mesh, height: f32) -> Result<()> {
        let (min, max) = mesh.bounds();
        let scale = height / (max.y - min.y);
        if !((max - min) * scale).is_finite() || scale == 0.0 {
            let message = "the mesh is flat, or too large, so it cannot be scaled to a height";
            return Err(Error::new(message).help("check `up`").parameter("height"));
        }
        let bottom = min.midpoint(max).with_y(min.y);
        let base = Vec3::Y * self.base.unwrap_or(0.0);
        move_vertices(mesh, |point| (point - bottom) * scale + base);
        Ok(())
    }
}

fn move_vertices(mesh: &mut Mesh, moved: impl Fn(Vec3) -> Vec3) {
    mesh.positions = mesh.positions.iter().copied().map(moved).collect();
}

impl Node for MeshFile {
    const NAME: &str = "Mesh";
    const HELP: &str = "Reads the triangles of a model, to be a crown.";
    const OUTPUTS: &[Port] = &[Port::of::<Mesh>("mesh")];
    const OPENS: &[&str] = EXTENSIONS;

    fn run(&self, cx: &Context) -> Result<()> {
        let mut mesh = self.read(cx)?;
        if self.up == "Z" {
            move_vertices(&mut mesh, |point| Vec3::new(point.x, point.z, -point.y));
        }
        if let Some(height) = self.height {
            self.fit(&mut mesh, height)?;
        } else if self.base.is_some() {
            cx.warn(&Error::new("`base` has no effect without `height`").parameter("base"));
        }
        cx.output(0, &mesh);
        Ok(())
    }
}
