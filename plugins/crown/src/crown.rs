//! What the generators share: the crown, the trunk that reaches it, and the steps from a skeleton
//! to a plant.

use crate::{entry, trim};
use spinney_sdk::data::{Appearance, Look, Volume};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{
    Context, Declaration, Error, Finish, Parameters, Result, Seed, Skeleton, Table, parameters,
    portable,
};

/// The most segments in a trunk.
const MAX_TRUNK_SEGMENTS: usize = 12;
/// The trunk takes at most one in this many of the plant's segments.
const SEGMENTS_PER_TRUNK_SEGMENT: usize = 20;
/// The length of a trunk's segment, in spacings of the branches.
const TRUNK_SEGMENT_LENGTH: f32 = 1.5;
/// How far the trunk's control points stray sideways, as a share of its length.
const TRUNK_SWAY: f32 = 0.05;
/// The automatic length of a leaf, in spacings of the branches.
const LEAF_LENGTH: f32 = 1.3;
/// An automatic leaf is no longer than the spacing of this many points, which keeps those of sparse
/// plants from being huge.
const LONGEST_LEAF_POINTS: usize = 200;

parameters! {
    struct CrownParameters {
        /// The volume to fill; without it, a ball 7 m across and 2 m above the ground.
        crown: Option<Volume>,
        /// How many segments the plant has.
        branches: u32 = 5000 => range(1, 5_000_000),
        /// Whether branches that end outside the crown are cut back to it.
        prune: bool = true,
    }
}

/// The volume to fill, and what is asked of the plant in it.
pub struct Crown {
    pub volume: Volume,
    cubic_metres: f32,
    /// Where the trunk enters it.
    pub entry: Vec3,
    /// How many segments the plant is to have.
    pub branches: usize,
    pub prune: bool,
    finish: Finish,
    look: Look,
}

impl Crown {
    /// All the parameters of a generator: the shared ones, and its own `P`.
    pub fn declare<P: Parameters>() -> Vec<Declaration> {
        [
            CrownParameters::declarations(),
            P::declarations(),
            Finish::declarations(),
            Appearance::declarations(),
        ]
        .concat()
    }

    pub fn read(parameters: &Table, cx: &Context) -> Result<Self> {
        let CrownParameters {
            crown,
            branches,
            prune,
        } = CrownParameters::read(parameters)?;
        let volume = crown.unwrap_or_else(default_ball);
        let Some(entry) = entry::find(&volume) else {
            return Err(Error::new("the crown has no filled voxel").parameter("crown"));
        };
        Ok(Self {
            cubic_metres: volume.filled() as f32 * volume.voxel_size.powi(3),
            volume,
            entry,
            branches: branches as usize,
            prune,
            finish: Finish::read(parameters)?,
            look: Appearance::read(parameters)?.look(cx)?,
        })
    }

    /// The distance between `count` points that are spread evenly through it.
    pub fn spacing(&self, count: usize) -> f32 {
        portable::cbrt(self.cubic_metres / count as f32)
    }

    /// A trunk that rises from the origin, and whose last joint is the entry.
    pub fn trunk(&self, seed: Seed) -> Skeleton {
        let length = self.entry.length();
        let segment_length = TRUNK_SEGMENT_LENGTH * self.spacing(self.branches);
        let max_count = MAX_TRUNK_SEGMENTS.min(self.branches.div_ceil(SEGMENTS_PER_TRUNK_SEGMENT));
        let count = ((length / segment_length).ceil() as usize).min(max_count);

        // A cubic Bézier curve from the origin to the entry, roughly upright at both ends.
        let sway = |salt: u64| {
            let random = seed.named("trunk").child(salt).in_cube();
            random.with_y(0.0) * TRUNK_SWAY * length
        };
        let lower_control = Vec3::Y * length / 3.0 + sway(0);
        let upper_control = self.entry - Vec3::Y * length / 3.0 + sway(1);

        let mut skeleton = Skeleton::default();
        for index in 0..count {
            let t = (index + 1) as f32 / count as f32;
            let position =
                3.0 * t * (1.0 - t) * lower_control.lerp(upper_control, t) + self.entry * t.powi(3);
            skeleton.grow(index as u32, position);
        }
        skeleton
    }

    /// Prunes `skeleton`, brings it to the number of segments wanted, and outputs it as a plant.
    pub fn output(&self, mut skeleton: Skeleton, cx: &Context) -> Result<()> {
        if self.prune {
            trim::prune(&mut skeleton, &self.volume);
        }
        if skeleton.segments() == 0 {
            // Fitting needs a segment to split. This one ends within the entry's voxel.
            skeleton.grow(0, self.entry + Vec3::Y * self.volume.voxel_size / 4.0);
        }
        trim::fit(&mut skeleton, self.branches);

        let longest_leaf = self.spacing(LONGEST_LEAF_POINTS);
        let automatic_leaf_size = (LEAF_LENGTH * self.spacing(self.branches)).min(longest_leaf);
        let mut finish = self.finish.clone();
        finish.leaf_size.get_or_insert(automatic_leaf_size);
        let mut plant = skeleton.plant(&finish, cx.seed.named("leaves"), cx)?;
        plant.look = self.look.clone();

        cx.stat("automatic.leaf_size", automatic_leaf_size.into());
        if let Some(trunk) = plant.segments.first() {
            cx.stat("automatic.trunk_radius", trunk.radius.into());
        }
        cx.output(0, &plant);
        Ok(())
    }
}

/// The crown of a generator that is given none.
fn default_ball() -> Volume {
    const RADIUS: f32 = 3.5;
    const BOTTOM: f32 = 2.0;
    const VOXELS: u32 = 48;

    let corner = Vec3::new(-RADIUS, BOTTOM, -RADIUS);
    let center = Vec3::Y * (BOTTOM + RADIUS);
    let voxel_size = 2.0 * RADIUS / VOXELS as f32;
    Volume::from_fn(corner, voxel_size, [VOXELS; 3], |point| {
        point.distance(center) < RADIUS
    })
}
