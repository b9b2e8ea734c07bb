//! Places leaves, flowers and fruit along twigs.

use super::FoliageSettings;
use super::twigs::Twig;
use spinney_sdk::data::{Frame, Leaf};
use spinney_sdk::glam::{Vec2, Vec3, Vec3A};
use spinney_sdk::{Result, Seed, Threads, portable};

/// The cosine and the sine of the golden angle, by which each leaf is turned from the one before.
const GOLDEN_TURN: Vec2 = Vec2::new(-0.737_368_9, 0.675_490_3);
/// The length of the random vector that is added to an organ's direction, along each axis.
const SCATTER: f32 = 0.3;
/// The largest share by which an organ is longer or shorter than the mean.
const SIZE_VARIATION: f32 = 0.25;
/// How much of the height of a leaf's direction is taken away, as it turns its face to the sky.
const LEAF_LEVELLING: f32 = 0.4;
/// Flowers turn upward, and fruit hangs.
const FLOWER_DROOP: f32 = -0.3;
const FRUIT_DROOP: f32 = 0.85;
/// Keeps a direction from being zero.
const NUDGE: f32 = 1e-6;
const TWIGS_PER_TASK: usize = 4096;

/// How one kind of organ grows.
pub struct Organ {
    /// As in [`Leaf::organ`].
    kind: u32,
    /// The parameter that gives its density.
    pub parameter: &'static str,
    /// How many grow on a metre in full light.
    pub density: f32,
    size: f32,
    /// The share of them that needs light.
    light_need: f32,
    /// The cosine and the sine of its angle to the twig.
    angle: Vec2,
    /// The factors on its direction, and what is then added to that.
    squash: Vec3A,
    pull: Vec3A,
}

impl Organ {
    pub fn leaves(density: f32, size: f32, settings: &FoliageSettings) -> Self {
        let mut leaves = Self::new(
            Leaf::LEAF,
            "density",
            density,
            size,
            settings.droop,
            settings,
        );
        leaves.squash.y *= 1.0 - LEAF_LEVELLING;
        leaves
    }

    pub fn flowers(size: f32, settings: &FoliageSettings) -> Self {
        Self::new(
            Leaf::FLOWER,
            "flowers",
            settings.flowers,
            size,
            FLOWER_DROOP,
            settings,
        )
    }

    pub fn fruit(size: f32, settings: &FoliageSettings) -> Self {
        Self::new(
            Leaf::FRUIT,
            "fruit",
            settings.fruit,
            size,
            FRUIT_DROOP,
            settings,
        )
    }

    fn new(
        kind: u32,
        parameter: &'static str,
        density: f32,
        size: f32,
        droop: f32,
        settings: &FoliageSettings,
    ) -> Self {
        Self {
            kind,
            parameter,
            density,
            size,
            light_need: settings.light,
            angle: portable::on_circle(settings.angle.to_radians()),
            squash: Vec3A::splat(1.0 - droop.abs()),
            pull: Vec3A::NEG_Y * droop + NUDGE,
        }
    }

    /// How many grow on `twig`, on average.
    #[inline]
    pub fn mean_count(&self, twig: &Twig) -> f32 {
        self.density * twig.length * (1.0 - self.light_need * (1.0 - twig.light))
    }

    #[inline]
    fn seed_on(&self, twig: &Twig) -> Seed {
        twig.seed.child(self.kind.into())
    }

    #[inline]
    fn count(&self, twig: &Twig) -> usize {
        let random_rounding = self.seed_on(twig).unit();
        (self.mean_count(twig) + random_rounding) as u32 as usize
    }

    /// Fills `leaves` with organs that spiral along `twig`, each in its own equal share of it.
    #[inline]
    fn place_on(&self, twig: &Twig, leaves: &mut [Leaf]) {
        let seed = self.seed_on(twig);
        let chord = Vec3A::from(twig.end - twig.start);
        let forward = chord.normalize_or(Vec3A::Y);
        let (side, front) = forward.any_orthonormal_pair();
        let step = chord / leaves.len() as f32;

        let mut around = seed.child(0).in_cube().truncate().normalize_or(Vec2::X);
        for (number, leaf) in (0u32..).zip(leaves) {
            let leaf_seed = seed.child(u64::from(number) + 1);
            let [along, size, roll] = leaf_seed.child(0).in_cube().to_array();
            let place = number as f32 + 0.5 + 0.5 * along;

            let outward = side * around.x + front * around.y;
            let scatter = SCATTER * Vec3A::from(leaf_seed.in_cube());
            let grown = forward * self.angle.x + outward * self.angle.y + scatter;
            let direction = grown * self.squash + self.pull;
            around = GOLDEN_TURN.rotate(around);

            *leaf = Leaf {
                frame: Frame::new(
                    Leaf::rotation_toward(direction.into(), roll),
                    twig.start + Vec3::from(step * place),
                    self.size * (1.0 + SIZE_VARIATION * size),
                ),
                parent: twig.row as i32,
                organ: self.kind,
            };
        }
    }
}

/// A plant's leaves.
pub struct Grown {
    /// Those that it kept, and then the new ones.
    pub leaves: Vec<Leaf>,
    /// The light on the twig of each new one.
    pub lights: Vec<f32>,
}

/// The leaves that are `kept`, and then each of the `organs` on all the `twigs`.
pub fn place(
    organs: &[Organ],
    twigs: &[Twig],
    kept: &[Leaf],
    threads: &impl Threads,
) -> Result<Grown> {
    let growing = organs.iter().filter(|organ| organ.density > 0.0);
    let tasks: Vec<(&Organ, &[Twig])> = growing
        .flat_map(|organ| {
            twigs
                .chunks(TWIGS_PER_TASK)
                .map(move |twigs| (organ, twigs))
        })
        .collect();

    // Count first, so that each task can write straight into its own part of the result.
    let counts: Vec<usize> = threads.map(&tasks, |(organ, twigs)| {
        Ok(twigs.iter().map(|twig| organ.count(twig)).sum())
    })?;
    let new_count: usize = counts.iter().sum();
    let mut leaves: Vec<Leaf> = bytemuck::zeroed_vec(kept.len() + new_count);
    let mut lights = vec![0.0; new_count];
    leaves[..kept.len()].copy_from_slice(kept);

    let mut other_leaves = &mut leaves[kept.len()..];
    let mut other_lights = &mut lights[..];
    let targets = counts.iter().filter_map(|&count| {
        other_leaves
            .split_off_mut(..count)
            .zip(other_lights.split_off_mut(..count))
    });
    threads.map(targets.zip(&tasks), |((leaves, lights), (organ, twigs))| {
        let mut first = 0;
        for twig in *twigs {
            let rows = first..first + organ.count(twig);
            first = rows.end;
            if !rows.is_empty() {
                organ.place_on(twig, &mut leaves[rows.clone()]);
                lights[rows].fill(twig.light);
            }
        }
        Ok(())
    })?;
    Ok(Grown { leaves, lights })
}
