//! Grows the roots of one stem: out of each buttress, along the ground, and then down.

use super::RootSettings;
use super::splice::Footing;
use super::stems::Stem;
use spinney_sdk::data::{Section, Segment};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};
use spinney_sdk::modify::LimbNames;
use spinney_sdk::{Seed, portable};

/// The radius of each of `USUAL_COUNT` roots, as a share of the foot's. More roots are thinner.
const ROOT_RADIUS: f32 = 0.3;
const USUAL_COUNT: f32 = 5.0;
/// A root is never thicker than this share of the trunk half way down its flare. It would be
/// drawn as an arm of the trunk otherwise.
const MAX_ROOT_RADIUS: f32 = 0.6;
/// The largest shares by which one root is thicker or longer than the mean.
const RADIUS_VARIATION: f32 = 0.2;
const LENGTH_VARIATION: f32 = 0.35;
/// A root's first segment ends at this share of the way to its buttress's edge.
const INSIDE_BUTTRESS: f32 = 0.85;
/// How many segments a root has along the ground.
const SURFACE_STEPS: u32 = 4;
/// Each of a root's segments has this share of the radius of the one before.
const TAPER: f32 = 0.88;
/// The height of a root's axis in its own radii, where it leaves the buttress and where it dives.
/// Between them it follows a parabola, so it shows well on level ground and bends down early
/// on a slope.
const FIRST_HEIGHT: f32 = 0.0;
const LAST_HEIGHT: f32 = -2.4;
/// The most that each joint lies higher or lower than that, in the root's radii.
const HEIGHT_VARIATION: f32 = 0.25;
/// A side root's radius as a share of its parent's, and the angle in degrees at which it leaves.
const FORK_RADIUS: f32 = 0.65;
const FORK_ANGLE: f32 = 42.0;
/// How steeply the segments of a root's dive go down, in degrees. The last is steeper than any
/// `slope`, and as long as it must be.
const DIVE_PITCHES: [f32; 2] = [50.0, 70.0];

/// A segment of a root. Its parent counts among the stem's roots, and is -1 for the stem itself.
pub struct RootSegment {
    pub segment: Segment,
    pub limb_number: i32,
}

/// The growing end of a root.
#[derive(Clone, Copy)]
struct Tip {
    position: Vec3,
    /// A unit vector of X and Z.
    heading: Vec2,
    /// The next segment's radius, parent and limb number.
    radius: f32,
    parent: i32,
    limb_number: i32,
    /// The length of a segment along the ground.
    step_length: f32,
}

struct Grower<'a> {
    settings: &'a RootSettings,
    /// The height of the stem's foot.
    ground: f32,
    roots: Vec<RootSegment>,
}

/// The roots of `stem`, which start at the end of its segment `carrier`.
pub fn grow(
    stem: &Stem,
    carrier: &Segment,
    footing: &Footing,
    settings: &RootSettings,
    seed: Seed,
) -> Vec<RootSegment> {
    let mut lobes = Section::default();
    settings.set_lobes(&mut lobes);

    let foot_radius = footing.foot_radius;
    let buttress_edge = foot_radius * (1.0 + footing.section.lobe_depths[0]);
    let crowding = (USUAL_COUNT / settings.count as f32).sqrt().min(1.0);
    let mean_share = ROOT_RADIUS * crowding * settings.thickness;
    let mean_step = settings.spread * stem.radius / SURFACE_STEPS as f32;

    let mut grower = Grower {
        settings,
        ground: stem.foot.y,
        roots: Vec::new(),
    };
    for (index, direction) in (0..).zip(lobes.lobe_directions()) {
        let root_seed = seed.child(index as u64);
        let random = root_seed.in_cube();
        let share = mean_share * (1.0 + RADIUS_VARIATION * random.x);
        let mut tip = Tip {
            position: carrier.end,
            heading: direction.xz(),
            radius: (foot_radius * share).min(MAX_ROOT_RADIUS * foot_radius.midpoint(stem.radius)),
            parent: -1,
            limb_number: stem.first_root_number().saturating_add(index),
            step_length: mean_step * (1.0 + LENGTH_VARIATION * random.y),
        };
        let height = grower.ground + FIRST_HEIGHT * tip.radius;
        let radius = tip.radius;
        grower.advance(&mut tip, INSIDE_BUTTRESS * buttress_edge, height);
        tip.radius = radius;
        grower.run_along_ground(tip, 0, true, root_seed);
    }
    grower.roots
}

impl Grower<'_> {
    /// Grows a root from its `first_step` along the ground to its end.
    fn run_along_ground(&mut self, mut tip: Tip, first_step: u32, may_fork: bool, seed: Seed) {
        let fork_chance = self.settings.forks / SURFACE_STEPS as f32;
        let mut fork_count = 0;
        for step in first_step..SURFACE_STEPS {
            let step_seed = seed.child(step.into());
            let random = step_seed.in_cube();

            // The first step goes straight on, out of the buttress or the fork.
            if step > first_step {
                tip.heading = turned(tip.heading, self.settings.wander * random.x);
            }
            let progress = (step + 1) as f32 / SURFACE_STEPS as f32;
            let usual_height = FIRST_HEIGHT + (LAST_HEIGHT - FIRST_HEIGHT) * progress * progress;
            let height = (usual_height + HEIGHT_VARIATION * random.y) * tip.radius * TAPER;
            let length = tip.step_length;
            self.advance(&mut tip, length, self.ground + height);

            if may_fork && step_seed.child(0).unit() < fork_chance {
                fork_count += 1;
                let angle = FORK_ANGLE.copysign(random.z);
                let side_root = Tip {
                    heading: turned(tip.heading, angle),
                    radius: FORK_RADIUS * tip.radius,
                    limb_number: fork_count,
                    ..tip
                };
                self.run_along_ground(side_root, step + 1, false, step_seed.child(1));
                // The root itself gives way a little, as the thicker arm of a fork does.
                tip.heading = turned(tip.heading, -0.3 * angle);
            }
        }
        self.dive(tip);
    }

    /// Takes a root down until all of its end is below the steepest ground.
    fn dive(&mut self, mut tip: Tip) {
        let gradient = self.settings.gradient();
        for (index, pitch) in DIVE_PITCHES.into_iter().enumerate() {
            let direction = portable::on_circle(pitch.to_radians());
            let mut length = tip.step_length.max(tip.radius);
            if index + 1 == DIVE_PITCHES.len() {
                let lowest_ground = -gradient * (tip.position.xz().length() + tip.radius);
                let above_ground = tip.position.y + tip.radius - lowest_ground;
                // The ground falls too, as the root goes outward.
                let gain = direction.y - gradient * direction.x;
                length += (above_ground / gain).max(0.0);
            }
            let height = tip.position.y - length * direction.y;
            self.advance(&mut tip, length * direction.x, height);
        }
    }

    /// Adds a segment that ends `distance` further along the tip's heading, at this `height`.
    fn advance(&mut self, tip: &mut Tip, distance: f32, height: f32) {
        let place = tip.position.xz() + tip.heading * distance;
        let end = Vec3::new(place.x, height, place.y);
        self.roots.push(RootSegment {
            segment: Segment {
                start: tip.position,
                end,
                radius: tip.radius,
                parent: tip.parent,
            },
            limb_number: tip.limb_number,
        });
        tip.position = end;
        tip.radius *= TAPER;
        tip.parent = self.roots.len() as i32 - 1;
        tip.limb_number = LimbNames::CONTINUES;
    }
}

fn turned(heading: Vec2, degrees: f32) -> Vec2 {
    portable::on_circle(degrees.to_radians()).rotate(heading)
}
