//! The three generators of Nuić and Mihajlović, *Algorithms for procedural generation and display
//! of trees* (2019). Each fills a crown with a [`Skeleton`](spinney_sdk::Skeleton), and `crown`
//! makes that a plant.

mod branchless;
pub mod colonization;
mod crown;
mod entry;
mod field;
mod flow;
mod grid;
mod guided;
mod trim;

spinney_sdk::export_plugin!(
    colonization::SpaceColonization,
    flow::ParticleFlow,
    guided::GuidedLSystem
);
