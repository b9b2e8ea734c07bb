//! The `Mesh` node.

use crate::fault::Fault;
use crate::formats::{self, EXTENSIONS};
use crate::stl;
use spinney_sdk::data::Mesh;
use spinney_sdk::encoding::{UTF8_BYTE_ORDER_MARK, detect_utf16};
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
        let extension = self.path.extension();
        let mut bytes = cx.read(&self.path)?;
        if needs_decoding(&extension, &bytes) {
            bytes = cx.read_text(&self.path)?.into_bytes().into();
        }

        let read_sibling = |name: &str| match cx.read(&self.path.sibling(name)) {
            Ok(bytes) => Ok(bytes.to_vec()),
            Err(error) => Err(Fault::new(error.message)),
        };
        let mesh = match self.height {
            Some(_) => formats::read_to_centre(&extension, &bytes, &read_sibling),
            None => formats::read(&extension, &bytes, &read_sibling),
        };
        mesh.map_err(|fault| self.error_for(fault, &bytes))
    }

    fn error_for(&self, fault: Fault, bytes: &[u8]) -> Error {
        let path = &self.path.path;
        match fault.span {
            // The host shows a place in its own decoding of the file, which must have the same
            // bytes.
            Some(span) if std::str::from_utf8(bytes).is_ok() => {
                Error::new(fault.message).at(path, span)
            }
            _ => Error::new(format!("cannot read `{path}`: {}", fault.message)).parameter("path"),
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

/// Whether the file is text that may not be plain UTF-8.
fn needs_decoding(extension: &str, bytes: &[u8]) -> bool {
    if extension == "obj" {
        return true;
    }
    // The header of a binary STL file is free text, and may look like any encoding.
    let looks_encoded = bytes.starts_with(UTF8_BYTE_ORDER_MARK) || detect_utf16(bytes).is_some();
    looks_encoded && !stl::has_binary_size(bytes)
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
