//! The part of a stage that depends on the season: the atlases, the landscape and the expanded trees.

use crate::bake::{self, Atlas};
use crate::expanded::{Expanded, Specimen};
use crate::extent::Extent;
use crate::landscape::Landscape;
use crate::materials::Material;
use crate::programs::Programs;
use crate::stage::Set;
use crate::{Gpu, Mode, Take, season};
use spinney_scene::Season;
use spinney_sdk::Seed;
use spinney_sdk::data::{Frame, Palette, Plant};
use spinney_sdk::glam::Vec3;
use std::collections::HashMap;
use std::time::Instant;

/// A species as the landscape sees it.
pub struct Species {
    pub extent: Extent,
    /// The share of the ground under its crown that it covers.
    pub cover: f32,
    /// The share of that which is leaves.
    leafy: f32,
    palette: Palette,
    material: Material,
}

impl Species {
    /// The factor on the leaves of a tree with these three numbers from -1 to 1.
    #[inline]
    pub fn tint(&self, season: Season, own: Vec3) -> Vec3 {
        season::tint(&self.palette, self.material.uniform.leaf_color, season, own)
    }

    /// The colour of its crown.
    #[inline]
    pub fn color(&self, season: Season, own: Vec3) -> Vec3 {
        self.material.bark_color.lerp(
            self.material.uniform.leaf_color * self.tint(season, own),
            self.leafy,
        )
    }
}

/// What plants are expanded for.
pub struct Conditions {
    pub season: Season,
    /// If reuse is shown, that of each part, from 0 to 1.
    pub reuse: Option<Vec<f32>>,
}

pub struct Dress {
    pub conditions: Conditions,
    pub species: Vec<Species>,
    pub landscape: Landscape,
    /// Group 2.
    pub textures: wgpu::BindGroup,
    pub atlases: Vec<Atlas>,
    pub no_atlas: wgpu::BindGroup,
    pub bake_seconds: f64,
    /// By their trunks and seeds, each with the number of the frame that last drew it.
    pub expanded: HashMap<(u32, u32), (Expanded, u64)>,
    pub frame: u64,
}

impl Dress {
    pub fn new(
        gpu: &Gpu,
        programs: &mut Programs,
        set: &Set,
        season: Season,
        shows_reuse: bool,
    ) -> Self {
        let forest = &set.drawable.forest;
        let reuse = shows_reuse.then(|| {
            let uses = forest.reuse();
            let most = uses.iter().copied().fold(2.0, f64::max);
            uses.iter()
                .map(|count| count.max(1.0).log(most) as f32)
                .collect()
        });
        let conditions = Conditions { season, reuse };
        let describe = |index: usize| {
            let (palette, material) = (forest.looks[index].palette, set.materials.species[index]);
            let extent = set.samples[index]
                .first()
                .map_or(Extent::default(), |sample| sample.1);
            let leaves = extent.leaf_area * material.opacity * season::foliage(&palette, season);
            let area = leaves + extent.wood_area;
            let cover = 1.0 - (-0.5 * area / (std::f32::consts::PI * extent.reach.powi(2))).exp();
            Species {
                extent,
                cover,
                leafy: leaves / (leaves + 0.5 * extent.wood_area + 1e-9),
                palette,
                material,
            }
        };
        let species: Vec<Species> = (0..forest.looks.len()).map(describe).collect();
        let landscape = Landscape::new(
            gpu,
            programs,
            forest,
            &set.ground.terrain,
            &species,
            set.usual.reach,
            season,
        );

        use wgpu::BindingResource::{Sampler, TextureView};
        let [canopy, land] = [&landscape.canopy_map, &landscape.land_map]
            .map(|map| map.create_view(&Default::default()));
        let (
            layouts,
            Set {
                materials, ground, ..
            },
        ) = (&programs.layouts, set);
        let views = [
            &materials.colors,
            &materials.normals,
            &ground.heights,
            &ground.slopes,
            &canopy,
            &land,
        ]
        .map(TextureView);
        let textures = gpu.bind(
            &layouts.stage,
            &[
                &[Sampler(&layouts.clamping), Sampler(&layouts.repeating)],
                &views[..],
            ]
            .concat(),
        );
        let no_atlas = bake::empty(gpu, programs);

        // What is queued is not the bakes' time. A device that has failed is found by the frame.
        let start = gpu.wait().map(|()| Instant::now());
        let baker = bake::Baker {
            gpu,
            set,
            conditions: &conditions,
            textures: &textures,
            no_atlas: &no_atlas,
        };
        let atlases = set
            .drawable
            .bakes
            .iter()
            .map(|bake| baker.bake(programs, bake))
            .collect();
        let bake_seconds = gpu
            .wait()
            .and(start)
            .map_or(0.0, |start| start.elapsed().as_secs_f64());
        Self {
            conditions,
            species,
            landscape,
            textures,
            atlases,
            no_atlas,
            bake_seconds,
            expanded: HashMap::new(),
            frame: 0,
        }
    }

    pub fn suits(&self, take: &Take) -> bool {
        (self.conditions.season, self.conditions.reuse.is_some())
            == (take.view.season, take.mode == Mode::Reuse)
    }

    /// The atlas that a level samples.
    pub fn atlas(&self, bake: Option<u32>) -> &wgpu::BindGroup {
        bake.map_or(&self.no_atlas, |bake| &self.atlases[bake as usize].group)
    }
}

/// All that expanding a tree needs, which unlike a stage can be shared between threads.
pub struct Expander<'a> {
    forest: &'a spinney_sdk::data::Forest,
    assembler: &'a spinney_sdk::data::Assembler,
    materials: &'a [Material],
    conditions: &'a Conditions,
}

impl<'a> Expander<'a> {
    pub fn new(set: &'a Set, conditions: &'a Conditions) -> Self {
        Self {
            forest: &set.drawable.forest,
            assembler: &set.assembler,
            materials: &set.materials.species,
            conditions,
        }
    }

    /// The tree with this index, with the leaves that the season leaves it.
    pub fn specimen(&self, tree: usize) -> Specimen {
        let mut plant: Plant = self.assembler.expand(tree, Frame::IDENTITY);
        let mut reuse = [Vec::new(), Vec::new()];
        let foliage = season::foliage(&plant.look.palette, self.conditions.season);
        if let Some(uses) = &self.conditions.reuse {
            let mut placed = Vec::new();
            self.assembler.assemble(tree, Frame::IDENTITY, &mut placed);
            for index in placed.iter().map(|placed| placed.part as usize) {
                let part = self.forest.parts.get(index);
                reuse[0].extend(part.segments.iter().map(|_| uses[index]));
                reuse[1].extend(part.leaves.iter().map(|_| uses[index]));
            }
        } else if foliage < 1.0 {
            plant.leaves = (0..)
                .zip(plant.leaves.iter())
                .filter(|(index, _)| Seed(*index).child(1).unit() < foliage)
                .map(|(_, leaf)| *leaf)
                .collect();
        }
        Specimen {
            plant,
            material: self.materials[self.forest.species(tree)],
            reuse,
            rooted: self.forest.sites.terrain.is_some(),
        }
    }
}
