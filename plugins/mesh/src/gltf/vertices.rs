//! The normals, texture coordinates and colours of a primitive's vertices.

use super::data::Data;
use super::document::Primitive;
use super::materials::as_index;
use super::transform::Transform;
use crate::details::Details;
use spinney_sdk::glam::{Vec2, Vec3};
use std::ops::Range;

/// Each list is empty if the primitive lacks that detail.
#[derive(Default)]
pub struct VertexDetails {
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    colors: Vec<[f32; 3]>,
}

impl VertexDetails {
    /// `uv_set` is the number of the set of texture coordinates that is wanted.
    pub fn read(
        primitive: &Primitive,
        uv_set: usize,
        data: &mut Data,
        details: &mut Details,
    ) -> Self {
        let color_accessor = accessor(primitive, "COLOR_0");
        let color_accessor = color_accessor.and_then(|index| data.document.accessors.get(index));
        let colors = if color_accessor.is_some_and(|accessor| accessor.shape == "VEC4") {
            let with_alpha = items(primitive, "COLOR_0", data, details).into_iter();
            with_alpha
                .map(|[red, green, blue, _]| [red, green, blue])
                .collect()
        } else {
            items(primitive, "COLOR_0", data, details)
        };
        Self {
            normals: items(primitive, "NORMAL", data, details),
            uvs: items(primitive, &format!("TEXCOORD_{uv_set}"), data, details),
            colors,
        }
    }

    /// Adds one of each detail for each of these `vertices`, so that they have their indices.
    pub fn add(&self, vertices: Range<usize>, transform: &Transform, details: &mut Details) {
        let for_normals = transform.for_normals();
        for vertex in vertices {
            let normal = self
                .normals
                .get(vertex)
                .copied()
                .map_or(Vec3::ZERO, Vec3::from);
            details.normals.push(for_normals * normal);
            details
                .uvs
                .push(self.uvs.get(vertex).copied().map_or(Vec2::NAN, Vec2::from));
            details.colors.push(
                self.colors
                    .get(vertex)
                    .copied()
                    .map_or(Vec3::NAN, Vec3::from),
            );
        }
    }
}

fn accessor(primitive: &Primitive, attribute: &str) -> Option<usize> {
    as_index(primitive.attributes.others.get(attribute)?)
}

/// The items of an attribute. One that cannot be read has none, and gets a warning.
fn items<const N: usize>(
    primitive: &Primitive,
    attribute: &str,
    data: &mut Data,
    details: &mut Details,
) -> Vec<[f32; N]> {
    match data.optional_items::<N>(accessor(primitive, attribute)) {
        Ok(items) => items
            .iter()
            .map(|item| item.map(|number| number as f32))
            .collect(),
        Err(fault) => {
            details.warn(format!("`{attribute}` is left out: {}", fault.message));
            Vec::new()
        }
    }
}
