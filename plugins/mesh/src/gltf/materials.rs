//! The base colours and their textures.

use super::data::{Data, locate};
use crate::details::{Content, Cutout, Details, Material, NONE, Picture};
use crate::fault::Fault;
use serde_json::Value;
use spinney_sdk::glam::{Affine2, Vec2, Vec3};
use std::collections::HashMap;

/// The number that glTF takes from OpenGL for a texture that repeats.
const REPEAT: u64 = 10497;

/// A material that has been added to the details.
#[derive(Clone, Copy)]
struct Added {
    index: u32,
    /// The number of the set of texture coordinates that it uses.
    uv_set: usize,
}

/// Reads each material and each picture on its first use.
#[derive(Default)]
pub struct Materials {
    added: HashMap<usize, Added>,
    pictures: HashMap<usize, Picture>,
}

impl Materials {
    /// Makes the material with this `index` the current one, and returns the number of the set of
    /// texture coordinates that it uses.
    pub fn select(&mut self, index: &Value, data: &mut Data, details: &mut Details) -> usize {
        details.current_material = NONE;
        let Some(index) = as_index(index) else {
            return 0;
        };
        let added = match self.added.get(&index) {
            Some(&added) => added,
            None => self.add(index, data, details),
        };
        details.current_material = added.index;
        added.uv_set
    }

    fn add(&mut self, index: usize, data: &mut Data, details: &mut Details) -> Added {
        let document = data.document;
        let source = &document.materials[index];
        if source.is_null() {
            details.warn(format!("there is no material {index}"));
        }
        // Older files describe a surface by its diffuse and specular colours.
        let older = &source["extensions"]["KHR_materials_pbrSpecularGlossiness"];
        let (factor, reference) = if older.is_null() {
            let surface = &source["pbrMetallicRoughness"];
            (&surface["baseColorFactor"], &surface["baseColorTexture"])
        } else {
            (&older["diffuseFactor"], &older["diffuseTexture"])
        };

        let transform = &reference["extensions"]["KHR_texture_transform"];
        let mut material = Material {
            color: numbers(factor).map(Vec3::from),
            uv_transform: uv_transform(transform),
            ..Material::default()
        };
        match as_index(&reference["index"]) {
            Some(texture) => self.add_texture(texture, &mut material, data, details),
            // The standard's colour for a material that gives none.
            None => material.color = material.color.or(Some(Vec3::ONE)),
        }
        if matches!(source["alphaMode"].as_str(), Some("MASK" | "BLEND")) {
            material.cutout = Cutout::TextureAlpha;
        }
        details.begin_material(material);

        let uv_set = as_index(&transform["texCoord"]).or(as_index(&reference["texCoord"]));
        let added = Added {
            index: details.current_material,
            uv_set: uv_set.unwrap_or(0),
        };
        self.added.insert(index, added);
        added
    }

    fn add_texture(
        &mut self,
        index: usize,
        material: &mut Material,
        data: &mut Data,
        details: &mut Details,
    ) {
        let document = data.document;
        let texture = &document.textures[index];
        let webp = &texture["extensions"]["EXT_texture_webp"];
        let Some(image) = as_index(&texture["source"]).or(as_index(&webp["source"])) else {
            return details.warn(format!("texture {index} has no PNG, JPEG or WebP image"));
        };
        match self.picture(image, data) {
            Ok(picture) => material.texture = Some(picture),
            Err(fault) => details.warn(format!("a texture is left out: {}", fault.message)),
        }
        if let Some(sampler) = as_index(&texture["sampler"]) {
            let wraps = ["wrapS", "wrapT"].map(|name| document.samplers[sampler][name].as_u64());
            material.forbids_repeating = wraps.iter().flatten().any(|&wrap| wrap != REPEAT);
        }
    }

    fn picture(&mut self, index: usize, data: &mut Data) -> Result<Picture, Fault> {
        if let Some(picture) = self.pictures.get(&index) {
            return Ok(picture.clone());
        }
        let image = &data.document.images[index];
        let name = format!("image {index}");
        let content = match (image["uri"].as_str(), as_index(&image["bufferView"])) {
            (Some(uri), _) => locate(uri, &name)?,
            (None, Some(view)) => Content::Embedded(data.view(view)?.to_vec().into()),
            (None, None) => return Err(Fault::new(format!("{name} has no content"))),
        };
        let picture = match content {
            Content::File(path) => Picture::file(&path),
            content => Picture { name, content },
        };
        self.pictures.insert(index, picture.clone());
        Ok(picture)
    }
}

pub fn as_index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

/// The first `N` numbers of a list.
fn numbers<const N: usize>(list: &Value) -> Option<[f32; N]> {
    let mut numbers = [0.0; N];
    for (index, number) in numbers.iter_mut().enumerate() {
        *number = list[index].as_f64()? as f32;
    }
    Some(numbers)
}

/// That of the extension `KHR_texture_transform`, which may be missing.
fn uv_transform(extension: &Value) -> Affine2 {
    let scale = numbers(&extension["scale"]).map_or(Vec2::ONE, Vec2::from);
    let offset = numbers(&extension["offset"]).map_or(Vec2::ZERO, Vec2::from);
    let rotation = extension["rotation"].as_f64().unwrap_or(0.0) as f32;
    // It is anticlockwise in a picture whose V points down.
    Affine2::from_scale_angle_translation(scale, -rotation, offset)
}
