//! What the user last chose in the dialogs, so that they open that way again, also in a later run.

use serde::{Deserialize, Serialize};
use spinney_export::Options;
use std::path::PathBuf;

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Choices {
    /// The folder of the file that was last picked.
    pub folder: Option<PathBuf>,
    pub export: ExportChoices,
    pub compare: CompareChoices,
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(default)]
pub struct ExportChoices {
    /// The scene that `selected`, `node`, `file` and `region` are for.
    pub scene: PathBuf,
    /// The node that was selected when the dialog was opened.
    pub selected: Option<String>,
    pub node: String,
    pub file: String,
    pub region: String,
    pub extension: String,
    /// The parameters of a plugin's exporter, as a scene would write them.
    pub exporter_parameters: String,
    pub variants: u32,
    pub shared_branches: bool,
    pub plain_nodes: bool,
    pub lods: u32,
    /// Whether a forest's CSV has a row for each segment.
    pub segments: bool,
}

impl Default for ExportChoices {
    fn default() -> Self {
        let defaults = Options::default();
        Self {
            scene: PathBuf::new(),
            selected: None,
            node: String::new(),
            file: String::new(),
            region: String::new(),
            extension: "glb".to_owned(),
            exporter_parameters: String::new(),
            variants: defaults.variants,
            shared_branches: defaults.shared_branches,
            plain_nodes: defaults.plain_nodes,
            lods: defaults.lods,
            segments: false,
        }
    }
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(default)]
pub struct CompareChoices {
    /// The scene that `sweep` and `folder` are for.
    pub scene: PathBuf,
    pub sweep: String,
    pub folder: String,
    pub seeds: u32,
    /// The node types of the further measures.
    pub measures: Vec<String>,
}

impl Default for CompareChoices {
    fn default() -> Self {
        Self {
            scene: PathBuf::new(),
            sweep: String::new(),
            folder: String::new(),
            seeds: 3,
            measures: Vec::new(),
        }
    }
}
