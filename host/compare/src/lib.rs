//! Comparisons. A [`Plan`] lists the cases, a [`Runner`] measures each into a file of its own, and [`publish`] makes
//! the report from those files. So an interrupted run can resume, and shards can be merged.

mod case;
mod folder;
mod measures;
mod plan;
mod report;
mod runner;
mod slurm;

pub use case::Case;
pub use folder::check_folder;
pub use measures::Measure;
pub use plan::{Plan, Shard, Sweep};
pub use report::publish;
pub use runner::Runner;
pub use slurm::{job_script, shell_word};
