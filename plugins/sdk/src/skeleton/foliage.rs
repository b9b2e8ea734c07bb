//! Places leaves on the twigs of a skeleton.

use super::joints::Skeleton;
use crate::data::plant::Leaf;
use crate::error::Result;
use crate::parallel::Threads;
use crate::seed::Seed;
use glam::{Quat, Vec2, Vec3, Vec3A};
use std::ops::Range;

/// A segment from which at most this many tips grow is a twig, and bears leaves.
const TWIG_TIPS: u32 = 3;
/// How many joints one task puts leaves on. Leaves are numbered within a task, so changing this
/// changes the plant.
const JOINTS_PER_TASK: usize = 4096;
/// How many leaves go through each step of [`Foliage::place_batch`] together.
const BATCH: usize = 128;
/// The weight of the twig's direction in a leaf's direction, against a random vector of about
/// length 1.
const TWIG_WEIGHT: f32 = 0.7;
/// The largest share by which a leaf is longer or shorter than the mean.
const SIZE_VARIATION: f32 = 0.25;
/// How far a leaf's face may roll away from the sky.
const ROLL_VARIATION: f32 = 0.5;
/// Keeps a direction or a quaternion from being zero, which could not be normalised.
const NUDGE: f32 = 1e-6;
/// Keeps a twig without length from causing a division by zero.
const MIN_LENGTH: f32 = 1e-20;

/// All that decides where a plant's leaves are.
pub(super) struct Foliage<'a> {
    pub skeleton: &'a Skeleton,
    /// For each joint, how many tips grow from it.
    pub tips: &'a [u32],
    /// The mean number of leaves on a twig.
    pub leaves_per_twig: f32,
    /// The mean length of a leaf.
    pub leaf_size: f32,
    pub seed: Seed,
}

/// The segment that a leaf grows from.
#[derive(Clone, Copy, Default)]
struct Twig {
    start: Vec3A,
    end: Vec3A,
}

/// How a leaf is turned.
#[derive(Clone, Copy, Default)]
struct Orientation {
    /// From its stalk to its tip, with any length.
    direction: Vec3A,
    /// How far it is rolled about that direction, from -1 to 1.
    roll: f32,
}

impl Foliage<'_> {
    /// The leaves, in the order of their twigs.
    pub fn leaves(&self, threads: &impl Threads) -> Result<Vec<Leaf>> {
        let joint_count = self.tips.len();
        let joint_ranges = (1..joint_count)
            .step_by(JOINTS_PER_TASK)
            .map(|first| first..joint_count.min(first + JOINTS_PER_TASK));

        // Count first, so that each task can write straight into its own part of the result.
        let counts: Vec<usize> = threads.map(joint_ranges.clone(), |joints| {
            Ok(joints.map(|joint| self.leaf_count(joint)).sum())
        })?;
        let mut leaves: Vec<Leaf> = bytemuck::zeroed_vec(counts.iter().sum());
        let mut rest = &mut leaves[..];
        let slices = counts
            .iter()
            .filter_map(|&count| rest.split_off_mut(..count));

        threads.map(slices.zip(joint_ranges), |(leaves, joints)| {
            self.assign_twigs(joints, leaves);
            for (index, batch) in leaves.chunks_mut(BATCH).enumerate() {
                self.place_batch(index * BATCH, batch);
            }
            Ok(())
        })?;
        Ok(leaves)
    }

    /// How many leaves grow on the segment that ends at `joint`.
    #[inline]
    fn leaf_count(&self, joint: usize) -> usize {
        let is_twig = self.tips[joint] <= TWIG_TIPS;
        let random_rounding = self.seed.child(joint as u64).unit();
        let count = (self.leaves_per_twig + random_rounding) as u32;
        // A product rather than an `if`, which the processor would often mispredict.
        usize::from(is_twig) * count as usize
    }

    /// Sets the parent of each of the leaves that grow on `joints`.
    fn assign_twigs(&self, joints: Range<usize>, leaves: &mut [Leaf]) {
        let mut next = 0;
        for joint in joints {
            for _ in 0..self.leaf_count(joint) {
                leaves[next].parent = joint as i32 - 1;
                next += 1;
            }
        }
    }

    /// Sets the frames of at most [`BATCH`] leaves, which are numbered from `first_number`.
    ///
    /// Each step has a short loop of its own. The processor can then work on several leaves at
    /// once, where one long loop would wait for each memory read and square root in turn.
    fn place_batch(&self, first_number: usize, leaves: &mut [Leaf]) {
        let mut twigs = [Twig::default(); BATCH];
        for (twig, leaf) in twigs.iter_mut().zip(&*leaves) {
            *twig = self.twig_of(leaf);
        }

        let mut orientations = [Orientation::default(); BATCH];
        for (index, leaf) in leaves.iter_mut().enumerate() {
            orientations[index] = self.place_on_twig(leaf, first_number + index, twigs[index]);
        }

        for (leaf, orientation) in leaves.iter_mut().zip(&orientations) {
            leaf.frame.rotation = orientation.rotation().to_array();
        }
        for leaf in leaves {
            leaf.frame.rotation = leaf.frame.quat().normalize().to_array();
        }
    }

    #[inline]
    fn twig_of(&self, leaf: &Leaf) -> Twig {
        let joint = self.skeleton.joints[leaf.parent as usize + 1];
        Twig {
            start: self.skeleton.position(joint.parent).into(),
            end: joint.position.into(),
        }
    }

    /// Gives `leaf` a random size and place along its twig, and returns a random orientation for
    /// it.
    #[inline]
    fn place_on_twig(&self, leaf: &mut Leaf, number: usize, twig: Twig) -> Orientation {
        let seed = self.seed.child((leaf.parent as u64) << 32 | number as u64);
        let scatter = Vec3A::from(seed.in_cube());
        let [along, size, roll] = seed.child(0).in_cube().to_array();

        leaf.frame.position = twig.start.lerp(twig.end, 0.5 + 0.5 * along).into();
        leaf.frame.scale = self.leaf_size * (1.0 + SIZE_VARIATION * size);

        let twig_length = twig.start.distance(twig.end) + MIN_LENGTH;
        let forward = (twig.end - twig.start) * (TWIG_WEIGHT / twig_length);
        Orientation {
            direction: forward + scatter + NUDGE,
            roll,
        }
    }
}

impl Leaf {
    /// The rotation of a leaf that points in `direction`, of any length but 0, and faces roughly up.
    /// `roll`, from -1 to 1, turns its face away from the sky.
    #[inline]
    pub fn rotation_toward(direction: Vec3, roll: f32) -> Quat {
        let direction = direction.into();
        Orientation { direction, roll }.rotation().normalize()
    }
}

impl Orientation {
    /// The rotation, not yet normalised, of a leaf that points in this direction and faces roughly
    /// up.
    #[inline]
    fn rotation(&self) -> Quat {
        let direction = self.direction;

        // First a roll about +Y, so that the face ends up toward the sky.
        let face = Vec2::new(-direction.x, -direction.z) + Vec2::splat(ROLL_VARIATION * self.roll);
        let roll = Quat::from_xyzw(0.0, face.x, 0.0, face.length() + face.y + NUDGE);

        // Then the shortest rotation from +Y to the direction.
        let swing = Quat::from_xyzw(
            direction.z,
            0.0,
            -direction.x,
            direction.length() + direction.y + NUDGE,
        );
        swing * roll
    }
}
