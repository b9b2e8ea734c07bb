//! Places leaves on the outer metamers of a tree.

use crate::tree::Tree;
use crate::wood::Wood;
use spinney_sdk::data::{Frame, Leaf};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Error, Result, Seed, parameters};

/// The most segments and leaves in a plant.
const MAX_ELEMENTS: usize = 5_000_000;
/// The weight of the twig's direction in a leaf's, against a random vector of about length 1.
const TWIG_WEIGHT: f32 = 0.9;
/// How much of that random vector's height is kept. Leaves that lie flatter catch more light.
const RANDOM_HEIGHT: f32 = 0.6;
/// The largest share by which a leaf is longer or shorter than the mean.
const SIZE_VARIATION: f32 = 0.25;
/// A seedling's leaves have this share of their size, and reach all of it at [`FULL_SIZE_AGE`].
/// A painted leaf is a whole twig, which would dwarf a seedling.
const SEEDLING_SIZE: f32 = 0.4;
const FULL_SIZE_AGE: f32 = 8.0;

parameters! {
    /// Where the leaves are, and how large.
    #[derive(Clone, Debug)]
    pub struct Foliage {
        /// How many leaves a leafy metamer bears, on average.
        pub leaves: f32 = 1 => range(0, 16).group("Leaves"),
        /// How many metamers are leafy, counted back from the farthest tip of each branch.
        pub leafy_metamers: u32 = 4 => range(1, 1000).group("Leaves"),
        /// The length of a leaf.
        pub leaf_size: f32 = 0.4 => range(0.001, 100).unit("m").group("Leaves"),
    }
}

impl Foliage {
    /// The leaves on the `wood` of a `tree` of this `age`, in the order of their segments.
    pub fn place(&self, tree: &Tree, wood: &Wood, age: f32) -> Result<Vec<Leaf>> {
        let maturity = (age / FULL_SIZE_AGE).min(1.0);
        let leaf_size = self.leaf_size * (SEEDLING_SIZE + (1.0 - SEEDLING_SIZE) * maturity);
        let depths = depths_under_tips(wood);

        let mut leaves = Vec::new();
        for (index, segment) in wood.segments.iter().enumerate() {
            if depths[index] >= self.leafy_metamers {
                continue;
            }
            let metamer = &tree.metamers[wood.metamers[index] as usize];
            let internode = &tree.internodes[metamer.internode as usize];
            // The salts 0 and 1 make the seeds of the metamer's children.
            let seed = internode.seed.child(2);
            let count = (self.leaves + seed.unit()) as u64;
            for number in 0..count {
                let twig = Twig {
                    start: segment.start,
                    end: segment.end,
                    heading: internode.heading,
                };
                let frame = twig.leaf(leaf_size, seed.child(number));
                if !tree.surroundings.touches_obstacle(&frame) {
                    leaves.push(Leaf {
                        frame,
                        parent: index as i32,
                        organ: Leaf::LEAF,
                    });
                }
            }
            if wood.segments.len() + leaves.len() > MAX_ELEMENTS {
                let message =
                    format!("the tree grows past the limit of {MAX_ELEMENTS} segments and leaves");
                let error = Error::new(message).help("lower `leaves` or `years`");
                return Err(error.parameter("leaves"));
            }
        }
        Ok(leaves)
    }
}

/// The segment that a leaf grows from.
struct Twig {
    start: Vec3,
    end: Vec3,
    heading: Vec3,
}

impl Twig {
    /// A leaf of about this `size`, at a random place along it.
    fn leaf(&self, size: f32, seed: Seed) -> Frame {
        let [along, size_change, roll] = seed.child(0).in_cube().to_array();
        let scatter = seed.in_cube() * Vec3::new(1.0, RANDOM_HEIGHT, 1.0);
        let direction = (self.heading * TWIG_WEIGHT + scatter).normalize_or(self.heading);
        Frame::new(
            Leaf::rotation_toward(direction, roll),
            self.start.lerp(self.end, 0.5 + 0.5 * along),
            size * (1.0 + SIZE_VARIATION * size_change),
        )
    }
}

/// For each segment, how many others lie between it and its farthest tip.
fn depths_under_tips(wood: &Wood) -> Vec<u32> {
    let mut depths = vec![0; wood.segments.len()];
    for (index, segment) in wood.segments.iter().enumerate().rev() {
        if let Some(parent) = segment.parent_index() {
            depths[parent] = depths[parent].max(depths[index] + 1);
        }
    }
    depths
}
