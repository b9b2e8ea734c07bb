//! Closes the holes in a surface.

use crate::lattice::Triangle;
use spinney_sdk::glam::{DVec3, IVec3};
use std::collections::BTreeMap;

/// An edge of a triangle, in the direction in which the triangle runs along it.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
}

impl Edge {
    #[inline]
    pub fn all_of([a, b, c]: Triangle) -> [Self; 3] {
        [[a, b], [b, c], [c, a]].map(|[from, to]| Self { from, to })
    }

    pub fn reversed(self) -> Self {
        Self {
            from: self.to,
            to: self.from,
        }
    }
}

/// Adds triangles to `body` that close each loop of its `boundary`. As many boundary edges must
/// reach each vertex as leave it.
pub fn cap(points: &mut Vec<IVec3>, boundary: &[Edge], body: &mut Vec<Triangle>) {
    // For each vertex, where its unused edges lead.
    let mut successors: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for edge in boundary {
        successors.entry(edge.from).or_default().push(edge.to);
    }

    // Walk along unused edges. Whenever the path meets itself, cap that loop and cut it off.
    for edge in boundary {
        let mut path = vec![edge.from];
        let mut places_in_path = BTreeMap::from([(edge.from, 0)]);
        while let Some(next) = path.last().and_then(|last| successors.get_mut(last)?.pop()) {
            let first_visit = *places_in_path.entry(next).or_insert(path.len());
            let closes_loop = first_visit < path.len();
            path.push(next);
            if closes_loop {
                add_fan(points, &path[first_visit..], body);
                for vertex in path.drain(first_visit + 1..) {
                    if vertex != next {
                        places_in_path.remove(&vertex);
                    }
                }
            }
        }
    }
}

/// Closes `ring`, whose last vertex is its first again, with a fan around a new vertex in its
/// middle.
fn add_fan(points: &mut Vec<IVec3>, ring: &[u32], body: &mut Vec<Triangle>) {
    let vertices = &ring[1..];
    let sum: DVec3 = vertices
        .iter()
        .map(|&vertex| points[vertex as usize].as_dvec3())
        .sum();
    let middle = points.len() as u32;
    points.push((sum / vertices.len() as f64).round().as_ivec3());
    for edge in ring.windows(2) {
        body.push([edge[1], edge[0], middle]);
    }
}
