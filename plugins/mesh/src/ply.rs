//! Stanford PLY: text, or binary of either byte order.

use crate::builder::Builder;
use crate::words::Words;
use crate::{Fault, Outcome};
use spinney_sdk::glam::DVec3;

#[derive(Clone, Copy)]
struct Scalar {
    size: usize,
    /// The value of its bytes, lowest first.
    value: fn(u64) -> f64,
}

struct Property<'a> {
    name: &'a [u8],
    /// The type of its length, if it is a list.
    length: Option<Scalar>,
    item: Scalar,
}

struct Element<'a> {
    name: &'a [u8],
    count: u64,
    properties: Vec<Property<'a>>,
}

enum Body<'a> {
    Text(Words<'a>),
    Binary { rest: &'a [u8], big_endian: bool },
}

impl Scalar {
    fn named(name: Option<&[u8]>, words: &Words) -> Outcome<Self> {
        let (size, value): (usize, fn(u64) -> f64) =
            match name.ok_or_else(|| words.missing("a type"))? {
                b"char" | b"int8" => (1, |bits| (bits as i8).into()),
                b"uchar" | b"uint8" => (1, |bits| bits as f64),
                b"short" | b"int16" => (2, |bits| (bits as i16).into()),
                b"ushort" | b"uint16" => (2, |bits| bits as f64),
                b"int" | b"int32" => (4, |bits| (bits as i32).into()),
                b"uint" | b"uint32" => (4, |bits| bits as f64),
                b"int64" | b"uint64" => (8, |bits| bits as i64 as f64),
                b"float" | b"float32" => (4, |bits| f32::from_bits(bits as u32).into()),
                b"double" | b"float64" => (8, f64::from_bits),
                _ => return Err(words.fault("this is no type of PLY")),
            };
        Ok(Self { size, value })
    }
}

impl Body<'_> {
    /// The next number, unless the file has ended.
    fn next(&mut self, scalar: Scalar) -> Outcome<Option<f64>> {
        match self {
            Self::Text(words) => words
                .word()
                .map(|word| words.parse(word, "a number"))
                .transpose(),
            Self::Binary { rest, big_endian } => Ok(rest.split_off(..scalar.size).map(|bytes| {
                let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
                (scalar.value)(if *big_endian {
                    bytes.iter().fold(0, push)
                } else {
                    bytes.iter().rfold(0, push)
                })
            })),
        }
    }
}

fn header(bytes: &[u8]) -> Outcome<(Vec<Element<'_>>, Body<'_>)> {
    let (mut words, mut elements, mut format) = (Words::new(bytes, true), Vec::new(), None);
    if !words
        .word()
        .is_some_and(|word| word.eq_ignore_ascii_case(b"ply"))
    {
        return Err(Fault::new("a PLY file must start with `ply`"));
    }
    loop {
        if !words.next_line() {
            return Err(Fault::new(
                "the file is truncated: it ends within its header",
            ));
        }
        match words.word().unwrap_or_default() {
            b"format" => format = words.word(),
            b"element" => {
                let name = words.word().ok_or_else(|| words.missing("a name"))?;
                elements.push(Element {
                    name,
                    count: words.number("a count")?,
                    properties: Vec::new(),
                });
            }
            b"property" => {
                let (length, item) = match words.word() {
                    Some(b"list") => (
                        Some(Scalar::named(words.word(), &words)?),
                        Scalar::named(words.word(), &words)?,
                    ),
                    name => (None, Scalar::named(name, &words)?),
                };
                let name = words.word().ok_or_else(|| words.missing("a name"))?;
                let element = elements
                    .last_mut()
                    .ok_or_else(|| words.fault("this property has no element"))?;
                element.properties.push(Property { name, length, item });
            }
            b"end_header" => break,
            _ => {}
        }
    }
    words.next_line();
    let body = match format.unwrap_or_default() {
        b"ascii" => Body::Text(words.flowing()),
        b"binary_little_endian" => Body::Binary {
            rest: words.rest(),
            big_endian: false,
        },
        b"binary_big_endian" => Body::Binary {
            rest: words.rest(),
            big_endian: true,
        },
        _ => return Err(Fault::new("the header names no known `format`")),
    };
    Ok((elements, body))
}

pub fn read(bytes: &[u8], builder: &mut Builder) -> Outcome<()> {
    let (elements, mut body) = header(bytes)?;
    let (mut values, mut corners) = (Vec::new(), Vec::new());
    for Element {
        name,
        count,
        properties,
    } in elements
        .iter()
        .filter(|element| !element.properties.is_empty())
    {
        let axes = [b"x", b"y", b"z"].map(|axis| {
            properties
                .iter()
                .position(|p| p.name.eq_ignore_ascii_case(axis))
        });
        for index in 0..*count {
            let truncated = || {
                let name = String::from_utf8_lossy(name);
                Fault::new(format!(
                    "the file is truncated: its header claims {count} of `{name}`, and it holds {index}"
                ))
            };
            let mut next = |scalar: Scalar| body.next(scalar)?.ok_or_else(truncated);
            values.clear();
            corners.clear();
            for property in properties {
                let first = next(property.length.unwrap_or(property.item))?;
                values.push(first);
                for _ in 0..property.length.map_or(0, |_| first as u64) {
                    let item = next(property.item)?;
                    corners.extend(
                        matches!(property.name, b"vertex_indices" | b"vertex_index")
                            .then_some(item),
                    );
                }
            }
            match (*name, axes) {
                (b"vertex", [Some(x), Some(y), Some(z)]) => {
                    builder.expect(1)?;
                    builder.vertex(DVec3::new(values[x], values[y], values[z]));
                }
                (b"vertex", _) => return Err(Fault::new("the vertices have no `x`, `y` and `z`")),
                (b"face", _) => builder.polygon(&indices(&corners)?)?,
                (b"tristrips", _) => {
                    corners
                        .split(|&index| index == -1.0)
                        .try_for_each(|strip| builder.strip(&indices(strip)?))?;
                }
                _ => {}
            }
        }
    }
    Ok(())
}

fn indices(numbers: &[f64]) -> Outcome<Vec<u32>> {
    let index = |&number: &f64| {
        let whole = Some(number as u32).filter(|&index| f64::from(index) == number);
        whole.ok_or_else(|| Fault::new(format!("the index {number} is out of range")))
    };
    numbers.iter().map(index).collect()
}
