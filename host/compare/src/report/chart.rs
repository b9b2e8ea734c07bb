//! Plots, as SVG.

use super::rows::Spread;
use super::text::{escaped, rounded};

/// The colours of the series, which repeat.
const COLORS: [&str; 8] = [
    "#2f7d4f", "#d9822b", "#3b6fb6", "#a8479a", "#8a7b1e", "#1a9ba1", "#c23b3b", "#666666",
];

// The picture, and the edges of the plot within it.
const VIEW_BOX: &str = "0 0 340 210";
const LEFT: f64 = 62.0;
const RIGHT: f64 = 332.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 172.0;

/// The most labels that fit under the plot.
const MAX_STEP_LABELS: usize = 6;
/// The most intervals between the ticks of a linear axis.
const MAX_INTERVALS: f64 = 5.0;
/// Lines whose values span more than this factor get a logarithmic axis.
const LOGARITHMIC_RATIO: f64 = 40.0;
/// The width of all bars together, and the most that one may have.
const TOTAL_BAR_WIDTH: f64 = 180.0;
const MAX_BAR_WIDTH: f64 = 44.0;

/// A value for each step of the sweep. A step at which every case failed has none.
pub type Series = Vec<Option<Spread>>;

pub fn series_color(index: usize) -> &'static str {
    COLORS[index % COLORS.len()]
}

/// A line for each series over `steps`, or with only one step, a bar for each. Whiskers show the deviation.
pub fn chart(series: &[Series], steps: &[String], axis_name: &str) -> String {
    let has_lines = steps.len() > 1;
    let axis = ValueAxis::around(series, has_lines);

    let mut svg = format!(r#"<svg viewBox="{VIEW_BOX}" role="img">"#);
    svg += &axis.grid();
    svg += &step_labels(steps, axis_name);
    for (index, values) in series.iter().enumerate() {
        let color = series_color(index);
        if has_lines {
            svg += &line(values, color, &axis);
        } else if let Some(value) = values[0] {
            let width = (TOTAL_BAR_WIDTH / series.len() as f64).min(MAX_BAR_WIDTH);
            svg += &bar(slot_center(index, series.len()), width, value, color, &axis);
        }
    }
    svg + "</svg>"
}

/// The X of the middle of one of `count` equal slots across the plot.
fn slot_center(index: usize, count: usize) -> f64 {
    LEFT + (index as f64 + 0.5) / count as f64 * (RIGHT - LEFT)
}

fn step_labels(steps: &[String], axis_name: &str) -> String {
    let label = |x: f64, y: f64, text: &str| {
        format!(
            r#"<text x="{x:.1}" y="{y}" text-anchor="middle">{}</text>"#,
            escaped(text)
        )
    };
    let mut svg = String::new();
    for (index, step) in steps
        .iter()
        .enumerate()
        .step_by(steps.len().div_ceil(MAX_STEP_LABELS))
    {
        svg += &label(slot_center(index, steps.len()), BOTTOM + 16.0, step);
    }
    svg + &label(LEFT.midpoint(RIGHT), BOTTOM + 33.0, axis_name)
}

fn line(values: &Series, color: &str, axis: &ValueAxis) -> String {
    let mut points = String::new();
    let mut markers = String::new();
    for (step, value) in values.iter().enumerate() {
        let Some(value) = *value else { continue };
        let x = slot_center(step, values.len());
        let y = axis.y(value.mean);
        points += &format!("{x:.1},{y:.1} ");
        markers += &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{color}"/>"#);
        markers += &whisker(x, value, axis);
    }
    format!(
        r#"<polyline points="{points}" fill="none" stroke="{color}" stroke-width="2"/>{markers}"#
    )
}

fn bar(x: f64, width: f64, value: Spread, color: &str, axis: &ValueAxis) -> String {
    let base = axis.y(0.0);
    let top = axis.y(value.mean);
    let whisker = whisker(x, value, axis);
    format!(
        r#"<path d="M{x:.1} {base:.1}V{top:.1}" stroke="{color}" stroke-width="{width:.1}"/>{whisker}"#
    )
}

fn whisker(x: f64, value: Spread, axis: &ValueAxis) -> String {
    let low = axis.y(value.mean - value.deviation);
    let high = axis.y(value.mean + value.deviation);
    format!(r#"<path d="M{x:.1} {low:.1}V{high:.1}" class="whisker"/>"#)
}

/// The vertical axis. It runs from its first tick to its last.
struct ValueAxis {
    ticks: Vec<f64>,
    is_logarithmic: bool,
}

impl ValueAxis {
    fn around(series: &[Series], may_be_logarithmic: bool) -> Self {
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for &value in series.iter().flatten().flatten() {
            low = low.min(value.mean - room_for_whisker(value));
            high = high.max(value.mean + room_for_whisker(value));
        }
        let is_logarithmic = may_be_logarithmic && low > 0.0 && high / low > LOGARITHMIC_RATIO;
        let ticks = if is_logarithmic {
            powers_of_ten(low, high)
        } else {
            round_steps(low, high)
        };
        Self {
            ticks,
            is_logarithmic,
        }
    }

    /// The Y of a value. One beyond the axis is at its end.
    fn y(&self, value: f64) -> f64 {
        let scaled = |value: f64| {
            if self.is_logarithmic {
                value.ln()
            } else {
                value
            }
        };
        let first = scaled(self.ticks[0]);
        let last = scaled(self.ticks[self.ticks.len() - 1]);
        let share = (scaled(value).max(first).min(last) - first) / (last - first);
        BOTTOM - share * (BOTTOM - TOP)
    }

    /// A line and a label for each tick.
    fn grid(&self) -> String {
        let label_x = LEFT - 6.0;
        let mut svg = String::new();
        for &tick in &self.ticks {
            let y = self.y(tick);
            let number = rounded(tick);
            let label = if number.contains('.') {
                number.trim_end_matches('0').trim_end_matches('.')
            } else {
                &number
            };
            svg += &format!(r#"<path d="M{LEFT} {y:.1}H{RIGHT}" class="grid"/>"#);
            svg += &format!(
                r#"<text x="{label_x}" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"#
            );
        }
        svg
    }
}

/// How far the axis reaches beyond a mean for its whisker.
///
/// A whisker under 2% of the mean would push the axis past a round number by a hair, so it gets no room. And none gets
/// over 90%, so that a whisker alone never takes the axis across zero.
fn room_for_whisker(value: Spread) -> f64 {
    let size = value.mean.abs();
    if value.deviation > 0.02 * size {
        value.deviation.min(0.9 * size)
    } else {
        0.0
    }
}

fn powers_of_ten(low: f64, high: f64) -> Vec<f64> {
    let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
    powers.map(|power| 10f64.powi(power)).collect()
}

/// Ticks at a step of 1, 2 or 5 times a power of ten, which take in `low`, `high` and zero.
fn round_steps(low: f64, high: f64) -> Vec<f64> {
    /// The top of an axis whose values are all zero.
    const LEAST_TOP: f64 = 1e-3;
    let high = high.max(if low < 0.0 { 0.0 } else { LEAST_TOP });
    let low = low.min(0.0);

    let span = high - low;
    let power_of_ten = 10f64.powf((span / (MAX_INTERVALS - 1.0)).log10().floor());
    let candidates = [1.0, 2.0, 5.0].map(|factor| factor * power_of_ten);
    let step = candidates
        .into_iter()
        .find(|step| span / step <= MAX_INTERVALS)
        .unwrap_or(10.0 * power_of_ten);
    let multiples = (low / step).floor() as i64..=(high / step).ceil() as i64;
    multiples.map(|multiple| multiple as f64 * step).collect()
}
