//! Holds a frame rate while the picture changes, by lowering a quality that the scene leaves automatic.

use spinney_render::DrawnFrame;

/// A graphics card aims at 60 frames a second, and leaves a fifth of each to the panels.
const HARDWARE_SECONDS: f64 = 0.8 / 60.0;
/// A software adapter aims at 8.
const SOFTWARE_SECONDS: f64 = 1.0 / 8.0;
/// A software adapter starts this low, so that its first drafts are quick too.
const SOFTWARE_START: f32 = 0.42;
/// The quality goes no lower than the least that `AutoLod` takes.
const MIN_QUALITY: f32 = 0.25;
/// The quality rises only while frames take under this share of their time, so that it comes to rest.
const SLACK: f64 = 0.7;
/// One frame changes the quality by no more than these factors. A frame that bakes is slow for once.
const MAX_FALL: f32 = 0.85;
const MAX_RISE: f32 = 1.04;

/// Chooses the quality of one pane's drafts.
pub struct DraftQuality {
    /// The factor on the adapter's quality, up to 1.
    effort: f32,
    min_effort: f32,
    /// The time for a draft of every pane.
    seconds: f64,
}

impl DraftQuality {
    pub fn new(adapter_quality: f32, is_software: bool) -> Self {
        Self {
            effort: if is_software { SOFTWARE_START } else { 1.0 },
            min_effort: MIN_QUALITY / adapter_quality,
            seconds: if is_software {
                SOFTWARE_SECONDS
            } else {
                HARDWARE_SECONDS
            },
        }
    }

    /// The factor on the adapter's quality for the next draft.
    pub fn effort(&self) -> f32 {
        self.effort
    }

    /// Learns from a draft. The time is shared among `pane_count` panes.
    pub fn observe(&mut self, frame: &DrawnFrame, pane_count: usize) {
        // On the window's device, the time on the clock includes waiting for the panels and for the screen.
        let seconds = match frame.cost.gpu_seconds {
            Some(gpu_seconds) => gpu_seconds + frame.cost.cpu_seconds,
            None => frame.seconds,
        };
        self.adjust(seconds * pane_count as f64);
    }

    fn adjust(&mut self, seconds: f64) {
        let load = seconds / self.seconds;
        if (SLACK..=1.0).contains(&load) {
            return;
        }
        // The number of near trees, and so the time, goes with the square of the quality.
        let wanted_load = SLACK.midpoint(1.0);
        let factor = (wanted_load / load).sqrt() as f32;
        self.effort = (self.effort * factor.clamp(MAX_FALL, MAX_RISE)).clamp(self.min_effort, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The efforts of 100 drafts on a card that takes `seconds` at full effort.
    fn efforts(quality: &mut DraftQuality, seconds: f64) -> Vec<f32> {
        let draft = |_| {
            quality.adjust(seconds * f64::from(quality.effort).powi(2));
            quality.effort
        };
        (0..100).map(draft).collect()
    }

    #[test]
    fn the_quality_falls_until_frames_fit_rests_there_and_rises_again() {
        let mut quality = DraftQuality::new(2.0, false);
        let slow = efforts(&mut quality, 0.1);
        let settled_seconds = 0.1 * f64::from(slow[99]).powi(2);
        assert!((0.009..=0.0134).contains(&settled_seconds), "{slow:?}");
        assert_eq!(slow[10], slow[99]);

        assert_eq!(efforts(&mut quality, 0.005)[99], 1.0);
        assert_eq!(efforts(&mut quality, 100.0)[99], 0.125);
    }

    #[test]
    fn one_frame_that_bakes_costs_little_quality() {
        let mut quality = DraftQuality::new(2.0, false);
        quality.adjust(3.0);
        assert_eq!(quality.effort(), 0.85);
    }
}
