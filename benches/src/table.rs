//! The table of results.

use std::process::ExitCode;

/// What a figure should be.
#[derive(Clone, Copy)]
pub enum Target {
    None,
    AtLeast(f64),
    AtMost(f64),
}

/// Prints each figure as it comes, and remembers the misses.
#[derive(Default)]
pub struct Table {
    misses: Vec<String>,
}

impl Table {
    /// A figure that has no target.
    pub fn figure(&mut self, what: &str, figure: f64, unit: &str) {
        self.check(what, figure, unit, Target::None);
    }

    pub fn check(&mut self, what: &str, figure: f64, unit: &str, target: Target) {
        let mut row = format!("  {what:<60}{figure:>10.3} {unit:<8}");
        let is_met = match target {
            Target::None => return println!("{}", row.trim_end()),
            Target::AtLeast(limit) => {
                row += &format!("at least {limit}");
                figure >= limit
            }
            Target::AtMost(limit) => {
                row += &format!("at most {limit}");
                figure <= limit
            }
        };
        println!("{row}: {}", if is_met { "met" } else { "MISSED" });
        if !is_met {
            self.misses.push(row);
        }
    }

    /// Repeats the misses, and returns the exit status.
    pub fn finish(self) -> ExitCode {
        if self.misses.is_empty() {
            return ExitCode::SUCCESS;
        }
        println!("\nmissed\n{}", self.misses.join("\n"));
        ExitCode::FAILURE
    }
}
