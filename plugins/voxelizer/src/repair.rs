//! Makes closed, consistently wound bodies out of any triangles.

use crate::holes::{self, Edge};
use crate::lattice::Triangle;
use spinney_sdk::Seed;
use spinney_sdk::glam::IVec3;
use std::collections::HashMap;

/// Two independent hashes of a vertex's position.
#[derive(Clone, Copy)]
struct VertexHash {
    as_start: u64,
    as_end: u64,
}

impl VertexHash {
    fn of(point: &IVec3) -> Self {
        let mut seed = Seed(0);
        for coordinate in point.to_array() {
            seed = seed.child(coordinate as u64);
        }
        Self {
            as_start: seed.bits(),
            as_end: seed.child(0).bits(),
        }
    }
}

/// Whether the triangles run along every edge as often one way as the other.
///
/// Each edge gets a hash that changes its sign with its direction, so the hashes of a closed mesh
/// add up to 0. That needs neither sorting nor welding.
pub fn is_closed(points: &[IVec3], triangles: &[Triangle]) -> bool {
    let hashes: Vec<VertexHash> = points.iter().map(VertexHash::of).collect();
    let mut sum = 0u64;
    for &triangle in triangles {
        for edge in Edge::all_of(triangle) {
            let from = hashes[edge.from as usize];
            let to = hashes[edge.to as usize];
            let forward = from.as_start.wrapping_mul(to.as_end);
            let backward = to.as_start.wrapping_mul(from.as_end);
            sum = sum.wrapping_add(forward).wrapping_sub(backward);
        }
    }
    sum == 0
}

/// The triangles with one index for each position, and without collapsed or duplicate ones.
pub fn weld(points: &[IVec3], triangles: &[Triangle]) -> Vec<Triangle> {
    let mut first_at = HashMap::with_capacity(points.len());
    let mut welded_indices = Vec::with_capacity(points.len());
    for (index, point) in (0u32..).zip(points) {
        welded_indices.push(*first_at.entry(point).or_insert(index));
    }

    let mut welded: Vec<Triangle> = triangles
        .iter()
        .map(|triangle| triangle.map(|corner| welded_indices[corner as usize]))
        .filter(|[a, b, c]| a != b && b != c && c != a)
        .collect();
    welded.sort_by_cached_key(sorted_corners);
    welded.dedup_by_key(|triangle| sorted_corners(triangle));
    welded
}

fn sorted_corners(triangle: &Triangle) -> Triangle {
    let mut corners = *triangle;
    corners.sort_unstable();
    corners
}

/// The connected pieces of a welded surface, each wound as most of its area was, with a cap on each
/// hole.
pub fn closed_bodies(points: &mut Vec<IVec3>, surface: &[Triangle]) -> Vec<Vec<Triangle>> {
    let mut flood = FloodFill {
        surface,
        neighbours: neighbours(surface),
        is_flipped: vec![None; surface.len()],
    };
    let mut bodies = Vec::new();
    for first in 0..surface.len() {
        if flood.is_flipped[first].is_some() {
            continue;
        }
        let mut piece = flood.piece_around(first, points);
        holes::cap(points, &piece.boundary, &mut piece.triangles);
        if piece.unflipped_area < 0.0 {
            turn_over(&mut piece.triangles);
        }
        bodies.push(piece.triangles);
    }
    bodies
}

/// Connected triangles that are all wound alike.
#[derive(Default)]
struct Piece {
    triangles: Vec<Triangle>,
    /// The edges that have no neighbour with a matching winding.
    boundary: Vec<Edge>,
    /// The area of the triangles that kept their winding, less that of those that were flipped.
    unflipped_area: f64,
}

/// Spreads the winding of one triangle to all that are connected to it.
struct FloodFill<'a> {
    surface: &'a [Triangle],
    neighbours: Vec<[Option<Neighbour>; 3]>,
    /// For each triangle that has been reached, whether it is flipped.
    is_flipped: Vec<Option<bool>>,
}

impl FloodFill<'_> {
    fn piece_around(&mut self, first: usize, points: &[IVec3]) -> Piece {
        let mut piece = Piece::default();
        self.is_flipped[first] = Some(false);
        let mut pending = vec![first];
        while let Some(index) = pending.pop() {
            let triangle = self.surface[index];
            let flip = self.is_flipped[index] == Some(true);
            let area = double_area(triangle, points);
            if flip {
                let [a, b, c] = triangle;
                piece.triangles.push([a, c, b]);
                piece.unflipped_area -= area;
            } else {
                piece.triangles.push(triangle);
                piece.unflipped_area += area;
            }

            for (edge, neighbour) in Edge::all_of(triangle)
                .into_iter()
                .zip(self.neighbours[index])
            {
                let is_joined = neighbour.is_some_and(|other| self.join(other, flip, &mut pending));
                if !is_joined {
                    piece
                        .boundary
                        .push(if flip { edge.reversed() } else { edge });
                }
            }
        }
        piece
    }

    /// Gives `neighbour` the winding that matches a triangle's, unless it has one already. Returns
    /// whether they match.
    fn join(&mut self, neighbour: Neighbour, is_flipped: bool, pending: &mut Vec<usize>) -> bool {
        let index = neighbour.triangle as usize;
        let must_flip = if neighbour.is_wound_alike {
            is_flipped
        } else {
            !is_flipped
        };
        if self.is_flipped[index].is_none() {
            self.is_flipped[index] = Some(must_flip);
            pending.push(index);
        }
        self.is_flipped[index] == Some(must_flip)
    }
}

/// The triangle across an edge.
#[derive(Clone, Copy)]
struct Neighbour {
    triangle: u32,
    /// Whether it runs along the shared edge in the opposite direction, as it should.
    is_wound_alike: bool,
}

/// One triangle's use of an edge.
struct HalfEdge {
    /// The edge's two vertices, the lower index first.
    key: u64,
    /// Three times the triangle's index, plus the edge's place in it.
    index: u32,
    is_ascending: bool,
}

/// For each triangle, its neighbour at each edge that exactly two triangles share.
fn neighbours(surface: &[Triangle]) -> Vec<[Option<Neighbour>; 3]> {
    let edges = surface.iter().flat_map(|&triangle| Edge::all_of(triangle));
    let half_edge = |(index, Edge { from, to })| HalfEdge {
        key: u64::from(from.min(to)) << 32 | u64::from(from.max(to)),
        index,
        is_ascending: from < to,
    };
    let mut half_edges: Vec<HalfEdge> = (0..).zip(edges).map(half_edge).collect();
    half_edges.sort_unstable_by_key(|half| half.key);

    let mut neighbours = vec![[None; 3]; surface.len()];
    let by_half_edge = neighbours.as_flattened_mut();
    for sharing in half_edges.chunk_by(|one, other| one.key == other.key) {
        if let [one, other] = sharing {
            let is_wound_alike = one.is_ascending != other.is_ascending;
            let neighbour = |half: &HalfEdge| Neighbour {
                triangle: half.index / 3,
                is_wound_alike,
            };
            by_half_edge[one.index as usize] = Some(neighbour(other));
            by_half_edge[other.index as usize] = Some(neighbour(one));
        }
    }
    neighbours
}

/// Turns a closed body over if it is inside out, which its negative volume shows.
pub fn turn_outward(points: &[IVec3], body: &mut [Triangle]) {
    let signed_volume = |triangle: &Triangle| {
        let [a, b, c] = triangle.map(|corner| points[corner as usize].as_dvec3());
        a.dot(b.cross(c))
    };
    if body.iter().map(signed_volume).sum::<f64>() < 0.0 {
        turn_over(body);
    }
}

fn turn_over(triangles: &mut [Triangle]) {
    for triangle in triangles {
        triangle.reverse();
    }
}

fn double_area(triangle: Triangle, points: &[IVec3]) -> f64 {
    let [a, b, c] = triangle.map(|corner| points[corner as usize].as_dvec3());
    (b - a).cross(c - a).length()
}
