//! Finds the trees that a view may see, and how large each is on screen.

use crate::camera::Frustum;
use crate::forest::resources::{CellBounds, LayerResources};
use crate::land::ground::GroundLod;
use crate::shading::records::NO_FADE;
use crate::tree::species_look::SpeciesLook;
use rayon::prelude::*;
use spinney_sdk::data::{Elements, Level};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// A level fades in or out between the end of its range divided by this, and multiplied by it.
pub const FADE_BAND: f32 = 1.1;
/// Trees are culled with this many times their species' radius, since they vary, lean and sway.
const RADIUS_MARGIN: f32 = 1.3;

/// A view that trees are culled and levels are chosen for: the camera's, or a shadow cascade's.
#[derive(Clone, Copy)]
pub struct LodView {
    pub frustum: Frustum,
    /// Where the camera is. A cascade also measures distances from there, so that a tree's shadow is
    /// never more detailed than the tree.
    pub ground_lod: GroundLod,
    /// The camera's focal length in pixels, times the quality.
    pub focal: f32,
    /// For a shadow cascade, the most pixels for each metre that it has a use for.
    pub shadow_detail: Option<f32>,
}

/// A tree that may be seen.
pub struct VisibleTree {
    /// Its index in the forest.
    pub index: usize,
    pub distance: f32,
    /// Its size on screen.
    pub pixels: f32,
    /// The size on screen of the forest's typical tree, at the same distance.
    pub stand_pixels: f32,
    /// The pixels that one of its own metres covers, on its near side.
    pub detail: f32,
}

impl VisibleTree {
    /// The range of dither values at which `level` draws this tree, if it draws it at all. Two levels
    /// that meet get ranges that meet, so each pixel is drawn by exactly one of them.
    #[inline]
    pub fn fade(&self, level: &Level) -> Option<Vec2> {
        let [min_pixels, max_pixels] = level.tree_pixels;
        let [min_stand, max_stand] = level.stand_pixels;
        let faded_out =
            share_past(self.pixels, max_pixels).max(share_past(self.stand_pixels, max_stand));
        let faded_in =
            share_past(self.pixels, min_pixels).min(share_past(self.stand_pixels, min_stand));

        if faded_out < faded_in && self.distance < level.max_distance {
            let end = if faded_in == 1.0 { NO_FADE.y } else { faded_in };
            Some(Vec2::new(faded_out, end))
        } else {
            None
        }
    }

    /// Whether `level` draws this tree's own segments or leaves.
    #[inline]
    pub fn is_expanded_by(&self, level: &Level) -> bool {
        level.elements.are_expanded() && self.fade(level).is_some()
    }
}

/// How far `pixels` has crossed the fade band around `limit`, from 0 to 1.
#[inline]
fn share_past(pixels: f32, limit: f32) -> f32 {
    if limit == 0.0 {
        return 1.0;
    }
    ((pixels / limit - 1.0 / FADE_BAND) / (FADE_BAND - 1.0 / FADE_BAND)).clamp(0.0, 1.0)
}

/// The trees that some level may draw in `view`, nearest first.
pub fn visible_trees(
    view: &LodView,
    resources: &LayerResources,
    looks: &[SpeciesLook],
) -> Vec<VisibleTree> {
    let largest = &resources.largest;
    let typical_pixels = resources.typical.size() * view.focal;
    let culler = Culler {
        view,
        resources,
        looks,
        typical_pixels,
        max_distance: draw_distance(&resources.drawable.levels, typical_pixels),
        max_detail: view.shadow_detail.unwrap_or(f32::MAX),
        cell_margin: (RADIUS_MARGIN * largest.radius() + largest.center.length())
            * resources.largest_scale,
    };

    // Whole cells are culled first, so that most of a large forest is never looked at.
    let cells = &resources.drawable.forest.sites.cells;
    let mut trees: Vec<VisibleTree> = resources
        .cell_bounds
        .par_iter()
        .enumerate()
        .filter(|(_, bounds)| culler.may_see_cell(bounds))
        .flat_map_iter(|(cell, _)| cells.sites(cell).filter_map(|index| culler.see_tree(index)))
        .collect();

    // Positive floats sort as their bits do, and integers compare faster.
    trees.par_sort_unstable_by_key(|tree| (tree.distance.to_bits(), tree.index));
    trees
}

/// The distance beyond which no level draws single trees.
fn draw_distance(levels: &[Level], typical_pixels: f32) -> f32 {
    let mut farthest: f32 = 0.0;
    for level in levels {
        if level.elements != Elements::Cells && level.tree_pixels != Level::NEVER {
            let [min_stand, _] = level.stand_pixels;
            farthest = farthest.max(
                level
                    .max_distance
                    .min(FADE_BAND * typical_pixels / min_stand),
            );
        }
    }
    farthest
}

struct Culler<'a> {
    view: &'a LodView,
    resources: &'a LayerResources,
    looks: &'a [SpeciesLook],
    /// The size on screen of the forest's typical tree, at a distance of one metre.
    typical_pixels: f32,
    max_distance: f32,
    max_detail: f32,
    /// How far a tree can reach out of the box around its cell's sites.
    cell_margin: f32,
}

impl Culler<'_> {
    #[inline]
    fn may_see_cell(&self, bounds: &CellBounds) -> bool {
        let margin = self.cell_margin;
        bounds.distance_to(self.view.ground_lod.eye) - margin < self.max_distance
            && self
                .view
                .frustum
                .touches_box(bounds.min - margin, bounds.max + margin)
    }

    #[inline]
    fn see_tree(&self, index: usize) -> Option<VisibleTree> {
        let forest = &self.resources.drawable.forest;
        let site = &forest.sites.sites[index];
        let extent = &self.looks[forest.species(index)].extent;
        let center = site.position + Vec3::Y * extent.center.y * site.scale;
        let radius = extent.radius() * site.scale;
        let distance = self.view.ground_lod.eye.distance(center);

        // The sphere is centred over the root, and is wide enough for the crown at any yaw.
        let cull_radius = RADIUS_MARGIN * radius + extent.center.xz().length() * site.scale;
        let is_visible =
            distance < self.max_distance && self.view.frustum.touches_sphere(center, cull_radius);
        if !is_visible {
            return None;
        }

        // The lower bound keeps the detail finite for a camera inside the crown.
        let near_side = (distance - 0.5 * radius).max(0.15 * radius);
        let detail_at =
            |distance: f32| (self.view.focal / distance).min(self.max_detail) * site.scale;
        Some(VisibleTree {
            index,
            distance,
            pixels: extent.size() * detail_at(distance),
            stand_pixels: self.typical_pixels / distance,
            detail: detail_at(near_side),
        })
    }
}
