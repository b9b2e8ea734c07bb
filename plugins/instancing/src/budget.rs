//! The memory that an instancer's plants may take.

use spinney_sdk::Error;

/// The value of a `budget_mb` parameter.
#[derive(Clone, Copy)]
pub struct Budget {
    pub megabytes: f32,
}

impl Budget {
    pub const UNLIMITED: Self = Self {
        megabytes: f32::MAX,
    };

    pub fn bytes(self) -> usize {
        (f64::from(self.megabytes) * 1e6) as usize
    }

    /// The share of the budget that `bytes` take.
    pub fn share(self, bytes: usize) -> f32 {
        bytes as f32 / self.bytes() as f32
    }

    /// The error for a budget that cannot hold one tree of each species.
    pub fn too_small_for_one_tree(self, needed_bytes: usize) -> Error {
        // Rounded up to hundredths, so that the figure shown is enough.
        let needed = (needed_bytes as f64 / 1e4).ceil() / 100.0;
        let message = format!(
            "one tree of each species takes at least {needed} MB, and `budget_mb` is {}",
            self.megabytes
        );
        Error::new(message)
            .help("raise `budget_mb`")
            .parameter("budget_mb")
    }

    /// The error for a budget that cannot hold all the whole trees that are asked for.
    pub fn too_small_for_all_trees(self, expected_bytes: usize) -> Error {
        let message = format!(
            "the trees would take about {} MB, and `budget_mb` is {}",
            expected_bytes / 1_000_000,
            self.megabytes
        );
        Error::new(message)
            .help("raise `budget_mb`, or use BranchCache")
            .parameter("budget_mb")
    }
}
