//! STL, binary or text. A binary file may start with `solid` too, so its size and its zeros tell which it is.

use crate::builder::Builder;
use crate::words::Words;
use crate::{Fault, Outcome};
use spinney_sdk::glam::Vec3;

const HEADER: usize = 84;
const TRIANGLE: usize = 50;

/// How many triangles the header of a binary file claims.
fn claimed(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?).into())
}

/// Whether the file has just the size that a binary one with its header would have.
pub fn has_binary_size(bytes: &[u8]) -> bool {
    claimed(bytes)
        .is_some_and(|count| HEADER as u64 + TRIANGLE as u64 * count == bytes.len() as u64)
}

pub fn read(bytes: &[u8], builder: &mut Builder) -> Outcome<()> {
    let solid = bytes
        .trim_ascii_start()
        .get(..5)
        .is_some_and(|word| word.eq_ignore_ascii_case(b"solid"));
    let zeros = bytes.iter().take(HEADER).any(|&byte| byte == 0);
    if solid && !zeros && !has_binary_size(bytes) {
        text(bytes, builder)
    } else {
        binary(bytes, builder)
    }
}

fn binary(bytes: &[u8], builder: &mut Builder) -> Outcome<()> {
    let claimed = claimed(bytes)
        .ok_or_else(|| Fault::new("the file is truncated: it ends within its header"))?;
    let records = bytes[HEADER..].as_chunks::<TRIANGLE>().0;
    let held = records.len();
    if claimed > held as u64 {
        let message = format!(
            "the file is truncated: its header claims {claimed} triangles, and it holds {held}"
        );
        return Err(Fault::new(message));
    }
    // Programs that stream their output leave the count at 0.
    for record in &records[..if claimed == 0 { held } else { claimed as usize }] {
        let (numbers, first) = (record.as_chunks::<4>().0, builder.positions.len() as u32);
        let corners = numbers[3..12].as_chunks::<3>().0;
        for corner in corners {
            builder.vertex(Vec3::from(corner.map(f32::from_le_bytes)).as_dvec3());
        }
        builder.polygon(&[first, first + 1, first + 2])?;
    }
    Ok(())
}

fn text(bytes: &[u8], builder: &mut Builder) -> Outcome<()> {
    let (mut words, mut corners, mut open) = (Words::new(bytes, false), Vec::new(), false);
    while let Some(word) = words.word() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        if is("vertex") {
            corners.push(builder.positions.len() as u32);
            builder.positions.push(words.point(builder.origin)?);
        } else if is("endloop") {
            builder.polygon(&corners)?;
            corners.clear();
        } else if is("solid") || is("endsolid") {
            open = is("solid");
            // The name may be any words, but a file on one line has none.
            let line = words
                .rest()
                .split(|byte| matches!(byte, b'\n' | b'\r'))
                .next()
                .unwrap_or_default();
            if !line[..line.len().min(400)]
                .windows(12)
                .any(|text| text == b"facet normal")
            {
                words.next_line();
            }
        }
    }
    if open {
        Err(words.missing("`endsolid`"))
    } else {
        Ok(())
    }
}
