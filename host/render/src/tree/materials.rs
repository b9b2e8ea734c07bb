//! The textures of the species and of the soil, painted and put on the GPU.

use crate::gpu::{Gpu, array_view};
use crate::shading::layouts::{BYTES, COLORS};
use crate::shading::records::DrawUniform;
use rayon::prelude::*;
use spinney_scene::Diagnostic;
use spinney_sdk::bytemuck::bytes_of;
use spinney_sdk::data::{self, Extras, Forest, Leaf, Look};
use spinney_sdk::glam::{Vec3, Vec4};
use spinney_texture::{Bark, BarkPictures, Card, LeafPictures, SIDE, Soil};
use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// How many painted looks are kept for later forests.
const MAX_CACHED_LOOKS: usize = 24;

/// Added to `bark_normals` in the uniform, to tell `foliage.wgsl` that the next layer holds the leaf's normals.
///
/// The uniform has no field for this, so that a user's copy of version 1's `common.wgsl` still serves every shader.
const HAS_LEAF_NORMALS: f32 = 0.25;

/// The texels of each mip level, the largest first.
type Mipmaps = Vec<Vec<[u8; 4]>>;

/// What a species is drawn with.
#[derive(Clone, Copy)]
pub struct Material {
    /// A uniform with the fields that describe the textures filled in.
    pub uniform: DrawUniform,
    pub bark_color: Vec3,
    /// The area of a leaf, as a share of the square of its length.
    pub opacity: f32,
}

/// The materials of a forest, and the two texture arrays that they point into.
pub struct Materials {
    pub species: Vec<Material>,
    pub colors: wgpu::TextureView,
    pub normals: wgpu::TextureView,
}

/// The textures of one look.
struct PaintedLook {
    /// A hash of all that it was painted from.
    key: u64,
    leaf: Mipmaps,
    leaf_normals: Option<Mipmaps>,
    bark: Mipmaps,
    bark_normals: Mipmaps,
    /// Painted only for a forest that has flowers or fruit.
    flower_and_fruit: Option<[Mipmaps; 2]>,
    leaf_width: f32,
    leaf_color: Vec3,
    bark_color: Vec3,
    opacity: f32,
}

impl PaintedLook {
    fn key(look: &Look, maps: &data::Material, with_organs: bool) -> u64 {
        let mut hasher = DefaultHasher::new();
        bytes_of(&look.palette).hash(&mut hasher);
        look.leaf_texture.as_deref().hash(&mut hasher);
        look.bark_texture.as_deref().hash(&mut hasher);
        for column in &maps.table().columns {
            column.name.hash(&mut hasher);
            column.bytes[..].hash(&mut hasher);
        }
        with_organs.hash(&mut hasher);
        hasher.finish()
    }

    fn paint(
        look: &Look,
        maps: &data::Material,
        with_organs: bool,
        key: u64,
    ) -> Result<Self, String> {
        let (leaf_pictures, bark) = rayon::join(
            || LeafPictures::of(look, maps, Leaf::LEAF),
            || bark_of(look, maps),
        );
        let leaf_pictures = leaf_pictures?;
        let leaf = leaf_pictures.card();
        let bark = bark?;

        let mut flower_and_fruit = None;
        if with_organs {
            let flower = Card::of(look, Leaf::FLOWER)?.texture.mipmaps(true);
            let fruit = Card::of(look, Leaf::FRUIT)?.texture.mipmaps(true);
            flower_and_fruit = Some([flower, fruit]);
        }

        let texels = &leaf.texture.texels;
        let total_alpha: f32 = texels.iter().map(|texel| texel.w).sum();
        Ok(Self {
            key,
            leaf: leaf.texture.mipmaps(true),
            leaf_normals: leaf_pictures
                .normal_texture()
                .map(|normals| normals.mipmaps(false)),
            bark: bark.color.mipmaps(false),
            bark_normals: bark.normals.mipmaps(false),
            flower_and_fruit,
            leaf_width: leaf.width,
            leaf_color: leaf.texture.mean(),
            bark_color: bark.color.mean(),
            opacity: leaf.width * total_alpha / texels.len() as f32,
        })
    }

    /// Adds its textures to the two arrays, and returns the material that points at them.
    fn add_to<'a>(&'a self, colors: &mut Layers<'a>, normals: &mut Layers<'a>) -> Material {
        let leaf = colors.add(&self.leaf);
        let bark = colors.add(&self.bark);
        let [flower, fruit] = match &self.flower_and_fruit {
            Some(textures) => textures.each_ref().map(|texture| colors.add(texture)),
            None => [leaf; 2],
        };
        let mut bark_normals = normals.add(&self.bark_normals);
        if let Some(leaf_normals) = &self.leaf_normals {
            normals.add(leaf_normals);
            bark_normals += HAS_LEAF_NORMALS;
        }
        let uniform = DrawUniform {
            layers: Vec4::new(leaf, flower, fruit, bark),
            bark_normals,
            leaf_width: self.leaf_width,
            leaf_color: self.leaf_color,
            ..DrawUniform::plain()
        };
        Material {
            uniform,
            bark_color: self.bark_color,
            opacity: self.opacity,
        }
    }
}

/// The alpha of its normals tells `wood.wgsl` whether to repeat them, much smaller, as a fine grain.
fn bark_of(look: &Look, maps: &data::Material) -> Result<Bark, String> {
    let mut bark = BarkPictures::of(look, maps)?.bark();
    // A user's normal map is drawn as it is.
    if maps.picture(data::Material::BARK_NORMAL).is_some() {
        for texel in &mut bark.normals.texels {
            texel.w = 0.0;
        }
    }
    Ok(bark)
}

/// The layers of a texture array, before it is uploaded.
#[derive(Default)]
struct Layers<'a> {
    textures: Vec<&'a Mipmaps>,
}

impl<'a> Layers<'a> {
    /// Adds a layer, and returns its index as the shaders take it.
    fn add(&mut self, texture: &'a Mipmaps) -> f32 {
        self.textures.push(texture);
        (self.textures.len() - 1) as f32
    }

    fn upload(&self, gpu: &Gpu, format: wgpu::TextureFormat, mips: u32) -> wgpu::TextureView {
        let size = [SIDE as u32, SIDE as u32, self.textures.len().max(1) as u32];
        let array = gpu.texture(size, format, mips);
        for (layer, mipmaps) in (0..).zip(&self.textures) {
            for (mip, texels) in (0..).zip(mipmaps.iter()) {
                gpu.fill(&array, layer, mip, texels);
            }
        }
        array_view(&array)
    }
}

/// Paints looks, and keeps the last few, because an edit to a grammar seldom changes its look.
#[derive(Default)]
pub struct TextureCache {
    /// The soil's heights and normals, once they are painted.
    soil: Vec<Mipmaps>,
    /// The most recently used first.
    looks: Vec<Arc<PaintedLook>>,
}

impl TextureCache {
    /// Paints the textures of a forest that are not in the cache, and uploads them all.
    pub fn materials(
        &mut self,
        gpu: &Gpu,
        forest: &Forest,
        extras: &Extras,
    ) -> Result<Materials, Diagnostic> {
        let looks = self.paint(forest, extras).map_err(Diagnostic::error)?;

        // The shaders expect the soil in the first layers of the normals.
        let mut colors = Layers::default();
        let mut normals = Layers {
            textures: self.soil.iter().collect(),
        };

        // Species that look the same share their layers.
        let mut by_key = HashMap::new();
        let mut species = Vec::new();
        for look in &looks {
            let material = by_key
                .entry(look.key)
                .or_insert_with(|| look.add_to(&mut colors, &mut normals));
            species.push(*material);
        }

        let count = colors.textures.len().max(normals.textures.len());
        let limit = gpu.device.limits().max_texture_array_layers as usize;
        if count > limit {
            return Err(Diagnostic::error(format!(
                "the species have {count} textures, and the limit is {limit}"
            )));
        }

        let mips = self.soil[0].len() as u32;
        Ok(Materials {
            species,
            colors: colors.upload(gpu, COLORS, mips),
            normals: normals.upload(gpu, BYTES, mips),
        })
    }

    /// The textures of each species. The soil is painted meanwhile, the first time.
    fn paint(&mut self, forest: &Forest, extras: &Extras) -> Result<Vec<Arc<PaintedLook>>, String> {
        let is_organ = |leaf: &Leaf| matches!(leaf.organ, Leaf::FLOWER | Leaf::FRUIT);
        let with_organs = forest.parts.leaves.iter().any(is_organ);

        // Equal looks, such as those of a species' age classes, are painted once.
        let key_of = |(index, look): (usize, &Look)| {
            PaintedLook::key(look, &extras.material(index), with_organs)
        };
        let keys: Vec<u64> = forest.looks.par_iter().enumerate().map(key_of).collect();
        let index_by_key: BTreeMap<u64, usize> = keys.iter().copied().zip(0..).collect();
        let find_or_paint = |(&key, &index): (&u64, &usize)| match self
            .looks
            .iter()
            .find(|cached| cached.key == key)
        {
            Some(cached) => Ok(cached.clone()),
            None => PaintedLook::paint(
                &forest.looks[index],
                &extras.material(index),
                with_organs,
                key,
            )
            .map(Arc::new),
        };
        let paint_looks =
            || -> Result<Vec<_>, String> { index_by_key.par_iter().map(find_or_paint).collect() };
        let paint_soil = || {
            if self.soil.is_empty() {
                let soil = Soil::paint();
                self.soil = vec![soil.heights.mipmaps(false), soil.normals.mipmaps(false)];
            }
        };
        let (looks, ()) = rayon::join(paint_looks, paint_soil);
        let looks = looks?;

        // Move these looks to the front of the cache.
        self.looks
            .retain(|old| looks.iter().all(|new| new.key != old.key));
        self.looks.splice(0..0, looks.iter().cloned());
        self.looks.truncate(MAX_CACHED_LOOKS);
        let with_key = |key: &u64| looks.iter().find(|look| look.key == *key).cloned();
        Ok(keys.iter().filter_map(with_key).collect())
    }
}
