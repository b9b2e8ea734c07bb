//! What one layer needs for drawing that does not depend on the season.

use crate::draw::level::GpuLevel;
use crate::gpu::Gpu;
use crate::shading::pass_kind::Coloring;
use crate::tree::attribute::{self, LayerAttribute};
use crate::tree::element_records::AssembledTree;
use crate::tree::extent::Extent;
use crate::tree::individual::Individual;
use crate::tree::materials::{Materials, TextureCache};
use crate::tree::season;
use rayon::prelude::*;
use spinney_scene::{Diagnostic, Season};
use spinney_sdk::data::{
    Assembler, Deformation, Drawable, Forest, Frame, Level, PackedDeformation, Plant, Section,
    Spread, SpreadRule, StandIns, Tree, WithExtras, bounds,
};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use spinney_sdk::{Buffer, Seed, Table};

/// How many trees of each species are measured, if no bake wants more.
const MIN_SAMPLES: u32 = 4;

/// A tree that is measured, and perhaps baked, on behalf of its species.
#[derive(Clone, Copy)]
pub struct SampleTree {
    pub index: usize,
    pub tree: Tree,
    /// Its extent without any deformation.
    pub extent: Extent,
    /// The deformation that it is baked with, which is not its own.
    pub deformation: Deformation,
}

/// The box around some sites, such as those of one cell of the forest.
#[derive(Clone, Copy, Default)]
pub struct CellBounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl CellBounds {
    pub fn around(points: impl Iterator<Item = Vec3>) -> Self {
        let (min, max) = bounds(points);
        Self { min, max }
    }

    /// The distance from `point` to the nearest point of the box.
    #[inline]
    pub fn distance_to(&self, point: Vec3) -> f32 {
        point.distance(point.clamp(self.min, self.max))
    }
}

/// What changes the elements that a tree is assembled with.
pub struct Appearance {
    pub season: Season,
    /// If reuse is shown, how often each part is reused, from 0 to 1.
    pub part_reuse: Option<Vec<f32>>,
    /// The attribute that is shown, if one is.
    pub attribute: Option<LayerAttribute>,
}

impl Appearance {
    pub fn coloring(&self) -> Coloring {
        Coloring::by_attribute_if(self.attribute.is_some())
    }
}

pub struct LayerResources {
    pub drawable: WithExtras<Drawable>,
    pub assembler: Assembler,
    /// One for each tree, or none.
    pub deformations: Buffer<PackedDeformation>,
    /// For each species, its first few trees that differ.
    pub samples: Vec<Vec<SampleTree>>,
    /// The extent of the species that covers the most ground.
    pub typical: Extent,
    /// The extent of the largest sample.
    pub largest: Extent,
    /// The largest factor by which a site and a deformation enlarge any tree.
    pub largest_scale: f32,
    pub cell_bounds: Vec<CellBounds>,
    /// The box around all the sites.
    pub site_bounds: CellBounds,
    pub materials: Materials,
    pub levels: Vec<GpuLevel>,
}

impl LayerResources {
    pub fn new(
        gpu: &Gpu,
        textures: &mut TextureCache,
        drawable: WithExtras<Drawable>,
    ) -> Result<Self, Diagnostic> {
        let forest = &drawable.forest;
        let assembler = Assembler::new(forest);
        let deformations = PackedDeformation::column(&drawable.extras.sites);
        let samples = measure_samples(&drawable, &assembler, &deformations);
        let extents = samples.iter().flatten().map(|sample| sample.extent);
        let largest = extents
            .max_by(|a, b| a.radius().total_cmp(&b.radius()))
            .unwrap_or_default();

        let mut resources = Self {
            typical: typical_extent(forest, &samples),
            largest,
            largest_scale: 0.0,
            cell_bounds: Vec::new(),
            site_bounds: CellBounds::default(),
            materials: textures.materials(gpu, forest, &drawable.extras)?,
            levels: drawable
                .levels
                .iter()
                .map(|level| GpuLevel::new(gpu, level.clone()))
                .collect(),
            drawable,
            assembler,
            deformations,
            samples,
        };
        resources.measure_sites();
        Ok(resources)
    }

    /// Brings the bounds and `largest_scale` up to date with the sites.
    fn measure_sites(&mut self) {
        let sites = &self.drawable.forest.sites.sites;
        let cells = &self.drawable.forest.sites.cells;
        let bounds_of = |cell: usize| {
            CellBounds::around(sites[cells.sites(cell)].iter().map(|site| site.position))
        };
        let (cell_bounds, largest_scale) = rayon::join(
            || (0..cells.ends.len()).map(bounds_of).collect(),
            || self.find_largest_scale(),
        );
        self.cell_bounds = cell_bounds;
        self.largest_scale = largest_scale;

        let planted = (0..cells.ends.len()).filter(|&cell| !cells.sites(cell).is_empty());
        let corners =
            planted.flat_map(|cell| [self.cell_bounds[cell].min, self.cell_bounds[cell].max]);
        self.site_bounds = CellBounds::around(corners);
    }

    fn find_largest_scale(&self) -> f32 {
        if let Some(spread) = self.spread() {
            let scales = spread.rules.iter().map(SpreadRule::largest_scale);
            return scales.fold(0.0, f32::max);
        }
        let forest = &self.drawable.forest;
        let shares: Vec<f32> = (0..forest.looks.len())
            .map(|look| self.share_of_largest(look))
            .collect();
        let sites = forest.sites.sites.iter().enumerate();
        let scales = sites.map(|(index, site)| {
            site.scale * self.deformation(index).growth() * shares[forest.species(index)]
        });
        scales.fold(0.0, f32::max)
    }

    /// How much of a site's scale counts toward `largest_scale`. A sapling may be scaled up far more than any
    /// grown tree, and still be small.
    fn share_of_largest(&self, look: usize) -> f32 {
        if self.drawable.extras.species_of_look(look) == look {
            return 1.0;
        }
        let radii = self.samples[look]
            .iter()
            .map(|sample| sample.extent.radius());
        (radii.fold(0.0, f32::max) / self.largest.radius()).min(1.0)
    }

    /// The deformation of the tree with this index.
    #[inline]
    pub fn deformation(&self, index: usize) -> PackedDeformation {
        self.deformations.get(index).copied().unwrap_or_default()
    }

    /// The bounds of the planted cells within about `distance` of a point, with their indices.
    pub fn cells_near(
        &self,
        point: Vec3,
        distance: f32,
    ) -> impl Iterator<Item = (usize, &CellBounds)> {
        let cells = &self.drawable.forest.sites.cells;
        cells
            .touching(point.xz() - distance, point.xz() + distance)
            .filter(|&cell| !cells.sites(cell).is_empty())
            .map(|cell| (cell, &self.cell_bounds[cell]))
    }

    /// The radius of the largest tree on the largest site.
    pub fn tree_radius(&self) -> f32 {
        self.largest.radius() * self.largest_scale
    }

    /// How far the middle of that tree is from its root.
    pub fn crown_offset(&self) -> f32 {
        self.largest.center.length() * self.largest_scale
    }

    /// Which of the first `count` samples of its species stands for a tree. That is the tree itself if it is one of
    /// them, unless another is deformed much more like it.
    #[inline]
    pub fn stand_in(&self, tree: &Individual, count: usize) -> usize {
        let samples = &self.samples[tree.species][..count];
        let shape = self.drawable.forest.trees[tree.index];
        let itself = samples.iter().position(|sample| sample.tree == shape);
        let preferred = itself.unwrap_or(usize::from(tree.choice) * count / 256);
        if self.deformations.is_empty() {
            return preferred;
        }
        let deformations = samples.iter().map(|sample| &sample.deformation);
        StandIns::nearest(deformations, &tree.deformation, preferred)
    }

    /// Whether it has no more than one tree. Nothing is gained by instancing that.
    pub fn is_single_plant(&self) -> bool {
        self.drawable.forest.trees.len() <= 1 && self.spread().is_none()
    }

    /// The levels that draw the segments or leaves of near trees, and not only those of baked ones.
    pub fn near_levels(&self) -> impl Iterator<Item = &Level> {
        let levels = self.drawable.levels.iter();
        levels.filter(|level| level.elements.are_expanded() && level.tree_pixels != Level::NEVER)
    }

    /// Whether it has trees with wood or leaves. The stand-ins of meshes and of markers have neither, and the plants
    /// of a spread are on no map.
    pub fn has_crowns(&self) -> bool {
        let has_area =
            |sample: &SampleTree| sample.extent.leaf_area + sample.extent.wood_area > 0.0;
        self.spread().is_none() && self.samples.iter().flatten().any(has_area)
    }

    /// Whether `drawable` differs in nothing but its sites and the trees on them.
    pub fn can_replant(&self, drawable: &WithExtras<Drawable>) -> bool {
        // The plants of a spread are found through the samples' indices.
        let has_spread = self.spread().is_some() || drawable.extras.spread.is_some();
        let has_same_trees = || {
            let old = &self.drawable.forest;
            *old.trees == *drawable.forest.trees
                && old.sites.species.as_deref() == drawable.forest.sites.species.as_deref()
        };
        self.samples.iter().all(|samples| !samples.is_empty())
            && (!has_spread || has_same_trees())
            && self.deformations.is_empty()
                == PackedDeformation::column(&drawable.extras.sites).is_empty()
            && self.drawable.forest.shares_cache_with(&drawable.forest)
            && settings_as_bytes(&self.drawable) == settings_as_bytes(drawable)
    }

    /// Takes the sites and trees of a `drawable` that [`Self::can_replant`] has accepted.
    pub fn replant(&mut self, drawable: &WithExtras<Drawable>) {
        self.assembler.replant(&drawable.forest);
        self.drawable = drawable.clone();
        self.deformations = PackedDeformation::column(&drawable.extras.sites);
        self.measure_sites();
    }

    /// The sections of the segments of the tree with this index, if the forest has any.
    fn sections_of(&self, index: usize) -> Buffer<Section> {
        let sections = Section::column(&self.drawable.extras.segments);
        if sections.is_empty() {
            return sections;
        }
        let rows = self.assembler.segment_rows(index);
        rows.iter().map(|&row| sections[row as usize]).collect()
    }

    /// Assembles the tree with this index from its parts, at the origin.
    pub fn assemble(&self, index: usize, appearance: &Appearance) -> AssembledTree {
        let forest = &self.drawable.forest;
        let mut tree = AssembledTree {
            plant: Plant::default(),
            sections: self.sections_of(index),
            material: self.materials.species[forest.species(index)],
            segment_values: Vec::new(),
            leaf_values: Vec::new(),
            has_root: forest.sites.terrain.is_some(),
        };

        let shown = appearance.attribute.as_ref();
        match shown.and_then(|shown| shown.expand(&self.assembler, index)) {
            Some(ramped) => {
                tree.plant = ramped.plant;
                tree.segment_values = attribute::encode(&ramped.segments);
                tree.leaf_values = attribute::encode(&ramped.leaves);
            }
            None => tree.plant = self.assembler.expand(index, Frame::IDENTITY),
        }

        let foliage = season::foliage_share(&tree.plant.look.palette, appearance.season);
        if let Some(part_reuse) = &appearance.part_reuse {
            let mut placements = Vec::new();
            self.assembler
                .assemble(index, Frame::IDENTITY, &mut placements);
            for placement in &placements {
                let part = forest.parts.get(placement.part as usize);
                let reuse = part_reuse[placement.part as usize];
                tree.segment_values
                    .extend(std::iter::repeat_n(reuse, part.segments.len()));
                tree.leaf_values
                    .extend(std::iter::repeat_n(reuse, part.leaves.len()));
            }
        } else if foliage < 1.0 {
            tree.plant.leaves = random_share(&tree.plant.leaves, foliage).collect();
            tree.leaf_values = random_share(&tree.leaf_values, foliage).collect();
        }
        tree
    }
}

/// A random `share` of `leaves`, or of their values. A smaller share is a subset of a larger one.
fn random_share<T: Copy>(leaves: &[T], share: f32) -> impl Iterator<Item = T> {
    (0..)
        .zip(leaves)
        .filter(move |(index, _)| Seed(*index).child(1).unit() < share)
        .map(|(_, leaf)| *leaf)
}

fn measure_samples(
    drawable: &WithExtras<Drawable>,
    assembler: &Assembler,
    deformations: &[PackedDeformation],
) -> Vec<Vec<SampleTree>> {
    let variants = drawable.bakes.iter().map(|bake| bake.variants);
    let count = match drawable.extras.spread {
        Some(_) => Spread::MAX_SAMPLES,
        None => variants.fold(MIN_SAMPLES, u32::max) as usize,
    };
    let measure_species = |(trees, stand_ins): (Vec<usize>, StandIns)| {
        let measure = |(number, index): (usize, usize)| SampleTree {
            index,
            tree: drawable.forest.trees[index],
            extent: Extent::of(&assembler.expand(index, Frame::IDENTITY)),
            deformation: stand_ins.deformation(number),
        };
        trees.into_iter().enumerate().map(measure).collect()
    };
    let stand_ins = StandIns::of(&drawable.forest, deformations);
    let chosen = StandIns::trees(&drawable.forest, count, !deformations.is_empty());
    let by_species = chosen.into_par_iter().zip(stand_ins);
    by_species.map(measure_species).collect()
}

/// The extent of the first tree of the species that covers the most ground.
fn typical_extent(forest: &Forest, samples: &[Vec<SampleTree>]) -> Extent {
    let mut tree_counts = vec![0usize; forest.looks.len()];
    for tree in 0..forest.trees.len() {
        tree_counts[forest.species(tree)] += 1;
    }

    let mut typical = Extent::default();
    let mut most_covered = 0.0;
    for (samples, count) in samples.iter().zip(tree_counts) {
        let Some(first) = samples.first() else {
            continue;
        };
        let covered = count as f32 * first.extent.crown_radius.powi(2);
        if covered >= most_covered {
            most_covered = covered;
            typical = first.extent;
        }
    }
    typical
}

/// All of a Drawable but its sites, trees and parts, in a form that can be compared.
fn settings_as_bytes(drawable: &WithExtras<Drawable>) -> Vec<Vec<u8>> {
    let table = Table::default()
        .with("", &drawable.levels)
        .with("", &drawable.bakes)
        .with("", &drawable.forest.looks)
        .with("", &drawable.extras.materials)
        .with("", &drawable.forest.jitter)
        .with(
            "",
            &drawable
                .extras
                .spread
                .as_ref()
                .map(|spread| spread.rules.clone()),
        )
        .with("", &drawable.quality)
        .with("", &drawable.max_elements);
    table
        .columns
        .iter()
        .map(|column| column.bytes.to_vec())
        .collect()
}
