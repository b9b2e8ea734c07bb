//! Plots, as SVG.

use crate::html::escaped;
use crate::summary::rounded;

pub const COLORS: [&str; 8] = [
    "#2f7d4f", "#d9822b", "#3b6fb6", "#a8479a", "#8a7b1e", "#1a9ba1", "#c23b3b", "#666666",
];
/// The plot's left, right, top and bottom within its picture.
const FRAME: [f64; 4] = [62.0, 332.0, 12.0, 172.0];

/// For each step along the axis, the mean and the spread, if there are any.
pub type Series = Vec<Option<(f64, f64)>>;

/// A line for each series over `steps`, or with only one step a bar for each. Whiskers show the spread.
pub fn chart(series: &[Series], steps: &[String], axis: &str) -> String {
    let [left, right, top, bottom] = FRAME;
    let all = || series.iter().flatten().flatten();
    // A whisker alone does not take the axis across zero, or past a round number by a hair.
    let (low, high) = all().fold((f64::MAX, f64::MIN), |(low, high), &(mean, spread)| {
        let spread = if spread > 0.02 * mean.abs() {
            spread.min(0.9 * mean.abs())
        } else {
            0.0
        };
        (low.min(mean - spread), high.max(mean + spread))
    });
    let logarithmic = low > 0.0 && high / low > 40.0 && steps.len() > 1;
    let ticks: Vec<f64> = if logarithmic {
        (low.log10().floor() as i32..=high.log10().ceil() as i32)
            .map(|power| 10f64.powi(power))
            .collect()
    } else {
        let (low, high) = (low.min(0.0), high.max(if low < 0.0 { 0.0 } else { 1e-3 }));
        let unit = 10f64.powf(((high - low) / 4.0).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * unit)
            .into_iter()
            .find(|step| (high - low) / step <= 5.0)
            .unwrap_or(10.0 * unit);
        ((low / step).floor() as i64..=(high / step).ceil() as i64)
            .map(|tick| tick as f64 * step)
            .collect()
    };
    let scaled = |value: f64| if logarithmic { value.ln() } else { value };
    let (first, last) = (scaled(ticks[0]), scaled(ticks[ticks.len() - 1]));
    let y = |value: f64| {
        bottom - (scaled(value).max(first).min(last) - first) / (last - first) * (bottom - top)
    };
    let x =
        |index: usize, count: usize| left + (index as f64 + 0.5) / count as f64 * (right - left);

    let mut svg = String::from(r#"<svg viewBox="0 0 340 210" role="img">"#);
    for &tick in &ticks {
        let label = rounded(tick);
        let label = if label.contains('.') {
            label.trim_end_matches('0').trim_end_matches('.')
        } else {
            &label
        };
        svg += &format!(
            r#"<path d="M{left} {0:.1}H{right}" class="grid"/><text x="56" y="{0:.1}" dy="4" text-anchor="end">{label}</text>"#,
            y(tick)
        );
    }
    for (index, step) in steps.iter().enumerate().step_by(steps.len().div_ceil(6)) {
        svg += &format!(
            r#"<text x="{:.1}" y="188" text-anchor="middle">{}</text>"#,
            x(index, steps.len()),
            escaped(step)
        );
    }
    svg += &format!(
        r#"<text x="197" y="205" text-anchor="middle">{}</text>"#,
        escaped(axis)
    );
    for (index, (own, color)) in series.iter().zip(COLORS.iter().cycle()).enumerate() {
        let place = |step: usize| {
            if steps.len() > 1 {
                x(step, steps.len())
            } else {
                x(index, series.len())
            }
        };
        let points: Vec<(f64, (f64, f64))> = own
            .iter()
            .enumerate()
            .filter_map(|(step, point)| Some((place(step), (*point)?)))
            .collect();
        let line: String = points
            .iter()
            .map(|(x, (mean, _))| format!("{x:.1},{:.1} ", y(*mean)))
            .collect();
        svg += &format!(
            r#"<polyline points="{line}" fill="none" stroke="{color}" stroke-width="2"/>"#
        );
        for (x, (mean, spread)) in points {
            svg += &match steps.len() {
                1 => format!(
                    r#"<path d="M{x:.1} {:.1}V{:.1}" stroke="{color}" stroke-width="{:.1}"/>"#,
                    y(0.0),
                    y(mean),
                    (180.0 / series.len() as f64).min(44.0)
                ),
                _ => format!(
                    r#"<circle cx="{x:.1}" cy="{:.1}" r="3" fill="{color}"/>"#,
                    y(mean)
                ),
            };
            svg += &format!(
                r#"<path d="M{x:.1} {:.1}V{:.1}" class="whisker"/>"#,
                y(mean - spread),
                y(mean + spread)
            );
        }
    }
    svg + "</svg>"
}
