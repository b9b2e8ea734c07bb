//! Cuts polygons into triangles.

use earcut::Earcut;
use glam::{DVec3, Vec3};

/// The most corners that a polygon should have. Cutting up a concave one takes time that grows with their square.
pub const MAX_CORNERS: usize = 10_000;

/// Calls `triangle` with the corners of each triangle of a polygon, wound as it is. It may be concave, and need not
/// be flat. `corner` gives the position of each of its `count` corners.
pub fn triangulate(
    count: usize,
    corner: impl Fn(usize) -> Vec3,
    mut triangle: impl FnMut([usize; 3]),
) {
    if count <= 3 {
        return (count == 3)
            .then_some([0, 1, 2])
            .into_iter()
            .for_each(triangle);
    }
    let point = |index: usize| corner(index % count).as_dvec3() - corner(0).as_dvec3();
    let normal: DVec3 = (1..count)
        .map(|index| point(index).cross(point(index + 1)))
        .sum();
    let turn =
        |index: usize| (point(index + 1) - point(index)).cross(point(index + 2) - point(index + 1));
    if (0..count).all(|index| turn(index).dot(normal) >= 0.0) {
        return (2..count).for_each(|index| triangle([0, index - 1, index]));
    }
    let ((u, v), mut cut) = (
        normal.normalize_or(DVec3::Z).any_orthonormal_pair(),
        Vec::new(),
    );
    Earcut::new().earcut(
        (0..count).map(|index| [point(index).dot(u), point(index).dot(v)]),
        &[],
        &mut cut,
    );
    for &[a, b, c] in cut.as_chunks::<3>().0 {
        let backward = (point(b) - point(a)).cross(point(c) - point(a)).dot(normal) < 0.0;
        triangle(if backward { [a, c, b] } else { [a, b, c] });
    }
}
