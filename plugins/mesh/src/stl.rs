//! STL, binary or text. A binary file may start with `solid` too, so its size and its zeros tell
//! which it is.

use crate::builder::Builder;
use crate::fault::Fault;
use crate::words::Words;
use spinney_sdk::glam::Vec3;

/// A binary file starts with this many bytes of free text, and then the number of triangles.
const COMMENT_BYTES: usize = 80;
const HEADER_BYTES: usize = COMMENT_BYTES + size_of::<u32>();
/// A normal, three corners, and two bytes of attributes.
const TRIANGLE_BYTES: usize = 50;
/// How far into the line of a `solid` a facet is looked for. No name is this long.
const MAX_NAME_BYTES: usize = 400;

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<(), Fault> {
    let first_word = bytes.trim_ascii_start().get(.."solid".len());
    let starts_like_text = first_word.is_some_and(|word| word.eq_ignore_ascii_case(b"solid"));
    let has_zeros = bytes.iter().take(HEADER_BYTES).any(|&byte| byte == 0);
    if starts_like_text && !has_zeros && !has_binary_size(bytes) {
        read_text(bytes, builder)
    } else {
        read_binary(bytes, builder)
    }
}

/// Whether the file has exactly the size that a binary one with its header would have.
pub fn has_binary_size(bytes: &[u8]) -> bool {
    let Some(count) = claimed_triangles(bytes) else {
        return false;
    };
    HEADER_BYTES as u64 + TRIANGLE_BYTES as u64 * count == bytes.len() as u64
}

fn claimed_triangles(bytes: &[u8]) -> Option<u64> {
    let count = bytes.get(COMMENT_BYTES..)?.first_chunk()?;
    Some(u32::from_le_bytes(*count).into())
}

fn read_binary(bytes: &[u8], builder: &mut Builder) -> Result<(), Fault> {
    let Some(claimed) = claimed_triangles(bytes) else {
        return Err(Fault::new(
            "the file is truncated: it ends within its header",
        ));
    };
    let (records, _) = bytes[HEADER_BYTES..].as_chunks::<TRIANGLE_BYTES>();
    let held = records.len();
    if claimed > held as u64 {
        let message = format!(
            "the file is truncated: its header claims {claimed} triangles, and it holds {held}"
        );
        return Err(Fault::new(message));
    }

    // Programs that stream their output leave the count at 0.
    let count = if claimed == 0 { held } else { claimed as usize };
    for record in &records[..count] {
        let (numbers, _attributes) = record.as_chunks::<4>();
        let (vectors, _) = numbers.as_chunks::<3>();
        let first = builder.positions.len() as u32;
        // The first vector is the normal.
        for corner in &vectors[1..] {
            builder.vertex(Vec3::from(corner.map(f32::from_le_bytes)).as_dvec3());
        }
        builder.polygon(&[first, first + 1, first + 2])?;
    }
    Ok(())
}

fn read_text(bytes: &[u8], builder: &mut Builder) -> Result<(), Fault> {
    let mut words = Words::by_line(bytes).into_free_form();
    let mut corners = Vec::new();
    let mut is_in_solid = false;
    while let Some(word) = words.word() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        if is("vertex") {
            corners.push(builder.positions.len() as u32);
            builder.positions.push(words.point(builder.origin)?);
        } else if is("endloop") {
            builder.polygon(&corners)?;
            corners.clear();
        } else if is("solid") || is("endsolid") {
            is_in_solid = is("solid");
            skip_name(&mut words);
        }
    }
    if is_in_solid {
        return Err(words.missing("`endsolid`"));
    }
    Ok(())
}

/// Skips the name of a solid, which is the rest of the line and may hold keywords. A file that is
/// all on one line is left as it is.
fn skip_name(words: &mut Words) {
    const FACET: &[u8] = b"facet normal";

    let rest = words.rest();
    let start = &rest[..rest.len().min(MAX_NAME_BYTES)];
    let mut lines = start.split(|byte| matches!(byte, b'\n' | b'\r'));
    let line = lines.next().unwrap_or_default();
    if !line.windows(FACET.len()).any(|text| text == FACET) {
        words.next_line();
    }
}
