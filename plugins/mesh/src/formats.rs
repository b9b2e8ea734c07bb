//! Chooses the reader for a file.

use crate::builder::Builder;
use crate::details::Details;
use crate::fault::Fault;
use crate::model::Model;
use crate::{gltf, obj, ply, stl};
use spinney_sdk::data::{Mesh, bounds};
use spinney_sdk::glam::{DVec3, Vec3};

/// The extensions of the formats that [`read`] knows.
pub const EXTENSIONS: &[&str] = &["obj", "stl", "ply", "gltf", "glb"];

/// Up to this many times its own size from the origin, 32 bits hold a mesh to about a 100,000th of
/// that size.
const MAX_SIZES_FROM_ORIGIN: f64 = 128.0;

/// Reads a mesh. Text must be UTF-8. `sibling` gives the bytes of a file that this one names.
pub fn read(
    extension: &str,
    bytes: &[u8],
    sibling: &dyn Fn(&str) -> Result<Vec<u8>, Fault>,
) -> Result<Mesh, Fault> {
    fill(Builder::new(None), extension, bytes, sibling)?.finish()
}

/// Reads a mesh that is going to be centred. One that lies far from the origin is moved there
/// before it is rounded.
pub fn read_to_centre(
    extension: &str,
    bytes: &[u8],
    sibling: &dyn Fn(&str) -> Result<Vec<u8>, Fault>,
) -> Result<Mesh, Fault> {
    let rounded = read(extension, bytes, sibling)?;
    let Some(middle) = far_middle(&rounded.positions) else {
        return Ok(rounded);
    };
    drop(rounded);
    fill(Builder::new(Some(middle)), extension, bytes, sibling)?.finish()
}

/// As [`read_to_centre`], with what the surface looks like.
pub fn read_model(
    extension: &str,
    bytes: &[u8],
    sibling: &dyn Fn(&str) -> Result<Vec<u8>, Fault>,
) -> Result<Model, Fault> {
    let read_from = |origin| {
        let mut builder = Builder::new(origin);
        builder.details = Some(Details::default());
        fill(builder, extension, bytes, sibling)?.finish_model()
    };
    let rounded = read_from(None)?;
    let Some(middle) = far_middle(&rounded.positions) else {
        return Ok(rounded);
    };
    drop(rounded);
    read_from(Some(middle))
}

/// The middle of some vertices, if it is so far from the origin that rounding has spoilt them.
fn far_middle(positions: &[Vec3]) -> Option<DVec3> {
    let (min, max) = bounds(positions.iter().copied());
    let middle = min.as_dvec3().midpoint(max.as_dvec3());
    let size = f64::from((max - min).max_element());
    (middle.abs().max_element() > MAX_SIZES_FROM_ORIGIN * size).then_some(middle)
}

/// Adds the file's vertices and polygons to `builder`.
fn fill(
    mut builder: Builder,
    extension: &str,
    bytes: &[u8],
    sibling: &dyn Fn(&str) -> Result<Vec<u8>, Fault>,
) -> Result<Builder, Fault> {
    if bytes.trim_ascii().is_empty() {
        return Err(Fault::new("the file is empty"));
    }
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(Fault::new(
            "the file is a Git LFS pointer, not the mesh itself",
        ));
    }
    match extension {
        "obj" => obj::read(bytes, &mut builder),
        "stl" => stl::read(bytes, &mut builder),
        "ply" => ply::read(bytes, &mut builder),
        "gltf" | "glb" => gltf::read(bytes, sibling, &mut builder),
        _ => Err(Fault::new(format!(
            "a mesh's name must end in .{}",
            EXTENSIONS.join(", .")
        ))),
    }?;
    Ok(builder)
}
