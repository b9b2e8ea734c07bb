//! Picks a limb of a single plant with a click, and highlights it with its subtree.

use super::pane::Pane;
use super::picking::Projection;
use crate::model::connections::depends_on;
use crate::model::limb_edits::{self, PickedLimb};
use crate::model::session::Session;
use crate::theme;
use eframe::egui::{self, Pos2, Rect};
use spinney_engine::Output;
use spinney_render::Sway;
use spinney_sdk::data::{Plant, Segment, WithExtras};
use spinney_sdk::modify::{LimbNames, Topology};
use std::sync::Arc;

/// A click this many points beside some wood still picks it.
const PICK_DISTANCE: f32 = 6.0;
/// Wood at least this many points wide hides what is behind it. Narrower wood does not keep a click from
/// the limb behind it.
const HIDING_WIDTH: f32 = 4.0;
/// Of a subtree, only this many of the thickest segments are highlighted.
const MAX_HIGHLIGHTED: usize = 5000;
/// The narrowest line of the limb itself and of its subtree, in points.
const LIMB_WIDTH: f32 = 3.0;
const SUBTREE_WIDTH: f32 = 1.0;

/// A segment as it is seen.
struct SeenSegment {
    ends: [Pos2; 2],
    /// In points.
    width: f32,
    /// In metres from the camera.
    distance: f32,
}

/// What takes a plant's segments into a pane.
struct PlantView {
    projection: Projection,
    sway: Sway,
}

impl PlantView {
    fn of(pane: &Pane, plant: &Plant, rect: Rect) -> Option<Self> {
        let params = &pane.last_request.as_ref()?.params;
        Some(Self {
            projection: Projection::new(pane.picture_camera()?, rect),
            sway: Sway::of(plant, &params.view.wind, params.time),
        })
    }

    fn see(&self, segment: &Segment) -> Option<SeenSegment> {
        let [start, end] = [segment.start, segment.end].map(|point| self.sway.moved(point));
        let middle = start.midpoint(end);
        Some(SeenSegment {
            ends: [
                self.projection.project(start)?,
                self.projection.project(end)?,
            ],
            width: 2.0 * segment.radius * self.projection.points_per_metre(middle),
            distance: self.projection.distance(middle),
        })
    }

    /// The index of the segment that a click at `pointer` means.
    fn pick(&self, segments: &[Segment], pointer: Pos2) -> Option<usize> {
        let mut candidates = Vec::new();
        for (index, segment) in segments.iter().enumerate() {
            if let Some(seen) = self.see(segment) {
                let gap = distance_to_line(pointer, seen.ends) - seen.width / 2.0;
                if gap <= PICK_DISTANCE {
                    candidates.push(Candidate { index, gap, seen });
                }
            }
        }
        let in_front = candidates
            .iter()
            .filter(|candidate| candidate.gap <= 0.0 && candidate.seen.width >= HIDING_WIDTH)
            .min_by(|a, b| a.seen.distance.total_cmp(&b.seen.distance));
        let likeliest = candidates
            .iter()
            .max_by(|a, b| a.likelihood().total_cmp(&b.likelihood()));
        in_front.or(likeliest).map(|candidate| candidate.index)
    }
}

/// A segment near a click.
struct Candidate {
    index: usize,
    /// The points between the click and its outline. It is negative inside.
    gap: f32,
    seen: SeenSegment,
}

impl Candidate {
    /// Twigs are near every click, so a limb a little further away is more likely to be meant.
    fn likelihood(&self) -> f32 {
        self.seen.width / (self.gap.max(0.0) + PICK_DISTANCE)
    }
}

fn distance_to_line(point: Pos2, [start, end]: [Pos2; 2]) -> f32 {
    let line = end - start;
    let share = (point - start).dot(line) / line.length_sq().max(f32::MIN_POSITIVE);
    point.distance(start + line * share.clamp(0.0, 1.0))
}

/// The limb that a click at `pointer` picks, in a pane whose picture fills `rect`.
pub fn pick(pane: &Pane, rect: Rect, pointer: Pos2, session: &Session) -> Option<PickedLimb> {
    let node = limb_edits::plant_behind(session, &pane.name)?;
    let plant = limb_edits::built_plant(session, &node)?;
    let segment = PlantView::of(pane, &plant, rect)?.pick(&plant.segments, pointer)?;
    let names = LimbNames::of(&plant.segments, &plant.extras.segments);
    Some(PickedLimb::new(session, &node, names.name(segment)))
}

/// The segments of one limb and of its subtree, which are found again when the plant changes.
pub struct Highlight {
    output: Arc<Output>,
    limb_name: String,
    plant: Plant,
    limb: Vec<Segment>,
    subtree: Vec<Segment>,
}

impl Highlight {
    fn new(output: &Arc<Output>, limb_name: &str) -> Option<Self> {
        let plant: WithExtras<Plant> = output.get()?;
        let names = LimbNames::of(&plant.segments, &plant.extras.segments);
        let mut limb = Vec::new();
        let mut subtree = Vec::new();
        if let Some(first) = names.find(limb_name) {
            for index in Topology::of(&plant.segments).subtree(first) {
                if names.first_segment(index) == first {
                    limb.push(plant.segments[index]);
                } else {
                    subtree.push(plant.segments[index]);
                }
            }
        }
        subtree.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        subtree.truncate(MAX_HIGHLIGHTED);
        Some(Self {
            output: output.clone(),
            limb_name: limb_name.to_owned(),
            plant: plant.data,
            limb,
            subtree,
        })
    }

    /// Makes the pane's highlight that of the picked limb, if the pane shows the plant that has it.
    pub fn update(pane: &mut Pane, session: &Session) {
        let old = pane.highlight.take();
        let Some(limb) = &session.picked_limb else {
            return;
        };
        let shown = limb_edits::plant_behind(session, &pane.name);
        let Some(node) = shown.filter(|node| depends_on(session, node, &limb.plant)) else {
            return;
        };
        let report = session.report(&node);
        pane.highlight = match (old, report.and_then(|report| report.outputs.first())) {
            (Some(old), Some(output))
                if Arc::ptr_eq(&old.output, output) && old.limb_name == limb.name =>
            {
                Some(old)
            }
            (_, Some(output)) => Self::new(output, &limb.name),
            // The plant is being built again.
            (old, None) => old,
        };
    }

    /// Paints it over a pane whose picture fills `rect`.
    pub fn paint(&self, painter: &egui::Painter, pane: &Pane, rect: Rect) {
        let Some(view) = PlantView::of(pane, &self.plant, rect) else {
            return;
        };
        let layers = [
            (&self.subtree, SUBTREE_WIDTH, 0.45),
            (&self.limb, LIMB_WIDTH, 0.75),
        ];
        for (segments, min_width, opacity) in layers {
            let color = theme::AMBER.gamma_multiply(opacity);
            for seen in segments.iter().filter_map(|segment| view.see(segment)) {
                let stroke = egui::Stroke::new(seen.width.max(min_width), color);
                painter.line_segment(seen.ends, stroke);
            }
        }
    }
}
