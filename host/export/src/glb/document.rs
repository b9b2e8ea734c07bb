//! A model as the lists of a glTF document, and the arrays of its binary chunk.

use crate::material::{Material, png};
use crate::model::{Instances, Model, Object, Primitive};
use image::RgbaImage;
use serde_json::{Value, json};
use spinney_sdk::bytemuck::{Pod, bytes_of, cast_slice};
use spinney_sdk::data::{Attributes, bounds};
use spinney_sdk::glam::{Vec2, Vec3};
use std::borrow::Cow;

const INSTANCING: &str = "EXT_mesh_gpu_instancing";
/// Every array starts at a multiple of this many bytes.
pub const ALIGNMENT: usize = 4;

// glTF takes these numbers from OpenGL.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const LINEAR: u32 = 9729;
const LINEAR_MIPMAP_LINEAR: u32 = 9987;
const CLAMP_TO_EDGE: u32 = 33071;

/// What an array holds.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    Vertices,
    Indices,
    /// Instances or an image.
    Other,
}

/// The instances of a mesh that get a node each. They may be millions, so their JSON is never held in memory.
pub struct PlainInstances<'a> {
    pub mesh: usize,
    pub instances: &'a Instances,
}

#[derive(Default)]
pub struct Document<'a> {
    /// The arrays of the binary chunk, in order.
    pub arrays: Vec<Cow<'a, [u8]>>,
    /// Their length with padding.
    pub binary_length: usize,
    pub nodes: Vec<Value>,
    pub plain_instances: Vec<PlainInstances<'a>>,
    extensions: Vec<Value>,
    meshes: Vec<Value>,
    materials: Vec<Value>,
    samplers: Vec<Value>,
    textures: Vec<Value>,
    images: Vec<Value>,
    accessors: Vec<Value>,
    buffer_views: Vec<Value>,
    buffers: Vec<Value>,
}

impl<'a> Document<'a> {
    pub fn of(model: &'a Model, plain_nodes: bool) -> Self {
        let mut document = Self::default();
        for material in &model.materials {
            document.add_material(material);
        }
        for object in &model.objects {
            document.add_mesh(object);
        }
        for (mesh, object) in model.objects.iter().enumerate() {
            document.add_node(object, mesh, plain_nodes);
        }
        if document.binary_length > 0 {
            document
                .buffers
                .push(json!({"byteLength": document.binary_length}));
        }
        document
    }

    /// Every list but the nodes, under its name in glTF.
    pub fn lists(&self) -> [(&'static str, &[Value]); 9] {
        [
            ("extensionsUsed", &self.extensions),
            ("meshes", &self.meshes),
            ("materials", &self.materials),
            ("samplers", &self.samplers),
            ("textures", &self.textures),
            ("images", &self.images),
            ("accessors", &self.accessors),
            ("bufferViews", &self.buffer_views),
            ("buffers", &self.buffers),
        ]
    }

    fn add_material(&mut self, material: &Material) {
        let mut surface = json!({"metallicFactor": 0, "roughnessFactor": 0.85});
        if let Some(texture) = &material.texture {
            surface["baseColorTexture"] = self.add_texture(texture, material.is_clamped());
        } else {
            let color = material.color.clamp(Vec3::ZERO, Vec3::ONE);
            surface["baseColorFactor"] = json!(color.extend(1.0).to_array());
        }

        let mut entry = json!({"name": material.name, "doubleSided": material.is_leaf});
        entry["pbrMetallicRoughness"] = surface;
        if let Some(normal_map) = &material.normal_map {
            entry["normalTexture"] = self.add_texture(normal_map, material.is_clamped());
        }
        if material.is_leaf && material.texture.is_some() {
            entry["alphaMode"] = "MASK".into();
        }
        self.materials.push(entry);
    }

    /// Returns the reference to it.
    fn add_texture(&mut self, picture: &RgbaImage, clamped: bool) -> Value {
        let view = self.add_buffer_view(png(picture).into(), Usage::Other);
        let image = push(
            &mut self.images,
            json!({"bufferView": view, "mimeType": "image/png"}),
        );
        let mut texture = json!({"source": image});
        if clamped {
            // All leaves share the one sampler.
            self.samplers = vec![json!({
                "magFilter": LINEAR,
                "minFilter": LINEAR_MIPMAP_LINEAR,
                "wrapS": CLAMP_TO_EDGE,
                "wrapT": CLAMP_TO_EDGE,
            })];
            texture["sampler"] = 0.into();
        }
        json!({"index": push(&mut self.textures, texture)})
    }

    fn add_mesh(&mut self, object: &'a Object) {
        let primitives = object.primitives.iter();
        let primitives: Vec<Value> = primitives
            .map(|primitive| self.primitive(primitive))
            .collect();
        self.meshes
            .push(json!({"name": object.name, "primitives": primitives}));
    }

    fn primitive(&mut self, primitive: &'a Primitive) -> Value {
        let positions = self.add_slice(&primitive.positions, Usage::Vertices);
        let (min, max) = bounds(primitive.positions.iter().copied());
        self.accessors[positions]["min"] = json!(min.to_array());
        self.accessors[positions]["max"] = json!(max.to_array());
        let normals = self.add_slice(&primitive.normals, Usage::Vertices);
        let mut attributes = json!({"POSITION": positions, "NORMAL": normals});

        if !primitive.uvs.is_empty() {
            let with_v_down = primitive.uvs.iter().map(|uv| Vec2::new(uv.x, 1.0 - uv.y));
            attributes["TEXCOORD_0"] = self.add_items(with_v_down, Usage::Vertices).into();
        }
        if !primitive.colors.is_empty() {
            attributes["COLOR_0"] = self.add_slice(&primitive.colors, Usage::Vertices).into();
        }
        if !primitive.branch_wind.is_empty() {
            attributes["TEXCOORD_1"] = self
                .add_slice(&primitive.branch_wind, Usage::Vertices)
                .into();
            attributes["TEXCOORD_2"] = self.add_slice(&primitive.leaf_wind, Usage::Vertices).into();
        }

        self.add_attributes(&primitive.attributes, Usage::Vertices, &mut attributes);
        let indices = self.add_slice(primitive.triangles.as_flattened(), Usage::Indices);
        json!({"attributes": attributes, "indices": indices, "material": primitive.material})
    }

    fn add_node(&mut self, object: &'a Object, mesh: usize, plain_nodes: bool) {
        let mut node = json!({"name": object.name, "mesh": mesh});
        if let Some(instances) = &object.instances {
            if plain_nodes {
                self.plain_instances
                    .push(PlainInstances { mesh, instances });
                return;
            }
            node["extensions"] =
                json!({INSTANCING: {"attributes": self.instance_attributes(instances)}});
            self.extensions = vec![INSTANCING.into()];
        }
        self.nodes.push(node);
    }

    fn instance_attributes(&mut self, instances: &Instances) -> Value {
        let frames = &instances.frames;
        let translations = frames.iter().map(|frame| frame.position);
        let rotations = frames
            .iter()
            .map(|frame| frame.quat().normalize().to_array());
        let scales = instances.scales();
        let mut accessors = json!({
            "TRANSLATION": self.add_items(translations, Usage::Other),
            "ROTATION": self.add_items(rotations, Usage::Other),
            "SCALE": self.add_items(scales, Usage::Other),
        });
        self.add_attributes(&instances.attributes, Usage::Other, &mut accessors);
        accessors
    }

    /// Adds an array for each attribute, and names it in the object `accessors`: `age` as `_AGE`.
    fn add_attributes(&mut self, attributes: &Attributes, usage: Usage, accessors: &mut Value) {
        for (name, values) in attributes.iter() {
            let mut key = format!("_{}", name.to_uppercase());
            while accessors.get(&key).is_some() {
                key.push('_');
            }
            // glTF allows no NaN.
            let values = values
                .iter()
                .map(|&value| if value.is_nan() { 0.0 } else { value });
            accessors[key] = self.add_items(values, usage).into();
        }
    }

    /// Adds an array without copying it, and returns the index of its accessor.
    fn add_slice<T: Pod>(&mut self, items: &'a [T], usage: Usage) -> usize {
        self.add_accessor::<T>(cast_slice(items).into(), usage)
    }

    /// Adds an array of computed items, and returns the index of its accessor.
    fn add_items<T: Pod>(
        &mut self,
        items: impl ExactSizeIterator<Item = T>,
        usage: Usage,
    ) -> usize {
        let mut bytes = Vec::with_capacity(items.len() * size_of::<T>());
        for item in items {
            bytes.extend(bytes_of(&item));
        }
        self.add_accessor::<T>(bytes.into(), usage)
    }

    /// `T` is one to four floats, or an index.
    fn add_accessor<T>(&mut self, bytes: Cow<'a, [u8]>, usage: Usage) -> usize {
        let count = bytes.len() / size_of::<T>();
        let components = size_of::<T>() / size_of::<f32>();
        let shape = ["SCALAR", "VEC2", "VEC3", "VEC4"][components - 1];
        let component_type = if usage == Usage::Indices {
            UNSIGNED_INT
        } else {
            FLOAT
        };
        let view = self.add_buffer_view(bytes, usage);
        let accessor = json!({"bufferView": view, "componentType": component_type, "count": count, "type": shape});
        push(&mut self.accessors, accessor)
    }

    fn add_buffer_view(&mut self, bytes: Cow<'a, [u8]>, usage: Usage) -> usize {
        let mut view =
            json!({"buffer": 0, "byteOffset": self.binary_length, "byteLength": bytes.len()});
        match usage {
            Usage::Vertices => view["target"] = ARRAY_BUFFER.into(),
            Usage::Indices => view["target"] = ELEMENT_ARRAY_BUFFER.into(),
            Usage::Other => {}
        }
        self.binary_length += bytes.len().next_multiple_of(ALIGNMENT);
        self.arrays.push(bytes);
        push(&mut self.buffer_views, view)
    }
}

/// Appends `entry` and returns its index.
fn push(list: &mut Vec<Value>, entry: Value) -> usize {
    list.push(entry);
    list.len() - 1
}
