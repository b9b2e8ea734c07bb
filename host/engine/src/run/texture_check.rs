//! Finds pictures that cannot be decoded, and leaves that would not be drawn as leaves.
//!
//! The host checks this, and not each node, because only the host decodes pictures. It checks a plant at the end of
//! its chain, because a modifier may mend what it is given: an opacity map makes a photograph a good leaf.

use super::result::NodeResult;
use crate::graph::{Graph, GraphNode, OutputId};
use crate::sync::lock;
use rayon::prelude::*;
use spinney_scene::Diagnostic;
use spinney_sdk::data::{Look, Material, Plant, WithExtras};
use spinney_sdk::{Buffer, Data, Table};
use spinney_texture::{Cutout, LeafPictures, check_picture};
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

const LEAF_TEXTURE: &str = "leaf_texture";
const BARK_TEXTURE: &str = "bark_texture";

/// Something that is wrong with a picture.
#[derive(Clone)]
struct Finding {
    /// The picture's name, which is also that of the parameter that gives it.
    picture: &'static str,
    diagnostic: Diagnostic,
}

/// Remembers what it has found by a hash of the pictures, so that an edit to a plant does not decode them again.
#[derive(Default)]
pub struct TextureCheck {
    files: Mutex<HashMap<u64, Result<(), String>>>,
    outlines: Mutex<HashMap<u64, Option<Finding>>>,
}

impl TextureCheck {
    /// The messages about the plants of a build. `results` has an entry for each node of `graph`.
    pub fn diagnostics(
        &self,
        graph: &Graph,
        results: &[Option<Arc<NodeResult>>],
        wanted: &[OutputId],
    ) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        let mut told = HashSet::new();
        for (node, result) in results.iter().enumerate() {
            for (&port, output) in result.iter().flat_map(|result| &result.outputs) {
                let id = OutputId { node, port };
                if is_only_modified(graph, id) && !wanted.contains(&id) {
                    continue;
                }
                let Some(plant) = output.get::<WithExtras<Plant>>() else {
                    continue;
                };
                for Finding {
                    picture,
                    mut diagnostic,
                } in self.findings(&plant)
                {
                    let source = source_of(picture, graph, node);
                    diagnostic.node = Some(source.name().to_owned());
                    diagnostic.location = Some(source.locate(picture).clone());
                    // Several chains may start with the same node.
                    if told.insert((source.name(), picture)) {
                        diagnostics.push(diagnostic);
                    }
                }
            }
        }
        diagnostics
    }

    fn findings(&self, plant: &WithExtras<Plant>) -> Vec<Finding> {
        let material = plant.extras.material(0);
        let files = [
            (BARK_TEXTURE, plant.look.bark_texture.clone()),
            (
                Material::LEAF_NORMAL,
                material.picture(Material::LEAF_NORMAL),
            ),
            (
                Material::BARK_NORMAL,
                material.picture(Material::BARK_NORMAL),
            ),
        ];
        // Decoding takes long, so all the pictures are checked at once.
        let (of_outline, of_files): (_, Vec<_>) = rayon::join(
            || self.check_outline(&plant.look, &material),
            || {
                files
                    .par_iter()
                    .filter_map(|(picture, file)| self.check_file(picture, file))
                    .collect()
            },
        );
        of_outline.into_iter().chain(of_files).collect()
    }

    fn check_file(&self, picture: &'static str, file: &Option<Buffer<u8>>) -> Option<Finding> {
        let file = file.as_ref()?;
        let hash = xxh3_64(file);
        let known = lock(&self.files).get(&hash).cloned();
        let result = known.unwrap_or_else(|| check_picture(file));
        lock(&self.files).insert(hash, result.clone());
        let message = format!("cannot read `{picture}`: {}", result.err()?);

        // A scene of version 1 builds with a texture that cannot be read, and fails only when it is drawn.
        let diagnostic = match picture {
            LEAF_TEXTURE | BARK_TEXTURE => Diagnostic::warning(message),
            _ => Diagnostic::error(message),
        };
        Some(Finding {
            picture,
            diagnostic,
        })
    }

    /// Checks the outline that a leaf's texture and its opacity map give together.
    fn check_outline(&self, look: &Look, material: &Material) -> Option<Finding> {
        let opacity = material.picture(Material::LEAF_OPACITY);
        if look.leaf_texture.is_none() && opacity.is_none() {
            return None;
        }

        let mut material = material.clone();
        material.clear_bark();
        material.retain(|name| name != Material::LEAF_NORMAL);
        let hash = outline_hash(look, &material);
        if let Some(known) = lock(&self.outlines).get(&hash) {
            return known.clone();
        }

        let finding = match LeafPictures::cutout(look, &material) {
            Ok(cutout) if opacity.is_some() => finding_with_map(cutout),
            Ok(cutout) => finding_without_map(cutout),
            Err(_) => self
                .check_file(Material::LEAF_OPACITY, &opacity)
                .or_else(|| self.check_file(LEAF_TEXTURE, &look.leaf_texture)),
        };
        lock(&self.outlines).insert(hash, finding.clone());
        finding
    }
}

fn outline_hash(look: &Look, material: &Material) -> u64 {
    let table = Table::default()
        .with("shape", &look.palette.leaf_shape)
        .with(LEAF_TEXTURE, &look.leaf_texture)
        .with("", material);
    let mut hasher = Xxh3::new();
    for column in &table.columns {
        hasher.update(column.name.as_bytes());
        hasher.update(&column.bytes);
    }
    hasher.digest()
}

fn finding_without_map(cutout: Cutout) -> Option<Finding> {
    let message = match cutout {
        Cutout::Everything => {
            "the leaf texture has no transparency, so each leaf is a whole rectangle"
        }
        Cutout::Nothing => "the leaf texture is transparent all over, so no leaf can be seen",
        _ => return None,
    };
    let help = "save it as PNG, TGA, WebP or TIFF, with the leaf's outline in the alpha channel, \
                or give the outline as the `leaf_opacity` of a Material node";
    Some(Finding {
        picture: LEAF_TEXTURE,
        diagnostic: Diagnostic::warning(message).help(help),
    })
}

fn finding_with_map(cutout: Cutout) -> Option<Finding> {
    let message = match cutout {
        Cutout::Everything => "the opacity map cuts nothing out, so each leaf is a whole rectangle",
        Cutout::Nothing => {
            "with this opacity map the leaf is transparent all over, so no leaf can be seen"
        }
        _ => return None,
    };
    let help = "an opacity map is white where the leaf is, and black around it";
    Some(Finding {
        picture: Material::LEAF_OPACITY,
        diagnostic: Diagnostic::warning(message).help(help),
    })
}

fn is_plant(graph: &Graph, output: OutputId) -> bool {
    let node_type = graph.nodes[output.node].node_type.as_ref();
    node_type.is_some_and(|node_type| node_type.outputs[output.port].kind == Plant::KIND)
}

/// Whether `output` feeds at least one node, and all that it feeds make plants.
fn is_only_modified(graph: &Graph, output: OutputId) -> bool {
    let takes_it = |&node: &usize| {
        graph.nodes[node]
            .edges
            .iter()
            .any(|edge| edge.from == output)
    };
    let mut takers = (0..graph.nodes.len()).filter(takes_it).peekable();
    takers.peek().is_some() && takers.all(|node| is_plant(graph, OutputId::first_of(node)))
}

/// The node that gave `picture` to the plant of the node `last`: the latest of its chain that has a parameter of that
/// name, or else the generator.
fn source_of<'a>(picture: &str, graph: &'a Graph, last: usize) -> &'a GraphNode {
    let mut node = &graph.nodes[last];
    while !node.parameters.has(picture)
        && let Some(edge) = node.edges.iter().find(|edge| is_plant(graph, edge.from))
    {
        node = &graph.nodes[edge.from.node];
    }
    node
}
