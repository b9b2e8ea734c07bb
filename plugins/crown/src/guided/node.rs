//! The `GuidedLSystem` node.

use super::bridge::bridge;
use super::occupancy::OccupancyGrid;
use super::round::run_round;
use super::settings::{ChildTables, Settings};
use super::sprouting::Sprouter;
use crate::crown::Crown;
use crate::field::DistanceField;
use crate::trim;
use spinney_sdk::data::Plant;
use spinney_sdk::glam::Vec3;
use spinney_sdk::portable::{ln, pow};
use spinney_sdk::{
    Context, Declaration, Node, Parameters, Port, Result, Seed, Setup, Skeleton, Table, Threads,
};

/// The resolution of the distance field along the crown's longest side: enough to lead limbs around
/// a bend.
const FIELD_CELLS: f32 = 14.0;
/// How many points are checked for parts of the crown that growth has missed.
const PROBE_COUNT: usize = 300;
/// The first cells are about as large as the spacing of this many points.
const COARSEST_POINTS: usize = 60;
/// The cells of round 0, as a share of the branches' spacing. That leaves most cells free, so that
/// few children are lost.
const TWIG_CELL: f32 = 0.74;
/// The factor on the cells from one round to the next, up to round 0.
const LIMB_SHRINK: f32 = 0.62;
/// The factor after round 0. Only a crown that is hard to fill gets that far.
const TWIG_SHRINK: f32 = 0.9;
/// From this round on, what is still missing is made by halving segments.
const LAST_ROUND: i32 = 30;
/// With fewer segments than this, chance may leave a whole side bare, so every joint sprouts
/// several times in a round.
const FEW_SEGMENTS: usize = 600;
const TRIES_WHILE_FEW: usize = 4;

pub struct GuidedLSystem {
    crown: Crown,
    settings: Settings,
    field: DistanceField,
    tables: ChildTables,
    /// Points all over the crown that growth must come near, sorted by their distance from the
    /// trunk.
    probes: Vec<Vec3>,
}

impl Setup for GuidedLSystem {
    fn declare() -> Vec<Declaration> {
        Crown::declare::<Settings>()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let mut crown = Crown::read(parameters, cx)?;
        // No branch ends outside the crown to begin with.
        crown.prune = false;
        let settings = Settings::read(parameters)?;

        let (field, mut probes) = cx.join(
            || {
                Ok(DistanceField::new(
                    &crown.volume,
                    crown.entry,
                    FIELD_CELLS,
                    0.0,
                ))
            },
            || Ok(crown.volume.sample(PROBE_COUNT, Seed(0))),
        )?;
        // Positive floats sort as their bits do.
        probes.sort_by_cached_key(|&probe| field.path_from(probe).length.to_bits());
        Ok(Self {
            tables: ChildTables::new(&settings),
            crown,
            settings,
            field,
            probes,
        })
    }
}

impl Node for GuidedLSystem {
    const NAME: &str = "GuidedLSystem";
    const HELP: &str =
        "Sprouts random branches, and keeps those that stay in a crown: by far the fastest.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let crown = &self.crown;
        let mut skeleton = crown.trunk(cx.seed);
        let entry = skeleton.segments() as u32;
        skeleton.joints.reserve(crown.branches);

        // Rounds below 0 have large cells and grow the limbs. Round 0 grows the twigs.
        for round in -self.limb_rounds()..LAST_ROUND {
            let mut sprouter = self.sprouter(round, &skeleton, entry, cx.seed);
            let is_sparse = self.settings.avoid && skeleton.segments() < FEW_SEGMENTS;
            let tries = if is_sparse { TRIES_WHILE_FEW } else { 1 };
            for _ in 0..tries {
                run_round(&mut sprouter, &mut skeleton, entry, cx)?;
                sprouter.seed = sprouter.seed.named("again");
            }
            if round < 0 {
                self.reach_bare_parts(&mut sprouter, &mut skeleton, entry, cx)?;
            }
            if skeleton.segments() >= crown.branches {
                break;
            }
        }

        trim::smooth(&mut skeleton, &crown.volume);
        crown.output(skeleton, cx)
    }
}

impl GuidedLSystem {
    fn twig_cell_size(&self) -> f32 {
        self.crown.spacing(self.crown.branches) * TWIG_CELL
    }

    /// How many rounds it takes to shrink the coarsest cells to those of the twigs.
    fn limb_rounds(&self) -> i32 {
        if !self.settings.avoid {
            return 0;
        }
        let ratio = self.twig_cell_size() / self.crown.spacing(COARSEST_POINTS);
        ((ln(ratio) / ln(LIMB_SHRINK)) as i32).max(0)
    }

    /// The sprouter of a round, in whose grid the joints from `entry` on have taken their cells.
    fn sprouter(&self, round: i32, skeleton: &Skeleton, entry: u32, seed: Seed) -> Sprouter<'_> {
        let twig_cell_size = self.twig_cell_size();
        let shrink = if round < 0 { LIMB_SHRINK } else { TWIG_SHRINK };
        let cell_size = twig_cell_size * pow(shrink, round as f32);

        let mut grid = OccupancyGrid::new(&self.crown.volume, cell_size);
        for joint in &skeleton.joints[entry as usize..] {
            grid.take(grid.cell_of(joint.position.into()));
        }
        Sprouter {
            crown: &self.crown,
            settings: &self.settings,
            field: &self.field,
            tables: &self.tables,
            grid,
            // A joint for about every two twig cells.
            segments_per_child: (0.5 * cell_size / twig_cell_size).ceil() as u32,
            seed: seed.child(round as u64),
        }
    }

    /// Leads a limb to each probe that has no branch near it, and lets that limb sprout.
    fn reach_bare_parts(
        &self,
        sprouter: &mut Sprouter,
        skeleton: &mut Skeleton,
        entry: u32,
        cx: &Context,
    ) -> Result<()> {
        for &probe in &self.probes {
            let first_new_joint = skeleton.joints.len() as u32;
            if sprouter.grid.is_free_around(probe.into())
                && bridge(sprouter, probe, skeleton, entry)
            {
                run_round(sprouter, skeleton, first_new_joint, cx)?;
            }
        }
        Ok(())
    }
}
