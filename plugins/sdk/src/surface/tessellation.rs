//! How one tube is cut into rings, bands of triangles and caps.

use std::f32::consts::PI;

/// The most quads around a round limb, however small the tolerance.
const MAX_SIDES: u32 = 32;

/// How many quads a tube has around it and along it.
#[derive(Clone, Copy)]
pub(super) struct Tessellation {
    pub sides: u32,
    /// The sides of the last ring. They are those that the next tube starts with, so no crack opens.
    pub end_sides: u32,
    pub spans: u32,
    /// Whether its start and its end are closed.
    pub caps: [bool; 2],
}

impl Tessellation {
    /// The vertices of all the rings but the last.
    pub fn body_vertex_count(&self) -> usize {
        ((self.sides + 1) * self.spans) as usize
    }

    pub fn ring_vertex_count(&self) -> usize {
        self.body_vertex_count() + self.end_sides as usize + 1
    }

    pub fn caps(&self) -> impl Iterator<Item = Cap> {
        let sides = [self.sides, self.end_sides];
        let closed_ends = (0..2).filter(|&end| self.caps[end]);
        closed_ends.map(move |end| Cap {
            end,
            sides: sides[end],
        })
    }

    pub fn vertex_count(&self) -> usize {
        self.ring_vertex_count() + self.caps().map(Cap::vertex_count).sum::<usize>()
    }

    fn band_triangle_count(&self) -> usize {
        (2 * self.sides * self.spans - self.sides + self.end_sides) as usize
    }

    pub fn triangle_count(&self) -> usize {
        self.band_triangle_count() + self.caps().map(Cap::triangle_count).sum::<usize>()
    }

    /// Writes the triangles of a tube whose vertices are numbered from `first`.
    #[inline]
    pub fn write_triangles(&self, first: u32, triangles: &mut [[u32; 3]]) {
        let (bands, caps) = triangles.split_at_mut(self.band_triangle_count());
        let even_count = 2 * self.sides * (self.spans - 1);
        let (even_bands, last_band) = bands.split_at_mut(even_count as usize);
        write_bands(first, self.sides, even_bands);
        write_last_band(first, self, last_band);
        write_caps(first, self, caps);
    }
}

/// A closed end. It has its corners, and then its middle unless it is one triangle.
#[derive(Clone, Copy)]
pub(super) struct Cap {
    /// 0 for the start, and 1 for the end.
    pub end: usize,
    pub sides: u32,
}

impl Cap {
    pub fn vertex_count(self) -> usize {
        self.sides as usize + usize::from(self.sides > 3)
    }

    fn triangle_count(self) -> usize {
        if self.sides > 3 {
            self.sides as usize
        } else {
            1
        }
    }
}

/// The sides that keep a circle within `tolerance`.
#[inline]
pub(super) fn sides_of_circle(radius: f32, tolerance: f32) -> u32 {
    let sides = (PI * (radius / (2.0 * tolerance)).sqrt()).ceil() as u32;
    sides.clamp(3, MAX_SIDES)
}

/// Joins each ring to the next with two triangles a side. The vertices are numbered from `first`.
fn write_bands(first: u32, sides: u32, triangles: &mut [[u32; 3]]) {
    for (span, band) in (0..).zip(triangles.chunks_exact_mut(2 * sides as usize)) {
        for (low, pair) in (first + span * (sides + 1)..).zip(band.chunks_exact_mut(2)) {
            let high = low + sides + 1;
            pair.copy_from_slice(&[[low, low + 1, high], [low + 1, high + 1, high]]);
        }
    }
}

/// Joins the last ring to the one before, which may have other sides.
fn write_last_band(first: u32, grid: &Tessellation, triangles: &mut [[u32; 3]]) {
    let last_ring = first + grid.body_vertex_count() as u32;
    let ring_before = last_ring - (grid.sides + 1);
    let mut low = 0;
    let mut high = 0;
    for triangle in triangles {
        // Step on in the ring whose next corner comes first.
        if (low + 1) * grid.end_sides <= (high + 1) * grid.sides {
            *triangle = [ring_before + low, ring_before + low + 1, last_ring + high];
            low += 1;
        } else {
            *triangle = [ring_before + low, last_ring + high + 1, last_ring + high];
            high += 1;
        }
    }
}

/// Closes the ends that `grid` says. The tube's vertices are numbered from `first`.
fn write_caps(first: u32, grid: &Tessellation, triangles: &mut [[u32; 3]]) {
    let mut triangles = triangles.iter_mut();
    let mut corner = first + grid.ring_vertex_count() as u32;
    for cap in grid.caps() {
        // The last vertex is the middle, or the third corner of a lone triangle.
        let hub = corner + cap.vertex_count() as u32 - 1;
        for (side, triangle) in (0..cap.triangle_count() as u32).zip(&mut triangles) {
            let [this, next] = [side, (side + 1) % cap.sides].map(|side| corner + side);
            *triangle = if cap.end == 0 {
                [next, this, hub]
            } else {
                [this, next, hub]
            };
        }
        corner = hub + 1;
    }
}
