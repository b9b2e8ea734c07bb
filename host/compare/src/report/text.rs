//! Text and numbers as the page shows them.

/// `text` with nothing that HTML would take for markup.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// A number with three significant digits, or with all its whole ones.
pub fn rounded(value: f64) -> String {
    const MAX_DECIMALS: f64 = 4.0;
    let sign = if value < 0.0 { "−" } else { "" };
    let size = value.abs();
    if size >= 100.0 || size.fract() == 0.0 {
        return format!("{sign}{}", spinney_engine::grouped(size.round() as u64));
    }
    let decimals = (2.0 - size.log10().floor()).min(MAX_DECIMALS) as usize;
    format!("{sign}{size:.decimals$}")
}
