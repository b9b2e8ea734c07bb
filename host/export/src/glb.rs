//! Binary glTF 2.0, with instances as `EXT_mesh_gpu_instancing` or as plain nodes.

use crate::model::{Material, Model, Object, Piece};
use serde_json::{Value, json};
use spinney_engine::files;
use spinney_sdk::bytemuck::{Pod, cast_slice};
use spinney_sdk::data::{Frame, bounds};
use spinney_sdk::glam::{Vec2, Vec3};
use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

const INSTANCING: &str = "EXT_mesh_gpu_instancing";
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTICES: Option<u32> = Some(34962);
const INDICES: Option<u32> = Some(34963);

/// The file's lists, and the arrays of its binary chunk.
#[derive(Default)]
struct Gltf<'a> {
    arrays: Vec<Cow<'a, [u8]>>,
    length: usize,
    views: Vec<Value>,
    accessors: Vec<Value>,
    images: Vec<Value>,
}

impl<'a> Gltf<'a> {
    fn view(&mut self, bytes: Cow<'a, [u8]>, target: Option<u32>) -> usize {
        self.views
            .push(json!({"buffer": 0, "byteOffset": self.length, "byteLength": bytes.len()}));
        target
            .zip(self.views.last_mut())
            .into_iter()
            .for_each(|(target, view)| view["target"] = target.into());
        self.length += bytes.len().next_multiple_of(4);
        self.arrays.push(bytes);
        self.views.len() - 1
    }

    /// An accessor of items with this many floats each, or of indices.
    fn accessor(&mut self, bytes: Cow<'a, [u8]>, floats: usize, target: Option<u32>) -> usize {
        let (count, component) = (
            bytes.len() / 4 / floats,
            if target == INDICES {
                UNSIGNED_INT
            } else {
                FLOAT
            },
        );
        let (view, kind) = (
            self.view(bytes, target),
            ["SCALAR", "VEC2", "VEC3", "VEC4"][floats - 1],
        );
        self.accessors.push(
            json!({"bufferView": view, "componentType": component, "count": count, "type": kind}),
        );
        self.accessors.len() - 1
    }

    fn made<T: Pod>(&mut self, items: impl Iterator<Item = T>, target: Option<u32>) -> usize {
        let mut bytes = Vec::with_capacity(items.size_hint().0 * size_of::<T>());
        items.for_each(|item| bytes.extend(cast_slice(&[item])));
        self.accessor(bytes.into(), size_of::<T>() / 4, target)
    }

    fn primitive(&mut self, piece: &'a Piece) -> Value {
        let position = self.accessor(cast_slice(&piece.positions).into(), 3, VERTICES);
        let (min, max) = bounds(piece.positions.iter().copied());
        (
            self.accessors[position]["min"],
            self.accessors[position]["max"],
        ) = (json!(min.to_array()), json!(max.to_array()));
        let mut attributes = json!({"POSITION": position, "NORMAL": self.accessor(cast_slice(&piece.normals).into(), 3, VERTICES)});
        if !piece.uvs.is_empty() {
            attributes["TEXCOORD_0"] = self
                .made(
                    piece.uvs.iter().map(|uv| Vec2::new(uv.x, 1.0 - uv.y)),
                    VERTICES,
                )
                .into();
        }
        for (set, weights) in (1..)
            .zip(&piece.wind)
            .filter(|(_, weights)| !weights.is_empty())
        {
            attributes[format!("TEXCOORD_{set}")] = self
                .accessor(cast_slice(weights).into(), 2, VERTICES)
                .into();
        }
        json!({"attributes": attributes, "indices": self.accessor(cast_slice(&piece.triangles).into(), 1, INDICES), "material": piece.material})
    }

    fn material(&mut self, material: &'a Material) -> Value {
        let mut texture = |png: &'a Vec<u8>| {
            let view = self.view(png.into(), None);
            self.images
                .push(json!({"bufferView": view, "mimeType": "image/png"}));
            json!({"index": self.images.len() - 1})
        };
        let mut value = json!({"name": material.name, "doubleSided": material.leafy, "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.85}});
        match &material.texture {
            Some(png) => value["pbrMetallicRoughness"]["baseColorTexture"] = texture(png),
            None => {
                value["pbrMetallicRoughness"]["baseColorFactor"] = json!(
                    material
                        .color
                        .clamp(Vec3::ZERO, Vec3::ONE)
                        .extend(1.0)
                        .to_array()
                )
            }
        }
        material
            .normals
            .iter()
            .for_each(|png| value["normalTexture"] = texture(png));
        if material.leafy && material.texture.is_some() {
            value["alphaMode"] = "MASK".into();
        }
        value
    }

    fn instancing(&mut self, frames: &[Frame]) -> Value {
        json!({INSTANCING: {"attributes": {
            "TRANSLATION": self.made(frames.iter().map(|frame| frame.position), None),
            "ROTATION": self.made(frames.iter().map(|frame| frame.quat().normalize().to_array()), None),
            "SCALE": self.made(frames.iter().map(|frame| Vec3::splat(frame.scale)), None),
        }}})
    }
}

/// Counts what is written to it.
struct Counter(usize);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn write(model: &Model, plain_nodes: bool, path: &Path) -> Result<(), String> {
    let mut gltf = Gltf::default();
    let materials: Vec<Value> = model
        .materials
        .iter()
        .map(|material| gltf.material(material))
        .collect();
    let mut meshes = Vec::new();
    for Object { name, pieces, .. } in &model.objects {
        meshes.push(json!({"name": name, "primitives": pieces.iter().map(|piece| gltf.primitive(piece)).collect::<Vec<Value>>()}));
    }
    let (mut nodes, mut plain) = (Vec::new(), Vec::new());
    for (mesh, object) in model.objects.iter().enumerate() {
        match &object.instances {
            None => nodes.push(json!({"name": object.name, "mesh": mesh})),
            Some(frames) if plain_nodes => plain.push((mesh, frames)),
            Some(frames) => nodes.push(
                json!({"name": object.name, "mesh": mesh, "extensions": gltf.instancing(frames)}),
            ),
        }
    }
    let instanced = Vec::from_iter(
        nodes
            .iter()
            .any(|node| node.get("extensions").is_some())
            .then(|| json!(INSTANCING)),
    );
    let textures = (0..gltf.images.len())
        .map(|source| json!({"source": source}))
        .collect();
    let buffers = Vec::from_iter((gltf.length > 0).then(|| json!({"byteLength": gltf.length})));
    let lists = [
        ("extensionsUsed", instanced),
        ("meshes", meshes),
        ("materials", materials),
        ("textures", textures),
        ("images", gltf.images),
        ("accessors", gltf.accessors),
        ("bufferViews", gltf.views),
        ("buffers", buffers),
    ];
    // The nodes may be millions, so the JSON is written as it is made: once to learn its length, and once for good.
    let text = |out: &mut dyn Write| {
        write!(
            out,
            r#"{{"asset":{{"version":"2.0","generator":"Spinney"}}"#
        )?;
        for (name, list) in lists.iter().filter(|list| !list.1.is_empty()) {
            write!(out, r#","{name}":"#)?;
            serde_json::to_writer(&mut *out, list)?;
        }
        let count = nodes.len() + plain.iter().map(|(_, frames)| frames.len()).sum::<usize>();
        write!(
            out,
            r#","scene":0,"scenes":[{{"nodes":[{count}]}}],"nodes":["#
        )?;
        nodes.iter().try_for_each(|node| write!(out, "{node},"))?;
        for (mesh, frame) in plain
            .iter()
            .flat_map(|(mesh, frames)| frames.iter().map(move |frame| (mesh, frame)))
        {
            let (place, turn, scale) = (
                frame.position.to_array(),
                frame.quat().normalize().to_array(),
                [frame.scale; 3],
            );
            write!(
                out,
                r#"{{"mesh":{mesh},"translation":{place:?},"rotation":{turn:?},"scale":{scale:?}}},"#
            )?;
        }
        write!(out, r#"{{"name":{}"#, json!(model.name))?;
        (0..count).try_for_each(|node| {
            write!(
                out,
                "{}{node}",
                if node == 0 { r#","children":["# } else { "," }
            )
        })?;
        write!(out, "{}}}]}}", if count > 0 { "]" } else { "" })
    };
    let mut counter = Counter(0);
    text(&mut counter).map_err(|error| error.to_string())?;
    let (padded, binary) = (
        counter.0.next_multiple_of(4),
        if gltf.length > 0 { 8 + gltf.length } else { 0 },
    );
    let total = u32::try_from(20 + padded + binary)
        .map_err(|_| "a GLB file holds at most 4 GB; export tiles with `--region`, or use .usda")?;
    files::write(path, |out| {
        out.write_all(
            &[
                *b"glTF",
                2u32.to_le_bytes(),
                total.to_le_bytes(),
                (padded as u32).to_le_bytes(),
                *b"JSON",
            ]
            .concat(),
        )?;
        text(out)?;
        out.write_all(&b"   "[..padded - counter.0])?;
        if binary > 0 {
            out.write_all(&[(gltf.length as u32).to_le_bytes(), *b"BIN\0"].concat())?;
        }
        gltf.arrays.iter().try_for_each(|bytes| {
            out.write_all(bytes).and_then(|()| {
                out.write_all(&[0; 3][..bytes.len().next_multiple_of(4) - bytes.len()])
            })
        })
    })
}
