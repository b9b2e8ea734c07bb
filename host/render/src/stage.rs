//! A Drawable made ready to draw.

use crate::Gpu;
use crate::dress::Dress;
use crate::extent::Extent;
use crate::ground::Ground;
use crate::materials::{Materials, Painter};
use crate::pass::Shape;
use crate::programs::Programs;
use rayon::prelude::*;
use spinney_scene::Diagnostic;
use spinney_scene::{Camera, Tour};
use spinney_sdk::Table;
use spinney_sdk::data::{Assembler, Drawable, Forest, Frame, Leaf};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// How many trees of each species are measured, if no bake wants more.
const SAMPLES: u32 = 4;

/// A Drawable with its ground and its textures on the GPU.
pub struct Stage {
    pub(crate) set: Set,
    /// What depends on the season, once a frame has been drawn.
    pub(crate) dress: Option<Dress>,
    /// A factor on the Drawable's quality, if it leaves that to the adapter.
    pub effort: f32,
}

/// What stays the same for the life of a stage.
pub(crate) struct Set {
    pub drawable: Drawable,
    pub assembler: Assembler,
    /// For each species, the first few trees that differ: the index and the extent of each.
    pub samples: Vec<Vec<(usize, Extent)>>,
    /// The extent of the forest's usual tree, and of its largest species.
    pub usual: Extent,
    pub largest: Extent,
    pub largest_scale: f32,
    /// The box around the sites of each cell.
    pub cell_boxes: Vec<(Vec3, Vec3)>,
    pub ground: Ground,
    pub materials: Materials,
    pub shapes: Vec<Shape>,
    /// Whether the trees have changed since the samples were chosen.
    pub replanted: bool,
}

impl Stage {
    pub(crate) fn new(
        gpu: &Gpu,
        programs: &mut Programs,
        painter: &mut Painter,
        drawable: Drawable,
    ) -> Result<Self, Diagnostic> {
        let forest = &drawable.forest;
        let assembler = Assembler::new(forest);
        let mut counts = vec![0; forest.looks.len()];
        (0..forest.trees.len()).for_each(|tree| counts[forest.species(tree)] += 1);
        let chosen = forest.samples(
            drawable
                .bakes
                .iter()
                .fold(SAMPLES, |most, bake| most.max(bake.variants)) as usize,
        );
        let measure = |&tree: &usize| (tree, Extent::of(&assembler.expand(tree, Frame::IDENTITY)));
        let samples: Vec<Vec<(usize, Extent)>> = chosen
            .par_iter()
            .map(|trees| trees.iter().map(measure).collect())
            .collect();
        let firsts = || {
            samples
                .iter()
                .zip(&counts)
                .filter_map(|(samples, &count)| Some((samples.first()?.1, count)))
        };
        let ground_covered =
            |(extent, count): &(Extent, usize)| *count as f32 * extent.reach.powi(2);
        let usual = firsts()
            .max_by(|a, b| ground_covered(a).total_cmp(&ground_covered(b)))
            .unwrap_or_default()
            .0;
        let largest = samples
            .iter()
            .flatten()
            .map(|sample| sample.1)
            .max_by(|a, b| a.radius().total_cmp(&b.radius()))
            .unwrap_or_default();

        let organs = forest
            .parts
            .leaves
            .iter()
            .any(|leaf| matches!(leaf.organ, Leaf::FLOWER | Leaf::FRUIT));
        let (cell_boxes, largest_scale) = survey(forest);
        let set = Set {
            cell_boxes,
            largest_scale,
            replanted: false,
            ground: Ground::new(gpu, programs, &forest.sites, &largest),
            materials: painter.materials(gpu, forest, organs)?,
            shapes: drawable
                .levels
                .iter()
                .map(|level| Shape::new(gpu, level.clone()))
                .collect(),
            drawable,
            assembler,
            samples,
            usual,
            largest,
        };
        Ok(Self {
            set,
            dress: None,
            effort: 1.0,
        })
    }

    /// Takes the trees of `drawable`, if it differs in nothing else, which is far quicker than a new stage. The maps of
    /// the far forest stay as they were. Returns whether it did.
    pub fn replant(&mut self, drawable: &Drawable) -> bool {
        let (old, new) = (&self.set.drawable.forest, &drawable.forest);
        let rest = |drawable: &Drawable| {
            let (levels, forest) = (
                Table::default()
                    .with("", &drawable.levels)
                    .with("", &drawable.bakes),
                &drawable.forest,
            );
            let table = levels
                .with("", &forest.looks)
                .with("", &forest.jitter)
                .with("", &drawable.quality)
                .with("", &drawable.max_elements);
            table
                .columns
                .iter()
                .map(|column| column.bytes.to_vec())
                .collect::<Vec<Vec<u8>>>()
        };
        let same_ground = old
            .sites
            .terrain
            .as_ref()
            .zip(new.sites.terrain.as_ref())
            .is_some_and(|(a, b)| a.heights.is(&b.heights) && a.size == b.size);
        let sampled = self.set.samples.iter().all(|samples| !samples.is_empty());
        let fits = same_ground
            && sampled
            && rest(&self.set.drawable) == rest(drawable)
            && self.set.assembler.replant(new);
        if fits {
            (self.set.cell_boxes, self.set.largest_scale) = survey(new);
            (self.set.drawable, self.set.replanted) = (drawable.clone(), true);
        }
        fits
    }

    /// Whether trees were replanted, so that a new stage would draw the far forest better.
    pub fn is_replanted(&self) -> bool {
        self.set.replanted
    }

    /// The height of the ground at (x, z).
    pub(crate) fn ground_height(&self, point: Vec2) -> f32 {
        self.set.ground.height(point)
    }

    /// The camera that `tour` has reached at `time`. It stays out of the ground.
    pub fn touring(&self, tour: &Tour, time: f32) -> Camera {
        let mut camera = tour.at(time, |stop| self.settle(stop));
        camera.position.y = camera
            .position
            .y
            .max(self.ground_height(camera.position.xz()) + 0.3);
        camera
    }

    /// `camera`, with heights that no longer count from the ground.
    pub fn settle(&self, camera: Camera) -> Camera {
        let lifted = |point: Vec3| {
            point
                + Vec3::Y
                    * if camera.above_ground {
                        self.ground_height(point.xz())
                    } else {
                        0.0
                    }
        };
        Camera {
            position: lifted(camera.position),
            target: lifted(camera.target),
            above_ground: false,
            ..camera
        }
    }
}

/// The box around the sites of each cell, and the largest scale of a site.
fn survey(forest: &Forest) -> (Vec<(Vec3, Vec3)>, f32) {
    let (sites, cells) = (&forest.sites.sites, &forest.sites.cells);
    let cell_box = |cell: usize| {
        spinney_sdk::data::bounds(sites[cells.sites(cell)].iter().map(|site| site.position))
    };
    rayon::join(
        || (0..cells.ends.len()).map(cell_box).collect(),
        || sites.iter().map(|site| site.scale).fold(0.0, f32::max),
    )
}
