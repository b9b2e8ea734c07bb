//! What a frame drew.

use spinney_scene::Diagnostic;

/// What a frame drew.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameStats {
    /// Its triangles, with those of the shadow maps that it drew again.
    pub triangles: u64,
    /// Its draw calls, with those of the shadow maps that it drew again.
    pub draw_calls: usize,
    /// The trees that it drew segment by segment.
    pub expanded_trees: usize,
    /// The trees in the picture that it left out, because the Drawable's `max_elements` was reached.
    pub left_out: usize,
    /// The memory of the baked atlases.
    pub atlas_bytes: u64,
    /// How long they took to bake.
    pub bake_seconds: f64,
}

impl FrameStats {
    /// A warning, if trees were left out.
    pub fn warning(&self) -> Option<Diagnostic> {
        if self.left_out == 0 {
            return None;
        }
        let message = format!(
            "only the nearest {} trees are drawn, and {} are left out",
            self.expanded_trees, self.left_out
        );
        Some(Diagnostic::warning(message).help("raise `max_elements`, or use AutoLod"))
    }
}
