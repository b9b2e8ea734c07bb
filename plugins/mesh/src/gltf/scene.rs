//! Walks the tree of nodes, to find where each mesh stands.

use super::data::{Data, item};
use super::document::{Attributes, Document, Node};
use super::transform::Transform;
use crate::fault::Fault;
use spinney_sdk::glam::{DQuat, DVec3};
use std::collections::HashSet;

/// One node's use of a mesh.
pub struct Placement<'a> {
    pub mesh: usize,
    transform: Transform,
    /// The accessors of its instances, if it has the extension for them.
    instancing: Option<&'a Attributes>,
}

impl Placement<'_> {
    /// The transform of each copy of the mesh.
    pub fn transforms(&self, data: &mut Data) -> Result<Vec<Transform>, Fault> {
        let mut transforms = match self.instancing {
            Some(attributes) => instances(attributes, data)?,
            None => vec![Transform::IDENTITY],
        };
        for transform in &mut transforms {
            *transform = self.transform * *transform;
        }
        Ok(transforms)
    }
}

/// Each use of a mesh, depth first. In a file without nodes, each mesh stands at the origin.
pub fn placements(document: &Document) -> Result<Vec<Placement<'_>>, Fault> {
    if document.nodes.is_empty() {
        let at_origin = |mesh| Placement {
            mesh,
            transform: Transform::IDENTITY,
            instancing: None,
        };
        return Ok((0..document.meshes.len()).map(at_origin).collect());
    }

    // The nodes still to visit, each with its parent's transform.
    let roots = roots(document)?.into_iter().rev();
    let mut pending: Vec<_> = roots.map(|root| (root, Transform::IDENTITY)).collect();
    let mut is_visited = vec![false; document.nodes.len()];
    let mut placements = Vec::new();
    while let Some((index, parent_transform)) = pending.pop() {
        let node = item(&document.nodes, index, "node")?;
        if is_visited[index] {
            let message = format!("node {index} is its own ancestor, or has two parents");
            return Err(Fault::new(message));
        }
        is_visited[index] = true;

        let transform = parent_transform * local_transform(node);
        if let Some(mesh) = node.mesh {
            let extension = node.extensions.instancing.as_ref();
            placements.push(Placement {
                mesh,
                transform,
                instancing: extension.map(|instancing| &instancing.attributes),
            });
        }
        for &child in node.children.iter().rev() {
            pending.push((child, transform));
        }
    }
    Ok(placements)
}

/// The nodes of the default scene, or if there is no scene, all that have no parent.
fn roots(document: &Document) -> Result<Vec<usize>, Fault> {
    if !document.scenes.is_empty() {
        let scene = item(&document.scenes, document.scene, "scene")?;
        return Ok(scene.nodes.clone());
    }
    let nodes = &document.nodes;
    let children: HashSet<&usize> = nodes.iter().flat_map(|node| &node.children).collect();
    Ok((0..nodes.len())
        .filter(|index| !children.contains(index))
        .collect())
}

fn local_transform(node: &Node) -> Transform {
    match &node.matrix {
        Some(columns) => Transform::from_columns(columns),
        None => compose(node.scale, node.rotation, Some(node.translation)),
    }
}

fn instances(attributes: &Attributes, data: &mut Data) -> Result<Vec<Transform>, Fault> {
    let translations = data.optional_items(attributes.translation)?;
    let rotations = data.optional_items(attributes.rotation)?;
    let scales = data.optional_items(attributes.scale)?;
    let count = translations.len().max(rotations.len()).max(scales.len());
    let instance = |index: usize| {
        compose(
            scales.get(index).copied(),
            rotations.get(index).copied(),
            translations.get(index).copied(),
        )
    };
    Ok((0..count).map(instance).collect())
}

/// A transform from those of its parts that the file gives.
fn compose(
    scale: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    translation: Option<[f64; 3]>,
) -> Transform {
    Transform::from_parts(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation.map_or(DQuat::IDENTITY, DQuat::from_array),
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
}
