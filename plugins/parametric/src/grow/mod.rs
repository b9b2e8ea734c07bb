//! Grows a plant from a [`Model`].
//!
//! The paper's Z is Y here: the world's up, and the direction in which a stem grows.

mod angles;
mod bearing;
mod chance;
mod course;
mod leaves;
mod meter;
mod orientation;
mod placement;
mod profile;
mod pruning;
mod stem;
mod wood;

use crate::model::Model;
use crate::size::Estimate;
use chance::{Draw, StemSeed};
use course::Axis;
use leaves::Foliage;
use meter::Meter;
use profile::Profile;
use pruning::Envelope;
use spinney_sdk::Seed;
use spinney_sdk::data::{Plant, Section, WithExtras};
use spinney_sdk::modify::LimbNames;
use stem::{Grower, LevelState, Stem};
use wood::{Attachment, Wood};

/// However large `scale_variation` is, a tree has this share of `scale`.
pub(crate) const MIN_SIZE: f32 = 0.1;
/// The most children of one stem or clone. The limb numbers above it are those of clones.
const MAX_CHILDREN: u32 = 9999;
/// Memory is reserved for at most this many segments or leaves, since an estimate can be far too high.
const MAX_RESERVED_ROWS: f64 = 1e6;

/// A plant, with figures on its levels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tree {
    /// It has the columns [`Section::COLUMN`] and [`LimbNames::COLUMN`], and the default look.
    pub plant: WithExtras<Plant>,
    /// The figures of each level, from the trunk's.
    pub levels: Vec<LevelTotals>,
}

/// What the stems of one level come to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LevelTotals {
    /// How many there are, without their clones.
    pub stems: u32,
    /// How many clones they have.
    pub clones: u32,
    /// The length of the stems and the clones in metres. A helix is measured along its axis.
    pub length: f64,
}

/// Why no tree was grown.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum GrowthError {
    /// It would have more segments and leaves than the limit allows.
    TooLarge,
    /// It is no longer wanted.
    Cancelled,
}

/// Grows a tree of at most `limit` segments and leaves.
pub fn grow(
    model: &Model,
    seed: Seed,
    limit: u32,
    is_cancelled: &dyn Fn() -> bool,
) -> Result<Tree, GrowthError> {
    let general = &model.general;
    let seed = StemSeed(seed);
    let size = general.scale + seed.draw(Draw::Size, 0).x * general.scale_variation;
    let size = size.max(MIN_SIZE * general.scale);
    let estimate = Estimate::of(model);
    let capacity = |rows: f64| rows.min(MAX_RESERVED_ROWS) as usize;
    let mut grower = Grower {
        model,
        size,
        envelope: Envelope::of(general, size),
        wood: Wood::with_capacity(capacity(estimate.segments)),
        foliage: Foliage::new(model, capacity(estimate.leaves)),
        meter: Meter::new(limit, is_cancelled),
    };
    let mut levels: Vec<LevelState> = (0..general.levels as usize)
        .map(|depth| LevelState::new(model, depth))
        .collect();

    let mut azimuth = 0.0;
    for number in 1..=model.level(0).branches {
        let trunk = trunk(model, size, seed, number, &mut azimuth);
        grower.grow_stem(trunk, &mut levels)?;
    }

    let mut plant = WithExtras::new(Plant {
        segments: grower.wood.segments.into(),
        leaves: grower.foliage.finish().into(),
        ..Plant::default()
    });
    let columns = &mut plant.extras.segments;
    columns.set_column(Section::COLUMN, &grower.wood.sections.into());
    columns.set_column(LimbNames::COLUMN, &grower.wood.limb_numbers.into());
    Ok(Tree {
        plant,
        levels: levels.iter().map(|level| level.totals).collect(),
    })
}

/// The trunk with this number, of a tree of this `size`. `azimuth` is that of the trunk before it.
fn trunk<'a>(
    model: &'a Model,
    size: f32,
    tree_seed: StemSeed,
    number: u32,
    azimuth: &mut f32,
) -> Stem<'a> {
    let level = model.level(0);
    let seed = tree_seed.offspring(number);

    let random = seed.draw(Draw::Placement, 0);
    *azimuth = angles::wrapped(*azimuth + level.rotate + random.y * level.rotate_variation);
    let down_angle = level.down_angle + random.z * level.down_angle_variation;

    let random = seed.draw(Draw::Placement, 1);
    let position = angles::horizontal(180.0 * random.x) * random.y * level.branch_distribution;

    let length = size * (level.length + seed.draw(Draw::Size, 0).x * level.length_variation);
    Stem {
        axis: Axis {
            seed,
            number,
            source: 0,
        },
        base: Attachment { position, row: -1 },
        rotation: angles::turn_and_tilt(*azimuth, down_angle),
        profile: Profile {
            length,
            base_radius: length * model.general.ratio,
            taper: level.taper,
            trunk: Some(&model.general),
        },
        origin: None,
    }
}
