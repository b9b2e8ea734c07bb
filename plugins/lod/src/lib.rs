//! Level-of-detail schemes, and ground cover. Each describes its levels; the renderer draws them.

mod auto;
mod cover;
mod full;
mod hybrid;
mod levels;
mod octahedral;
mod preview;
mod slices;

use spinney_sdk::data::{Forest, Plant, Sites};
use spinney_sdk::{Data, Result, Table};

/// What every scheme accepts.
const TREES: &[&str] = &[Forest::KIND, Plant::KIND];

/// A Forest as it is, and a Plant as a forest of one.
fn forest(trees: &Table) -> Result<Forest> {
    if trees.kind() == Plant::KIND {
        return Ok(Forest::of_plant(
            &Plant::from_table(trees)?,
            Sites::origin(),
        ));
    }
    Forest::from_table(trees)
}

spinney_sdk::export_plugin!(
    auto::AutoLod,
    full::FullGeometry,
    slices::SliceImpostors,
    hybrid::HybridBillboards,
    octahedral::OctahedralImpostors,
    preview::Preview,
    cover::GroundCover
);
