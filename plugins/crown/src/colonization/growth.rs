//! The iterations of space colonization.

use super::attractors::Attractors;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Result, Skeleton, Threads, portable};

/// How branches grow. Lengths are in metres.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// The lengths that segments start with and fall to.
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
        self.lengths[1]
            + (self.lengths[0] - self.lengths[1]) / (1.0 + portable::exp(depth as f32 - 10.0))
    }
}

/// A joint in the crown.
#[derive(Clone, Copy, Default)]
struct Bud {
    depth: u16,
    /// Where its pull is in this iteration, if it has one.
    pull: u32,
    /// How many points pulled it when it last grew.
    points: u32,
}

/// What the points ask of one joint.
struct Pull {
    joint: u32,
    position: Vec3,
    sum: Vec3,
    points: u32,
    /// The nearest of them, and its distance.
    nearest: (Vec3, f32),
}

/// Grows `skeleton` from its last joint until every one of `points` is reached.
pub fn colonize(
    skeleton: &mut Skeleton,
    points: &[Vec3],
    rules: &Rules,
    threads: &impl Threads,
) -> Result<()> {
    let (mut attractors, first) = (
        Attractors::new(points, rules.influence),
        skeleton.segments(),
    );
    let lengths: Vec<f32> = (0..32).map(|depth| rules.length(depth)).collect();
    let (mut buds, mut pulls, mut told): (_, Vec<Pull>, _) =
        (vec![Bud::default(); first + 1], Vec::new(), first);
    while attractors.alive > 0 && skeleton.segments() < rules.limit {
        threads.check_cancelled()?;
        threads.progress(1.0 - attractors.alive as f32 / points.len() as f32);
        for joint in std::mem::replace(&mut told, skeleton.joints.len())..told {
            attractors.tell(joint as u32, skeleton.joints[joint].position);
        }
        attractors.attract(rules.kill, |point, joint, distance| {
            let bud = &mut buds[joint as usize];
            if pulls
                .get(bud.pull as usize)
                .is_none_or(|pull| pull.joint != joint)
            {
                bud.pull = pulls.len() as u32;
                let position = skeleton.position(joint);
                pulls.push(Pull {
                    joint,
                    position,
                    sum: Vec3::ZERO,
                    points: 0,
                    nearest: (point, distance),
                });
            }
            let pull = &mut pulls[bud.pull as usize];
            pull.sum += (point - pull.position) / distance;
            pull.points += 1;
            if distance < pull.nearest.1 {
                pull.nearest = (point, distance);
            }
        });
        if pulls.is_empty() {
            bridge(skeleton, first, &attractors, rules);
            buds.resize(
                skeleton.joints.len(),
                Bud {
                    depth: u16::MAX,
                    ..Bud::default()
                },
            );
        }
        for Pull {
            joint,
            position,
            sum,
            points,
            nearest,
        } in pulls.drain(..)
        {
            let bud = &mut buds[joint as usize];
            let (length, depth) = (
                lengths[usize::from(bud.depth.min(31))],
                bud.depth.saturating_add(1),
            );
            // If its last child took no point from it, it stands between points that cancel out. It then picks one.
            let stalled = std::mem::replace(&mut bud.points, points) == points;
            let direction = sum
                .try_normalize()
                .and_then(|mean| (mean + rules.tropism).try_normalize());
            let direction = direction
                .filter(|_| !stalled)
                .unwrap_or((nearest.0 - position) / nearest.1);
            skeleton.grow(
                joint,
                position
                    + direction
                        * if stalled {
                            length.min(nearest.1)
                        } else {
                            length
                        },
            );
            buds.push(Bud {
                depth,
                ..Bud::default()
            });
        }
    }
    Ok(())
}

/// Grows a branch toward points that no joint influences, such as those of a separate body.
fn bridge(skeleton: &mut Skeleton, first: usize, attractors: &Attractors, rules: &Rules) {
    let order =
        |to: Vec3, a: Vec3, b: Vec3| a.distance_squared(to).total_cmp(&b.distance_squared(to));
    let Some(mut point) = attractors.remaining().next() else {
        return;
    };
    let mut joint = first as u32;
    // Taking turns comes near enough to the shortest gap.
    for _ in 0..2 {
        let from = skeleton.position(joint);
        point = attractors
            .remaining()
            .min_by(|&a, &b| order(from, a, b))
            .unwrap_or(point);
        let joints = first as u32..skeleton.joints.len() as u32;
        joint = joints
            .min_by(|&a, &b| order(point, skeleton.position(a), skeleton.position(b)))
            .unwrap_or(joint);
    }
    let start = skeleton.position(joint);
    let steps = (start.distance(point) / (3.0 * rules.lengths[0]))
        .ceil()
        .clamp(1.0, 8.0);
    for step in 1..=steps as u32 {
        joint = skeleton.grow(joint, start.lerp(point, step as f32 / steps));
    }
}
