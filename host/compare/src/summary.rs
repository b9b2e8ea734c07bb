//! The results as tables: each case in CSV and JSON, and the mean and spread over the seeds.

use crate::{Case, Measure, Plan};
use serde_json::{Map, Value, json};
use std::io::{Result, Write};

/// The measures that any of `cases` has, each once.
pub fn columns<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Vec<&'a Measure> {
    let mut columns: Vec<&Measure> = Vec::new();
    for measure in cases.into_iter().flat_map(|case| &case.measures) {
        if columns.iter().all(|known| known.key != measure.key) {
            columns.push(measure);
        }
    }
    columns
}

fn find<'a>(case: &'a Case, column: &Measure) -> Option<&'a Measure> {
    case.measures
        .iter()
        .find(|measure| measure.key == column.key)
}

/// The cases of one node with one value of each sweep: one for each seed.
pub struct Row<'a>(pub Vec<&'a Case>);

impl<'a> Row<'a> {
    /// All rows, with those of one combination of values together.
    pub fn all(plan: &Plan, cases: &'a [Case]) -> Vec<Self> {
        let nodes = plan.nodes.len();
        cases
            .chunks(nodes * plan.seeds.len())
            .flat_map(|seeds| {
                (0..nodes).map(move |node| Self(seeds.iter().skip(node).step_by(nodes).collect()))
            })
            .collect()
    }

    /// The mean and the standard deviation of a measure, in the unit of the report.
    pub fn spread(&self, column: &Measure) -> Option<(f64, f64)> {
        let values: Vec<f64> = self
            .0
            .iter()
            .filter_map(|case| find(case, column))
            .map(Measure::shown)
            .collect();
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let variance = values
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>()
            / (values.len().max(2) - 1) as f64;
        (!values.is_empty()).then(|| (mean, variance.sqrt()))
    }
}

/// A cell of text, which no spreadsheet takes for a formula.
fn cell(text: &str) -> String {
    let formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let text = if formula {
        format!("'{text}")
    } else {
        text.to_owned()
    };
    if text.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

pub fn csv(plan: &Plan, cases: &[Case], out: &mut dyn Write) -> Result<()> {
    let columns = columns(cases);
    let mut line = |cells: Vec<String>| {
        writeln!(
            out,
            "{}",
            cells
                .iter()
                .map(|text| cell(text))
                .collect::<Vec<String>>()
                .join(",")
        )
    };
    let sweeps = plan.sweeps.iter().map(|sweep| sweep.parameter.clone());
    line(
        ["node", "type", "seed"]
            .map(str::to_owned)
            .into_iter()
            .chain(sweeps)
            .chain(columns.iter().map(|column| column.key.clone()))
            .chain(["error".to_owned()])
            .collect(),
    )?;
    cases.iter().try_for_each(|case| {
        let figures = columns.iter().map(|column| {
            find(case, column)
                .map(|measure| measure.value.to_string())
                .unwrap_or_default()
        });
        let start = [
            case.node.clone(),
            case.type_name.clone(),
            case.seed.to_string(),
        ]
        .into_iter()
        .chain(case.values.clone());
        line(
            start
                .chain(figures)
                .chain([case.error.clone().unwrap_or_default()])
                .collect(),
        )
    })
}

/// `text` as a number, which is whole if it is written so; or else as it is.
fn number(text: &str) -> Value {
    text.parse().map_or_else(|_| text.into(), Value::Number)
}

pub fn json(plan: &Plan, cases: &[Case]) -> Value {
    let case = |case: &Case| {
        let sweep: Map<String, Value> = plan
            .sweeps
            .iter()
            .zip(&case.values)
            .map(|(sweep, value)| (sweep.parameter.clone(), number(value)))
            .collect();
        let measures: Map<String, Value> = case
            .measures
            .iter()
            .map(|measure| (measure.key.clone(), number(&measure.value.to_string())))
            .collect();
        json!({"node": case.node, "type": case.type_name, "seed": case.seed, "sweep": sweep, "error": case.error, "hash": case.hash, "machine": case.machine, "measures": measures})
    };
    json!({"plan": plan, "cases": cases.iter().map(case).collect::<Vec<Value>>()})
}

/// A number with three significant digits, or all its whole ones.
pub fn rounded(value: f64) -> String {
    if value.abs() >= 100.0 || value.fract() == 0.0 {
        return format!(
            "{}{}",
            if value < 0.0 { "−" } else { "" },
            spinney_engine::grouped(value.abs().round() as u64)
        );
    }
    format!(
        "{value:.*}",
        (2.0 - value.abs().log10().floor()).min(4.0) as usize
    )
    .replace('-', "−")
}
