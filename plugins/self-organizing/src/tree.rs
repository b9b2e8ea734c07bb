//! A tree that grows a cycle at a time.

use crate::allocation::Allocation;
use crate::habit::Habit;
use crate::light::{Fork, Light, Shedding};
use crate::metamer::{Internode, Metamer, Role};
use crate::shadow::{ShadowGrid, Voxel};
use crate::shoots::Season;
use crate::surroundings::Surroundings;
use spinney_sdk::glam::{Vec3, Vec3A};
use spinney_sdk::portable::on_circle;
use spinney_sdk::{Error, Result, Seed, Threads};
use std::f32::consts::TAU;

/// The most metamers that a tree may make, with those that it sheds.
const MAX_METAMERS: usize = 2_000_000;
/// The resource that the roots add in each cycle, in internodes of shoot. It lets a seedling start in
/// the shade, and is nothing to a grown tree.
const RESERVE: f32 = 2.0;
/// `bare_trunk` takes no limb above this share of the tree's height, so a sapling keeps a crown.
const MAX_BARE_SHARE: f32 = 1.0 / 3.0;
/// How many buds grow between two checks for cancellation and for the limit.
const BUDS_PER_CHECK: usize = 4096;

/// A tree of some age.
pub struct Tree<'a> {
    pub(crate) habit: &'a Habit,
    pub(crate) surroundings: &'a Surroundings,
    /// The live metamers, each after its parent.
    pub(crate) metamers: Vec<Metamer>,
    /// Those of all the metamers that it has made.
    pub(crate) internodes: Vec<Internode>,
    pub(crate) shadows: ShadowGrid,
    /// How many cycles of growth it has had.
    pub(crate) cycles: u16,
    // These two are kept from cycle to cycle only for their memory.
    light: Light,
    allocation: Allocation,
}

impl<'a> Tree<'a> {
    /// The tree after this many `cycles` of growth. It is the tree of the cycle before, with more
    /// shoots and without the branches that it has shed.
    pub fn grow(
        habit: &'a Habit,
        surroundings: &'a Surroundings,
        cycles: u16,
        seed: Seed,
        threads: &impl Threads,
    ) -> Result<Self> {
        let mut tree = Self::seedling(habit, surroundings, seed, threads)?;
        while tree.cycles < cycles {
            threads.check_cancelled()?;
            tree.grow_one_cycle(threads)?;
            threads.progress(f32::from(tree.cycles) / f32::from(cycles));
        }
        Ok(tree)
    }

    /// How many metamers it has.
    pub fn live_metamers(&self) -> usize {
        self.metamers.len()
    }

    /// How many metamers it has made, with those that it has shed.
    pub fn made_metamers(&self) -> usize {
        self.internodes.len()
    }

    /// Whether any of it is in its crown, as all of a tree without one is.
    pub(crate) fn has_reached_crown(&self) -> bool {
        let mut tips = self.internodes.iter().map(|internode| internode.tip);
        tips.any(|tip| self.surroundings.is_in_crown(tip.into()))
    }

    /// One upright metamer.
    fn seedling(
        habit: &'a Habit,
        surroundings: &'a Surroundings,
        seed: Seed,
        threads: &impl Threads,
    ) -> Result<Self> {
        let tip = Vec3A::Y;
        let around = on_circle(TAU * seed.named("first bud").unit());
        let internode = Internode {
            tip: tip.into(),
            heading: Vec3::Y,
            bud_side: Vec3::new(around.x, 0.0, around.y),
            seed,
            cycle: 0,
            progress: 0.0,
            order: 0,
        };
        let metamer = Metamer {
            parent: 0,
            internode: 0,
            exposure: surroundings.exposure(tip),
            shed_pipes: 0,
            voxel: Voxel::at(tip),
            role: Role::Continuation,
            has_terminal_bud: true,
            has_lateral_bud: false,
        };
        let mut shadows = ShadowGrid::new(habit);
        shadows.update([metamer.voxel].into_iter(), &[], threads)?;
        Ok(Self {
            habit,
            surroundings,
            metamers: vec![metamer],
            internodes: vec![internode],
            shadows,
            cycles: 0,
            light: Light::default(),
            allocation: Allocation::default(),
        })
    }

    fn grow_one_cycle(&mut self, threads: &impl Threads) -> Result<()> {
        let habit = self.habit;
        let fork = Fork {
            apical_control: habit.apical_control_after(self.cycles),
        };
        self.cycles += 1;

        // Light, shedding and allocation.
        let bare_height = self.bare_height();
        let shedding = Shedding {
            min_light: habit.shedding,
            lowest_limb_layer: bare_height.ceil() as i16,
        };
        self.light
            .measure(&mut self.metamers, &self.shadows, fork, shedding);
        let resource = RESERVE + habit.vigor * self.light.subtrees[0].light;
        self.allocation
            .share(resource, &mut self.metamers, &self.light, fork);

        // New shoots. All of them see the last cycle's shadows.
        let first_new = self.metamers.len();
        let season = Season::new(
            habit,
            self.surroundings,
            &self.shadows,
            self.cycles,
            bare_height,
        );
        for buds in self.allocation.buds.chunks(BUDS_PER_CHECK) {
            for &bud in buds {
                season.grow(bud, &mut self.metamers, &mut self.internodes);
            }
            threads.check_cancelled()?;
            if self.internodes.len() > MAX_METAMERS {
                return Err(too_large());
            }
        }

        // Their shadows.
        let new_metamers = &self.metamers[first_new..];
        let new_voxels = new_metamers.iter().map(|metamer| metamer.voxel);
        self.shadows
            .update(new_voxels, &self.allocation.shed, threads)
    }

    /// The height, in internodes, under which the trunk has no limbs in this cycle.
    fn bare_height(&self) -> f32 {
        let metres = self.surroundings.bare_trunk(self.habit);
        (metres / self.habit.internode).min(MAX_BARE_SHARE * self.shadows.top_layer() as f32)
    }
}

fn too_large() -> Error {
    let message = format!("the tree grows past the limit of {MAX_METAMERS} metamers");
    let help = "lower `years` or `vigor`, or raise `shadow`";
    Error::new(message).help(help).parameter("years")
}
