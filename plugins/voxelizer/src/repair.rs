//! Makes closed, consistently wound bodies out of any triangles.

use crate::lattice::Triangle;
use spinney_sdk::Seed;
use spinney_sdk::glam::{DVec3, IVec3};
use std::collections::{BTreeMap, HashMap};

fn edges([a, b, c]: Triangle) -> [(u32, u32); 3] {
    [(a, b), (b, c), (c, a)]
}

/// Whether every edge is run along as often one way as the other: then a hash of each that changes its sign with the
/// direction adds up to 0.
pub fn is_closed(points: &[IVec3], triangles: &[Triangle]) -> bool {
    let hash = |point: &IVec3| {
        let seed = point
            .to_array()
            .into_iter()
            .fold(Seed(0), |seed, part| seed.child(part as u64));
        (seed.0, seed.child(0).0)
    };
    let hashes: Vec<(u64, u64)> = points.iter().map(hash).collect();
    let add = |sum: u64, (from, to): (u32, u32)| {
        let (from, to) = (hashes[from as usize], hashes[to as usize]);
        sum.wrapping_add(from.0.wrapping_mul(to.1))
            .wrapping_sub(to.0.wrapping_mul(from.1))
    };
    triangles.iter().fold(0, |sum, &triangle| {
        edges(triangle).into_iter().fold(sum, add)
    }) == 0
}

/// The triangles with one index for each place, without those that have collapsed or are there already.
pub fn weld(points: &[IVec3], triangles: &[Triangle]) -> Vec<Triangle> {
    let mut firsts = HashMap::with_capacity(points.len());
    let welded: Vec<u32> = (0..)
        .zip(points)
        .map(|(index, point)| *firsts.entry(point).or_insert(index))
        .collect();
    let key = |triangle: &Triangle| {
        let mut corners = *triangle;
        corners.sort_unstable();
        corners
    };
    let triangles = triangles
        .iter()
        .map(|triangle| triangle.map(|corner| welded[corner as usize]));
    let mut triangles: Vec<Triangle> = triangles
        .filter(|[a, b, c]| a != b && b != c && c != a)
        .collect();
    triangles.sort_by_cached_key(key);
    triangles.dedup_by_key(|triangle| key(triangle));
    triangles
}

/// The connected pieces of a welded surface, each wound as most of its area was, with a cap on each hole.
pub fn close(points: &mut Vec<IVec3>, surface: &[Triangle]) -> Vec<Vec<Triangle>> {
    let neighbours = neighbours(surface);
    let (mut flips, mut bodies): (Vec<Option<bool>>, _) = (vec![None; surface.len()], Vec::new());
    for first in 0..surface.len() {
        if flips[first].is_some() {
            continue;
        }
        flips[first] = Some(false);
        let (mut pending, mut body, mut rim, mut agreement) =
            (vec![(first, false)], Vec::new(), Vec::new(), 0.0);
        while let Some((index, flip)) = pending.pop() {
            let [a, b, c] = surface[index];
            body.push(if flip { [a, c, b] } else { [a, b, c] });
            let [a, b, c] = [a, b, c].map(|corner| points[corner as usize].as_dvec3());
            agreement += (b - a).cross(c - a).length() * if flip { -1.0 } else { 1.0 };
            for ((from, to), neighbour) in edges(surface[index]).into_iter().zip(neighbours[index])
            {
                let fits = neighbour.is_some_and(|(other, opposed)| {
                    let (other, wanted) = (other as usize, flip == opposed);
                    pending.extend(flips[other].is_none().then_some((other, wanted)));
                    *flips[other].get_or_insert(wanted) == wanted
                });
                rim.extend((!fits).then_some(if flip { (to, from) } else { (from, to) }));
            }
        }
        cap(points, &rim, &mut body);
        if agreement < 0.0 {
            body.iter_mut().for_each(|triangle| triangle.reverse());
        }
        bodies.push(body);
    }
    bodies
}

/// For each edge that just two triangles share: the other one, and whether it runs the opposite way, as it should.
fn neighbours(surface: &[Triangle]) -> Vec<[Option<(u32, bool)>; 3]> {
    let all = (0u32..).zip(surface.iter().flat_map(|&triangle| edges(triangle)));
    let mut sides: Vec<(u64, u32, bool)> = all
        .map(|(index, (a, b))| {
            (
                u64::from(a.min(b)) << 32 | u64::from(a.max(b)),
                index,
                a < b,
            )
        })
        .collect();
    sides.sort_unstable_by_key(|side| side.0);
    let mut neighbours = vec![[None; 3]; surface.len()];
    for shared in sides.chunk_by(|a, b| a.0 == b.0) {
        if let [a, b] = shared {
            neighbours.as_flattened_mut()[a.1 as usize] = Some((b.1 / 3, a.2 != b.2));
            neighbours.as_flattened_mut()[b.1 as usize] = Some((a.1 / 3, a.2 != b.2));
        }
    }
    neighbours
}

/// Closes each loop of `rim` with a fan from its middle. As many of a rim's edges reach a vertex as leave it.
fn cap(points: &mut Vec<IVec3>, rim: &[(u32, u32)], body: &mut Vec<Triangle>) {
    let mut onward: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    rim.iter()
        .for_each(|&(from, to)| onward.entry(from).or_default().push(to));
    for &(start, _) in rim {
        let (mut path, mut places) = (vec![start], BTreeMap::from([(start, 0)]));
        while let Some(next) = path.last().and_then(|last| onward.get_mut(last)?.pop()) {
            let place = *places.entry(next).or_insert(path.len());
            path.push(next);
            if place + 1 < path.len() {
                let sum: DVec3 = path[place + 1..]
                    .iter()
                    .map(|&corner| points[corner as usize].as_dvec3())
                    .sum();
                points.push((sum / (path.len() - place - 1) as f64).round().as_ivec3());
                body.extend(
                    path[place..]
                        .windows(2)
                        .map(|edge| [edge[1], edge[0], points.len() as u32 - 1]),
                );
                for corner in path.drain(place + 1..).filter(|&corner| corner != next) {
                    places.remove(&corner);
                }
            }
        }
    }
}

/// Turns a closed body over if it is inside out.
pub fn turn_outward(points: &[IVec3], body: &mut [Triangle]) {
    let volume = |triangle: &Triangle| {
        let [a, b, c] = triangle.map(|corner| points[corner as usize].as_dvec3());
        a.dot(b.cross(c))
    };
    if body.iter().map(volume).sum::<f64>() < 0.0 {
        body.iter_mut().for_each(|triangle| triangle.reverse());
    }
}
