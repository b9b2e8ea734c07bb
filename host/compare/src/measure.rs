//! A figure of a case. The data have it under a key and in the unit of `--json`; the report shows it for people.

use serde::{Deserialize, Serialize};

/// For each key that does not say all: its name in the report, and what it means.
const KNOWN: &[(&str, &str, &str)] = &[
    (
        "seconds",
        "time",
        "Of this node alone, with nothing cached and nothing else running.",
    ),
    (
        "bytes",
        "memory",
        "Of its output, less what that shares with its inputs.",
    ),
    (
        "inside_crown_percent",
        "inside the crown",
        "The segments that end in the crown. The trunk does not.",
    ),
    (
        "crown_covered_percent",
        "crown covered",
        "The part of the crown within a twentieth of its size from the end of a segment.",
    ),
    (
        "branch_orders",
        "branch orders",
        "Strahler's number: 1 for a pole, and 1 more wherever two branches of the highest order meet.",
    ),
    (
        "fork_angle_degrees",
        "fork angle",
        "The mean angle between two branches that leave one joint.",
    ),
    (
        "self_intersections",
        "self-intersections",
        "Pairs of segments that overlap, away from any fork that joins them.",
    ),
    (
        "hero_seconds",
        "hero time",
        "Growing the plants that the forest is made from.",
    ),
    (
        "placement_seconds",
        "placement time",
        "Giving each site its tree.",
    ),
    ("cache_bytes", "cache memory", "What all trees share."),
    (
        "tree_bytes",
        "tree memory",
        "What grows with the number of trees.",
    ),
    (
        "distinct_trees_percent",
        "distinct trees",
        "Trees that differ in structure, as a share of all.",
    ),
    (
        "mean_reuse",
        "mean reuse of a branch",
        "How often a stored branch stands in the forest, on average over the trees' seeds.",
    ),
    (
        "most_reuse",
        "most reuse of a branch",
        "The same, for the branch that stands most often.",
    ),
    (
        "nearest_twin",
        "nearest twin",
        "The least distance between two trees of one structure; empty if there are none.",
    ),
    (
        "frame_seconds",
        "frame time",
        "Of a warm frame at the size of the pictures, with shadows and four samples a pixel.",
    ),
    (
        "tour_frame_seconds",
        "frame time on the tour",
        "The mean over the frames of a tour.",
    ),
    ("atlas_bytes", "texture memory", "Of the baked atlases."),
    (
        "coverage_error_percent",
        "coverage error",
        "How many more pixels the trees cover than in full geometry.",
    ),
    (
        "color_error_percent",
        "mean colour error",
        "Of the trees against full geometry, in the channel that is most off.",
    ),
    (
        "pixel_error_percent",
        "pixel error",
        "The mean difference from full geometry over the whole picture.",
    ),
    (
        "popping",
        "popping",
        "The most that a change between two frames of a tour exceeds those beside it. 1 is even.",
    ),
];
/// By the last word of a key: the word in the report, its unit there, and the factor to that unit.
const UNITS: [(&str, &str, &str, f64); 5] = [
    ("seconds", "time", "ms", 1e3),
    ("bytes", "memory", "MB", 1e-6),
    ("percent", "", "%", 1.0),
    ("degrees", "", "°", 1.0),
    ("twin", "twin", "m", 1.0),
];

/// One figure of a case.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Measure {
    /// Its column in the CSV and its key in the JSON.
    pub key: String,
    /// The figure.
    pub value: f64,
}

impl Measure {
    pub(crate) fn new(key: &str, value: impl Into<f64>) -> Self {
        Self {
            key: key.to_owned(),
            value: value.into(),
        }
    }

    fn known(&self) -> Option<&(&str, &str, &str)> {
        KNOWN.iter().find(|known| known.0 == self.key)
    }

    fn unit(&self) -> (&str, &str, &str, f64) {
        UNITS
            .into_iter()
            .find(|unit| self.key.rsplit('_').next() == Some(unit.0))
            .unwrap_or(("", "", "", 1.0))
    }

    /// Its name in the report, with its unit there.
    pub(crate) fn title(&self) -> String {
        let (last, word, unit, _) = self.unit();
        let made = || {
            format!("{}{word}", self.key.strip_suffix(last).unwrap_or(&self.key)).replace('_', " ")
        };
        let name = self.known().map_or_else(made, |known| known.1.to_owned());
        if unit.is_empty() {
            name
        } else {
            format!("{} ({unit})", name.trim_end())
        }
    }

    /// The figure in that unit.
    pub(crate) fn shown(&self) -> f64 {
        self.value * self.unit().3
    }

    /// Its name and what it means, if that needs saying.
    pub(crate) fn meaning(&self) -> Option<(&str, &str)> {
        self.known().map(|known| (known.1, known.2))
    }
}

#[test]
fn a_strangers_figure_gets_its_unit_from_its_key() {
    let shown = ["grow_seconds", "twigs", "seconds"]
        .map(|key| Measure::new(key, 2.0))
        .map(|measure| (measure.title(), measure.shown()));
    assert_eq!(
        shown,
        [
            ("grow time (ms)".into(), 2000.0),
            ("twigs".into(), 2.0),
            ("time (ms)".into(), 2000.0)
        ]
    );
}
