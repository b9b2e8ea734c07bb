//! A figure of a case. The data have it under a key and in the unit of `--json`; the report shows it for people.

use serde::{Deserialize, Serialize};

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

    /// Its name and what it means, if its key does not say all.
    pub(crate) fn description(&self) -> Option<&'static Description> {
        DESCRIPTIONS
            .iter()
            .find(|description| description.key == self.key)
    }

    /// Its name in the report, with its unit there.
    pub(crate) fn title(&self) -> String {
        let name = match (self.description(), self.unit()) {
            (Some(description), _) => description.name.to_owned(),
            (None, Some(unit)) => {
                self.key
                    .strip_suffix(unit.suffix)
                    .unwrap_or_default()
                    .replace('_', " ")
                    + unit.word
            }
            (None, None) => self.key.replace('_', " "),
        };
        match self.unit() {
            Some(unit) => format!("{} ({})", name.trim_end(), unit.symbol),
            None => name,
        }
    }

    /// The figure in the report's unit.
    pub(crate) fn shown_value(&self) -> f64 {
        self.value * self.unit().map_or(1.0, |unit| unit.factor)
    }

    fn unit(&self) -> Option<&'static Unit> {
        let last_word = self.key.rsplit('_').next()?;
        UNITS.iter().find(|unit| unit.suffix == last_word)
    }
}

/// How the report shows the figures whose key ends in a certain word.
struct Unit {
    suffix: &'static str,
    /// What the report writes in place of that word.
    word: &'static str,
    symbol: &'static str,
    /// From the unit of the data to that of the report.
    factor: f64,
}

const UNITS: [Unit; 5] = [
    Unit {
        suffix: "seconds",
        word: "time",
        symbol: "ms",
        factor: 1e3,
    },
    Unit {
        suffix: "bytes",
        word: "memory",
        symbol: "MB",
        factor: 1e-6,
    },
    Unit {
        suffix: "percent",
        word: "",
        symbol: "%",
        factor: 1.0,
    },
    Unit {
        suffix: "degrees",
        word: "",
        symbol: "°",
        factor: 1.0,
    },
    Unit {
        suffix: "twin",
        word: "twin",
        symbol: "m",
        factor: 1.0,
    },
];

pub(crate) struct Description {
    key: &'static str,
    pub name: &'static str,
    pub meaning: &'static str,
}

const DESCRIPTIONS: &[Description] = &[
    Description {
        key: "seconds",
        name: "time",
        meaning: "Of this node alone, with nothing cached and nothing else running.",
    },
    Description {
        key: "bytes",
        name: "memory",
        meaning: "Of its output, less what that shares with its inputs.",
    },
    Description {
        key: "inside_crown_percent",
        name: "inside the crown",
        meaning: "The segments that end in the crown. The trunk does not.",
    },
    Description {
        key: "crown_covered_percent",
        name: "crown covered",
        meaning: "The part of the crown within a twentieth of its size from the end of a segment.",
    },
    Description {
        key: "branch_orders",
        name: "branch orders",
        meaning: "Strahler's number: 1 for a pole, and 1 more wherever two branches of the highest order meet.",
    },
    Description {
        key: "fork_angle_degrees",
        name: "fork angle",
        meaning: "The mean angle between two branches that leave one joint.",
    },
    Description {
        key: "self_intersections",
        name: "self-intersections",
        meaning: "Pairs of segments that overlap, away from any fork that joins them.",
    },
    Description {
        key: "hero_seconds",
        name: "hero time",
        meaning: "Growing the plants that the forest is made from.",
    },
    Description {
        key: "placement_seconds",
        name: "placement time",
        meaning: "Giving each site its tree.",
    },
    Description {
        key: "cache_bytes",
        name: "cache memory",
        meaning: "What all trees share.",
    },
    Description {
        key: "tree_bytes",
        name: "tree memory",
        meaning: "What grows with the number of trees.",
    },
    Description {
        key: "distinct_trees_percent",
        name: "distinct trees",
        meaning: "Trees that differ in structure, as a share of all.",
    },
    Description {
        key: "mean_reuse",
        name: "mean reuse of a branch",
        meaning: "How often a stored branch stands in the forest, on average over the trees' seeds.",
    },
    Description {
        key: "most_reuse",
        name: "most reuse of a branch",
        meaning: "The same, for the branch that stands most often.",
    },
    Description {
        key: "nearest_twin",
        name: "nearest twin",
        meaning: "The least distance between two trees of one structure; empty if there are none.",
    },
    Description {
        key: "frame_seconds",
        name: "frame time",
        meaning: "Of a warm frame at the size of the pictures, with shadows and four samples a pixel.",
    },
    Description {
        key: "tour_frame_seconds",
        name: "frame time on the tour",
        meaning: "The mean over the frames of a tour.",
    },
    Description {
        key: "atlas_bytes",
        name: "texture memory",
        meaning: "Of the baked atlases.",
    },
    Description {
        key: "coverage_error_percent",
        name: "coverage error",
        meaning: "How many more pixels the trees cover in total than in full geometry, wherever those are.",
    },
    Description {
        key: "coverage_mismatch_percent",
        name: "coverage mismatch",
        meaning: "Of the pixels that trees cover here or in full geometry, those that they cover in only one of the two.",
    },
    Description {
        key: "color_error_percent",
        name: "mean colour error",
        meaning: "Of the trees against full geometry, in the channel that is most off.",
    },
    Description {
        key: "pixel_error_percent",
        name: "pixel error",
        meaning: "The mean difference from full geometry over the whole picture.",
    },
    Description {
        key: "popping",
        name: "popping",
        meaning: "The most that a change between two frames of a tour exceeds those beside it. 1 is even.",
    },
];

#[test]
fn a_strangers_figure_gets_its_unit_from_its_key() {
    for (key, title, shown) in [
        ("grow_seconds", "grow time (ms)", 2000.0),
        ("twigs", "twigs", 2.0),
        ("seconds", "time (ms)", 2000.0),
    ] {
        let measure = Measure::new(key, 2.0);
        assert_eq!(measure.title(), title);
        assert_eq!(measure.shown_value(), shown);
    }
}
