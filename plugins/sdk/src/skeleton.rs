//! From bare joints to a plant: thickness by the pipe model, and leaves on the twigs.

use crate::data::{Leaf, Look, Plant, Segment};
use crate::{Result, Seed, Threads, parameters};
use glam::{Quat, Vec2, Vec3, Vec3A};

/// A segment that carries at most this many tips is a twig, and bears leaves.
const TWIG_TIPS: u32 = 3;
/// How many joints one task puts leaves on.
const CHUNK: usize = 4096;
/// How many leaves go through each step together.
const BLOCK: usize = 128;

parameters! {
    /// The parameters that turn a [`Skeleton`] into a plant.
    #[derive(Clone, Debug)]
    pub struct Finish {
        /// The radius at the root; without it, one that suits the plant's size.
        pub trunk_radius: Option<f32> => range(1e-6, 1e6).unit("m"),
        /// At a fork, the radii to this power add up. A larger one gives thicker twigs.
        pub pipe_exponent: f32 = 2.2 => range(1, 4),
        /// How many leaves a twig's segment bears, on average.
        pub leaves: f32 = 1.5 => range(0, 16),
        /// The length of a leaf; without it, one that suits the plant's size and its number of segments.
        pub leaf_size: Option<f32> => range(0, 1e6).unit("m"),
    }
}

/// The end of a segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    /// Where it is.
    pub position: Vec3,
    /// The index of the earlier joint that its segment starts at. The root is its own parent.
    pub parent: u32,
}

/// A tree of joints.
#[derive(Clone, Debug, PartialEq)]
pub struct Skeleton {
    /// The root, at the origin, and then the others, each after its parent.
    pub joints: Vec<Joint>,
}

impl Default for Skeleton {
    /// Only the root.
    fn default() -> Self {
        Self {
            joints: vec![Joint {
                position: Vec3::ZERO,
                parent: 0,
            }],
        }
    }
}

impl Skeleton {
    /// Adds a segment from the joint `parent` to `position`, and returns the index of its joint.
    #[inline]
    pub fn grow(&mut self, parent: u32, position: Vec3) -> u32 {
        self.joints.push(Joint { position, parent });
        self.joints.len() as u32 - 1
    }

    /// Where a joint is.
    #[inline]
    pub fn position(&self, joint: u32) -> Vec3 {
        self.joints[joint as usize].position
    }

    /// How many segments it has.
    pub fn segments(&self) -> usize {
        self.joints.len() - 1
    }

    /// For each joint, how many tips it carries. A tip carries itself.
    pub fn tips(&self) -> Vec<u32> {
        let mut tips = vec![0; self.joints.len()];
        for (index, joint) in self.joints.iter().enumerate().skip(1).rev() {
            tips[index] = tips[index].max(1);
            tips[joint.parent as usize] += tips[index];
        }
        tips
    }

    /// The plant, with radii by the pipe model (Nuić and Mihajlović 2019, equation 8), and the usual look.
    pub fn plant(&self, finish: &Finish, seed: Seed, threads: &impl Threads) -> Result<Plant> {
        let bounds = || {
            Ok(crate::data::bounds(
                self.joints.iter().map(|joint| joint.position),
            ))
        };
        let (tips, (min, max)) = threads.join(|| Ok(self.tips()), bounds)?;
        let trunk = finish.trunk_radius.unwrap_or(min.distance(max) / 65.0);
        let radius = |carried: u32| {
            trunk * (carried as f32 / tips[0] as f32).powf(finish.pipe_exponent.recip())
        };
        // Nearly all segments carry few tips, and a power is slow.
        let thin: Vec<f32> = (0..64).map(radius).collect();
        let segment = |(joint, &carried): (&Joint, &u32)| Segment {
            start: self.position(joint.parent),
            end: joint.position,
            radius: thin
                .get(carried as usize)
                .copied()
                .unwrap_or_else(|| radius(carried)),
            parent: joint.parent as i32 - 1,
        };
        let wood = || Ok(self.joints.iter().zip(&tips).skip(1).map(segment).collect());
        let size = finish
            .leaf_size
            .unwrap_or(0.8 * min.distance(max) / (self.segments().max(500) as f32).cbrt());
        let (segments, leaves) = threads.join(wood, || {
            self.leaves(&tips, finish.leaves, size, seed, threads)
        })?;
        Ok(Plant {
            segments,
            leaves: leaves.into(),
            look: Look::default(),
        })
    }

    fn leaves(
        &self,
        tips: &[u32],
        each: f32,
        size: f32,
        seed: Seed,
        threads: &impl Threads,
    ) -> Result<Vec<Leaf>> {
        let count = |joint: usize| {
            u64::from(tips[joint] <= TWIG_TIPS)
                * u64::from((each + seed.child(joint as u64).unit()) as u32)
        };
        let chunks = (1..tips.len())
            .step_by(CHUNK)
            .map(|first| first..tips.len().min(first + CHUNK));
        let counts: Vec<u64> = threads.map(chunks.clone(), |joints| Ok(joints.map(count).sum()))?;
        let mut leaves: Vec<Leaf> = bytemuck::zeroed_vec(counts.iter().sum::<u64>() as usize);
        let mut rest = &mut leaves[..];
        threads.map(
            counts
                .iter()
                .filter_map(|&count| rest.split_off_mut(..count as usize))
                .zip(chunks),
            |(leaves, joints)| {
                let mut next = 0;
                for joint in joints {
                    for _ in 0..count(joint) {
                        (leaves[next].parent, next) = (joint as i32 - 1, next + 1);
                    }
                }
                // In short loops, whose turns the processor can overlap.
                let twig = |leaf: &Leaf| {
                    let joint = self.joints[leaf.parent as usize + 1];
                    [self.position(joint.parent), joint.position].map(Vec3A::from)
                };
                for (block, leaves) in (0..).zip(leaves.chunks_mut(BLOCK)) {
                    let mut ways = [[Vec3A::ZERO; 2]; BLOCK];
                    ways.iter_mut()
                        .zip(&*leaves)
                        .for_each(|(ends, leaf)| *ends = twig(leaf));
                    for ((index, leaf), way) in
                        (block * BLOCK as u64..).zip(&mut *leaves).zip(&mut ways)
                    {
                        let ([start, end], seed) =
                            (*way, seed.child((leaf.parent as u64) << 32 | index));
                        let (draw, own) = (
                            Vec3A::from(seed.in_cube()),
                            Vec3A::from(seed.child(0).in_cube()),
                        );
                        (leaf.frame.position, leaf.frame.scale) = (
                            start.lerp(end, 0.5 + 0.5 * own.x).into(),
                            size * (1.0 + 0.25 * own.y),
                        );
                        *way = [
                            (end - start) * (0.7 / (start.distance(end) + 1e-20)) + draw + 1e-6,
                            own,
                        ];
                    }
                    leaves.iter_mut().zip(ways).for_each(|(leaf, [way, own])| {
                        leaf.frame.rotation = facing_up(way, own.z).to_array()
                    });
                    leaves.iter_mut().for_each(|leaf| {
                        leaf.frame.rotation = leaf.frame.quat().normalize().to_array()
                    });
                }
                Ok(())
            },
        )?;
        Ok(leaves)
    }
}

/// The turn, of any length, of a leaf that points along `way` and faces roughly up. `twist` is from -1 to 1.
#[inline]
fn facing_up(way: Vec3A, twist: f32) -> Quat {
    // The shortest turn from +Y to that way, after a roll that brings the leaf's face around to the sky.
    let swing = Quat::from_xyzw(way.z, 0.0, -way.x, way.length() + way.y + 1e-6);
    let face = Vec2::new(-way.x, -way.z) + Vec2::splat(0.5 * twist);
    swing * Quat::from_xyzw(0.0, face.x, 0.0, face.length() + face.y + 1e-6)
}
