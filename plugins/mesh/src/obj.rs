//! Wavefront OBJ. Only vertices and faces matter, so materials are never looked for.

use crate::builder::Builder;
use crate::words::Words;
use crate::{Fault, Outcome};

pub fn read(text: &[u8], builder: &mut Builder) -> Outcome<()> {
    let (mut words, mut corners) = (Words::new(text, true), Vec::new());
    // A face may come before its vertices, so the highest index is checked at the end.
    let mut highest: Option<(i64, Fault)> = None;
    loop {
        match words.word().unwrap_or_default() {
            b"v" => {
                builder.expect(1)?;
                builder.positions.push(words.point(builder.origin)?);
            }
            b"f" => {
                corners.clear();
                while let Some(word) = words.word() {
                    let vertex = word.split(|&byte| byte == b'/').next().unwrap_or_default();
                    let (index, count): (i64, _) = (
                        words.parse(vertex, "an index")?,
                        builder.positions.len() as i64,
                    );
                    if index == 0 || index < -count {
                        return Err(out_of_range(index, builder, words.fault("")));
                    } else if index > count
                        && highest.as_ref().is_none_or(|highest| index > highest.0)
                    {
                        highest = Some((index, words.fault("")));
                    }
                    corners.push(if index < 0 { count + index } else { index - 1 } as u32);
                }
                if corners.len() < 3 && words.rest().is_empty() {
                    return Err(words.missing("an index"));
                }
                builder
                    .polygon(&corners)
                    .map_err(|fault| words.fault(fault.message))?;
            }
            b"surf" => {
                return Err(
                    words.fault("curved surfaces cannot be read; export the model as polygons")
                );
            }
            _ => {}
        }
        if !words.next_line() {
            break;
        }
    }
    let missing = highest.filter(|highest| highest.0 > builder.positions.len() as i64);
    missing.map_or(Ok(()), |(index, place)| {
        Err(out_of_range(index, builder, place))
    })
}

fn out_of_range(index: i64, builder: &Builder, place: Fault) -> Fault {
    let count = builder.positions.len();
    Fault {
        message: format!(
            "the index {index} is out of range: there are {count} vertices, counted from 1"
        ),
        ..place
    }
}
