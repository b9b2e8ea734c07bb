//! A node's figures in words.

use crate::build::NodeReport;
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
        let phrases: Vec<String> = self
            .stats
            .iter()
            .filter_map(|(name, value)| phrase(name, value))
            .collect();
        phrases.join(", ")
    }
}

/// A figure in words, if it is a number. The end of its name tells its unit.
fn phrase(name: &str, value: &Value) -> Option<String> {
    let number = value.as_f64()?;
    let phrase = if let Some(what) = name.strip_suffix("_bytes") {
        let megabytes = number / 1e6;
        let decimals = if megabytes < 1.0 { 3 } else { 1 };
        format!("{what} {megabytes:.decimals$} MB")
    } else if let Some(what) = name.strip_suffix("_seconds") {
        format!("{what} {}", duration(number))
    } else if let Some(count) = value.as_u64() {
        format!("{} {name}", grouped(count))
    } else {
        format!("{name} {number:.2}")
    };
    Some(phrase.replace('_', " "))
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{:.1} ms", seconds * 1e3)
    } else {
        format!("{seconds:.2} s")
    }
}

/// A count with its noun, such as "1 case" or "6 cases". The noun's plural must end in a plain "s".
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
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
