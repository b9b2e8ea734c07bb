//! The textures of the species and of the ground, on the GPU.

use crate::layouts::{BYTES, COLORS};
use crate::records::DrawUniform;
use crate::{Gpu, gpu};
use rayon::prelude::*;
use spinney_scene::Diagnostic;
use spinney_sdk::bytemuck::bytes_of;
use spinney_sdk::data::{Forest, Leaf, Look};
use spinney_sdk::glam::{Vec3, Vec4};
use spinney_texture::{Bark, Card, SIDE, Soil, Texture};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// How many painted looks are kept for later stages.
const KEPT: usize = 24;

type Mipmaps = Vec<Vec<[u8; 4]>>;

/// The textures of one look.
struct Painted {
    /// Its leaf, its bark, and if it has them its flower and its fruit.
    colors: Vec<Mipmaps>,
    normals: Mipmaps,
    leaf_width: f32,
    leaf_color: Vec3,
    bark_color: Vec3,
    opacity: f32,
}

impl Painted {
    fn of(look: &Look, organs: bool) -> Result<Self, String> {
        let (card, bark) = rayon::join(|| Card::of(look, Leaf::LEAF), || Bark::of(look));
        let (Card { texture, width }, bark) = (card?, bark?);
        let mut colors = vec![texture.mipmaps(true), bark.color.mipmaps(false)];
        for organ in [Leaf::FLOWER, Leaf::FRUIT].into_iter().filter(|_| organs) {
            colors.push(Card::of(look, organ)?.texture.mipmaps(true));
        }
        let opacity = width * texture.texels.iter().map(|texel| texel.w).sum::<f32>()
            / texture.texels.len() as f32;
        Ok(Self {
            colors,
            normals: bark.normals.mipmaps(false),
            leaf_width: width,
            leaf_color: texture.mean(),
            bark_color: bark.color.mean(),
            opacity,
        })
    }
}

/// Paints looks, and remembers the last few: an edit to a grammar seldom changes its look.
#[derive(Default)]
pub struct Painter {
    soil: Vec<Mipmaps>,
    painted: Vec<(u64, Arc<Painted>)>,
}

/// What a species is drawn with.
#[derive(Clone, Copy)]
pub struct Material {
    /// With the fields of its textures filled in.
    pub uniform: DrawUniform,
    pub bark_color: Vec3,
    /// The share of the square of a leaf's length that is not clear.
    pub opacity: f32,
}

pub struct Materials {
    pub species: Vec<Material>,
    pub colors: wgpu::TextureView,
    pub normals: wgpu::TextureView,
}

impl Painter {
    /// The materials of a forest. `organs` says whether it has flowers or fruits.
    pub fn materials(
        &mut self,
        gpu: &Gpu,
        forest: &Forest,
        organs: bool,
    ) -> Result<Materials, Diagnostic> {
        let paint = |look: &Look| {
            let mut hasher = DefaultHasher::new();
            (
                bytes_of(&look.palette),
                look.leaf_texture.as_deref(),
                look.bark_texture.as_deref(),
                organs,
            )
                .hash(&mut hasher);
            let known = self
                .painted
                .iter()
                .find(|painted| painted.0 == hasher.finish())
                .cloned();
            known.map_or_else(
                || Ok((hasher.finish(), Arc::new(Painted::of(look, organs)?))),
                Ok,
            )
        };
        let soil = || {
            self.soil.is_empty().then(Soil::paint).map(|soil| {
                [soil.heights, soil.normals]
                    .iter()
                    .map(|texture: &Texture| texture.mipmaps(false))
                    .collect()
            })
        };
        let (painted, soil) = rayon::join(
            || {
                forest
                    .looks
                    .par_iter()
                    .map(paint)
                    .collect::<Result<Vec<_>, String>>()
            },
            soil,
        );
        let painted = painted.map_err(Diagnostic::error)?;
        self.soil = soil.unwrap_or(std::mem::take(&mut self.soil));
        self.painted
            .retain(|old| painted.iter().all(|new| new.0 != old.0));
        self.painted.splice(0..0, painted.iter().cloned());
        self.painted.truncate(KEPT);

        let (mut colors, mut normals): (Vec<&Mipmaps>, Vec<&Mipmaps>) =
            (Vec::new(), self.soil.iter().collect());
        let mut species: Vec<Material> = Vec::new();
        for (index, (key, own)) in painted.iter().enumerate() {
            if let Some(twin) = painted[..index]
                .iter()
                .position(|earlier| earlier.0 == *key)
            {
                species.push(species[twin]);
                continue;
            }
            let layers = Vec4::from([0, 2, 3, 1].map(|layer| {
                (colors.len() + if layer < own.colors.len() { layer } else { 0 }) as f32
            }));
            let uniform = DrawUniform {
                layers,
                bark_normals: normals.len() as f32,
                leaf_width: own.leaf_width,
                leaf_color: own.leaf_color,
                ..DrawUniform::plain()
            };
            species.push(Material {
                uniform,
                bark_color: own.bark_color,
                opacity: own.opacity,
            });
            colors.extend(&own.colors);
            normals.push(&own.normals);
        }
        let most = gpu.device.limits().max_texture_array_layers as usize;
        if colors.len() > most {
            return Err(Diagnostic::error(format!(
                "the species have {} textures, and the limit is {most}",
                colors.len()
            )));
        }
        let upload = |layers: &[&Mipmaps], format: wgpu::TextureFormat| {
            let texture = gpu.texture(
                [SIDE as u32, SIDE as u32, layers.len().max(1) as u32],
                format,
                self.soil[0].len() as u32,
            );
            for (layer, mipmaps) in (0..).zip(layers) {
                (0..)
                    .zip(mipmaps.iter())
                    .for_each(|(mip, texels)| gpu.fill(&texture, layer, mip, texels));
            }
            gpu::layers(&texture)
        };
        Ok(Materials {
            species,
            colors: upload(&colors, COLORS),
            normals: upload(&normals, BYTES),
        })
    }
}
