//! Finds the node type that opens a file.
//!
//! An entry of [`NodeType::opens`] is an extension, such as `xml`, or an extension with the name of an XML root element,
//! such as `xml:arbaro`.

use super::{NodeType, Plugin, node_types};
use spinney_scene::files;
use std::path::Path;
use std::sync::Arc;

impl NodeType {
    /// The extensions of the files that it opens, whatever their root elements.
    pub fn extensions(&self) -> Vec<String> {
        let extension = |entry: &String| split(entry).0.to_owned();
        self.opens.iter().map(extension).collect()
    }
}

/// An entry's extension and its root element.
fn split(entry: &str) -> (&str, Option<&str>) {
    match entry.split_once(':') {
        Some((extension, root)) => (extension, Some(root)),
        None => (entry, None),
    }
}

/// The node type for which the file at `path` stands as a scene of one node, whose first parameter takes the file.
///
/// One that names the file's root element comes before one that names only its extension. Otherwise the last one wins, as
/// a later plugin does. `content` is only called if the root element matters.
pub fn opener<'a>(
    plugins: &'a [Plugin],
    path: &Path,
    content: impl FnOnce() -> Option<Vec<u8>>,
) -> Option<&'a Arc<NodeType>> {
    let extension = files::extension(path);
    let mut by_extension = None;
    let mut by_root = Vec::new();
    for node_type in node_types(plugins).filter(|node_type| !node_type.parameters.is_empty()) {
        let entries = node_type.opens.iter().map(|entry| split(entry));
        for (_, root) in entries.filter(|(known, _)| *known == extension) {
            match root {
                Some(root) => by_root.push((root, node_type)),
                None => by_extension = Some(node_type),
            }
        }
    }
    if by_root.is_empty() {
        return by_extension;
    }

    let text = files::decode(&content().unwrap_or_default());
    let root = root_element(&text).unwrap_or_default();
    let mut candidates = by_root.into_iter();
    let named = candidates.rfind(|(known, _)| known.eq_ignore_ascii_case(root));
    named.map(|(_, node_type)| node_type).or(by_extension)
}

/// The name of the first element in `xml`, without a namespace's prefix.
///
/// The text need not be well formed, so that the node that opens it can say what is wrong with it.
fn root_element(mut xml: &str) -> Option<&str> {
    loop {
        (_, xml) = xml.split_once('<')?;
        if let Some(comment) = xml.strip_prefix("!--") {
            (_, xml) = comment.split_once("-->")?;
        } else if !xml.starts_with(['?', '!']) {
            let ends_name = |c: char| c.is_whitespace() || matches!(c, '<' | '>' | '/');
            return xml.split(ends_name).next()?.rsplit(':').next();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_root_element_is_found_behind_a_prolog_and_in_broken_text() {
        for xml in [
            "<tree/>",
            "<?xml version='1.0'?>\n<!-- <other> -->\n<!DOCTYPE other [<!ENTITY a 'b'>]><tree a='1'>",
            "<x:tree xmlns:x='y'><unclosed",
            "<tree\n<species>",
        ] {
            assert_eq!(root_element(xml), Some("tree"), "{xml}");
        }
        assert_eq!(root_element("<!-- <tree>"), None);
    }
}
