//! Wavefront OBJ. For a plain mesh, only vertices and faces are read.

use crate::builder::Builder;
use crate::fault::Fault;
use crate::obj_details::ObjDetails;
use crate::words::Words;
use std::ops::Range;

/// The highest index that was used before its vertex was defined.
struct ForwardReference {
    index: i64,
    span: Range<usize>,
}

struct Reader<'a> {
    words: Words<'a>,
    builder: &'a mut Builder,
    /// The corners of the current face. It is kept to save an allocation for each.
    corners: Vec<u32>,
    forward_reference: Option<ForwardReference>,
    obj_details: ObjDetails,
}

pub fn read(text: &[u8], builder: &mut Builder) -> Result<(), Fault> {
    let mut reader = Reader {
        words: Words::by_line(text),
        builder,
        corners: Vec::new(),
        forward_reference: None,
        obj_details: ObjDetails::default(),
    };
    reader.read_line()?;
    while reader.words.next_line() {
        reader.read_line()?;
    }
    if let Some(details) = &mut reader.builder.details {
        reader.obj_details.finish(details);
    }

    // A face may come before its vertices, so such indices can only be checked now.
    let vertex_count = reader.builder.positions.len() as i64;
    match reader.forward_reference {
        Some(ForwardReference { index, span }) if index > vertex_count => {
            Err(out_of_range(index, vertex_count, span))
        }
        _ => Ok(()),
    }
}

impl Reader<'_> {
    fn read_line(&mut self) -> Result<(), Fault> {
        match self.words.word().unwrap_or_default() {
            b"v" => self.read_vertex(),
            b"f" => self.read_face(),
            b"surf" => {
                let message = "curved surfaces cannot be read; export the model as polygons";
                Err(self.words.fault(message))
            }
            keyword => {
                if let Some(details) = &mut self.builder.details {
                    self.obj_details
                        .read_line(keyword, &mut self.words, details);
                }
                Ok(())
            }
        }
    }

    fn read_vertex(&mut self) -> Result<(), Fault> {
        self.builder.check_room_for(1)?;
        let position = self.words.point(self.builder.origin)?;
        if let Some(details) = &mut self.builder.details {
            let vertex = self.builder.positions.len();
            ObjDetails::read_color(vertex, &mut self.words, details);
        }
        self.builder.positions.push(position);
        Ok(())
    }

    fn read_face(&mut self) -> Result<(), Fault> {
        self.corners.clear();
        while let Some(word) = self.words.word() {
            let vertex = self.vertex_of(word)?;
            self.corners.push(vertex);
            if let Some(details) = &self.builder.details {
                self.obj_details.read_corner(word, details);
            }
        }
        if self.corners.len() < 3 && self.words.rest().is_empty() {
            return Err(self.words.missing("an index"));
        }
        self.builder
            .polygon(&self.corners)
            .map_err(|fault| self.words.fault(fault.message))?;
        if let Some(details) = &mut self.builder.details {
            self.obj_details.end_face(details);
        }
        Ok(())
    }

    /// The vertex of a corner such as `7/2/5`, counted from 0. The file counts from 1, or with
    /// negative numbers back from the latest vertex.
    #[inline]
    fn vertex_of(&mut self, corner: &[u8]) -> Result<u32, Fault> {
        let digits = corner
            .split(|&byte| byte == b'/')
            .next()
            .unwrap_or_default();
        let index: i64 = self.words.parse(digits, "an index")?;
        let count = self.builder.positions.len() as i64;
        if index == 0 || index < -count {
            return Err(out_of_range(index, count, self.words.span()));
        }

        let highest = self.forward_reference.as_ref();
        if index > count && highest.is_none_or(|highest| index > highest.index) {
            self.forward_reference = Some(ForwardReference {
                index,
                span: self.words.span(),
            });
        }
        let vertex = if index < 0 { count + index } else { index - 1 };
        Ok(vertex as u32)
    }
}

fn out_of_range(index: i64, count: i64, span: Range<usize>) -> Fault {
    let message =
        format!("the index {index} is out of range: there are {count} vertices, counted from 1");
    Fault {
        message,
        span: Some(span),
    }
}
