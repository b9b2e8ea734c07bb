//! The report: one page that needs no other file and runs no script.

use crate::chart::{COLORS, Series, chart};
use crate::summary::{Row, columns, rounded};
use crate::{Case, Measure, Plan};

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// The values of the sweeps from this one on, in words.
fn values(plan: &Plan, case: &Case, from: usize) -> String {
    let pairs = plan.sweeps.iter().zip(&case.values).skip(from);
    escaped(
        &pairs
            .map(|(sweep, value)| format!("{} = {value}", sweep.parameter.trim_start_matches("*.")))
            .collect::<Vec<String>>()
            .join(", "),
    )
}

pub fn page(plan: &Plan, cases: &[Case]) -> String {
    let (rows, name) = (Row::all(plan, cases), escaped(&plan.scene));
    let about: Vec<&str> = plan
        .text
        .lines()
        .map_while(|line| line.strip_prefix("//"))
        .map(str::trim)
        .take_while(|line| !line.is_empty())
        .collect();
    let failed = cases.iter().filter(|case| case.error.is_some()).count();
    let mut html = format!(
        "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\
         <title>{name}: a Spinney comparison</title><style>{}</style><h1>{name}</h1><p>{}</p>\
         <p>{} cases{}. Each figure is the mean over {} {}, and ± is the standard deviation. All pictures are from one camera.</p>",
        include_str!("report.css"),
        escaped(&about.join(" ")),
        cases.len(),
        if failed > 0 {
            format!(", of which <span class=\"error\">{failed} failed</span>")
        } else {
            String::new()
        },
        plan.seeds.len(),
        if plan.seeds.len() == 1 {
            "seed"
        } else {
            "seeds"
        },
    );
    html += &pictures(plan, &rows);
    // A node is listed with those that give the same kind of output.
    let kind = |row: &Row| {
        cases
            .iter()
            .find(|case| case.node == row.0[0].node && !case.kind.is_empty())
            .map_or("", |case| case.kind.as_str())
    };
    let mut kinds: Vec<&str> = rows.iter().take(plan.nodes.len()).map(kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    for own in kinds {
        let rows: Vec<&Row> = rows.iter().filter(|row| kind(row) == own).collect();
        let heading = [
            ("Plant", "Generators"),
            ("Forest", "Instancers"),
            ("Drawable", "LOD schemes"),
            ("", "Failed"),
        ]
        .iter()
        .find(|known| known.0 == own)
        .map_or(own, |known| known.1);
        let columns = columns(rows.iter().flat_map(|row| row.0.iter().copied()));
        html += &format!(
            "<h2>{}</h2>{}{}",
            escaped(heading),
            table(plan, &rows, &columns),
            plots(plan, &rows, &columns)
        );
    }
    let used = columns(cases);
    let meanings = used.iter().filter_map(|measure| measure.meaning());
    html += &format!(
        "<h2>What the measures mean</h2><dl>{}</dl>",
        meanings
            .map(|(name, meaning)| format!("<dt>{name}<dd>{meaning}"))
            .collect::<String>()
    );
    let machines: std::collections::BTreeSet<String> =
        cases.iter().map(|case| escaped(&case.machine)).collect();
    let plugins: Vec<String> = plan
        .plugins
        .iter()
        .map(|[name, version, build]| escaped(&format!("{name} {version} ({build})")))
        .collect();
    html + &format!(
        "<h2>How to repeat it</h2><pre>{}</pre><dl><dt>Machine<dd>{}<dt>Plugins<dd>{}<dt>Data<dd>results.csv and results.json, beside this page</dl><h3>The scene</h3><pre>{}</pre></html>\n",
        escaped(&plan.command),
        Vec::from_iter(machines).join("<br>"),
        plugins.join(", "),
        escaped(&plan.text)
    )
}

fn pictures(plan: &Plan, rows: &[Row]) -> String {
    // One node's pictures stand side by side over its sweep, and several nodes' side by side for each value.
    let alone = plan.nodes.len() == 1;
    let group = |rows: &[Row]| {
        let figure = |(case, (caption, jpeg)): (&Case, &(String, String))| {
            let note = if caption == "picture" {
                format!(
                    "{} {}",
                    escaped(&case.type_name),
                    if alone {
                        values(plan, case, 0)
                    } else {
                        String::new()
                    }
                )
            } else {
                escaped(caption)
            };
            format!(
                "<figure><img alt=\"{0}\" src=\"data:image/jpeg;base64,{1}\"><figcaption><b>{0}</b> <small>{note}</small></figcaption></figure>",
                escaped(&case.node),
                escaped(jpeg)
            )
        };
        let grid = |layer: usize| {
            let figures: String = rows
                .iter()
                .filter_map(|row| Some((row.0[0], row.0[0].pictures.get(layer)?)))
                .map(figure)
                .collect();
            format!(
                "<div class=\"pictures\" style=\"grid-template-columns:repeat({},1fr)\">{figures}</div>",
                rows.len().clamp(2, 5)
            )
        };
        format!(
            "<h3>{}</h3>{}{}",
            if alone {
                String::new()
            } else {
                values(plan, rows[0].0[0], 0)
            },
            grid(0),
            grid(1)
        )
    };
    rows.chunks(if alone { rows.len() } else { plan.nodes.len() })
        .map(group)
        .collect()
}

fn table(plan: &Plan, rows: &[&Row], columns: &[&Measure]) -> String {
    let sweeps: String = plan
        .sweeps
        .iter()
        .map(|sweep| format!("<th>{}", escaped(sweep.parameter.trim_start_matches("*."))))
        .collect();
    let line = |row: &&Row| {
        let start = format!(
            "<tr><td>{}{}",
            escaped(&row.0[0].node),
            row.0[0]
                .values
                .iter()
                .map(|value| format!("<td>{}", escaped(value)))
                .collect::<String>()
        );
        let cell = |column: &&Measure| match row.spread(column) {
            Some((mean, spread)) if spread > 1e-9 * mean.abs() => {
                format!(
                    "<td>{} <span class=\"spread\">±{}</span>",
                    rounded(mean),
                    rounded(spread)
                )
            }
            Some((mean, _)) => format!("<td>{}", rounded(mean)),
            None => "<td>".to_owned(),
        };
        let measured = row
            .0
            .iter()
            .any(|case| !case.measures.is_empty())
            .then(|| start.clone() + &columns.iter().map(cell).collect::<String>());
        let errors = row.0.iter().filter_map(|case| {
            Some(format!(
                "{start}<td class=\"error\" colspan=\"{}\">seed {}: {}",
                columns.len().max(1),
                case.seed,
                escaped(case.error.as_ref()?)
            ))
        });
        measured.into_iter().chain(errors).collect::<String>()
    };
    let head: String = columns
        .iter()
        .map(|column| format!("<th>{}", escaped(&column.title())))
        .collect();
    format!(
        "<div class=\"scroll\"><table><tr><th>node{sweeps}{head}{}</table></div>",
        rows.iter().map(line).collect::<String>()
    )
}

/// Each measure over the first sweep, with a line for each node and each combination of the other sweeps.
fn plots(plan: &Plan, rows: &[&Row], columns: &[&Measure]) -> String {
    let label = |row: &Row| format!("{} {}", escaped(&row.0[0].node), values(plan, row.0[0], 1));
    let (steps, axis) = plan
        .sweeps
        .first()
        .map_or((vec![String::new()], ""), |sweep| {
            (
                sweep.values.clone(),
                sweep.parameter.trim_start_matches("*."),
            )
        });
    let count = rows.len() / steps.len();
    let entry = |(row, color): (&&Row, &&str)| {
        format!(
            "<span class=\"entry\"><span class=\"key\" style=\"background:{color}\"></span>{}</span>",
            label(row)
        )
    };
    let plot = |column: &&Measure| {
        let series: Vec<Series> = (0..count)
            .map(|line| {
                rows.iter()
                    .skip(line)
                    .step_by(count)
                    .map(|row| row.spread(column))
                    .collect()
            })
            .collect();
        format!(
            "<figure><figcaption>{}</figcaption>{}</figure>",
            escaped(&column.title()),
            chart(&series, &steps, axis)
        )
    };
    let legend: String = rows[..count]
        .iter()
        .zip(COLORS.iter().cycle())
        .map(entry)
        .collect();
    format!(
        "<p class=\"legend\">{legend}</p><div class=\"plots\">{}</div>",
        columns.iter().map(plot).collect::<String>()
    )
}
