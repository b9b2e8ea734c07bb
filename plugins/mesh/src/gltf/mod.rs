//! glTF 2 and GLB: the triangles of the default scene, where its nodes put them.

mod data;
mod document;
mod transform;

use crate::builder::Builder;
use crate::{Fault, Outcome};
use data::{Data, item};
use document::{Attributes, Document, Node, Primitive};
use spinney_sdk::glam::{DQuat, DVec3};
use transform::Transform;

const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;
const COMPRESSIONS: [&str; 3] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
];

pub fn read(
    bytes: &[u8],
    sibling: &dyn Fn(&str) -> Outcome<Vec<u8>>,
    builder: &mut Builder,
) -> Outcome<()> {
    let (json, chunk) = if bytes.starts_with(b"glTF") {
        chunks(bytes)?
    } else {
        (bytes, &[][..])
    };
    let document: Document = serde_json::from_slice(json).map_err(|error| {
        Fault::new(if error.is_eof() {
            "the file is truncated".to_owned()
        } else {
            format!("this is not glTF 2: {error}")
        })
    })?;
    if let Some(name) = document
        .extensions_required
        .iter()
        .find(|name| COMPRESSIONS.contains(&name.as_str()))
    {
        return Err(Fault::new(format!(
            "the mesh is compressed with {name}; export it without compression"
        )));
    }
    let mut data = Data::new(&document, chunk, sibling);
    for (mesh, transform, instancing) in placements(&document)? {
        let instances = instancing.map_or(Ok(vec![Transform::IDENTITY]), |attributes| {
            instances(attributes, &mut data)
        })?;
        for primitive in &item(&document.meshes, mesh, "mesh")?.primitives {
            add(primitive, transform, &instances, &mut data, builder)?;
        }
    }
    Ok(())
}

/// The JSON and the binary chunk of a GLB.
fn chunks(bytes: &[u8]) -> Outcome<(&[u8], &[u8])> {
    let truncated = || Fault::new("the file is truncated: its header claims more than it holds");
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize| bytes.get(at + 8..)?.get(..word(at)?);
    if word(4).ok_or_else(truncated)? != 2 {
        return Err(Fault::new("only version 2 of glTF can be read"));
    }
    let json = chunk(12)
        .filter(|_| word(8).is_some_and(|length| length <= bytes.len()))
        .ok_or_else(truncated)?;
    let next = 20 + json.len();
    let binary = if next + 8 <= bytes.len() {
        chunk(next).ok_or_else(truncated)?
    } else {
        &[]
    };
    // Some exporters pad the JSON with zeros.
    Ok((
        json.split(|&byte| byte == 0).next().unwrap_or_default(),
        binary,
    ))
}

/// Each use of a mesh, with its transform and its instances.
fn placements(document: &Document) -> Outcome<Vec<(usize, Transform, Option<&Attributes>)>> {
    let Document {
        nodes,
        scenes,
        meshes,
        ..
    } = document;
    if nodes.is_empty() {
        return Ok((0..meshes.len())
            .map(|mesh| (mesh, Transform::IDENTITY, None))
            .collect());
    }
    let roots: Vec<usize> = if scenes.is_empty() {
        let children: std::collections::HashSet<&usize> =
            nodes.iter().flat_map(|node| &node.children).collect();
        (0..nodes.len())
            .filter(|index| !children.contains(index))
            .collect()
    } else {
        item(scenes, document.scene, "scene")?.nodes.clone()
    };
    let mut pending: Vec<(usize, Transform)> = roots
        .into_iter()
        .rev()
        .map(|root| (root, Transform::IDENTITY))
        .collect();
    let (mut seen, mut placements) = (vec![false; nodes.len()], Vec::new());
    while let Some((index, outer)) = pending.pop() {
        let node = item(nodes, index, "node")?;
        if std::mem::replace(&mut seen[index], true) {
            return Err(Fault::new(format!(
                "node {index} is its own ancestor, or has two parents"
            )));
        }
        let transform = outer * local(node);
        let instancing = node
            .extensions
            .instancing
            .as_ref()
            .map(|instancing| &instancing.attributes);
        placements.extend(node.mesh.map(|mesh| (mesh, transform, instancing)));
        pending.extend(node.children.iter().rev().map(|&child| (child, transform)));
    }
    Ok(placements)
}

fn local(node: &Node) -> Transform {
    match &node.matrix {
        Some(columns) => Transform::from_columns(columns),
        None => Transform::from_parts(
            node.scale.map_or(DVec3::ONE, DVec3::from),
            node.rotation.map_or(DQuat::IDENTITY, DQuat::from_array),
            node.translation.into(),
        ),
    }
}

fn instances(attributes: &Attributes, data: &mut Data) -> Outcome<Vec<Transform>> {
    let places = attributes
        .translation
        .map_or(Ok(Vec::new()), |index| data.items::<3>(index))?;
    let turns = attributes
        .rotation
        .map_or(Ok(Vec::new()), |index| data.items::<4>(index))?;
    let scales = attributes
        .scale
        .map_or(Ok(Vec::new()), |index| data.items::<3>(index))?;
    let instance = |index: usize| {
        Transform::from_parts(
            scales.get(index).copied().map_or(DVec3::ONE, DVec3::from),
            turns
                .get(index)
                .copied()
                .map_or(DQuat::IDENTITY, DQuat::from_array),
            places.get(index).copied().map_or(DVec3::ZERO, DVec3::from),
        )
    };
    Ok((0..places.len().max(turns.len()).max(scales.len()))
        .map(instance)
        .collect())
}

fn add(
    primitive: &Primitive,
    outer: Transform,
    instances: &[Transform],
    data: &mut Data,
    builder: &mut Builder,
) -> Outcome<()> {
    let (mode @ TRIANGLES..=FAN, Some(positions)) = (
        primitive.mode.unwrap_or(TRIANGLES),
        primitive.attributes.position,
    ) else {
        return Ok(());
    };
    let positions = data.items::<3>(positions)?;
    let indices: Vec<usize> = match primitive.indices {
        Some(indices) => data
            .items::<1>(indices)?
            .into_iter()
            .map(|[index]| index as usize)
            .collect(),
        None => (0..positions.len()).collect(),
    };
    // Primitives often share one array of vertices, and each uses a run of it.
    let (Some(&low), Some(&high)) = (indices.iter().min(), indices.iter().max()) else {
        return Ok(());
    };
    item(&positions, high, "vertex")?;
    builder.expect(
        (high - low + 1)
            .max(indices.len() / 3)
            .saturating_mul(instances.len()),
    )?;
    for transform in instances.iter().map(|&instance| outer * instance) {
        let first = builder.positions.len();
        builder.positions.extend(
            positions[low..=high]
                .iter()
                .map(|&point| transform.apply(point.into(), builder.origin)),
        );
        let corner = |index: usize| (first + indices[index] - low) as u32;
        for index in 0..if mode == TRIANGLES {
            indices.len() / 3
        } else {
            indices.len().saturating_sub(2)
        } {
            let [a, b, c] = match mode {
                TRIANGLES => [3 * index, 3 * index + 1, 3 * index + 2],
                STRIP => [index + index % 2, index + 1 - index % 2, index + 2],
                _ => [0, index + 1, index + 2],
            };
            // A mirror turns a triangle over.
            builder.polygon(
                &if transform.mirrors() {
                    [a, c, b]
                } else {
                    [a, b, c]
                }
                .map(corner),
            )?;
        }
    }
    Ok(())
}
