//! The figures that `render` and `watch` report about the pictures that they drew.

use serde_json::json;
use spinney_engine::Diagnostic;
use spinney_render::{DrawnFrame, Gpu, RenderedFrame};

/// A picture's figure is the sum over its panes.
#[derive(Default)]
pub struct FrameFigures {
    pictures: Vec<Vec<DrawnFrame>>,
}

impl FrameFigures {
    pub fn add_picture(&mut self, panes: &[RenderedFrame]) {
        let figures = panes.iter().map(RenderedFrame::figures);
        self.pictures.push(figures.collect());
    }

    /// The triangles of the last picture.
    pub fn triangles(&self) -> u64 {
        self.of_last(|pane| pane.stats.triangles as f64) as u64
    }

    /// The warnings about the last picture.
    pub fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.last_panes().filter_map(|pane| pane.stats.warning())
    }

    /// A line about what the pictures cost, if there are several.
    pub fn summary(&self) -> Option<String> {
        if self.pictures.len() < 2 {
            return None;
        }
        let cpu_ms = 1e3 * self.median(|pane| pane.cost.cpu_seconds);
        let worst_cpu_ms = 1e3 * self.greatest(|pane| pane.cost.cpu_seconds);
        let uploaded_kb = self.median(|pane| pane.cost.uploaded_bytes as f64) / 1e3;
        let gpu = match self.gpu_seconds() {
            Some(seconds) => format!("{:.1} ms", 1e3 * seconds),
            None => "not timed".to_owned(),
        };
        Some(format!(
            "a frame after the first: processor {cpu_ms:.1} ms (worst {worst_cpu_ms:.1} ms), GPU {gpu}, {uploaded_kb:.0} kB uploaded"
        ))
    }

    /// The median, if the adapter has timestamps.
    fn gpu_seconds(&self) -> Option<f64> {
        let seconds = self.median(|pane| pane.cost.gpu_seconds.unwrap_or(0.0));
        (seconds > 0.0).then_some(seconds)
    }

    pub fn json(&self, gpu: &Gpu) -> serde_json::Value {
        json!({
            "seconds": self.of_last(|pane| pane.seconds),
            "cpu_seconds": self.median(|pane| pane.cost.cpu_seconds),
            "worst_cpu_seconds": self.greatest(|pane| pane.cost.cpu_seconds),
            "gpu_seconds": self.gpu_seconds(),
            "uploaded_bytes": self.median(|pane| pane.cost.uploaded_bytes as f64) as u64,
            "triangles": self.triangles(),
            "draw_calls": self.of_last(|pane| pane.stats.draw_calls as f64) as u64,
            "expanded_trees": self.of_last(|pane| pane.stats.expanded_trees as f64) as u64,
            "bake_seconds": self.of_last(|pane| pane.stats.bake_seconds),
            "atlas_bytes": self.of_last(|pane| pane.stats.atlas_bytes as f64) as u64,
            "gpu_bytes": gpu.allocated_bytes(),
            "adapter": gpu.name(),
        })
    }

    fn last_panes(&self) -> impl Iterator<Item = &DrawnFrame> {
        self.pictures.last().into_iter().flatten()
    }

    fn of_last(&self, figure: fn(&DrawnFrame) -> f64) -> f64 {
        self.last_panes().map(figure).sum()
    }

    /// A figure of each picture, in rising order. The first of several pictures is left out, because it
    /// also bakes and uploads.
    fn sorted(&self, figure: fn(&DrawnFrame) -> f64) -> Vec<f64> {
        let skipped = usize::from(self.pictures.len() > 1);
        let pictures = self.pictures.iter().skip(skipped);
        let mut values: Vec<f64> = pictures
            .map(|panes| panes.iter().map(figure).sum())
            .collect();
        values.sort_by(f64::total_cmp);
        values
    }

    fn median(&self, figure: fn(&DrawnFrame) -> f64) -> f64 {
        let values = self.sorted(figure);
        values.get(values.len() / 2).copied().unwrap_or(0.0)
    }

    fn greatest(&self, figure: fn(&DrawnFrame) -> f64) -> f64 {
        self.sorted(figure).last().copied().unwrap_or(0.0)
    }
}
