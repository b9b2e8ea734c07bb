//! What the readers fill: vertices and polygons, which end as triangles.

use crate::details::Details;
use crate::fault::Fault;
use crate::model::Model;
use spinney_sdk::data::Mesh;
use spinney_sdk::glam::{DVec3, Vec3};
use spinney_sdk::surface::{MAX_CORNERS, triangulate};

/// The most triangles in a mesh, and the most vertices.
pub const MAX_TRIANGLES: usize = 50_000_000;

#[derive(Default)]
pub struct Builder {
    /// If there is one, positions are read in double precision and counted from here.
    pub origin: Option<DVec3>,
    pub positions: Vec<Vec3>,
    /// If there are any, the readers also record what the surface looks like.
    pub details: Option<Details>,
    /// The corners of all polygons.
    corners: Vec<u32>,
    /// How many corners each polygon has.
    corner_counts: Vec<u16>,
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
    pub fn check_room_for(&self, more: usize) -> Result<(), Fault> {
        let largest_count = self.triangle_count().max(self.positions.len());
        if largest_count.saturating_add(more) > MAX_TRIANGLES {
            return Err(Fault::new(format!(
                "a mesh is limited to {MAX_TRIANGLES} triangles, and as many vertices"
            )));
        }
        Ok(())
    }

    /// Adds a polygon, whose vertices may come later. One with under three corners has no area, and
    /// is dropped.
    pub fn polygon(&mut self, corners: &[u32]) -> Result<(), Fault> {
        if corners.len() > MAX_CORNERS {
            return Err(Fault::new(format!(
                "a face is limited to {MAX_CORNERS} corners"
            )));
        }
        if corners.len() >= 3 {
            self.check_room_for(corners.len() - 2)?;
            self.corners.extend(corners);
            self.corner_counts.push(corners.len() as u16);
            if let Some(details) = &mut self.details {
                details.add_corners(corners);
            }
        }
        Ok(())
    }

    /// Adds a triangle for each three corners in a row, all wound alike.
    pub fn strip(&mut self, corners: &[u32]) -> Result<(), Fault> {
        for (index, &[a, b, c]) in corners.array_windows().enumerate() {
            let is_even = index.is_multiple_of(2);
            self.polygon(&if is_even { [a, b, c] } else { [b, a, c] })?;
        }
        Ok(())
    }

    /// The triangles, with only the vertices that they use.
    pub fn finish(mut self) -> Result<Mesh, Fault> {
        self.check_and_trim()?;
        Ok(Mesh {
            triangles: self.triangles(|corner| self.corners[corner]).into(),
            positions: self.positions.into(),
        })
    }

    /// The same triangles, with their details.
    pub fn finish_model(mut self) -> Result<Model, Fault> {
        self.check_and_trim()?;
        let triangles = self.triangles(|corner| corner as u32);
        let details = self.details.unwrap_or_default();
        Ok(Model::new(
            &self.positions,
            &self.corners,
            &triangles,
            details,
        ))
    }

    /// Refuses a mesh that is empty or unsound, and drops the vertices that no face uses.
    fn check_and_trim(&mut self) -> Result<(), Fault> {
        if self.corner_counts.is_empty() {
            let mut message = "the mesh is empty: it has no faces".to_owned();
            if !self.positions.is_empty() {
                message += ", only points or lines";
            }
            return Err(Fault::new(message));
        }
        self.drop_unused_vertices()?;
        if let Some(bad) = self.positions.iter().find(|position| !position.is_finite()) {
            return Err(Fault::new(format!("the vertex {bad} is not finite")));
        }
        Ok(())
    }

    /// A polygon becomes two triangles fewer than it has corners.
    fn triangle_count(&self) -> usize {
        self.corners.len() - 2 * self.corner_counts.len()
    }

    /// Renumbers the vertices in the order of their first use. Fails if a corner names none.
    fn drop_unused_vertices(&mut self) -> Result<(), Fault> {
        const UNUSED: u32 = u32::MAX;

        let count = self.positions.len();
        let mut new_indices = vec![UNUSED; count];
        let mut used = Vec::new();
        for corner in &mut self.corners {
            let Some(new_index) = new_indices.get_mut(*corner as usize) else {
                let message =
                    format!("the index {corner} is out of range: there are {count} vertices");
                return Err(Fault::new(message));
            };
            if *new_index == UNUSED {
                *new_index = used.len() as u32;
                used.push(self.positions[*corner as usize]);
            }
            *corner = *new_index;
        }
        self.positions = used;
        Ok(())
    }

    /// `name` gives the number that a triangle holds for an index into `corners`.
    fn triangles(&self, name: impl Fn(usize) -> u32) -> Vec<[u32; 3]> {
        let mut triangles = Vec::with_capacity(self.triangle_count());
        let mut start = 0;
        for &count in &self.corner_counts {
            let corners = &self.corners[start..][..count.into()];

            let expected_length = triangles.len() + corners.len() - 2;
            let position = |index: usize| self.positions[corners[index] as usize];
            triangulate(corners.len(), position, |triangle| {
                triangles.push(triangle.map(|index| name(start + index)));
            });
            // Slivers are kept as empty triangles, so that the count is the one that other programs
            // show.
            triangles.resize(expected_length, [name(start); 3]);
            start += corners.len();
        }
        triangles
    }
}
