//! The normals, texture coordinates, colours and texture of a PLY file.

use crate::details::{Details, Material, Picture};
use crate::words::Words;
use spinney_sdk::glam::{Vec2, Vec3};

/// The names that programs give to each detail's numbers.
const NORMAL_NAMES: &[[&str; 3]] = &[["nx", "ny", "nz"]];
const UV_NAMES: &[[&str; 2]] = &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"]];
const COLOR_NAMES: &[[&str; 3]] = &[
    ["red", "green", "blue"],
    ["r", "g", "b"],
    ["diffuse_red", "diffuse_green", "diffuse_blue"],
];

/// Where the details are among the values of an element's records.
pub struct Columns {
    normal: Option<[usize; 3]>,
    uv: Option<[usize; 2]>,
    color: Option<[usize; 3]>,
    /// What a colour's numbers are divided by. It is 1 unless they have 8 or 16 bits.
    color_unit: f32,
}

impl Columns {
    /// `properties` has the name of each, and the bytes that it takes.
    pub fn among<'a>(properties: impl Iterator<Item = (&'a [u8], usize)>) -> Self {
        let (names, sizes): (Vec<&[u8]>, Vec<usize>) = properties.unzip();
        let color = find(&names, COLOR_NAMES);
        Self {
            normal: find(&names, NORMAL_NAMES),
            uv: find(&names, UV_NAMES),
            color,
            color_unit: match color.map(|[red, ..]| sizes[red]) {
                Some(1) => u8::MAX.into(),
                Some(2) => u16::MAX.into(),
                _ => 1.0,
            },
        }
    }

    /// Adds the details of the vertex whose record has these `values`.
    pub fn add_vertex(&self, values: &[f64], details: &mut Details) {
        if let Some(columns) = self.normal {
            details.normals.push(pick(values, columns).into());
        }
        if let Some(columns) = self.uv {
            let [u, v] = pick(values, columns);
            details.uvs.push(Vec2::new(u, 1.0 - v));
        }
        details.colors.extend(self.color_in(values));
    }

    /// Gives the face that was just added its own colour and texture coordinates, if it has any.
    pub fn describe_face(&self, values: &[f64], uvs: &[f64], details: &mut Details) {
        let color = self.color_in(values);
        let (uvs, _) = uvs.as_chunks();
        let color_index = details.colors.len() as u32;
        let first_uv = details.uvs.len() as u32;
        details.colors.extend(color);
        let from_top = |&[u, v]: &[f64; 2]| Vec2::new(u as f32, 1.0 - v as f32);
        details.uvs.extend(uvs.iter().map(from_top));

        for (index, corner) in details.take_polygon().iter_mut().enumerate() {
            if color.is_some() {
                corner.color = color_index;
            }
            if index < uvs.len() {
                corner.uv = first_uv + index as u32;
            }
        }
    }

    /// In sRGB.
    fn color_in(&self, values: &[f64]) -> Option<Vec3> {
        Some(Vec3::from(pick(values, self.color?)) / self.color_unit)
    }
}

/// Looks in the header for a texture, which MeshLab names in a comment.
pub fn read_comments(file: &[u8], details: &mut Details) {
    let mut words = Words::by_line(file);
    while words.next_line() {
        let keyword = words.word().unwrap_or_default();
        if keyword == b"end_header" {
            return;
        }
        let subject = words.word().unwrap_or_default();
        if keyword != b"comment" || !subject.eq_ignore_ascii_case(b"TextureFile") {
            continue;
        }
        if !details.materials.is_empty() {
            return details.warn("only the first texture of a PLY file is used");
        }
        let path = String::from_utf8_lossy(words.rest_of_line());
        details.begin_material(Material {
            texture: Some(Picture::file(path.trim())),
            ..Material::default()
        });
    }
}

/// The places among `names` of the first of the `choices` that is there in full.
fn find<const N: usize>(names: &[&[u8]], choices: &[[&str; N]]) -> Option<[usize; N]> {
    choices.iter().find_map(|choice| {
        let mut places = [0; N];
        for (place, wanted) in places.iter_mut().zip(choice) {
            let is_wanted = |name: &&[u8]| name.eq_ignore_ascii_case(wanted.as_bytes());
            *place = names.iter().position(is_wanted)?;
        }
        Some(places)
    })
}

fn pick<const N: usize>(values: &[f64], columns: [usize; N]) -> [f32; N] {
    columns.map(|column| values[column] as f32)
}
