//! The report as one page, which needs no other file and runs no script.

use super::chart::{Series, chart, series_color};
use super::rows::{Row, Spread, columns};
use super::text::{escaped, rounded};
use crate::case::{Case, MAIN_PICTURE};
use crate::measures::Measure;
use crate::plan::{Plan, Sweep};
use spinney_engine::counted;
use std::collections::{BTreeMap, BTreeSet};

/// How many pictures a case has at most.
const PICTURES_PER_CASE: usize = 2;
/// The fewest and the most pictures side by side.
const MIN_PICTURE_COLUMNS: usize = 2;
const MAX_PICTURE_COLUMNS: usize = 5;
/// A deviation below this share of the mean is only rounding, and is not shown.
const NEGLIGIBLE_DEVIATION: f64 = 1e-9;

pub fn page(plan: &Plan, cases: &[Case]) -> String {
    let rows = Row::all(plan, cases);
    let mut html = introduction(plan, cases);
    html += &pictures(plan, &rows);
    for (kind, rows) in rows_by_kind(&rows, cases) {
        let columns = columns(rows.iter().flat_map(|row| row.cases.iter().copied()));
        html += &format!("<h2>{}</h2>", escaped(heading(kind)));
        html += &table(plan, &rows, &columns);
        html += &plots(plan, &rows, &columns);
    }
    html += &glossary(cases);
    html += &how_to_repeat(plan, cases);
    html + "</html>\n"
}

fn introduction(plan: &Plan, cases: &[Case]) -> String {
    let name = escaped(&plan.scene);
    let style = include_str!("report.css");
    let about = escaped(&first_paragraph_of_comment(&plan.text));
    let count = counted(cases.len(), "case");
    let failures = match cases.iter().filter(|case| case.error.is_some()).count() {
        0 => String::new(),
        failed => format!(r#", of which <span class="error">{failed} failed</span>"#),
    };
    let seeds = counted(plan.seeds.len(), "seed");
    format!(
        "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width\">\
         <title>{name}: a Spinney comparison</title><style>{style}</style>\
         <h1>{name}</h1><p>{about}</p>\
         <p>{count}{failures}. Each figure is the mean over {seeds}, \
         and ± is the standard deviation. All pictures are from one camera.</p>"
    )
}

/// The first paragraph of the comment that a scene starts with.
fn first_paragraph_of_comment(scene: &str) -> String {
    let comment = scene
        .lines()
        .map_while(|line| line.strip_prefix("//"))
        .map(str::trim);
    let lines: Vec<&str> = comment.take_while(|line| !line.is_empty()).collect();
    lines.join(" ")
}

/// The rows, grouped by the kind of output that their node gives. A node that always failed has an empty kind.
fn rows_by_kind<'a>(rows: &'a [Row<'a>], cases: &'a [Case]) -> BTreeMap<&'a str, Vec<&'a Row<'a>>> {
    let mut groups: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        let built = cases
            .iter()
            .find(|case| case.node == row.first().node && !case.kind.is_empty());
        let kind = built.map_or("", |case| &case.kind);
        groups.entry(kind).or_default().push(row);
    }
    groups
}

fn heading(kind: &str) -> &str {
    match kind {
        "Plant" => "Generators",
        "Forest" => "Instancers",
        "Drawable" => "LOD schemes",
        "" => "Failed",
        other => other,
    }
}

fn sweep_name(sweep: &Sweep) -> &str {
    sweep.parameter.trim_start_matches("*.")
}

/// A case's values as HTML, such as `branches = 1000`, without the first `skipped` sweeps.
fn sweep_values(plan: &Plan, case: &Case, skipped: usize) -> String {
    let pairs = plan.sweeps.iter().zip(&case.values).skip(skipped);
    let phrases: Vec<String> = pairs
        .map(|(sweep, value)| format!("{} = {value}", sweep_name(sweep)))
        .collect();
    escaped(&phrases.join(", "))
}

/// One node's pictures stand side by side over its sweep. Several nodes' stand side by side for each value.
fn pictures(plan: &Plan, rows: &[Row]) -> String {
    let is_one_node = plan.nodes.len() == 1;
    let group_size = if is_one_node {
        rows.len()
    } else {
        plan.nodes.len()
    };
    let mut html = String::new();
    for group in rows.chunks(group_size) {
        let title = if is_one_node {
            String::new()
        } else {
            sweep_values(plan, group[0].first(), 0)
        };
        html += &format!("<h3>{title}</h3>");
        for index in 0..PICTURES_PER_CASE {
            let columns = group.len().clamp(MIN_PICTURE_COLUMNS, MAX_PICTURE_COLUMNS);
            html += &format!(
                r#"<div class="pictures" style="grid-template-columns:repeat({columns},1fr)">"#
            );
            html.extend(
                group
                    .iter()
                    .filter_map(|row| figure(plan, row.first(), index)),
            );
            html += "</div>";
        }
    }
    html
}

/// A case's picture with this index, if it has one.
fn figure(plan: &Plan, case: &Case, index: usize) -> Option<String> {
    let (caption, jpeg) = case.pictures.get(index)?;
    let node = escaped(&case.node);
    let jpeg = escaped(jpeg);
    let note = match caption.as_str() {
        MAIN_PICTURE if plan.nodes.len() == 1 => format!(
            "{} {}",
            escaped(&case.type_name),
            sweep_values(plan, case, 0)
        ),
        MAIN_PICTURE => escaped(&case.type_name),
        other => escaped(other),
    };
    Some(format!(
        "<figure><img alt=\"{node}\" src=\"data:image/jpeg;base64,{jpeg}\">\
         <figcaption><b>{node}</b> <small>{note}</small></figcaption></figure>"
    ))
}

fn table(plan: &Plan, rows: &[&Row], columns: &[&Measure]) -> String {
    let mut html = r#"<div class="scroll"><table><tr><th>node"#.to_owned();
    for sweep in &plan.sweeps {
        html += &format!("<th>{}", escaped(sweep_name(sweep)));
    }
    for column in columns {
        html += &format!("<th>{}", escaped(&column.title()));
    }
    for row in rows {
        html += &table_lines(row, columns);
    }
    html + "</table></div>"
}

/// A line of figures if any seed has some, and a line for each seed that failed.
fn table_lines(row: &Row, columns: &[&Measure]) -> String {
    let mut start = format!("<tr><td>{}", escaped(&row.first().node));
    for value in &row.first().values {
        start += &format!("<td>{}", escaped(value));
    }

    let mut html = String::new();
    if row.cases.iter().any(|case| !case.measures.is_empty()) {
        html += &start;
        html.extend(
            columns
                .iter()
                .map(|column| table_cell(row.spread(&column.key))),
        );
    }
    for case in &row.cases {
        if let Some(error) = &case.error {
            let span = columns.len().max(1);
            html += &format!(
                r#"{start}<td class="error" colspan="{span}">seed {}: {}"#,
                case.seed,
                escaped(error)
            );
        }
    }
    html
}

fn table_cell(spread: Option<Spread>) -> String {
    match spread {
        Some(Spread { mean, deviation }) if deviation > NEGLIGIBLE_DEVIATION * mean.abs() => {
            format!(
                r#"<td>{} <span class="spread">±{}</span>"#,
                rounded(mean),
                rounded(deviation)
            )
        }
        Some(Spread { mean, .. }) => format!("<td>{}", rounded(mean)),
        None => "<td>".to_owned(),
    }
}

/// Each measure over the first sweep, with a series for each node and each combination of the other sweeps.
fn plots(plan: &Plan, rows: &[&Row], columns: &[&Measure]) -> String {
    let first_sweep = plan.sweeps.first();
    let steps = first_sweep.map_or(vec![String::new()], |sweep| sweep.values.clone());
    let axis_name = first_sweep.map_or("", sweep_name);
    // The first sweep changes slowest, so each of its values has this many rows in a run.
    let series_count = rows.len() / steps.len();

    let mut html = r#"<p class="legend">"#.to_owned();
    for (index, row) in rows[..series_count].iter().enumerate() {
        let key = format!(
            r#"<span class="key" style="background:{}"></span>"#,
            series_color(index)
        );
        let label = format!(
            "{} {}",
            escaped(&row.first().node),
            sweep_values(plan, row.first(), 1)
        );
        html += &format!(r#"<span class="entry">{key}{label}</span>"#);
    }

    html += r#"</p><div class="plots">"#;
    for column in columns {
        let series_at = |index: usize| -> Series {
            let own_rows = rows.iter().skip(index).step_by(series_count);
            own_rows.map(|row| row.spread(&column.key)).collect()
        };
        let series: Vec<Series> = (0..series_count).map(series_at).collect();
        let title = escaped(&column.title());
        html += &format!(
            "<figure><figcaption>{title}</figcaption>{}</figure>",
            chart(&series, &steps, axis_name)
        );
    }
    html + "</div>"
}

fn glossary(cases: &[Case]) -> String {
    let mut html = "<h2>What the measures mean</h2><dl>".to_owned();
    for description in columns(cases).into_iter().filter_map(Measure::description) {
        html += &format!("<dt>{}<dd>{}", description.name, description.meaning);
    }
    html + "</dl>"
}

fn how_to_repeat(plan: &Plan, cases: &[Case]) -> String {
    let machines: BTreeSet<String> = cases.iter().map(|case| escaped(&case.machine)).collect();
    let machines = Vec::from_iter(machines).join("<br>");
    let describe = |[name, version, build]: &[String; 3]| format!("{name} {version} ({build})");
    let plugins: Vec<String> = plan.plugins.iter().map(describe).collect();
    let plugins = escaped(&plugins.join(", "));
    let command = escaped(&plan.command);
    let scene = escaped(&plan.text);
    format!(
        "<h2>How to repeat it</h2><pre>{command}</pre>\
         <dl><dt>Machine<dd>{machines}<dt>Plugins<dd>{plugins}\
         <dt>Data<dd>results.csv and results.json, beside this page</dl>\
         <h3>The scene</h3><pre>{scene}</pre>"
    )
}
