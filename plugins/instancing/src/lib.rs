//! Instancers: ways to put a plant on every site.
//!
//! `BranchCache` is the method of Kenwood, Gain and Marais, *Efficient Procedural Generation of
//! Forests* (2014), as Carey (2019) states it. `UniqueTrees` and `WholeTreeInstances` are the
//! baselines on either side of it, and `JitteredTrees` is the variation of Malheiros and Walter
//! (2011).
//!
//! All of them assign species to sites (`planting`), ask the generators for plants (`grower`), and
//! store each distinct part once (`store`).

mod baselines;
mod branch_cache;
mod budget;
mod forks;
mod grower;
mod planting;
mod store;
mod whole_plants;

spinney_sdk::export_plugin!(
    branch_cache::BranchCache,
    baselines::UniqueTrees,
    baselines::WholeTreeInstances,
    baselines::JitteredTrees
);
