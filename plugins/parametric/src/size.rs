//! How large a model's trees are, without growing one.

use crate::model::{FIELDS, Field, Level, Model};

/// Keeps the estimates of absurd models finite, so that they can be compared.
const MAX_SEGMENTS_IN_STEM: f64 = 1e30;

/// About the most rows that a model's trees have. Short stems bear less, and pruning drops some.
pub struct Estimate {
    pub segments: f64,
    pub leaves: f64,
}

impl Estimate {
    pub fn of(model: &Model) -> Self {
        let general = &model.general;
        let mut stems = 1.0;
        let mut segments = 0.0;
        let mut leafy_stems = 0.0;
        for depth in 0..general.levels as usize {
            let level = model.level(depth);
            let base_splits = if depth == 0 { general.base_splits } else { 0 };
            let is_cut = level.is_helix() || level.has_beads();
            let pieces = if is_cut { general.subdivisions } else { 1 };

            // Clones share their stem's children, but each has leaves of its own.
            stems *= f64::from(level.branches);
            let level_segments = stems * segments_in_stem(level) * f64::from(base_splits + 1);
            segments += level_segments * f64::from(pieces);
            leafy_stems = level_segments / f64::from(level.curve_resolution);
        }
        Self {
            segments,
            leaves: leafy_stems * f64::from(general.leaves.abs()) * general.leaf_quality,
        }
    }

    fn total(&self) -> f64 {
        self.segments + self.leaves
    }
}

/// About how many segments a stem has together with its clones.
pub fn segments_in_stem(level: &Level) -> f64 {
    let mut tips = 1.0;
    let mut segments = 0.0;
    for _ in 0..level.curve_resolution {
        segments += tips;
        tips = (tips * (1.0 + level.splits)).min(MAX_SEGMENTS_IN_STEM);
    }
    segments.min(MAX_SEGMENTS_IN_STEM)
}

/// The parameter that does most to make the trees of `model` larger than those of `usual`, if any
/// does.
pub fn main_cause(model: &Model, usual: &Model) -> Option<&'static Field> {
    let mut least = Estimate::of(model).total();
    let mut cause = None;
    for field in FIELDS.iter() {
        let mut without = model.clone();
        field.set(&mut without, field.get(usual));
        let total = Estimate::of(&without).total();
        if total < least {
            least = total;
            cause = Some(field);
        }
    }
    cause
}
