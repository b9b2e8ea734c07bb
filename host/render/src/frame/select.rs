//! LOD selection: lists what each level of a layer draws in one view.

use crate::draw::batch::DrawCall;
use crate::draw::uniforms::Uniforms;
use crate::forest::atlas::BakedTree;
use crate::forest::resources::LayerResources;
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::frame::cull::{self, FADE_BAND, LodView, VisibleTree};
use crate::frame::expand;
use crate::frame::params::Mode;
use crate::gpu::Gpu;
use crate::land::ground::Ground;
use crate::shading::records::{CellRecord, DrawUniform, NO_FADE, TreeRecord};
use crate::tree::season::{self, ColorVariation};
use spinney_sdk::Seed;
use spinney_sdk::data::{Elements, Level, Site};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

/// The most that a tree leans, in metres for each metre up.
const MAX_LEAN: f32 = 0.05;
/// A cell's diagonal over its side, rounded up.
const CELL_DIAGONAL: f32 = 1.5;
/// Canopy cells are drawn from this many times nearer than their range, so that they can fade in.
const CANOPY_FADE_MARGIN: f32 = 1.5;

/// The colours that the debug views give to levels, and how much of a surface's own they hide.
const LEVEL_COLORS: [[f32; 3]; 8] = [
    [0.5, 0.5, 0.5],
    [0.5, 0.25, 0.02],
    [0.6, 0.02, 0.02],
    [0.6, 0.25, 0.01],
    [0.6, 0.55, 0.02],
    [0.03, 0.4, 0.05],
    [0.02, 0.15, 0.6],
    [0.35, 0.04, 0.5],
];
const LEVEL_COLOR_OPACITY: f32 = 0.9;

/// What one view draws of one layer.
pub struct Selection {
    /// The draws of each level.
    pub draws: Vec<Vec<DrawCall>>,
    /// How many trees are drawn segment by segment.
    pub expanded_trees: usize,
    /// How many trees are missing because the budget of elements ran out.
    pub left_out: usize,
}

/// Culls the forest for `view`, expands the near trees, and lists the draws of each level.
pub fn select(
    gpu: &Gpu,
    ground: &Ground,
    resources: &LayerResources,
    seasonal: &mut SeasonalLayer,
    view: &LodView,
    mode: Mode,
    uniforms: &mut Uniforms,
) -> Selection {
    let levels = &resources.drawable.levels;
    let visible = cull::visible_trees(view, resources, &seasonal.looks);

    let needs_expanding =
        |tree: &&VisibleTree| levels.iter().any(|level| tree.is_expanded_by(level));
    let near: Vec<&VisibleTree> = visible.iter().filter(needs_expanding).collect();
    let expanded_count = expand::expand_within_budget(gpu, resources, seasonal, &near);
    let (expanded, over_budget) = near.split_at(expanded_count);

    // Trees that are over the budget are drawn by a whole-tree level instead, if there is one.
    let fallback_level = nearest_whole_tree_level(levels);
    let fallback_distance = over_budget.first().map_or(f32::MAX, |tree| tree.distance);

    let selector = LodSelector {
        gpu,
        ground,
        resources,
        seasonal,
        view,
    };
    let mut draws = Vec::new();
    for (index, level) in levels.iter().enumerate() {
        if view.shadow_detail.is_some() && level.casts_shadow == 0 {
            draws.push(Vec::new());
            continue;
        }
        let marking = debug_marking(index, mode);
        draws.push(match level.elements {
            Elements::Segments | Elements::Leaves => {
                selector.element_draws(level, expanded, marking, uniforms)
            }
            Elements::Trees => {
                let fallback_from = if fallback_level == Some(index) {
                    fallback_distance
                } else {
                    f32::INFINITY
                };
                selector.whole_tree_draws(level, &visible, fallback_from, marking, uniforms)
            }
            Elements::Cells => selector.canopy_draws(level, marking, uniforms),
        });
    }

    let left_out = if fallback_level.is_some() {
        0
    } else {
        over_budget.len()
    };
    Selection {
        draws,
        expanded_trees: expanded_count,
        left_out,
    }
}

/// The index of the whole-tree level that draws the largest trees.
fn nearest_whole_tree_level(levels: &[Level]) -> Option<usize> {
    let max_pixels = |index: usize| levels[index].tree_pixels[1];
    (0..levels.len())
        .filter(|&index| levels[index].elements == Elements::Trees)
        .max_by(|&a, &b| max_pixels(a).total_cmp(&max_pixels(b)))
}

/// The colour, with its opacity, that `mode` lays over the level with this index.
fn debug_marking(level: usize, mode: Mode) -> Vec4 {
    match mode {
        Mode::Levels | Mode::Wireframe => {
            Vec3::from(LEVEL_COLORS[level % LEVEL_COLORS.len()]).extend(LEVEL_COLOR_OPACITY)
        }
        Mode::Coverage => Vec4::ONE,
        _ => Vec4::ZERO,
    }
}

/// Makes the draws of each kind of level, for one view.
struct LodSelector<'a> {
    gpu: &'a Gpu,
    ground: &'a Ground,
    resources: &'a LayerResources,
    seasonal: &'a SeasonalLayer,
    view: &'a LodView,
}

impl LodSelector<'_> {
    /// For a level of segments or leaves: one draw for each expanded tree in its range.
    fn element_draws(
        &self,
        level: &Level,
        trees: &[&VisibleTree],
        marking: Vec4,
        uniforms: &mut Uniforms,
    ) -> Vec<DrawCall> {
        let mut draws = Vec::new();
        for tree in trees {
            if let Some(fade) = tree.fade(level)
                && let Some(expanded) = self
                    .seasonal
                    .expanded_trees
                    .get(expand::key_of(self.resources, tree))
            {
                let placement = self.tree_record(level, tree, fade);
                draws.extend(expanded.draw_call(level, tree.detail, placement, marking, uniforms));
            }
        }
        draws
    }

    /// For a level of whole trees: one draw for all of them. From the distance `fallback_from` on, it
    /// also takes the trees that are too large for its range.
    fn whole_tree_draws(
        &self,
        level: &Level,
        trees: &[VisibleTree],
        fallback_from: f32,
        marking: Vec4,
        uniforms: &mut Uniforms,
    ) -> Vec<DrawCall> {
        let records: Vec<TreeRecord> = trees
            .iter()
            .filter_map(|tree| self.whole_tree_record(level, tree, fallback_from))
            .take(self.gpu.buffer_capacity::<TreeRecord>())
            .collect();
        let uniform = uniforms.push(&DrawUniform {
            marking,
            ..DrawUniform::plain()
        });
        Vec::from_iter(DrawCall::upload(self.gpu, &records, uniform))
    }

    #[inline]
    fn whole_tree_record(
        &self,
        level: &Level,
        tree: &VisibleTree,
        fallback_from: f32,
    ) -> Option<TreeRecord> {
        let [_, max_pixels] = level.tree_pixels;
        let is_fallback = tree.distance >= fallback_from && tree.pixels * FADE_BAND > max_pixels;
        let fade = if is_fallback {
            NO_FADE
        } else {
            tree.fade(level)?
        };
        let mut record = self.tree_record(level, tree, fade);

        // Far away only a share of the trees are drawn, enlarged so that they cover the same area.
        let kept_share = (tree.stand_pixels / level.thin_below).powi(2).min(1.0);
        record.scale /= kept_share.sqrt();
        if record.random <= kept_share {
            Some(record)
        } else {
            None
        }
    }

    /// For a level of cells: one draw for all the cells of ground that are far enough away.
    fn canopy_draws(&self, level: &Level, marking: Vec4, uniforms: &mut Uniforms) -> Vec<DrawCall> {
        let [_, max_stand_pixels] = level.stand_pixels;
        let start_distance = self.resources.typical.size() * self.view.focal / max_stand_pixels;

        let headroom = 2.0 * self.resources.largest.height;
        let mut cells =
            self.ground
                .visible_cells(&self.view.frustum, &self.view.ground_lod, headroom);
        cells.retain(|cell| {
            self.is_on_terrain(cell)
                && self.farthest_distance(cell) > start_distance / CANOPY_FADE_MARGIN
        });

        let uniform = uniforms.push(&DrawUniform {
            marking,
            reach: start_distance,
            ..DrawUniform::plain()
        });
        Vec::from_iter(DrawCall::upload(self.gpu, &cells, uniform))
    }

    fn is_on_terrain(&self, cell: &CellRecord) -> bool {
        let half_size = self.ground.terrain.size / 2.0;
        cell.corner.cmplt(half_size).all() && (cell.corner + cell.side).cmpgt(-half_size).all()
    }

    /// An upper bound on the distance from the camera to any point of a cell.
    fn farthest_distance(&self, cell: &CellRecord) -> f32 {
        let ground = self.ground;
        let across = cell.distance + CELL_DIAGONAL * cell.side;
        let down = self.view.ground_lod.altitude + ground.highest - ground.lowest;
        across.hypot(down)
    }

    /// Where a tree stands, and how it is tinted, when `level` draws it.
    fn tree_record(&self, level: &Level, tree: &VisibleTree, fade: Vec2) -> TreeRecord {
        let forest = &self.resources.drawable.forest;
        let site = &forest.sites.sites[tree.index];
        let species = forest.species(tree.index);
        let look = &self.seasonal.looks[species];
        let seed = season::site_seed(site);

        // The trees of a forest vary, but a plant on its own is shown as it is.
        let mut variation = ColorVariation::default();
        let mut random = Vec3::ZERO;
        if forest.trees.len() > 1 {
            variation = ColorVariation::at(site, look.extent.height);
            random = seed.child(0).in_cube();
        }
        let appearance = &self.seasonal.appearance;
        let tint = match &appearance.attribute {
            Some(attribute) => attribute.tint(level, tree.index, species),
            None if appearance.part_reuse.is_some() => Vec3::ONE,
            None => look.leaf_tint(variation),
        };

        let bake = level.bake.filter(|_| level.elements == Elements::Trees);
        let variant = bake.and_then(|bake| self.baked_variant(bake, tree.index, seed));
        let extent = variant.map_or(&look.extent, |variant| &variant.extent);
        TreeRecord {
            root: site.position + Vec3::Y * self.ground_error(site),
            scale: site.scale,
            turn: Vec2::from_angle(site.yaw.to_radians()),
            lean: random.xy() * random.xy().length() * MAX_LEAN,
            center: extent.center,
            layer: variant.map_or(0.0, |variant| variant.layer as f32),
            radii: extent.radii,
            fade,
            tint,
            random: random.z / 2.0 + 0.5,
        }
    }

    /// The tree itself if it was baked, and otherwise a random baked tree of its species.
    #[inline]
    fn baked_variant(&self, bake: u32, tree: usize, seed: Seed) -> Option<&BakedTree> {
        let forest = &self.resources.drawable.forest;
        let variants = &self.seasonal.atlases[bake as usize].variants[forest.species(tree)];
        let itself = variants
            .iter()
            .find(|variant| variant.tree == forest.trees[tree]);
        itself.or_else(|| variants.get(seed.child(1).below(variants.len() as u32) as usize))
    }

    /// How far the ground as it is drawn lies above the true terrain, at a site.
    #[inline]
    fn ground_error(&self, site: &Site) -> f32 {
        if self.resources.drawable.forest.sites.terrain.is_none() {
            return 0.0;
        }
        let point = site.position.xz();
        let drawn_height = self.ground.drawn_height(point, &self.view.ground_lod);
        drawn_height - self.ground.terrain.height_at(point)
    }
}
