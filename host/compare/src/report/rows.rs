//! The rows and columns of the report's tables.

use crate::case::Case;
use crate::measures::Measure;
use crate::plan::Plan;

/// The measures that any of `cases` has, each once, in the order in which they first appear.
pub fn columns<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Vec<&'a Measure> {
    let mut columns: Vec<&Measure> = Vec::new();
    for measure in cases.into_iter().flat_map(|case| &case.measures) {
        if columns.iter().all(|known| known.key != measure.key) {
            columns.push(measure);
        }
    }
    columns
}

/// The cases of one node with one value of each sweep.
pub struct Row<'a> {
    /// One for each seed.
    pub cases: Vec<&'a Case>,
}

/// A measure over the seeds, in the unit of the report.
#[derive(Clone, Copy)]
pub struct Spread {
    pub mean: f64,
    /// The sample's standard deviation, or 0 for one seed.
    pub deviation: f64,
}

impl<'a> Row<'a> {
    /// All rows. Those of one combination of values are together, in the order of the nodes.
    pub fn all(plan: &Plan, cases: &'a [Case]) -> Vec<Self> {
        let nodes = plan.nodes.len();
        let mut rows = Vec::new();
        for with_same_values in cases.chunks(nodes * plan.seeds.len()) {
            for node in 0..nodes {
                rows.push(Self {
                    cases: with_same_values.iter().skip(node).step_by(nodes).collect(),
                });
            }
        }
        rows
    }

    /// The case of the first seed, which has the pictures.
    pub fn first(&self) -> &'a Case {
        self.cases[0]
    }

    /// The spread of the measure with this key, if any case has it.
    pub fn spread(&self, key: &str) -> Option<Spread> {
        let measures = self.cases.iter().filter_map(|case| case.measure(key));
        let values: Vec<f64> = measures.map(Measure::shown_value).collect();
        if values.is_empty() {
            return None;
        }
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let degrees_of_freedom = (values.len() - 1).max(1);
        Some(Spread {
            mean,
            deviation: (squares / degrees_of_freedom as f64).sqrt(),
        })
    }
}
