//! Nodes for the tests of chains, attributes, exporters and brushes.

mod aged;
mod aware;
mod dots;
mod exporter;
mod own_leaf;
mod plain;

spinney_sdk::export_plugin!(
    aged::Aged,
    aware::Label,
    aware::LabelSites,
    dots::Dots,
    exporter::Rude,
    plain::Lean,
    plain::Lop,
    plain::Graft,
    plain::Shift,
    plain::Enlarge,
    own_leaf::OwnLeaf
);
