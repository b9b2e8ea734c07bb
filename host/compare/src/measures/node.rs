//! Measures of any node: its time, its memory, and every number that it reports.

use super::measure::Measure;
use spinney_engine::NodeReport;

/// The columns that the results have already. A plugin's figure of such a name gets `own_` before it.
pub const TAKEN_KEYS: [&str; 6] = ["node", "type", "seed", "error", "seconds", "bytes"];

pub fn measures(node: &NodeReport) -> Vec<Measure> {
    let mut measures = vec![
        Measure::new("seconds", node.seconds),
        Measure::new("bytes", node.bytes() as f64),
    ];
    for (name, value) in &node.stats {
        let prefix = if TAKEN_KEYS.contains(&name.as_str()) {
            "own_"
        } else {
            ""
        };
        if let Some(number) = value.as_f64() {
            measures.push(Measure::new(&format!("{prefix}{name}"), number));
        }
    }
    measures
}
