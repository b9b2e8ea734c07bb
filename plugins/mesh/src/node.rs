//! The `Mesh` node.

use crate::{EXTENSIONS, Fault, stl};
use spinney_sdk::data::Mesh;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Error, File, Node, Port, Result, parameters};

parameters! {
    pub struct MeshFile {
        /// An OBJ, STL, PLY, glTF or GLB file.
        path: File,
        /// The axis that points up in the file.
        up: String = Y => choices(&["Y", "Z"]),
        /// The mesh is scaled to this height and centred over the origin; without it, it keeps the file's coordinates.
        height: Option<f32> => range(1e-6, 1e6).unit("m"),
        /// With `height`, how far above the ground its bottom is; without it, 0.
        base: Option<f32> => range(-1e6, 1e6).unit("m"),
    }
}

impl MeshFile {
    fn read(&self, cx: &Context) -> Result<Mesh> {
        let (extension, mut bytes) = (self.path.extension(), cx.read(&self.path)?);
        let marked = [&b"\xef\xbb\xbf"[..], b"\xff\xfe", b"\xfe\xff"]
            .iter()
            .any(|mark| bytes.starts_with(mark));
        let wide = matches!(
            bytes[..],
            [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..]
        );
        if extension == "obj" || ((marked || wide) && !stl::has_binary_size(&bytes)) {
            bytes = cx.read_text(&self.path)?.into_bytes().into();
        }
        let sibling = |name: &str| {
            cx.read(&self.path.sibling(name))
                .map(|bytes| bytes.to_vec())
                .map_err(|error| Fault::new(error.message))
        };
        let mesh = match self.height {
            Some(_) => crate::read_to_centre(&extension, &bytes, &sibling),
            None => crate::read(&extension, &bytes, &sibling),
        };
        mesh.map_err(|fault| match fault.span {
            // A place is only of use where the host's text has the same bytes.
            Some(span) if std::str::from_utf8(&bytes).is_ok() => {
                Error::new(fault.message).at(&self.path.path, span)
            }
            _ => Error::new(format!(
                "cannot read `{}`: {}",
                self.path.path, fault.message
            ))
            .parameter("path"),
        })
    }
}

impl Node for MeshFile {
    const NAME: &str = "Mesh";
    const HELP: &str = "Reads the triangles of a model, to be a crown.";
    const OUTPUTS: &[Port] = &[Port::of::<Mesh>("mesh")];
    const OPENS: &[&str] = EXTENSIONS;

    fn run(&self, cx: &Context) -> Result<()> {
        let mut mesh = self.read(cx)?;
        if self.up == "Z" {
            mesh.positions = mesh
                .positions
                .iter()
                .map(|point| Vec3::new(point.x, point.z, -point.y))
                .collect();
        }
        if let Some(height) = self.height {
            let (min, max) = mesh.bounds();
            let (bottom, scale) = (min.midpoint(max).with_y(min.y), height / (max.y - min.y));
            if !((max - min) * scale).is_finite() || scale == 0.0 {
                let error = Error::new(
                    "the mesh is flat, or too large, so it cannot be scaled to a height",
                );
                return Err(error.help("check `up`").parameter("height"));
            }
            let base = Vec3::Y * self.base.unwrap_or(0.0);
            mesh.positions = mesh
                .positions
                .iter()
                .map(|&point| (point - bottom) * scale + base)
                .collect();
        } else if self.base.is_some() {
            cx.warn(&Error::new("`base` has no effect without `height`").parameter("base"));
        }
        cx.output(0, &mesh);
        Ok(())
    }
}
