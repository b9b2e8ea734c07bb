//! The iterations of space colonization.

use super::attractors::{Attraction, Attractors};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Result, Skeleton, Threads, portable};
use std::cmp::Ordering;

/// The depth at which a segment's length is halfway from the first length to the last (equation 3).
const HALFWAY_DEPTH: f32 = 10.0;
/// Lengths are tabulated up to this depth, past which they no longer change.
const MAX_DEPTH: u16 = 31;
/// The length of a segment in a bridge, in first lengths.
const BRIDGE_SEGMENT_LENGTH: f32 = 3.0;
const MAX_BRIDGE_SEGMENTS: f32 = 8.0;

/// How branches grow. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// The length of the first segments in the crown, and that of the last.
    pub lengths: [f32; 2],
    /// How far a point attracts.
    pub influence: f32,
    /// How near a joint must come to a point to use it up.
    pub kill: f32,
    /// Added to each new direction.
    pub tropism: Vec3,
    /// Growth stops once the skeleton has this many segments.
    pub limit: usize,
}

impl Rules {
    /// The length of a segment that has `depth` before it in the crown (equation 3).
    pub fn length(&self, depth: u32) -> f32 {
        let [first, last] = self.lengths;
        last + (first - last) / (1.0 + portable::exp(depth as f32 - HALFWAY_DEPTH))
    }
}

/// The state of growth at one joint.
#[derive(Clone, Copy, Default)]
struct Bud {
    /// How many segments lie between it and the trunk.
    depth: u16,
    /// The index of its pull. It is left over from an earlier iteration unless that pull names this
    /// joint.
    pull: u32,
    /// How many points pulled it when it last grew.
    last_point_count: u32,
}

/// All that attracts one joint in one iteration.
struct Pull {
    joint: u32,
    position: Vec3,
    /// The sum of the unit vectors toward the points.
    direction_sum: Vec3,
    point_count: u32,
    nearest_point: Vec3,
    nearest_distance: f32,
}

/// Grows `skeleton` from its last joint until every one of `points` is reached.
pub fn colonize(
    skeleton: &mut Skeleton,
    points: &[Vec3],
    rules: &Rules,
    threads: &impl Threads,
) -> Result<()> {
    let lengths: Vec<f32> = (0..=MAX_DEPTH)
        .map(|depth| rules.length(depth.into()))
        .collect();
    let entry = skeleton.segments();
    let mut attractors = Attractors::new(points, rules.influence);
    let mut buds = vec![Bud::default(); skeleton.joints.len()];
    let mut pulls = Vec::new();
    let mut first_new_joint = entry;

    while attractors.remaining_count > 0 && skeleton.segments() < rules.limit {
        threads.check_cancelled()?;
        threads.progress(1.0 - attractors.remaining_count as f32 / points.len() as f32);

        // Each point pulls its nearest joint.
        for joint in first_new_joint..skeleton.joints.len() {
            attractors.add_joint(joint as u32, skeleton.joints[joint].position);
        }
        first_new_joint = skeleton.joints.len();
        attractors.attract(rules.kill, |attraction| {
            add_attraction(attraction, &mut buds, &mut pulls, skeleton)
        });

        if pulls.is_empty() {
            bridge(skeleton, entry as u32, &attractors, rules);
            let deepest = Bud {
                depth: u16::MAX,
                ..Bud::default()
            };
            buds.resize(skeleton.joints.len(), deepest);
        }

        // Each joint that is pulled grows a segment.
        for pull in pulls.drain(..) {
            let bud = &mut buds[pull.joint as usize];
            let length = lengths[usize::from(bud.depth.min(MAX_DEPTH))];
            // If its last child took no point from it, it stands between points that cancel out.
            let is_stalled = bud.last_point_count == pull.point_count;
            bud.last_point_count = pull.point_count;
            let depth = bud.depth.saturating_add(1);

            skeleton.grow(
                pull.joint,
                pull.position + pull.step(length, rules.tropism, is_stalled),
            );
            buds.push(Bud {
                depth,
                ..Bud::default()
            });
        }
    }
    Ok(())
}

/// Adds a point to the pull on its joint, which is started if this is the first.
#[inline]
fn add_attraction(
    attraction: Attraction,
    buds: &mut [Bud],
    pulls: &mut Vec<Pull>,
    skeleton: &Skeleton,
) {
    let Attraction {
        point,
        joint,
        distance,
    } = attraction;
    let bud = &mut buds[joint as usize];
    let has_pull = pulls
        .get(bud.pull as usize)
        .is_some_and(|pull| pull.joint == joint);
    if !has_pull {
        bud.pull = pulls.len() as u32;
        pulls.push(Pull {
            joint,
            position: skeleton.position(joint),
            direction_sum: Vec3::ZERO,
            point_count: 0,
            nearest_point: point,
            nearest_distance: distance,
        });
    }

    let pull = &mut pulls[bud.pull as usize];
    pull.direction_sum += (point - pull.position) / distance;
    pull.point_count += 1;
    if distance < pull.nearest_distance {
        pull.nearest_point = point;
        pull.nearest_distance = distance;
    }
}

impl Pull {
    /// The offset of the new joint: toward the mean of the points, or toward the nearest if that
    /// leads nowhere.
    #[inline]
    fn step(&self, length: f32, tropism: Vec3, is_stalled: bool) -> Vec3 {
        let toward_nearest = (self.nearest_point - self.position) / self.nearest_distance;
        if is_stalled {
            return toward_nearest * length.min(self.nearest_distance);
        }
        let mean = self.direction_sum.try_normalize();
        let direction = mean.and_then(|mean| (mean + tropism).try_normalize());
        direction.unwrap_or(toward_nearest) * length
    }
}

/// Grows a branch toward points that no joint influences, such as those of a separate body. It
/// starts at `entry` or a later joint.
fn bridge(skeleton: &mut Skeleton, entry: u32, attractors: &Attractors, rules: &Rules) {
    let Some(mut point) = attractors.remaining().next() else {
        return;
    };

    // Twice finding the point nearest to the joint, and the joint nearest to that, comes close to
    // the shortest gap.
    let mut joint = entry;
    for _ in 0..2 {
        let from = skeleton.position(joint);
        point = attractors
            .remaining()
            .min_by(|&a, &b| compare_distances(from, a, b))
            .unwrap_or(point);
        joint = (entry..skeleton.joints.len() as u32)
            .min_by(|&a, &b| compare_distances(point, skeleton.position(a), skeleton.position(b)))
            .unwrap_or(joint);
    }

    let start = skeleton.position(joint);
    let segment_length = BRIDGE_SEGMENT_LENGTH * rules.lengths[0];
    let steps = (start.distance(point) / segment_length)
        .ceil()
        .clamp(1.0, MAX_BRIDGE_SEGMENTS);
    for step in 1..=steps as u32 {
        joint = skeleton.grow(joint, start.lerp(point, step as f32 / steps));
    }
}

fn compare_distances(from: Vec3, a: Vec3, b: Vec3) -> Ordering {
    a.distance_squared(from)
        .total_cmp(&b.distance_squared(from))
}
