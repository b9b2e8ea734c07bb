//! Cuts polygons into triangles.

use earcut::Earcut;
use glam::{DVec3, Vec3};

/// The most corners that a polygon should have. Cutting up a concave one takes time that grows with
/// their square.
pub const MAX_CORNERS: usize = 10_000;

/// Calls `triangle` with the corners of each triangle of a polygon, wound as it is. It may be
/// concave, and need not be flat. `corner` gives the position of each of its `count` corners.
pub fn triangulate(
    count: usize,
    corner: impl Fn(usize) -> Vec3,
    mut triangle: impl FnMut([usize; 3]),
) {
    if count < 3 {
        return;
    }
    if count == 3 {
        triangle([0, 1, 2]);
        return;
    }
    let point = |index: usize| corner(index % count).as_dvec3() - corner(0).as_dvec3();
    let normal: DVec3 = (1..count)
        .map(|index| point(index).cross(point(index + 1)))
        .sum();

    // A convex polygon, which turns the same way at every corner, becomes a fan.
    let turn =
        |index: usize| (point(index + 1) - point(index)).cross(point(index + 2) - point(index + 1));
    if (0..count).all(|index| turn(index).dot(normal) >= 0.0) {
        for index in 2..count {
            triangle([0, index - 1, index]);
        }
        return;
    }

    // Any other is projected onto its plane and cut by ear clipping.
    let (u, v) = normal.normalize_or(DVec3::Z).any_orthonormal_pair();
    let projected = (0..count).map(|index| [point(index).dot(u), point(index).dot(v)]);
    let mut indices = Vec::new();
    Earcut::new().earcut(projected, &[], &mut indices);
    let (triangles, _) = indices.as_chunks::<3>();
    for &[a, b, c] in triangles {
        let backward = (point(b) - point(a)).cross(point(c) - point(a)).dot(normal) < 0.0;
        triangle(if backward { [a, c, b] } else { [a, b, c] });
    }
}
