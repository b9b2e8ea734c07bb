//! The default scheme.

use crate::{TREES, levels, octahedral};
use spinney_sdk::data::{Drawable, Elements, Level};
use spinney_sdk::{Context, Node, Port, Result, Table, parameters};

/// A tree smaller than this many pixels is an impostor.
const IMPOSTOR_PIXELS: f32 = 125.0;
/// The side of a baked view: just enough for the largest impostor.
const IMPOSTOR_TILE_PIXELS: u32 = 128;
/// The views along a side of the atlas.
const IMPOSTOR_VIEWS: u32 = 6;
/// How many trees of each species are baked.
const IMPOSTOR_VARIANTS: u32 = 4;
/// In a forest with a canopy, no impostor is drawn where the usual tree is smaller than this many pixels.
const IMPOSTORS_END_PIXELS: f32 = 7.0;
/// The canopy is drawn where the usual tree is smaller than this. It overlaps the impostors, so no gap shows.
const CANOPY_START_PIXELS: f32 = 8.0;
/// A segment that is wider than this many pixels has the sides and rings that lobes and collars need.
const CLOSE_UP_PIXELS: f32 = 40.0;
/// One that is wider than this is a limb, whose end is closed.
const LIMB_PIXELS: f32 = 9.0;
/// A segment that is narrower than this is a twig, which is a flat ribbon.
const TWIG_PIXELS: f32 = 3.0;
/// How many segments and leaves of a forest are drawn at once, at a quality of 1 or less.
const MAX_ELEMENTS: f32 = 2e6;
/// The highest quality that an adapter has by default. An automatic quality gets enough elements for it.
const CARD_QUALITY: f32 = 2.0;
/// The default quality for a single plant, which costs little and is there to be looked at.
const SINGLE_PLANT_QUALITY: f32 = 1.5;
/// A smaller forest has few enough impostors, and edges that a canopy would blur.
const CANOPY_TREES: usize = 30_000;

parameters! {
    pub struct AutoLod {
        /// The trees.
        forest: Table => accepts(TREES),
        /// How far detail reaches: 2 keeps each level to twice the distance. Without it, 0.8 on a software adapter,
        /// 1.2 on an integrated one and 2 on a graphics card.
        quality: Option<f32> => range(0.25, 10),
    }
}

impl Node for AutoLod {
    const NAME: &str = "AutoLod";
    const HELP: &str = "Chooses by size on screen: curved branches, simpler ones, impostors, and a merged canopy at the horizon.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];
    const DEFAULT_VIEW: bool = true;

    fn run(&self, cx: &Context) -> Result<()> {
        let forest = crate::forest(&self.forest)?;
        let mut drawable = Drawable {
            forest,
            levels: levels::for_baking(),
            bakes: Vec::new(),
            max_elements: u32::MAX,
            quality: self.quality,
        };
        let tree_count = drawable.forest.trees.len();
        if tree_count == 1 {
            drawable.levels.extend(geometry_levels(0.1, 1.0));
            drawable.quality = self.quality.or(Some(SINGLE_PLANT_QUALITY));
        } else {
            for mut level in geometry_levels(0.6, 9.0) {
                level.tree_pixels = [IMPOSTOR_PIXELS, f32::MAX];
                drawable.levels.push(level);
            }
            drawable
                .levels
                .extend(far_levels(tree_count >= CANOPY_TREES));
            drawable.bakes.push(octahedral::bake(
                IMPOSTOR_VIEWS,
                IMPOSTOR_TILE_PIXELS,
                IMPOSTOR_VARIANTS,
            ));
            drawable.max_elements =
                (MAX_ELEMENTS * self.quality.unwrap_or(CARD_QUALITY).max(1.0)) as u32;
        }
        cx.output(0, &drawable);
        Ok(())
    }
}

/// The wood and the leaves of a near tree. Twigs and leaves are thinned below these sizes, in pixels.
fn geometry_levels(thin_twigs_below: f32, thin_leaves_below: f32) -> [Level; 5] {
    let mut close_ups = levels::capped_tubes("close-ups", 36, 13);
    close_ups.segment_pixels = [CLOSE_UP_PIXELS, f32::MAX];
    let mut limbs = levels::capped_tubes("limbs", 12, 4);
    limbs.segment_pixels = [LIMB_PIXELS, CLOSE_UP_PIXELS];
    let mut branches = levels::tubes("branches", 5, 3);
    branches.segment_pixels = [TWIG_PIXELS, LIMB_PIXELS];
    let mut twigs = levels::ribbons("twigs", thin_twigs_below);
    twigs.segment_pixels = [0.0, TWIG_PIXELS];
    [
        close_ups,
        limbs,
        branches,
        twigs,
        levels::leaves("leaves", thin_leaves_below),
    ]
}

/// The impostors, and beyond them the canopy if there is one.
fn far_levels(has_canopy: bool) -> Vec<Level> {
    let mut impostors = octahedral::level(IMPOSTOR_VIEWS);
    if !has_canopy {
        impostors.tree_pixels = [0.0, IMPOSTOR_PIXELS];
        return vec![impostors];
    }
    // The canopy also stands for any tree under two pixels.
    impostors.tree_pixels = [2.0, IMPOSTOR_PIXELS];
    impostors.stand_pixels = [IMPOSTORS_END_PIXELS, f32::MAX];

    // A cell has 16 by 16 squares: `GRID` in `ground.wgsl`.
    let shader = levels::include("canopy.wgsl");
    let mut canopy = Level::grid("canopy", &shader, Elements::Cells, [17, 17], |x, z| {
        [x, z, 0.0, 0.0]
    });
    canopy.stand_pixels = [0.0, CANOPY_START_PIXELS];
    vec![impostors, canopy]
}
