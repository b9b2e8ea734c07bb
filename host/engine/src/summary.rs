//! A node's figures in words.

use crate::NodeReport;
use serde_json::Value;

impl NodeReport {
    /// The memory that its outputs take, less what they share with its inputs.
    pub fn bytes(&self) -> usize {
        self.outputs.iter().map(|output| output.bytes).sum()
    }

    /// How long it took, with a unit.
    pub fn time(&self) -> String {
        duration(self.seconds)
    }

    /// Its counts, sizes and times, such as `1,000 trees, cache 6.4 MB`.
    pub fn summary(&self) -> String {
        let phrase = |(name, value): (&String, &Value)| {
            let number = value.as_f64()?;
            let phrase = if let Some(what) = name.strip_suffix("_bytes") {
                format!(
                    "{what} {:.*} MB",
                    if number < 1e6 { 3 } else { 1 },
                    number / 1e6
                )
            } else if let Some(what) = name.strip_suffix("_seconds") {
                format!("{what} {}", duration(number))
            } else {
                value.as_u64().map_or_else(
                    || format!("{name} {number:.2}"),
                    |count| format!("{} {name}", grouped(count)),
                )
            };
            Some(phrase.replace('_', " "))
        };
        self.stats
            .iter()
            .filter_map(phrase)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{:.1} ms", seconds * 1e3)
    } else {
        format!("{seconds:.2} s")
    }
}

/// A count with commas between its thousands.
pub fn grouped(count: u64) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", grouped(count / 1000), count % 1000)
    }
}
