//! What the generators share: the crown, the trunk that reaches it, and the steps from a skeleton to a plant.

use crate::trim;
use spinney_sdk::data::{Appearance, Look, Plant, Volume};
use spinney_sdk::glam::{UVec3, Vec3};
use spinney_sdk::{
    Context, Declaration, Error, Finish, Parameters, Result, Seed, Skeleton, Table, parameters,
    portable,
};

/// The most segments in a trunk.
const TRUNK_SEGMENTS: usize = 12;

parameters! {
    struct Request {
        /// The volume to fill; without it, a ball 7 m across and 2 m above the ground.
        crown: Option<Volume>,
        /// How many segments the plant has.
        branches: u32 = 5000 => range(1, 5_000_000),
        /// Whether branches that end outside the crown are cut back to it.
        prune: bool = true,
    }
}

pub struct Crown {
    pub volume: Volume,
    /// Its volume in cubic metres.
    pub capacity: f32,
    /// Where the trunk enters it.
    pub entry: Vec3,
    pub branches: usize,
    pub prune: bool,
    finish: Finish,
    look: Look,
}

impl Crown {
    /// The parameters of a generator whose own are `P`.
    pub fn declare<P: Parameters>() -> Vec<Declaration> {
        [
            Request::declarations(),
            P::declarations(),
            Finish::declarations(),
            Appearance::declarations(),
        ]
        .concat()
    }

    pub fn read(parameters: &Table, cx: &Context) -> Result<Self> {
        let Request {
            crown,
            branches,
            prune,
        } = Request::read(parameters)?;
        let inside = |point: Vec3| point.distance(Vec3::Y * 5.5) < 3.5;
        let volume = crown.unwrap_or_else(|| {
            Volume::from_fn(Vec3::new(-3.5, 2.0, -3.5), 7.0 / 48.0, [48; 3], inside)
        });
        let entry = entry(&volume)
            .ok_or_else(|| Error::new("the crown has no filled voxel").parameter("crown"))?;
        let capacity = volume.filled() as f32 * volume.voxel_size.powi(3);
        let (finish, look) = (
            Finish::read(parameters)?,
            Appearance::read(parameters)?.look(cx)?,
        );
        Ok(Self {
            volume,
            capacity,
            entry,
            branches: branches as usize,
            prune,
            finish,
            look,
        })
    }

    /// The distance between `count` points that are spread evenly through it.
    pub fn spacing(&self, count: usize) -> f32 {
        portable::cbrt(self.capacity / count as f32)
    }

    /// A trunk that rises from the origin, and whose last joint is the entry.
    pub fn trunk(&self, seed: Seed) -> Skeleton {
        let (mut skeleton, length) = (Skeleton::default(), self.entry.length());
        let count = (length / (1.5 * self.spacing(self.branches))).ceil() as usize;
        let count = count.min(TRUNK_SEGMENTS).min(self.branches.div_ceil(20));
        let sway =
            |salt: u64| seed.named("trunk").child(salt).in_cube().with_y(0.0) * 0.05 * length;
        let (low, high) = (
            Vec3::Y * length / 3.0 + sway(0),
            self.entry - Vec3::Y * length / 3.0 + sway(1),
        );
        for index in 0..count {
            let t = (index + 1) as f32 / count as f32;
            skeleton.grow(
                index as u32,
                3.0 * t * (1.0 - t) * low.lerp(high, t) + self.entry * t.powi(3),
            );
        }
        skeleton
    }

    /// Prunes `skeleton`, brings it to the number of segments wanted, and outputs it as a plant.
    pub fn output(&self, mut skeleton: Skeleton, cx: &Context) -> Result<()> {
        if self.prune {
            trim::prune(&mut skeleton, &self.volume);
        }
        if skeleton.segments() == 0 {
            skeleton.grow(0, self.entry + Vec3::Y * self.volume.voxel_size / 4.0);
        }
        trim::fit(&mut skeleton, self.branches);
        let usual = (1.3 * self.spacing(self.branches)).min(self.spacing(200));
        let finish = Finish {
            leaf_size: self.finish.leaf_size.or(Some(usual)),
            ..self.finish.clone()
        };
        let plant = Plant {
            look: self.look.clone(),
            ..skeleton.plant(&finish, cx.seed.named("leaves"), cx)?
        };

        cx.stat("automatic.leaf_size", usual.into());
        if let Some(trunk) = plant.segments.first() {
            cx.stat("automatic.trunk_radius", trunk.radius.into());
        }
        cx.output(0, &plant);
        Ok(())
    }
}

/// A low point of the crown, as nearly over the origin as there is one.
fn entry(volume: &Volume) -> Option<Vec3> {
    let cost = |point: Vec3| point.y.abs() + 3.0 * point.with_y(0.0).length();
    let axis = (-volume.origin.x / volume.voxel_size) as u32;
    // Of each word, only the voxels on either side of the axis can be the best.
    let nearest = |(first, word): (UVec3, u64)| {
        let from = u64::MAX.unbounded_shl(axis.saturating_sub(first.x));
        let sides = [
            (word & !from).checked_ilog2(),
            Some((word & from).trailing_zeros()).filter(|&x| x < 64),
        ];
        sides
            .into_iter()
            .flatten()
            .map(move |x| volume.center(first + UVec3::X * x))
    };
    let mut best = (f32::MAX, None);
    for (first, word) in volume.words() {
        // Most rows are too high, or too far to the side, to be worth a look.
        if cost(volume.center(first).with_x(0.0)) < best.0 {
            // One call for each: at opt-level 1, Rust 1.95 gives a second call the argument that the first has changed.
            let costs = nearest((first, word)).map(|at| (cost(at), Some(at)));
            best = costs.fold(best, |best, next| if next.0 < best.0 { next } else { best });
        }
    }
    best.1
}
