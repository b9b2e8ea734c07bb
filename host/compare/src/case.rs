//! The result of one case.

use crate::measures::Measure;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

/// The caption of a case's main picture.
pub const MAIN_PICTURE: &str = "picture";

/// What came of one node, with one value of each sweep and one seed.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Case {
    /// The node's name.
    pub node: String,
    /// The name of its type.
    pub type_name: String,
    /// The kind of its output.
    pub kind: String,
    /// The value of each sweep.
    pub values: Vec<String>,
    /// The scene's seed.
    pub seed: u64,
    /// Why it failed, if it did.
    pub error: Option<String>,
    /// The hash of its output.
    pub hash: Option<String>,
    /// Its figures.
    pub measures: Vec<Measure>,
    /// Where it was measured.
    pub machine: String,
    /// The files and shaders that it read, each with a hash of its content.
    pub files: Vec<(PathBuf, Option<u64>)>,
    /// Its picture and any others, each a caption and a JPEG in Base64.
    pub pictures: Vec<(String, String)>,
}

impl Case {
    /// Its measure with this key, if it has one.
    pub(crate) fn measure(&self, key: &str) -> Option<&Measure> {
        self.measures.iter().find(|measure| measure.key == key)
    }
}
