//! Files that were saved with each version of the formats, and what they gave. Neither is ever edited.

use crate::support::{Folder, Outcome, checkout};
use serde_json::{Map, Value};

/// The figures of a node that say what it made.
const FIGURES: [&str; 8] = [
    "segments",
    "leaves",
    "min",
    "max",
    "triangles",
    "filled",
    "sites",
    "trees",
];

/// Whether `now` has all of `then`. Sines and powers differ in their last bits between systems.
fn agree(then: &Value, now: &Value) -> bool {
    match then {
        Value::Object(fields) => fields.iter().all(|(name, then)| agree(then, &now[name])),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .all(|(index, then)| agree(then, &now[index])),
        _ => then
            .as_f64()
            .zip(now.as_f64())
            .is_some_and(|(then, now)| (then - now).abs() <= 1e-3 * then.abs().max(1.0)),
    }
}

#[test]
fn every_file_of_version_1_gives_what_it_gave() {
    let folder = Folder::new();
    let kept = checkout("tests/compatibility/1");
    let results: Map<String, Value> =
        serde_json::from_slice(&std::fs::read(kept.join("results.json")).unwrap()).unwrap();
    assert!(results.len() >= 5);
    for (file, then) in results {
        let result = Outcome::of(
            folder
                .command("build --assemble --json")
                .arg(kept.join(&file)),
        )
        .json();
        assert!(
            result["ok"] == true && result["warnings"][0].is_null(),
            "{file}: {result}"
        );
        for (node, then) in then.as_object().unwrap() {
            let now = &result["nodes"][node]["stats"];
            assert!(
                FIGURES.iter().any(|figure| !then[figure].is_null()),
                "{file}: nothing is kept of {node}"
            );
            assert!(
                agree(then, now),
                "{file}: {node} gave {then} and gives {now}"
            );
        }
    }
}
