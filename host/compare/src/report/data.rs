//! Each case's figures as CSV and as JSON.

use super::rows::columns;
use crate::case::Case;
use crate::plan::Plan;
use serde_json::{Map, Value, json};
use std::io::{Result, Write};

pub fn write_csv(plan: &Plan, cases: &[Case], out: &mut dyn Write) -> Result<()> {
    let columns = columns(cases);

    let mut header = vec!["node".to_owned(), "type".to_owned(), "seed".to_owned()];
    header.extend(plan.sweeps.iter().map(|sweep| sweep.parameter.clone()));
    header.extend(columns.iter().map(|column| column.key.clone()));
    header.push("error".to_owned());
    write_line(&header, out)?;

    for case in cases {
        let mut cells = vec![
            case.node.clone(),
            case.type_name.clone(),
            case.seed.to_string(),
        ];
        cells.extend(case.values.iter().cloned());
        for column in &columns {
            let measure = case.measure(&column.key);
            cells.push(measure.map_or(String::new(), |measure| measure.value.to_string()));
        }
        cells.push(case.error.clone().unwrap_or_default());
        write_line(&cells, out)?;
    }
    Ok(())
}

fn write_line(texts: &[String], out: &mut dyn Write) -> Result<()> {
    let cells: Vec<String> = texts.iter().map(|text| csv_cell(text)).collect();
    writeln!(out, "{}", cells.join(","))
}

/// A cell of text, which no spreadsheet takes for a formula.
fn csv_cell(text: &str) -> String {
    let looks_like_a_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let text = if looks_like_a_formula {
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

pub fn json(plan: &Plan, cases: &[Case]) -> Value {
    let cases: Vec<Value> = cases.iter().map(|case| case_json(plan, case)).collect();
    json!({"plan": plan, "cases": cases})
}

fn case_json(plan: &Plan, case: &Case) -> Value {
    let mut sweep_values = Map::new();
    for (sweep, value) in plan.sweeps.iter().zip(&case.values) {
        sweep_values.insert(sweep.parameter.clone(), number_or_text(value));
    }
    let mut measures = Map::new();
    for measure in &case.measures {
        measures.insert(
            measure.key.clone(),
            number_or_text(&measure.value.to_string()),
        );
    }
    json!({
        "node": case.node,
        "type": case.type_name,
        "seed": case.seed,
        "sweep": sweep_values,
        "error": case.error,
        "hash": case.hash,
        "machine": case.machine,
        "measures": measures,
    })
}

/// `text` as a number, which is whole if it is written so; or else as it is.
fn number_or_text(text: &str) -> Value {
    text.parse().map_or_else(|_| text.into(), Value::Number)
}
