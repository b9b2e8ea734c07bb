//! The steps from a mesh to a volume.

use crate::lattice::Lattice;
use crate::{repair, vote, winding};
use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::{Error, Result, Threads};

/// The voxels whose centres are inside `mesh`, with `resolution` of them along its longest side.
pub fn voxelize(mesh: &Mesh, resolution: u32, threads: &impl Threads) -> Result<Volume> {
    let mut lattice = Lattice::new(mesh, resolution)?;
    let bits = match fill_if_sound(&lattice, mesh, threads)? {
        Some(bits) => bits,
        None => repair_and_fill(&mut lattice, mesh, threads)?,
    };

    if bits.iter().all(|&word| word == 0) {
        let message =
            "the mesh encloses no voxel: it is flat, an open sheet, or thinner than a voxel";
        return Err(Error::new(message)
            .help("raise `resolution`, or give the mesh a thickness")
            .parameter("mesh"));
    }
    Ok(Volume {
        bits: bits.into(),
        ..lattice.volume
    })
}

/// The quick way, which works for a mesh that needs no repair.
fn fill_if_sound(
    lattice: &Lattice,
    mesh: &Mesh,
    threads: &impl Threads,
) -> Result<Option<Vec<u64>>> {
    if !repair::is_closed(&lattice.points, &mesh.triangles) {
        return Ok(None);
    }
    let fill = winding::fill(lattice, &mesh.triangles, threads)?;
    if fill.has_both_signs() || fill.has_sheets() {
        return Ok(None);
    }
    Ok(Some(fill.bits))
}

fn repair_and_fill(lattice: &mut Lattice, mesh: &Mesh, threads: &impl Threads) -> Result<Vec<u64>> {
    let surface = repair::weld(&lattice.points, &mesh.triangles);
    let mut bodies = repair::closed_bodies(&mut lattice.points, &surface);
    let mut fill = winding::fill(lattice, &bodies.concat(), threads)?;

    // A body that is inside out is a cavity if it lies within the others. If not, it gives a
    // negative winding number, and is a mistake.
    if fill.has_both_signs() {
        for body in &mut bodies {
            repair::turn_outward(&lattice.points, body);
        }
        fill = winding::fill(lattice, &bodies.concat(), threads)?;
    }

    vote::add_enclosed(lattice, &surface, &mut fill.bits, threads)?;
    Ok(fill.bits)
}
