//! Solid voxels from any mesh.
//!
//! Nuić and Mihajlović (2019, III) count the triangles that a ray crosses, which streaks wherever a mesh is open or
//! overlaps itself. Here a mesh is first made closed and consistently wound (`repair`). Its winding number is then
//! the same along every ray, so there can be no streak, and a voxel is filled where that is not 0 (`winding`). What
//! is enclosed by loose sheets, which no repair closes, is added by a vote of six directions (`vote`).

mod lattice;
mod placement;
mod repair;
mod vote;
mod winding;

use lattice::Lattice;
use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::{Context, Error, Node, Port, Result, Threads, parameters};

parameters! {
    struct Voxelize {
        /// The surface. It may have holes, overlap itself and be wound either way.
        mesh: Mesh,
        /// How many voxels there are along its longest side.
        resolution: u32 = 128 => range(1, 1024),
    }
}

impl Node for Voxelize {
    const NAME: &str = "Voxelize";
    const HELP: &str =
        "Fills a mesh with voxels, which makes it a crown that generators can grow into.";
    const OUTPUTS: &[Port] = &[Port::of::<Volume>("volume")];

    fn run(&self, cx: &Context) -> Result<()> {
        if let Some(note) = placement::note(&self.mesh) {
            cx.note(&note);
        }
        cx.output(0, &voxelize(&self.mesh, self.resolution, cx)?);
        Ok(())
    }
}

/// The voxels whose centres are inside `mesh`, with `resolution` of them along its longest side.
pub fn voxelize(mesh: &Mesh, resolution: u32, threads: &impl Threads) -> Result<Volume> {
    let mut lattice = Lattice::new(mesh, resolution)?;
    let sound = repair::is_closed(&lattice.points, &mesh.triangles);
    let direct = sound
        .then(|| winding::fill(&lattice, &mesh.triangles, threads))
        .transpose()?;
    let bits = match direct.filter(|fill| !fill.has_both_signs() && !fill.has_sheets()) {
        Some(fill) => fill.bits,
        None => {
            let surface = repair::weld(&lattice.points, &mesh.triangles);
            let mut bodies = repair::close(&mut lattice.points, &surface);
            let mut fill = winding::fill(&lattice, &bodies.concat(), threads)?;
            // A body that is inside out is a cavity if it lies within the others, and a mistake if it does not.
            if fill.has_both_signs() {
                bodies
                    .iter_mut()
                    .for_each(|body| repair::turn_outward(&lattice.points, body));
                fill = winding::fill(&lattice, &bodies.concat(), threads)?;
            }
            vote::add_enclosed(&lattice, &surface, &mut fill.bits, threads)?;
            fill.bits
        }
    };
    if bits.iter().all(|&word| word == 0) {
        let error = Error::new(
            "the mesh encloses no voxel: it is flat, an open sheet, or thinner than a voxel",
        );
        return Err(error
            .help("raise `resolution`, or give the mesh a thickness")
            .parameter("mesh"));
    }
    Ok(Volume {
        bits: bits.into(),
        ..lattice.volume
    })
}

spinney_sdk::export_plugin!(Voxelize);
