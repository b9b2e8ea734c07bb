//! One layer as one view sees it, and the records that say where its trees stand.

use crate::expansion::parts::GpuParts;
use crate::expansion::records::NearTree;
use crate::forest::atlas::BakedTree;
use crate::forest::resources::LayerResources;
use crate::forest::seasonal_layer::SeasonalLayer;
use crate::frame::cull::{Culler, VisibleTree};
use crate::frame::views::ViewKey;
use crate::gpu::Gpu;
use crate::land::ground::Ground;
use crate::shading::records::{NO_FADE, TreeRecord};
use crate::tree::individual::Individual;
use spinney_sdk::data::{Elements, Level, Site};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// `placed` in `common.wgsl` moves no point farther than this share of its tree's height, for each metre
/// a second of wind.
const MAX_SWAY: f32 = 0.015;
/// A tree may be this many times as high as the first of its species.
const HEIGHT_MARGIN: f32 = 1.3;

#[derive(Clone, Copy)]
pub struct LayerView<'a> {
    pub gpu: &'a Gpu,
    pub ground: &'a Ground,
    pub resources: &'a LayerResources,
    pub seasonal: &'a SeasonalLayer,
    pub view: &'a ViewKey,
}

impl<'a> LayerView<'a> {
    pub fn culler(&self) -> Culler<'a> {
        Culler::new(&self.view.lod, self.resources, &self.seasonal.looks)
    }

    /// Whether the trees stand on the ground, and not on a floor under them.
    pub fn is_on_terrain(&self) -> bool {
        self.resources.drawable.forest.sites.terrain.is_some()
    }

    /// Where a tree stands, and how it is tinted, when `level` draws it.
    pub fn tree_record(&self, level: &Level, tree: &VisibleTree, fade: Vec2) -> TreeRecord {
        let site = &tree.standing.site;
        let tree = Individual::of(self.resources, &self.seasonal.looks, &tree.standing);
        let tint = match &self.seasonal.appearance.attribute {
            Some(attribute) => attribute.tint(level, tree.index, tree.species),
            None => self.seasonal.tint(&tree),
        };

        let bake = level.bake.filter(|_| level.elements == Elements::Trees);
        let variant = bake.and_then(|bake| self.baked_variant(bake, &tree));
        let mut extent = variant.map_or(self.seasonal.looks[tree.species].extent, |variant| {
            variant.extent
        });

        // Segments and leaves are deformed one by one. A whole tree can only take the proportions.
        let mut scale = site.scale;
        let mut lean = tree.chance_lean;
        if level.elements == Elements::Trees {
            scale = tree.proportions.scale;
            lean = tree.whole_lean(site);
            extent = extent.stretched(Vec2::new(tree.proportions.slenderness, 1.0));
        }
        TreeRecord {
            root: site.position + Vec3::Y * self.ground_error(site),
            scale,
            turn: Vec2::from_angle(site.yaw.to_radians()),
            lean,
            center: extent.center,
            layer: variant.map_or(0.0, |variant| variant.layer as f32),
            radii: extent.radii,
            fade,
            tint,
            random: f32::from(tree.random) / 65536.0,
        }
    }

    /// All that the GPU needs to expand a tree. `level` is any level of segments or leaves.
    pub fn near_tree(&self, level: &Level, tree: &VisibleTree, parts: &GpuParts) -> NearTree {
        let forest = &self.resources.drawable.forest;
        let index = tree.standing.index;
        let species = forest.species(index);
        let look = &self.seasonal.looks[species];
        let material = &self.resources.materials.species[species].uniform;
        let appearance = &self.seasonal.appearance;

        let record = self.tree_record(level, tree, NO_FADE);
        let height = HEIGHT_MARGIN * (record.center.y + record.radii.y) * record.scale;
        NearTree {
            tree: record,
            layers: material.layers,
            // An attribute's colour replaces that of the leaves.
            leaf_color: if appearance.attribute.is_some() {
                Vec3::ONE
            } else {
                material.leaf_color
            },
            leaf_width: material.leaf_width,
            bark_normals: material.bark_normals,
            leaf_size: look.extent.leaf_size,
            // The view of reuse shows every leaf.
            foliage: if appearance.part_reuse.is_some() {
                1.0
            } else {
                look.foliage
            },
            sway: height.abs() * (record.lean.length() + MAX_SWAY * self.view.lod.wind_speed),
            pixels: tree.pixels,
            distance: tree.distance,
            detail: tree.detail,
            species: species as u32,
            trunk: forest.trees[index].trunk,
            seed: forest.trees[index].seed,
            cover: look.cover,
            bark_size: parts.bark_size(forest.trees[index].trunk),
            deformation: self.resources.deformation(index),
        }
    }

    /// The baked tree that stands for `tree`.
    #[inline]
    fn baked_variant(&self, bake: u32, tree: &Individual) -> Option<&BakedTree> {
        let variants = &self.seasonal.atlases[bake as usize].variants[tree.species];
        let number = usize::from(self.seasonal.variant(self.resources, tree));
        variants.get(number.checked_rem(variants.len())?)
    }

    /// How far the ground as it is drawn lies above the true terrain, at a site.
    #[inline]
    fn ground_error(&self, site: &Site) -> f32 {
        if !self.is_on_terrain() {
            return 0.0;
        }
        let point = site.position.xz();
        let drawn_height = self.ground.drawn_height(point, &self.view.lod.ground_lod);
        drawn_height - self.ground.terrain.height_at(point)
    }
}
