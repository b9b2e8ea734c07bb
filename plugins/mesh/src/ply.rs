//! Stanford PLY: text, or binary of either byte order.

use crate::builder::Builder;
use crate::fault::Fault;
use crate::ply_details::{self, Columns};
use crate::words::Words;
use spinney_sdk::glam::DVec3;

/// In a list of triangle strips, this index ends one strip.
const STRIP_END: f64 = -1.0;

/// A type of number.
#[derive(Clone, Copy)]
struct Scalar {
    /// Its size in bytes.
    size: usize,
    /// The number that its bits stand for.
    value: fn(u64) -> f64,
}

struct Property<'a> {
    name: &'a [u8],
    /// The type of its length, if it is a list.
    length: Option<Scalar>,
    item: Scalar,
}

/// A kind of record, such as `vertex` or `face`.
struct Element<'a> {
    name: &'a [u8],
    count: u64,
    properties: Vec<Property<'a>>,
}

/// The numbers after the header.
enum Body<'a> {
    Text(Words<'a>),
    Binary { rest: &'a [u8], big_endian: bool },
}

impl Scalar {
    fn named(name: Option<&[u8]>, words: &Words) -> Result<Self, Fault> {
        let scalar = |size, value| Ok(Self { size, value });
        match name.ok_or_else(|| words.missing("a type"))? {
            b"char" | b"int8" => scalar(1, |bits| (bits as i8).into()),
            b"uchar" | b"uint8" => scalar(1, |bits| bits as f64),
            b"short" | b"int16" => scalar(2, |bits| (bits as i16).into()),
            b"ushort" | b"uint16" => scalar(2, |bits| bits as f64),
            b"int" | b"int32" => scalar(4, |bits| (bits as i32).into()),
            b"uint" | b"uint32" => scalar(4, |bits| bits as f64),
            b"int64" | b"uint64" => scalar(8, |bits| bits as i64 as f64),
            b"float" | b"float32" => scalar(4, |bits| f32::from_bits(bits as u32).into()),
            b"double" | b"float64" => scalar(8, f64::from_bits),
            _ => Err(words.fault("this is no type of PLY")),
        }
    }

    fn decode(self, bytes: &[u8], big_endian: bool) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rfold(0, append)
        };
        (self.value)(bits)
    }
}

impl<'a> Property<'a> {
    /// Reads what follows the word `property`.
    fn read(words: &mut Words<'a>) -> Result<Self, Fault> {
        let mut type_name = words.word();
        let mut length = None;
        if type_name == Some(b"list") {
            length = Some(Scalar::named(words.word(), words)?);
            type_name = words.word();
        }
        let item = Scalar::named(type_name, words)?;
        let name = words.word().ok_or_else(|| words.missing("a name"))?;
        Ok(Self { name, length, item })
    }
}

impl Body<'_> {
    /// The next number, unless the file has ended.
    fn next(&mut self, scalar: Scalar) -> Result<Option<f64>, Fault> {
        match self {
            Self::Text(words) => match words.word() {
                Some(word) => words.parse(word, "a number").map(Some),
                None => Ok(None),
            },
            Self::Binary { rest, big_endian } => {
                let bytes = rest.split_off(..scalar.size);
                Ok(bytes.map(|bytes| scalar.decode(bytes, *big_endian)))
            }
        }
    }
}

pub fn read(bytes: &[u8], builder: &mut Builder) -> Result<(), Fault> {
    let (elements, mut body) = read_header(bytes)?;
    if let Some(details) = &mut builder.details {
        ply_details::read_comments(bytes, details);
    }
    for element in &elements {
        // Records without properties take no bytes, so a huge count of them would never hit the
        // file's end.
        if !element.properties.is_empty() {
            read_element(element, &mut body, builder)?;
        }
    }
    if let Some(details) = &mut builder.details {
        details.decode_colors();
    }
    Ok(())
}

fn read_header(bytes: &[u8]) -> Result<(Vec<Element<'_>>, Body<'_>), Fault> {
    let mut words = Words::by_line(bytes);
    let first_word = words.word().unwrap_or_default();
    if !first_word.eq_ignore_ascii_case(b"ply") {
        return Err(Fault::new("a PLY file must start with `ply`"));
    }

    let mut elements = Vec::new();
    let mut format = None;
    loop {
        if !words.next_line() {
            return Err(Fault::new(
                "the file is truncated: it ends within its header",
            ));
        }
        match words.word().unwrap_or_default() {
            b"format" => format = words.word(),
            b"element" => elements.push(Element {
                name: words.word().ok_or_else(|| words.missing("a name"))?,
                count: words.number("a count")?,
                properties: Vec::new(),
            }),
            b"property" => {
                let property = Property::read(&mut words)?;
                let Some(element) = elements.last_mut() else {
                    return Err(words.fault("this property has no element"));
                };
                element.properties.push(property);
            }
            b"end_header" => break,
            _ => {}
        }
    }

    words.next_line();
    let rest = words.rest();
    let body = match format.unwrap_or_default() {
        b"ascii" => Body::Text(words.into_free_form()),
        b"binary_little_endian" => Body::Binary {
            rest,
            big_endian: false,
        },
        b"binary_big_endian" => Body::Binary {
            rest,
            big_endian: true,
        },
        _ => return Err(Fault::new("the header names no known `format`")),
    };
    Ok((elements, body))
}

/// The numbers of one record that matter for a mesh.
#[derive(Default)]
struct Record {
    /// The value of each property, or for a list its length.
    values: Vec<f64>,
    /// The items of its list of vertex indices.
    corners: Vec<f64>,
    /// The items of its list of texture coordinates: a U and a V for each corner.
    uvs: Vec<f64>,
}

impl Record {
    /// Replaces the contents with record number `index` of `element`.
    fn read(&mut self, element: &Element, index: u64, body: &mut Body) -> Result<(), Fault> {
        let mut next = |scalar| body.next(scalar)?.ok_or_else(|| truncated(element, index));
        self.values.clear();
        self.corners.clear();
        self.uvs.clear();
        for property in &element.properties {
            let Some(length_type) = property.length else {
                self.values.push(next(property.item)?);
                continue;
            };
            let length = next(length_type)?;
            self.values.push(length);
            let holds_corners = matches!(property.name, b"vertex_indices" | b"vertex_index");
            for _ in 0..length as u64 {
                let item = next(property.item)?;
                if holds_corners {
                    self.corners.push(item);
                } else if property.name == b"texcoord" {
                    self.uvs.push(item);
                }
            }
        }
        Ok(())
    }
}

fn read_element(element: &Element, body: &mut Body, builder: &mut Builder) -> Result<(), Fault> {
    let find_property = |name: &[u8; 1]| {
        let mut properties = element.properties.iter();
        properties.position(|property| property.name.eq_ignore_ascii_case(name))
    };
    let axes = [b"x", b"y", b"z"].map(find_property);
    let properties = element.properties.iter();
    let columns = Columns::among(properties.map(|property| (property.name, property.item.size)));

    let mut record = Record::default();
    for index in 0..element.count {
        record.read(element, index, body)?;
        let Record {
            values,
            corners,
            uvs,
        } = &record;
        match element.name {
            b"vertex" => {
                let [Some(x), Some(y), Some(z)] = axes else {
                    return Err(Fault::new("the vertices have no `x`, `y` and `z`"));
                };
                builder.check_room_for(1)?;
                builder.vertex(DVec3::new(values[x], values[y], values[z]));
                if let Some(details) = &mut builder.details {
                    columns.add_vertex(values, details);
                }
            }
            b"face" => {
                builder.polygon(&as_indices(corners)?)?;
                if let Some(details) = &mut builder.details {
                    columns.describe_face(values, uvs, details);
                }
            }
            b"tristrips" => {
                for strip in corners.split(|&index| index == STRIP_END) {
                    builder.strip(&as_indices(strip)?)?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn as_indices(numbers: &[f64]) -> Result<Vec<u32>, Fault> {
    let mut indices = Vec::with_capacity(numbers.len());
    for &number in numbers {
        let index = number as u32;
        if f64::from(index) != number {
            return Err(Fault::new(format!("the index {number} is out of range")));
        }
        indices.push(index);
    }
    Ok(indices)
}

fn truncated(element: &Element, records_read: u64) -> Fault {
    let name = String::from_utf8_lossy(element.name);
    let claimed = element.count;
    Fault::new(format!(
        "the file is truncated: its header claims {claimed} of `{name}`, \
         and it holds {records_read}"
    ))
}
