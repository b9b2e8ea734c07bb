//! Instancers: ways to put a plant on every site.
//!
//! `BranchCache` is the method of Kenwood, Gain and Marais, *Efficient Procedural Generation of
//! Forests* (2014), as Carey (2019) states it. `UniqueTrees` and `WholeTreeInstances` are the
//! baselines on either side of it, and `JitteredTrees` is the variation of Malheiros and Walter
//! (2011).
//!
//! All of them assign species to sites (`planting`), ask the generators for plants (`grower`), and
//! store each distinct part once (`store`). Where sites have an age, each species is grown in the
//! `forms` of a few `age_classes`. Where they have `heights`, each tree is scaled to its own.

mod age_classes;
mod baselines;
mod branch_cache;
mod budget;
mod forks;
mod forms;
mod grower;
mod heights;
mod planting;
mod store;
mod whole_plants;

spinney_sdk::export_plugin!(
    branch_cache::BranchCache,
    baselines::UniqueTrees,
    baselines::WholeTreeInstances,
    baselines::JitteredTrees
);
