//! The model's parameters. The two tables here give each its name in scenes and in Arbaro's files,
//! its default, its range and its help.

mod field;
mod shape;

pub use field::{FIELDS, Field};
pub use shape::Shape;

use field::fields;
use spinney_sdk::{Declaration, Error, Result};

/// The levels that have parameters of their own. Deeper ones reuse the last.
pub const LEVEL_COUNT: usize = 4;
/// The most children that a stem can be asked for.
pub const MAX_BRANCHES: u32 = 5000;
/// The end of a range that has no natural end. The inspector narrows so wide a slider to the
/// neighbourhood of its value.
const WIDE: i32 = 10_000;

/// The inspector's headings, in their order.
const GROUPS: [&str; 7] = [
    "Tree", "Trunk", "Level 1", "Level 2", "Level 3", "Leaves", "Pruning",
];

fields! {
    /// The parameters of the whole tree.
    pub struct General {
        /// The tree's size: about its height.
        scale: f32 = 10, "Scale" => range(0.001, WIDE).unit("m").group("Tree"),
        /// Each tree is larger or smaller by up to this, but has at least a tenth of `scale`.
        scale_variation: f32 = 0, "ScaleV" => range(0, WIDE).unit("m").group("Tree"),
        /// The crown's outline, which sets the length of the limbs at each height.
        shape: Shape = 0, "Shape" => group("Tree"),
        /// The share of the trunk that is bare.
        base_size: f64 = 0.25, "BaseSize" => range(0, 1).group("Tree"),
        /// The trunk's radius, as a share of its length.
        ratio: f32 = 0.05, "Ratio" => range(1e-6, 10).group("Tree"),
        /// How much thinner a short branch is than its parent. With 1 it has the same proportions.
        ratio_power: f32 = 1, "RatioPower" => range(-2, 6).group("Tree"),
        /// How strongly the stems of level 2 and deeper turn upward. They hang if it is negative.
        attraction_up: f32 = 0, "AttractionUp" => range(-20, 20).group("Tree"),
        /// How many levels of stems there are, counting the trunk. Those past 3 are like level 3.
        levels: u32 = 3, "Levels" => range(1, 9).group("Tree"),
        /// Into how many pieces a turn of a helix, a bead or a round end is cut. With 1, they are
        /// drawn as straight, plain segments.
        subdivisions: u32 = 1, "" => range(1, 16).group("Tree"),

        /// How much wider the trunk is at the ground, as a share of its radius.
        flare: f32 = 0.5, "Flare" => range(-1, 8).group("Trunk"),
        /// How many ridges run up the trunk. At most 31 are drawn.
        lobes: u32 = 0, "Lobes" => range(0, 60).group("Trunk"),
        /// How far the ridges stand out, as a share of the radius. At most 0.6 is drawn.
        lobe_depth: f32 = 0, "LobeDepth" => range(0, 1).group("Trunk"),
        /// A factor on the trunk's radius that its branches do not inherit.
        radius_scale: f32 = 1, "0Scale" => range(1e-6, WIDE).group("Trunk"),
        /// How many further stems the trunk splits into after its first segment.
        base_splits: u32 = 0, "0BaseSplits" => range(0, MAX_BRANCHES).group("Trunk"),

        /// The most leaves on a stem of the last level. If it is negative, they are a fan at the
        /// tip. Their angles are those of the level after the last.
        leaves: i32 = 0, "Leaves" => range(-WIDE, WIDE).group("Leaves"),
        /// The length of a leaf.
        leaf_size: f32 = 0.2, "LeafScale" => range(1e-6, WIDE).unit("m").group("Leaves"),
        /// The width of a leaf, as a share of its length.
        leaf_width: f32 = 0.5, "LeafScaleX" => range(1e-6, WIDE).group("Leaves"),
        /// How the number of leaves on a stem changes from its parent's base to its parent's tip.
        leaf_distribution: Shape = 4, "LeafDistrib" => group("Leaves"),
        /// How far the leaves turn to face outward and upward.
        leaf_bend: f32 = 0.3, "LeafBend" => range(0, 1).group("Leaves"),
        /// The gap between a stem and its leaf, in lengths of the leaf.
        leaf_stem_length: f32 = 0.5, "LeafStemLen" => range(-10, 10).group("Leaves"),
        /// The share of the leaves that are made. They are enlarged to cover the same area.
        leaf_quality: f64 = 1, "LeafQuality" => range(1e-6, 1).group("Leaves"),

        /// How far stems are shortened to fit the envelope: from 0 for not at all to 1.
        prune_ratio: f32 = 0, "PruneRatio" => range(0, 1).group("Pruning"),
        /// The envelope's radius, as a share of the tree's size.
        prune_width: f32 = 0.5, "PruneWidth" => range(0, 2).group("Pruning"),
        /// Where the envelope is widest: from 0 at the crown's base to 1 at its top.
        prune_width_peak: f32 = 0.5, "PruneWidthPeak" => range(0, 1).group("Pruning"),
        /// The envelope's curve below its widest: full under 1, straight at 1, hollow above.
        prune_power_low: f32 = 0.5, "PrunePowerLow" => range(0, WIDE).group("Pruning"),
        /// The envelope's curve above its widest: full under 1, straight at 1, hollow above.
        prune_power_high: f32 = 0.5, "PrunePowerHigh" => range(0, WIDE).group("Pruning"),
    }
}

fields! {
    /// The parameters of the stems of one level. The defaults are listed from level 0, and the last
    /// holds for the remaining levels.
    pub struct Level {
        /// The most of these stems that one parent bears.
        branches: u32 = 1 | 10 | 5, "Branches" => range(0, MAX_BRANCHES),
        /// From 0, for whorls at the joints of the parent, to 1, for even spacing.
        branch_distribution: f32 = 0 | 1, "BranchDist" => range(0, 1),
        /// A stem's length, as a share of its parent's. A trunk's is a share of `scale`.
        length: f32 = 1 | 0.5, "Length" => range(0, WIDE),
        /// That share varies by up to this from one parent to the next.
        length_variation: f32 = 0, "LengthV" => range(0, WIDE),
        /// The angle between a stem and its parent. A trunk's is from the vertical.
        down_angle: f32 = 0 | 30, "DownAngle" => range(-180, 180).unit("°"),
        /// That angle varies at random by up to this. If it is negative, the angle instead narrows
        /// from the parent's base to its tip.
        down_angle_variation: f32 = 0, "DownAngleV" => range(-180, 180).unit("°"),
        /// The turn around the parent from one stem to the next. If it is negative, they stand on
        /// alternate sides, and with -90 they lie in one plane.
        rotate: f32 = 0 | 120, "Rotate" => range(-360, 360).unit("°"),
        /// That turn varies by up to this.
        rotate_variation: f32 = 0, "RotateV" => range(-360, 360).unit("°"),
        /// How far a stem bends over its length, away from its parent's tip.
        curve: f32 = 0, "Curve" => range(-500, 500).unit("°"),
        /// Unless it is 0, the bend of a stem's second half. `curve` is then that of the first.
        curve_back: f32 = 0, "CurveBack" => range(-500, 500).unit("°"),
        /// How crooked a stem is. If it is negative, the stem is a helix of this pitch angle, which
        /// needs `subdivisions`.
        curve_variation: f32 = 0, "CurveV" => range(-90, 900).unit("°"),
        /// How many segments a stem has.
        curve_resolution: u32 = 3 | 3 | 1, "CurveRes" => range(1, WIDE),
        /// 0 is a cylinder, 1 a cone, 2 a cylinder with a round end, and 3 a string of beads.
        taper: f32 = 1, "Taper" => range(0, 3),
        /// How many clones branch off at each joint, on average.
        splits: f64 = 0, "SegSplits" => range(0, 8),
        /// How far from the vertical a clone leaves its stem.
        split_angle: f32 = 0, "SplitAngle" => range(0, 180).unit("°"),
        /// That angle varies by up to this.
        split_angle_variation: f32 = 0, "SplitAngleV" => range(0, 180).unit("°"),
    }
}

/// A species: a value for each of the model's parameters. The default is Arbaro's.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub(crate) general: General,
    pub(crate) levels: [Level; LEVEL_COUNT],
}

impl Default for Model {
    fn default() -> Self {
        let mut model = Self {
            general: General::default(),
            levels: Default::default(),
        };
        for field in FIELDS.iter() {
            field.set(&mut model, field.default);
        }
        model
    }
}

impl Model {
    /// The name, the range and the help of each parameter.
    pub fn declarations() -> impl Iterator<Item = &'static Declaration> {
        FIELDS.iter().map(|field| &field.declaration)
    }

    /// Sets the parameter that scenes call `name`. A choice is given by its index.
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let Some(field) = Field::named(name) else {
            return Err(Error::new(format!("the model has no parameter `{name}`")));
        };
        if let Err(rule) = field.check(value) {
            return Err(Error::new(format!("`{name}` {rule}")).parameter(name));
        }
        field.set(self, value);
        Ok(())
    }

    /// The parameters of the stems of a level, however deep.
    #[inline]
    pub(crate) fn level(&self, level: usize) -> &Level {
        &self.levels[level.min(LEVEL_COUNT - 1)]
    }

    /// The parameters of the levels that have stems.
    pub(crate) fn levels_in_use(&self) -> impl Iterator<Item = &Level> {
        self.levels.iter().take(self.general.levels as usize)
    }
}
