//! The `Foliage` node: new leaves, flowers and fruit on any skeleton.

mod light;
mod look;
mod node;
mod placing;
mod twigs;

pub use node::Foliage;

use crate::parallel::map_rows;
use light::LightGrid;
use placing::Organ;
use spinney_sdk::data::{Attributes, AttributesBuilder, Leaf, Plant, WithExtras};
use spinney_sdk::{Error, Result, Seed, Threads, parameters};
use twigs::{Twig, Twigs};

/// The most segments and leaves that a plant may have together.
const MAX_ELEMENTS: usize = 5_000_000;
/// The attribute of each new leaf: the share of the sky's light that reaches its twig.
const LIGHT_ATTRIBUTE: &str = "light";

/// The automatic `twig_length` and `leaf_size`, as shares of the diagonal of the wood's box.
const TWIG_SHARE: f32 = 0.09;
const LEAF_SHARE: f32 = 0.025;
/// A skeleton whose twigs add up to fewer diagonals than this is sparse, as a palm is. Its twigs are
/// the longer share of the diagonal instead.
const SPARSE_TWIGS: f32 = 8.0;
const SPARSE_TWIG_SHARE: f32 = 0.22;
/// With the automatic density, the leaves' squares would cover the crown's surface this many times.
const COVER: f32 = 11.0;
/// It puts at most this many leaves on a leaf's length of twig, however few the twigs are.
const MAX_LEAVES_PER_LEAF_LENGTH: f32 = 10.0;
/// And it makes at most this many in all, however small the leaves are.
const MAX_AUTOMATIC_LEAVES: f32 = 200_000.0;
/// The automatic sizes of a flower and a fruit, as shares of a leaf's.
const FLOWER_SHARE: f32 = 0.4;
const FRUIT_SHARE: f32 = 0.3;

parameters! {
    /// Where a plant's new leaves, flowers and fruit grow.
    #[derive(Clone, Debug)]
    pub struct FoliageSettings {
        /// The leaves on a metre of twig in full light; without it, as many as fill the crown.
        pub density: Option<f32> => range(0, 10000).unit("1/m"),
        /// The length of a leaf; without it, one that suits the plant's size.
        pub leaf_size: Option<f32> => range(0.0001, 100).unit("m"),
        /// Whether the plant keeps the leaves, flowers and fruit that it has.
        pub keep_leaves: bool = false,
        /// Wood is a twig, and bears them, if all its tips are within this length of wood; without
        /// it, a length that suits the plant's size.
        pub twig_length: Option<f32> => range(0.001, 1000).unit("m").group("Where they grow"),
        /// The lowest branch order that bears them: 0 is a stem, 1 a limb of a stem, and so on.
        pub min_order: u32 = 0 => range(0, 100).group("Where they grow"),
        /// How much they need light. With 0 they grow in any shade, and with 1 in proportion to the
        /// light that the crown lets through.
        pub light: f32 = 0.6 => range(0, 1).group("Where they grow"),
        /// The angle between a leaf and its twig.
        pub angle: f32 = 55 => range(0, 180).unit("°").group("How they are held"),
        /// How much leaves hang down. With 1 they point at the ground.
        pub droop: f32 = 0.1 => range(0, 1).group("How they are held"),
        /// The flowers on a metre of twig in full light.
        pub flowers: f32 = 0 => range(0, 10000).unit("1/m").group("Flowers and fruit"),
        /// The length of a flower; without it, one that suits the leaves.
        pub flower_size: Option<f32> => range(0.0001, 100).unit("m").group("Flowers and fruit"),
        /// The fruits on a metre of twig in full light.
        pub fruit: f32 = 0 => range(0, 10000).unit("1/m").group("Flowers and fruit"),
        /// The length of a fruit; without it, one that suits the leaves.
        pub fruit_size: Option<f32> => range(0.0001, 100).unit("m").group("Flowers and fruit"),
    }
}

/// The value that each optional setting has when it is left out.
#[derive(Clone, Copy, Debug)]
pub struct AutomaticFoliage {
    /// In leaves a metre.
    pub density: f32,
    /// In metres, as are the others.
    pub leaf_size: f32,
    /// The length of wood that bears leaves.
    pub twig_length: f32,
    /// The length of a flower.
    pub flower_size: f32,
    /// The length of a fruit.
    pub fruit_size: f32,
    /// The length of all the twigs together. With 0, nothing has grown.
    pub total_twig_length: f32,
}

/// Grows leaves, flowers and fruit on the twigs of `plant`.
pub fn add_foliage(
    plant: &mut WithExtras<Plant>,
    settings: &FoliageSettings,
    seed: Seed,
    threads: &impl Threads,
) -> Result<AutomaticFoliage> {
    let diagonal = twigs::diagonal(plant);
    let leaf_size = settings.leaf_size.unwrap_or(LEAF_SHARE * diagonal);

    let find_twigs = |length: f32| Twigs::find(plant, length, settings.min_order, seed, threads);
    let mut twig_length = settings.twig_length.unwrap_or(TWIG_SHARE * diagonal);
    let mut twigs = find_twigs(twig_length)?;
    let is_sparse = twigs.total_length < SPARSE_TWIGS * diagonal;
    if is_sparse && settings.twig_length.is_none() {
        twig_length = SPARSE_TWIG_SHARE * diagonal;
        twigs = find_twigs(twig_length)?;
    }

    let automatic = AutomaticFoliage {
        density: automatic_density(&twigs, leaf_size),
        leaf_size: LEAF_SHARE * diagonal,
        twig_length,
        flower_size: FLOWER_SHARE * leaf_size,
        fruit_size: FRUIT_SHARE * leaf_size,
        total_twig_length: twigs.total_length,
    };
    let density = settings.density.unwrap_or(automatic.density);

    let kept_leaves: &[Leaf] = if settings.keep_leaves {
        &plant.leaves
    } else {
        &[]
    };
    let grid = LightGrid::new(&twigs, density * leaf_size * leaf_size, kept_leaves);
    let light_of = |_, twig: &Twig| grid.light_at(twig.middle());
    let lights = map_rows(&twigs.list, threads, light_of)?;
    for (twig, light) in twigs.list.iter_mut().zip(lights) {
        twig.light = light;
    }

    let organs = [
        Organ::leaves(density, leaf_size, settings),
        Organ::flowers(
            settings.flower_size.unwrap_or(automatic.flower_size),
            settings,
        ),
        Organ::fruit(
            settings.fruit_size.unwrap_or(automatic.fruit_size),
            settings,
        ),
    ];
    check_count(&organs, &twigs, plant.segments.len() + kept_leaves.len())?;
    let grown = placing::place(&organs, &twigs.list, kept_leaves, threads)?;

    let mut new_attributes = Attributes::default();
    let new_count = grown.lights.len();
    new_attributes.set(LIGHT_ATTRIBUTE, grown.lights);
    let mut builder = AttributesBuilder::default();
    builder.append(&plant.extras.leaves, 0..kept_leaves.len());
    builder.append(&new_attributes, 0..new_count);
    plant.extras.leaves = builder.finish();
    plant.leaves = grown.leaves.into();
    Ok(automatic)
}

fn automatic_density(twigs: &Twigs, leaf_size: f32) -> f32 {
    if twigs.total_length == 0.0 {
        return 0.0;
    }
    // About the surface of the ellipsoid in the box around the leaves.
    let size = twigs.max - twigs.min + leaf_size;
    let surface = size.x * size.y + size.y * size.z + size.z * size.x;
    let count = (COVER * surface / (leaf_size * leaf_size)).min(MAX_AUTOMATIC_LEAVES);
    (count / twigs.total_length).min(MAX_LEAVES_PER_LEAF_LENGTH / leaf_size)
}

/// Fails, before any memory is taken for them, if the organs would pass the limit.
fn check_count(organs: &[Organ], twigs: &Twigs, other_elements: usize) -> Result<()> {
    let mut total = other_elements as f64;
    for organ in organs.iter().filter(|organ| organ.density > 0.0) {
        let counts = twigs
            .list
            .iter()
            .map(|twig| f64::from(organ.mean_count(twig)));
        total += counts.sum::<f64>();
        if total > MAX_ELEMENTS as f64 {
            let message = format!(
                "the plant would have about {:.1} million segments and leaves, and the limit is {} million",
                total / 1e6,
                MAX_ELEMENTS / 1_000_000
            );
            let help = format!("lower `{}` or `twig_length`", organ.parameter);
            return Err(Error::new(message).help(help).parameter(organ.parameter));
        }
    }
    Ok(())
}
