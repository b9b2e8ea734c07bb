//! Turns a skeleton into a plant, with thickness by the pipe model.

use super::foliage::Foliage;
use super::joints::Skeleton;
use crate::buffer::Buffer;
use crate::data::bounds::bounds;
use crate::data::look::Look;
use crate::data::plant::{Plant, Segment};
use crate::error::Result;
use crate::parallel::Threads;
use crate::parameters;
use crate::seed::Seed;

/// A plant's diagonal divided by its automatic trunk radius.
const SLENDERNESS: f32 = 65.0;
/// The automatic length of a leaf, as a share of the mean distance between segments.
const LEAF_SHARE: f32 = 0.8;
/// A plant with fewer segments gets the leaves of one with this many, which keeps them from being
/// huge.
const MIN_SEGMENTS_FOR_LEAF_SIZE: usize = 500;
/// Radii are tabulated for segments with fewer tips. That is nearly all of them, and `powf` is
/// slow.
const TABULATED_TIPS: u32 = 64;

parameters! {
    /// The parameters that turn a [`Skeleton`] into a plant.
    #[derive(Clone, Debug)]
    pub struct Finish {
        /// The radius at the root; without it, one that suits the plant's size.
        pub trunk_radius: Option<f32> => range(1e-6, 1e6).unit("m"),
        /// How branches thin at a fork: the parent's radius to this power is the sum of its
        /// children's. A larger exponent gives thicker twigs.
        pub pipe_exponent: f32 = 2.2 => range(1, 4),
        /// How many leaves a twig's segment bears, on average.
        pub leaves: f32 = 1.5 => range(0, 16),
        /// The length of a leaf; without it, one that suits the plant's size and its number of
        /// segments.
        pub leaf_size: Option<f32> => range(0, 1e6).unit("m"),
    }
}

impl Skeleton {
    /// The plant, with radii by the pipe model (Nuić and Mihajlović 2019, equation 8), and the
    /// default look.
    pub fn plant(&self, finish: &Finish, seed: Seed, threads: &impl Threads) -> Result<Plant> {
        let (tips, diagonal) = threads.join(|| Ok(self.tips()), || Ok(self.diagonal()))?;

        let trunk_radius = finish.trunk_radius.unwrap_or(diagonal / SLENDERNESS);
        let segments_across = (self.segments().max(MIN_SEGMENTS_FOR_LEAF_SIZE) as f32).cbrt();
        let foliage = Foliage {
            skeleton: self,
            tips: &tips,
            leaves_per_twig: finish.leaves,
            leaf_size: finish
                .leaf_size
                .unwrap_or(LEAF_SHARE * diagonal / segments_across),
            seed,
        };

        let (segments, leaves) = threads.join(
            || Ok(self.wood(&tips, trunk_radius, finish.pipe_exponent)),
            || foliage.leaves(threads),
        )?;
        Ok(Plant {
            segments,
            leaves: leaves.into(),
            look: Look::default(),
        })
    }

    /// The length of the diagonal of the box around the joints.
    fn diagonal(&self) -> f32 {
        let (min, max) = bounds(self.joints.iter().map(|joint| joint.position));
        min.distance(max)
    }

    /// A segment for each joint but the root, so segment `n` ends at joint `n + 1`.
    fn wood(&self, tips: &[u32], trunk_radius: f32, pipe_exponent: f32) -> Buffer<Segment> {
        let pipe_radius = |tip_count: u32| {
            let share = tip_count as f32 / tips[0] as f32;
            trunk_radius * share.powf(pipe_exponent.recip())
        };
        let table: Vec<f32> = (0..TABULATED_TIPS).map(pipe_radius).collect();

        let joints = self.joints.iter().zip(tips).skip(1);
        joints
            .map(|(joint, &tip_count)| Segment {
                start: self.position(joint.parent),
                end: joint.position,
                radius: match table.get(tip_count as usize) {
                    Some(&radius) => radius,
                    None => pipe_radius(tip_count),
                },
                parent: joint.parent as i32 - 1,
            })
            .collect()
    }
}
