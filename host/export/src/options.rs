//! The choices that an export offers.

use crate::ground::Region;
use spinney_engine::Diagnostic;
use spinney_sdk::Data;
use spinney_sdk::data::{Drawable, Forest, Plant, Sites, Terrain};

/// The most levels in a plant's LOD chain.
pub const MAX_LODS: u32 = 6;

/// How to write.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    /// How many whole trees of each species stand for a forest's.
    pub variants: u32,
    /// Whether a forest's trees are written exactly instead, from their shared branches.
    pub shared_branches: bool,
    /// Whether a GLB has a node for each instance, for importers that lack `EXT_mesh_gpu_instancing`.
    pub plain_nodes: bool,
    /// The only part of the ground that is written.
    pub region: Option<Region>,
    /// How many levels of detail a plant has.
    pub lods: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            variants: 8,
            shared_branches: false,
            plain_nodes: false,
            region: None,
            lods: 1,
        }
    }
}

/// Which [`Options`] have an effect on one kind of output in one format.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Applicable {
    /// `variants` and `shared_branches`.
    pub instancing: bool,
    /// `plain_nodes`.
    pub plain_nodes: bool,
    /// `region`.
    pub region: bool,
    /// `lods`.
    pub lods: bool,
}

impl Applicable {
    /// The options that apply to an output of this kind, in the format with this extension.
    pub fn to(kind: &str, extension: &str) -> Self {
        let has_trees = [Forest::KIND, Drawable::KIND].contains(&kind);
        let instancing = has_trees && matches!(extension, "glb" | "usda");
        Self {
            instancing,
            plain_nodes: instancing && extension == "glb",
            region: instancing || [Forest::KIND, Sites::KIND, Terrain::KIND].contains(&kind),
            lods: kind == Plant::KIND && !matches!(extension, "csv" | "ply"),
        }
    }
}

impl Options {
    /// Refuses any option that would do nothing to an output of this kind in this format.
    pub fn check(&self, kind: &str, extension: &str) -> Result<(), Diagnostic> {
        let applicable = Applicable::to(kind, extension);
        let message = if self.region.is_some() && !applicable.region {
            "`--region` is for a forest, sites or a terrain"
        } else if self.lods > 1 && !applicable.lods {
            "`--lods` is for a plant as .glb, .usda or .obj"
        } else if self.variants != Self::default().variants && !applicable.instancing {
            "`--variants` is for a forest as .glb or .usda"
        } else if self.shared_branches && !applicable.instancing {
            "`--shared-branches` is for a forest as .glb or .usda"
        } else if self.plain_nodes && !applicable.plain_nodes {
            "`--plain-nodes` is for a forest as .glb"
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(message))
    }

    /// These options, with the default in place of each that does not apply to this kind and format.
    #[must_use]
    pub fn restricted_to(&self, kind: &str, extension: &str) -> Self {
        let applicable = Applicable::to(kind, extension);
        let default = Self::default();
        Self {
            variants: if applicable.instancing {
                self.variants
            } else {
                default.variants
            },
            shared_branches: self.shared_branches && applicable.instancing,
            plain_nodes: self.plain_nodes && applicable.plain_nodes,
            region: self.region.filter(|_| applicable.region),
            lods: if applicable.lods {
                self.lods
            } else {
                default.lods
            },
        }
    }
}
