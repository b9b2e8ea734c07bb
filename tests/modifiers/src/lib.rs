//! Nodes for the tests of chains, attributes and exporters.

mod aware;
mod exporter;
mod plain;

spinney_sdk::export_plugin!(
    aware::Label,
    aware::LabelSites,
    exporter::Rude,
    plain::Lean,
    plain::Lop,
    plain::Graft,
    plain::Shift,
    plain::Enlarge
);
