//! The `Voxelize` node.

use crate::placement;
use crate::solid::voxelize;
use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::{Context, Node, Port, Result, parameters};

parameters! {
    pub struct Voxelize {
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
