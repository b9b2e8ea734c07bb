//! What the readers fill: vertices and polygons, which end as triangles.

use spinney_sdk::data::Mesh;
use spinney_sdk::glam::{DVec3, Vec3};
use spinney_sdk::surface::{MAX_CORNERS, triangulate};
use std::ops::Range;

/// The most triangles in a mesh, and the most vertices.
pub const MAX_TRIANGLES: usize = 50_000_000;

/// Why a file cannot be read.
#[derive(Debug)]
pub struct Fault {
    /// What is wrong.
    pub message: String,
    /// The bytes that are wrong, in a text file.
    pub span: Option<Range<usize>>,
}

/// The result of reading.
pub type Outcome<T> = Result<T, Fault>;

impl Fault {
    /// A fault of the file as a whole.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: None,
        }
    }
}

#[derive(Default)]
pub struct Builder {
    /// If there is one, positions are read in double precision and counted from here.
    pub origin: Option<DVec3>,
    pub positions: Vec<Vec3>,
    /// The corners of all polygons, and how many each has.
    corners: Vec<u32>,
    sizes: Vec<u16>,
}

impl Builder {
    /// A builder whose positions are counted from `origin`, if there is one.
    pub fn new(origin: Option<DVec3>) -> Self {
        Self {
            origin,
            ..Self::default()
        }
    }

    /// Adds a vertex, which is rounded only once it is counted from the origin.
    pub fn vertex(&mut self, position: DVec3) {
        let local = position - self.origin.unwrap_or(DVec3::ZERO);
        self.positions.push(local.as_vec3());
    }

    /// Refuses to go on if so many more vertices or triangles would pass the limit.
    pub fn expect(&self, more: usize) -> Outcome<()> {
        let triangles = self.corners.len() - 2 * self.sizes.len();
        if triangles.max(self.positions.len()).saturating_add(more) > MAX_TRIANGLES {
            return Err(Fault::new(format!(
                "a mesh is limited to {MAX_TRIANGLES} triangles, and as many vertices"
            )));
        }
        Ok(())
    }

    /// Adds a polygon, whose vertices may come later. One with under three corners has no area, and is dropped.
    pub fn polygon(&mut self, corners: &[u32]) -> Outcome<()> {
        if corners.len() > MAX_CORNERS {
            return Err(Fault::new(format!(
                "a face is limited to {MAX_CORNERS} corners"
            )));
        } else if corners.len() >= 3 {
            self.expect(corners.len() - 2)?;
            self.corners.extend(corners);
            self.sizes.push(corners.len() as u16);
        }
        Ok(())
    }

    /// Adds a triangle for each three corners in a row, all wound alike.
    pub fn strip(&mut self, corners: &[u32]) -> Outcome<()> {
        let mut triangles = corners.windows(3).enumerate();
        triangles
            .try_for_each(|(index, at)| self.polygon(&[at[index % 2], at[1 - index % 2], at[2]]))
    }

    /// The triangles, with only the vertices that they use.
    pub fn finish(mut self) -> Outcome<Mesh> {
        if self.sizes.is_empty() {
            let points = if self.positions.is_empty() {
                ""
            } else {
                ", only points or lines"
            };
            return Err(Fault::new(format!(
                "the mesh is empty: it has no faces{points}"
            )));
        }
        let (count, mut positions) = (self.positions.len(), Vec::new());
        let mut places = vec![u32::MAX; count];
        for corner in &mut self.corners {
            let missing = || {
                Fault::new(format!(
                    "the index {corner} is out of range: there are {count} vertices"
                ))
            };
            let place = places.get_mut(*corner as usize).ok_or_else(missing)?;
            if *place == u32::MAX {
                *place = positions.len() as u32;
                positions.push(self.positions[*corner as usize]);
            }
            *corner = *place;
        }
        if let Some(bad) = positions.iter().find(|position| !position.is_finite()) {
            return Err(Fault::new(format!("the vertex {bad} is not finite")));
        }

        let mut triangles = Vec::with_capacity(self.corners.len() - 2 * self.sizes.len());
        let mut rest = &self.corners[..];
        for size in self.sizes {
            let (corners, end) = (
                &rest[..size.into()],
                triangles.len() + usize::from(size) - 2,
            );
            rest = &rest[size.into()..];
            let position = |index: usize| positions[corners[index] as usize];
            triangulate(corners.len(), position, |triangle| {
                triangles.push(triangle.map(|index| corners[index]))
            });
            // Slivers are kept as empty triangles, so that the count is the one that other programs show.
            triangles.resize(end, [corners[0]; 3]);
        }
        Ok(Mesh {
            positions: positions.into(),
            triangles: triangles.into(),
        })
    }
}
