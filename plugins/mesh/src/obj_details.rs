//! The normals, texture coordinates, vertex colours and material names of an OBJ file.

use crate::details::{Details, Material, NONE};
use crate::mtl;
use crate::words::Words;
use spinney_sdk::glam::{Vec2, Vec3};
use std::collections::HashMap;

/// What a corner of a face names besides its vertex.
struct Indices {
    uv: u32,
    normal: u32,
}

#[derive(Default)]
pub struct ObjDetails {
    /// The corners of the current face.
    face: Vec<Indices>,
    material_indices: HashMap<String, u32>,
}

impl ObjDetails {
    /// Reads the rest of a line that is neither a vertex nor a face.
    pub fn read_line(&mut self, keyword: &[u8], words: &mut Words, details: &mut Details) {
        let rest = |words: &Words| String::from_utf8_lossy(words.rest_of_line()).into_owned();
        match keyword {
            b"vn" => {
                let normal = words
                    .some_numbers()
                    .map(|number| number.unwrap_or(f32::NAN));
                details.normals.push(normal.into());
            }
            b"vt" => {
                let [u, v] = words.some_numbers();
                let uv = Vec2::new(u.unwrap_or(f32::NAN), 1.0 - v.unwrap_or(0.0));
                details.uvs.push(uv);
            }
            b"mtllib" => details.libraries.extend(mtl::library_paths(&rest(words))),
            b"usemtl" => self.use_material(mtl::name(&rest(words)), details),
            _ => {}
        }
    }

    /// Reads the colour that may follow the position of a vertex. Four numbers are a colour and an
    /// alpha, and one is a weight.
    pub fn read_color(vertex: usize, words: &mut Words, details: &mut Details) {
        if let [Some(red), Some(green), Some(blue)] = words.some_numbers() {
            details.colors.resize(vertex, Vec3::NAN);
            details.colors.push(Vec3::new(red, green, blue));
        }
    }

    /// Reads a corner such as `7/2/5` or `7//5`.
    pub fn read_corner(&mut self, corner: &[u8], details: &Details) {
        let mut numbers = corner.split(|&byte| byte == b'/').skip(1);
        let mut next = |count| index_from_zero(numbers.next().unwrap_or_default(), count);
        self.face.push(Indices {
            uv: next(details.uvs.len()).unwrap_or(NONE),
            normal: next(details.normals.len()).unwrap_or(NONE),
        });
    }

    /// Gives the corners that were read to the polygon that was just added.
    pub fn end_face(&mut self, details: &mut Details) {
        for (corner, indices) in details.take_polygon().iter_mut().zip(&self.face) {
            corner.uv = indices.uv;
            corner.normal = indices.normal;
        }
        self.face.clear();
    }

    pub fn finish(&self, details: &mut Details) {
        details.decode_colors();
        let is_missing = |index: u32| index != NONE && index as usize >= details.normals.len();
        if details
            .corners
            .iter()
            .any(|corner| is_missing(corner.normal))
        {
            details.warn("some faces name normals that the file lacks, so they are flat");
        }
    }

    fn use_material(&mut self, name: &str, details: &mut Details) {
        if let Some(&index) = self.material_indices.get(name) {
            details.current_material = index;
            return;
        }
        details.begin_material(Material {
            name: name.to_owned(),
            ..Material::default()
        });
        self.material_indices
            .insert(name.to_owned(), details.current_material);
    }
}

/// The file counts from 1, or with negative numbers back from the latest of `count` items.
fn index_from_zero(digits: &[u8], count: usize) -> Option<u32> {
    let index: i64 = std::str::from_utf8(digits).ok()?.parse().ok()?;
    let from_zero = if index < 0 {
        count as i64 + index
    } else {
        index - 1
    };
    from_zero.try_into().ok()
}
