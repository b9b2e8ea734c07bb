//! Where a segment enters or leaves a volume.

use spinney_sdk::data::{Segment, Volume};
use spinney_sdk::glam::{Vec3, Vec3A};

/// A segment is tested at steps of this share of a voxel, so that it passes through no wall.
const STEP_IN_VOXELS: f32 = 0.7;
/// How often the step in which it crosses is halved.
const BISECTIONS: u32 = 6;
/// A segment with more steps than this is first clipped to the volume's box.
const MAX_UNCLIPPED_STEPS: f32 = 16.0;
/// More steps than the longest line through the largest volume needs.
const MAX_STEPS: f32 = 8192.0;

/// Two shares of a segment's length, on either side of a volume's surface. They are the same if the
/// search started on the far side.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub before: f32,
    pub after: f32,
}

/// A segment's axis.
pub struct Line {
    start: Vec3,
    end: Vec3,
}

impl Line {
    #[inline]
    pub fn of(segment: &Segment) -> Self {
        Self {
            start: segment.start,
            end: segment.end,
        }
    }

    /// Where it first is in `volume`, on the way between two shares of its length.
    #[inline]
    pub fn entry(&self, volume: &Volume, from: f32, to: f32) -> Option<Crossing> {
        let is_past_box = self
            .start
            .min(self.end)
            .cmpgt(volume.origin + volume.size())
            .any();
        let is_before_box = self.start.max(self.end).cmplt(volume.origin).any();
        if is_past_box || is_before_box {
            return None;
        }
        self.first(volume, from, to, true)
    }

    /// Where it first is outside `volume`, on the way between two shares of its length.
    #[inline]
    pub fn exit(&self, volume: &Volume, from: f32, to: f32) -> Option<Crossing> {
        self.first(volume, from, to, false)
    }

    /// Whether it is short, and all in `volume`. That is true of most of the wood that is kept, and
    /// this test is quicker than a search, because it steps in the voxels' own coordinates.
    #[inline]
    pub fn is_plainly_inside(&self, volume: &Volume) -> bool {
        let origin = Vec3A::from(volume.origin);
        let start = (Vec3A::from(self.start) - origin) / volume.voxel_size;
        let end = (Vec3A::from(self.end) - origin) / volume.voxel_size;
        let steps = start.distance(end) / STEP_IN_VOXELS;
        if steps > MAX_UNCLIPPED_STEPS || start.min(end).cmplt(Vec3A::ZERO).any() {
            return false;
        }

        let step_count = steps as u32 + 1;
        let step = (end - start) / step_count as f32;
        let mut place = start;
        for _ in 0..step_count {
            if !volume.get(place.as_ivec3().as_uvec3()) {
                return false;
            }
            place += step;
        }
        volume.get(end.as_ivec3().as_uvec3())
    }

    #[inline]
    fn first(&self, volume: &Volume, from: f32, to: f32, inside: bool) -> Option<Crossing> {
        let is_found = |share: f32| volume.contains(self.start.lerp(self.end, share)) == inside;
        let mut crossing = Crossing {
            before: from,
            after: from,
        };
        if is_found(from) {
            return Some(crossing);
        }

        let steps_in_all = self.start.distance(self.end) / (STEP_IN_VOXELS * volume.voxel_size);
        let [first, last] = if steps_in_all > MAX_UNCLIPPED_STEPS {
            let [low, high] = self.shares_near(volume)?;
            let range = from.min(to)..=from.max(to);
            [from, to].map(|share| share.clamp(low, high).clamp(*range.start(), *range.end()))
        } else {
            [from, to]
        };
        let step_count = (steps_in_all * (last - first).abs()).min(MAX_STEPS) as u32 + 1;

        crossing.before = first;
        let step = (last - first) / step_count as f32;
        for steps_left in (0..step_count).rev() {
            crossing.after = last - step * steps_left as f32;
            if is_found(crossing.after) {
                return Some(narrowed(crossing, is_found));
            }
            crossing.before = crossing.after;
        }
        None
    }

    /// The shares between which it is within a voxel of the box of `volume`, if it ever is.
    fn shares_near(&self, volume: &Volume) -> Option<[f32; 2]> {
        let chord = self.end - self.start;
        let to_min = (volume.origin - volume.voxel_size - self.start) / chord;
        let to_max = (volume.origin + volume.size() + volume.voxel_size - self.start) / chord;
        let low = to_min.min(to_max).max_element();
        let high = to_min.max(to_max).min_element();
        (low <= high).then_some([low, high])
    }
}

fn narrowed(mut crossing: Crossing, is_found: impl Fn(f32) -> bool) -> Crossing {
    for _ in 0..BISECTIONS {
        let middle = crossing.before.midpoint(crossing.after);
        if is_found(middle) {
            crossing.after = middle;
        } else {
            crossing.before = middle;
        }
    }
    crossing
}

#[test]
fn a_line_that_crosses_a_gap_or_starts_outside_is_not_plainly_inside() {
    let is_beside_gap = |point: Vec3| !(4.0..5.0).contains(&point.x);
    let volume = Volume::from_fn(Vec3::ZERO, 1.0, [8, 1, 1], is_beside_gap);
    let is_inside = |from: f32, to: f32| {
        let [start, end] = [from, to].map(|x| Vec3::new(x, 0.5, 0.5));
        Line { start, end }.is_plainly_inside(&volume)
    };
    assert!(is_inside(0.5, 3.9));
    assert!(!is_inside(3.9, 5.1));
    assert!(!is_inside(-0.5, 2.0));
    assert!(!is_inside(6.0, 8.1));
}
