//! Finds the trees that a view may see, and how large each is on screen.

use crate::camera::Frustum;
use crate::forest::cells::{Cell, StandingTree};
use crate::forest::resources::{CellBounds, LayerResources};
use crate::land::ground::GroundLod;
use crate::shading::records::NO_FADE;
use crate::tree::individual::Proportions;
use crate::tree::species_look::SpeciesLook;
use spinney_sdk::data::Level;
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

/// A level fades in or out between the end of its range divided by this, and multiplied by it.
pub const FADE_BAND: f32 = 1.1;
/// Trees are culled with this many times their species' radius, since they vary, lean and sway.
const RADIUS_MARGIN: f32 = 1.3;
/// The plants of a spread are as many as the square of the focal length, so for them that counts as at most this many
/// pixels. It is that of a picture 1,080 pixels high at a quality of 0.7.
const MAX_SPREAD_FOCAL: f32 = 650.0;

/// A view that trees are culled and levels are chosen for: the camera's, or a shadow cascade's.
#[derive(Clone, Copy, PartialEq)]
pub struct LodView {
    pub frustum: Frustum,
    /// The camera's position with w = 1, or for a cascade the direction toward the sun with w = 0.
    pub viewpoint: Vec4,
    /// Where the camera is. A cascade also measures distances from there, so that a tree's shadow is
    /// never more detailed than the tree.
    pub ground_lod: GroundLod,
    /// The camera's focal length in pixels, times the quality.
    pub focal: f32,
    /// For a shadow cascade, the most pixels for each metre that it has a use for.
    pub shadow_detail: Option<f32>,
    /// In metres a second. The wind can bend a branch into the view.
    pub wind_speed: f32,
}

/// A tree that may be seen.
pub struct VisibleTree {
    pub standing: StandingTree,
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

/// A cell, and the distance beyond which none of its trees is drawn.
pub struct CellInReach {
    pub cell: Cell,
    pub reach: f32,
}

/// Culls one layer for one view.
pub struct Culler<'a> {
    view: &'a LodView,
    resources: &'a LayerResources,
    looks: &'a [SpeciesLook],
    /// The focal length that the layer's levels are chosen by.
    pub focal: f32,
    /// The size on screen of the forest's typical tree, at a distance of one metre.
    pub typical_pixels: f32,
    /// The most pixels for each metre that the view has a use for.
    pub max_detail: f32,
    /// The size of the largest species on the largest site.
    largest_size: f32,
    /// How far a tree can reach out of the box around its cell's sites.
    margin: f32,
}

impl<'a> Culler<'a> {
    pub fn new(view: &'a LodView, resources: &'a LayerResources, looks: &'a [SpeciesLook]) -> Self {
        let largest = &resources.largest;
        let sizes = looks.iter().map(|look| look.extent.size());
        let focal = match resources.spread() {
            Some(_) => view.focal.min(MAX_SPREAD_FOCAL),
            None => view.focal,
        };
        Self {
            focal,
            view,
            resources,
            looks,
            typical_pixels: resources.typical.size() * focal,
            max_detail: view.shadow_detail.unwrap_or(f32::MAX),
            largest_size: sizes.fold(0.0, f32::max) * resources.largest_scale,
            margin: (RADIUS_MARGIN * largest.radius() + largest.center.length())
                * resources.largest_scale,
        }
    }

    /// Whether the view has a use for a level at all.
    pub fn shows(&self, level: &Level) -> bool {
        let is_shadow = self.view.shadow_detail.is_some();
        !is_shadow || level.casts_shadow != 0
    }

    /// The distance beyond which a level draws no single tree. It is 0 if the level draws none at all.
    pub fn reach(&self, level: &Level) -> f32 {
        self.reach_for_size(level, self.largest_size)
    }

    /// The same for trees that are no larger than `size`.
    fn reach_for_size(&self, level: &Level, size: f32) -> f32 {
        let [min_pixels, _] = level.tree_pixels;
        let [min_stand_pixels, _] = level.stand_pixels;
        let is_too_coarse = FADE_BAND * size * self.max_detail < min_pixels;
        if !self.shows(level) || level.tree_pixels == Level::NEVER || is_too_coarse {
            return 0.0;
        }
        let by_own_size = FADE_BAND * size * self.focal / min_pixels;
        let by_stand = FADE_BAND * self.typical_pixels / min_stand_pixels;
        level.max_distance.min(by_own_size).min(by_stand)
    }

    /// The greatest reach of any of `levels`, for trees that are no larger than `size`.
    fn reach_of_any(&self, levels: &[&Level], size: f32) -> f32 {
        let reaches = levels.iter().map(|level| self.reach_for_size(level, size));
        reaches.fold(0.0, f32::max)
    }

    /// The cells with trees that any of `levels` may draw.
    pub fn cells(&self, levels: &[&Level]) -> Vec<CellInReach> {
        let eye = self.view.ground_lod.eye;
        let mut cells = Vec::new();
        let mut add = |cell: Cell, bounds: &CellBounds, reach: f32| {
            if reach > 0.0 && self.may_see(bounds, reach) {
                cells.push(CellInReach { cell, reach });
            }
        };

        if let Some(spread) = self.resources.spread() {
            // Small plants are many, and are seen only from near.
            for (species, (rule, look)) in spread.rules.iter().zip(self.looks).enumerate() {
                let reach = self.reach_of_any(levels, look.extent.size() * rule.largest_scale());
                for (tile, bounds) in self.resources.tiles_near(species, eye, reach) {
                    add(tile, &bounds, reach);
                }
            }
        } else {
            let reach = self.reach_of_any(levels, self.largest_size);
            for (index, bounds) in self.resources.cells_near(eye, reach + self.margin) {
                add(Cell::Listed(index), bounds, reach);
            }
        }
        cells
    }

    /// The trees that any of `levels` may draw, nearest first.
    pub fn trees(&self, levels: &[&Level]) -> Vec<VisibleTree> {
        let eye = self.view.ground_lod.eye.xz();
        // Most trees within the reach of the largest are too small to be drawn there, and are left out early.
        let least_pixels = levels.iter().map(|level| level.tree_pixels[0]);
        let reach_per_size = FADE_BAND * self.focal / least_pixels.fold(f32::MAX, f32::min);

        let mut trees = Vec::new();
        for CellInReach { cell, reach } in self.cells(levels) {
            let is_near = |place: Vec2| place.distance_squared(eye) < reach * reach;
            let add = |tree: StandingTree| {
                let own_reach = reach_per_size * self.greatest_size(&tree);
                if tree.site.position.xz().distance_squared(eye) <= own_reach * own_reach {
                    trees.extend(self.see_tree(tree, reach));
                }
            };
            self.resources.visit_trees(cell, is_near, add);
        }

        // Positive floats sort as their bits do, and integers compare faster.
        trees.sort_unstable_by_key(|tree| (tree.distance.to_bits(), tree.standing.index));
        trees
    }

    /// An upper bound on the size of a tree.
    #[inline]
    fn greatest_size(&self, tree: &StandingTree) -> f32 {
        let species = self.resources.drawable.forest.species(tree.index);
        let growth = self.resources.deformation(tree.index).growth();
        self.looks[species].extent.size() * tree.site.scale * growth
    }

    /// Whether a tree on a site in `bounds` may be seen within `reach`.
    #[inline]
    pub fn may_see(&self, bounds: &CellBounds, reach: f32) -> bool {
        let is_near = bounds.distance_to(self.view.ground_lod.eye) - self.margin < reach;
        is_near
            && self
                .view
                .frustum
                .touches_box(bounds.min - self.margin, bounds.max + self.margin)
    }

    #[inline]
    fn see_tree(&self, standing: StandingTree, reach: f32) -> Option<VisibleTree> {
        let StandingTree { index, site } = standing;
        let extent = &self.looks[self.resources.drawable.forest.species(index)].extent;
        let deformation = self.resources.deformation(index);
        let proportions = Proportions::of(&site, deformation);
        let center = site.position + Vec3::Y * extent.center.y * proportions.scale;
        let radius = extent.radius() * site.scale;
        let distance = self.view.ground_lod.eye.distance(center);

        // The sphere is centred over the root, and is wide enough for the crown at any yaw.
        let off_axis = extent.center.xz().length() + proportions.lean.length() * extent.center.y;
        let cull_radius =
            RADIUS_MARGIN * radius * deformation.growth() + off_axis * proportions.scale;
        let is_visible = distance < reach && self.view.frustum.touches_sphere(center, cull_radius);
        if !is_visible {
            return None;
        }

        // The lower bound keeps the detail finite for a camera inside the crown.
        let near_side = (distance - 0.5 * radius).max(0.15 * radius);
        let pixels_per_metre = |distance: f32| (self.focal / distance).min(self.max_detail);
        let size = extent.size() * proportions.scale * proportions.slenderness.sqrt();
        Some(VisibleTree {
            standing,
            distance,
            pixels: size * pixels_per_metre(distance),
            stand_pixels: self.typical_pixels / distance,
            detail: site.scale * pixels_per_metre(near_side),
        })
    }
}
