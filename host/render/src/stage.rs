//! A Drawable made ready to draw.

use crate::Gpu;
use crate::bake::{self, Studio};
use crate::expanded::{Expanded, Extent};
use crate::ground::Ground;
use crate::pass::Mesh;
use crate::programs::{ATLAS, Programs};
use spinney_engine::scene::Camera;
use spinney_sdk::data::{Assembler, Drawable, Forest, Frame, Plant};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};
use std::collections::HashMap;

/// How many trees of each species are measured, if no bake wants more.
const SAMPLES: u32 = 4;

/// One of the first trees of a species, at the origin.
pub(crate) struct Sample {
    pub plant: Plant,
    pub extent: Extent,
}

/// The pictures of a level.
pub(crate) struct Atlas {
    pub group: wgpu::BindGroup,
    /// For each species, the layers that show it, each with the extent of its tree.
    pub layers: Vec<Vec<(u32, Extent)>>,
}

/// A Drawable with its ground and atlases on the GPU, and the trees that are expanded at the moment.
pub struct Stage {
    pub(crate) drawable: Drawable,
    pub(crate) assembler: Assembler,
    /// The mean extent of each species.
    pub(crate) extents: Vec<Extent>,
    /// The lowest and highest site of each cell.
    pub(crate) cell_heights: Vec<(f32, f32)>,
    /// The radius of the largest species on the largest site.
    pub(crate) largest: f32,
    pub(crate) ground: Ground,
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) atlases: Vec<Atlas>,
    pub(crate) no_atlas: wgpu::BindGroup,
    pub(crate) expanded: HashMap<usize, Expanded>,
}

impl Stage {
    pub(crate) fn new(gpu: &Gpu, programs: &mut Programs, drawable: Drawable) -> Self {
        let Drawable { forest, levels, .. } = &drawable;
        let most =
            levels.iter().filter_map(|level| level.bake.as_ref()).fold(SAMPLES, |most, bake| most.max(bake.variants));
        let assembler = Assembler::new(forest);
        let samples = samples(forest, &assembler, most as usize);
        let extents: Vec<Extent> = samples.iter().map(|samples| mean(samples)).collect();
        let ground = Ground::new(gpu, programs, forest, &extents);
        let meshes: Vec<Mesh> = levels.iter().map(|level| Mesh::new(gpu, &level.vertices, &level.indices)).collect();
        let no_atlas = bake::bind(gpu, programs, &ATLAS.map(|format| gpu.texture([1; 3], format, 1, 1)));

        let studio = Studio { gpu, levels, meshes: &meshes, ground: &ground.group, no_atlas: &no_atlas };
        let room = (gpu.device.limits().max_texture_array_layers as usize / samples.len().max(1)).max(1);
        let atlases = levels.iter().map(|level| {
            let Some(bake) = &level.bake else {
                return Atlas {
                    group: no_atlas.clone(),
                    layers: extents.iter().map(|&extent| vec![(0, extent)]).collect(),
                };
            };
            let mut chosen: Vec<&Sample> = Vec::new();
            let mut layers = Vec::new();
            for samples in &samples {
                let own = samples.iter().take(room.min(bake.variants as usize));
                layers.push((chosen.len() as u32..).zip(own.clone().map(|sample| sample.extent)).collect());
                chosen.extend(own);
            }
            Atlas { group: studio.bake(programs, bake, &chosen), layers }
        });
        let atlases = atlases.collect();

        let (sites, cells) = (&forest.sites.sites, &forest.sites.cells);
        let span = |cell: usize| {
            sites[cells.sites(cell)]
                .iter()
                .fold((f32::MAX, f32::MIN), |(low, high), site| (low.min(site.position.y), high.max(site.position.y)))
        };
        let cell_heights = (0..cells.ends.len()).map(span).collect();
        let largest = sites.iter().map(|site| site.scale).fold(0.0, f32::max)
            * extents.iter().map(|extent| extent.radius).fold(0.0, f32::max);
        Self {
            drawable,
            assembler,
            extents,
            cell_heights,
            largest,
            ground,
            meshes,
            atlases,
            no_atlas,
            expanded: HashMap::new(),
        }
    }

    /// The height of the ground at (x, z).
    pub fn ground_height(&self, point: Vec2) -> f32 {
        self.ground.terrain.height_at(point)
    }

    /// A camera for a scene that has none: a forest from just above its canopy, anything smaller from outside.
    pub fn camera(&self, aspect: f32) -> Camera {
        let (sites, terrain) = (&self.drawable.forest.sites, &self.ground.terrain);
        let tree = self.extents.iter().copied().max_by(|a, b| a.radius.total_cmp(&b.radius)).unwrap_or_default();
        let on_ground = |point: Vec2| Vec3::new(point.x, terrain.height_at(point), point.y);
        let outside = |target: Vec3, radius: f32, direction: Vec3| {
            let half = ((Camera::FOV.to_radians() / 2.0).tan() * aspect.min(1.0)).atan();
            Camera { position: target + direction.normalize() * radius / half.sin(), target, fov: Camera::FOV }
        };
        let side = terrain.size.max_element();
        let wooded = sites.sites.len() as f32 * (6.0 * tree.radius).powi(2) > terrain.size.element_product();
        match &*sites.sites {
            [site] => outside(
                site.frame().point(tree.center),
                tree.radius * site.scale,
                site.frame().quat() * broadside(&self.assembler.expand(0, Frame::IDENTITY)),
            ),
            _ if !wooded || side < 30.0 * tree.radius => {
                let middle = Vec3::Y * (self.ground.range.0 + self.ground.range.1) / 2.0;
                outside(
                    middle,
                    0.5 * side + tree.radius + 0.3 * (self.ground.range.1 - self.ground.range.0),
                    Vec3::new(0.35, 0.55, 1.0),
                )
            }
            _ => {
                // From a spot in the near half with a gentle fall ahead, which keeps near trees in the picture, and
                // with nothing that blocks the view.
                let spot = |index: usize| {
                    Vec2::new((index % 33) as f32 / 32.0 * 0.6 - 0.3, 0.15 + (index / 33) as f32 / 16.0 * 0.25)
                        * terrain.size
                };
                let outlook = |spot: Vec2| {
                    let rise = |turn: f32, share: f32| {
                        let step = Vec2::from_angle(turn).rotate(spot) * share;
                        (terrain.height_at(spot - step) - terrain.height_at(spot)) / step.length()
                    };
                    let rays = [-0.4, -0.2, 0.0, 0.2, 0.4].into_iter();
                    let blocked = rays
                        .map(|turn| (0..12).map(|step| rise(turn, 0.01 * 1.45f32.powi(step))).fold(-0.05, f32::max));
                    -(rise(0.0, 0.04) + 0.06).abs() - blocked.sum::<f32>()
                };
                let spots = (0..33 * 17).map(spot).map(|spot| (outlook(spot), spot));
                let best = spots.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1;
                let position = on_ground(best) + Vec3::Y * (tree.height + 2.0 * tree.radius);
                let ahead = (-position.xz()).normalize_or(Vec2::NEG_Y);
                Camera {
                    position,
                    target: position + Vec3::new(ahead.x, -0.2, ahead.y) * 12.0 * tree.radius,
                    fov: Camera::FOV,
                }
            }
        }
    }
}

/// The direction from which a plant is widest: from the front, unless it is clearly longer than it is wide.
fn broadside(plant: &Plant) -> Vec3 {
    let (min, max) = plant.bounds();
    let size = max - min;
    if size.z > 1.4 * size.x { Vec3::new(1.0, 0.12, 0.2) } else { Vec3::new(0.2, 0.12, 1.0) }
}

/// The first `count` trees of each species.
fn samples(forest: &Forest, assembler: &Assembler, count: usize) -> Vec<Vec<Sample>> {
    let mut samples: Vec<Vec<Sample>> = forest.looks.iter().map(|_| Vec::new()).collect();
    for tree in 0..forest.trees.len() {
        let own = &mut samples[forest.species(tree)];
        if own.len() < count {
            let plant = assembler.expand(tree, Frame::IDENTITY);
            own.push(Sample { extent: Extent::of(&plant), plant });
        }
    }
    samples
}

fn mean(samples: &[Sample]) -> Extent {
    let mean = |part: fn(&Extent) -> f32| {
        samples.iter().map(|sample| part(&sample.extent)).sum::<f32>() / samples.len().max(1) as f32
    };
    Extent {
        center: Vec3::Y * mean(|e| e.center.y),
        radius: mean(|e| e.radius),
        height: mean(|e| e.height),
        shade: mean(|e| e.shade),
    }
}
