//! Wavefront OBJ.

use spinney_sdk::Serial;
use spinney_sdk::data::{Mesh, Plant};
use spinney_sdk::surface::{Surface, Vertex, limbs};
use std::io::{Error, Result, Write};

pub fn mesh(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    mesh.positions.iter().try_for_each(|point| writeln!(out, "v {} {} {}", point.x, point.y, point.z))?;
    mesh.triangles.iter().try_for_each(|[a, b, c]| writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1))
}

/// The surface of the wood.
pub fn plant(plant: &Plant, out: &mut dyn Write) -> Result<()> {
    let (min, max) = plant.bounds();
    let surface = Surface::of(&limbs(&plant.segments), min.distance(max) / 4000.0, &Serial).map_err(Error::other)?;
    for Vertex { position: p, normal: n, uv } in &surface.vertices {
        writeln!(out, "v {} {} {}\nvt {} {}\nvn {} {} {}", p.x, p.y, p.z, uv.x, uv.y, n.x, n.y, n.z)?;
    }
    let mut faces = surface.triangles.iter().map(|triangle| triangle.map(|corner| corner + 1));
    faces.try_for_each(|[a, b, c]| writeln!(out, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}"))
}
