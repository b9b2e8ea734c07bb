//! Modifiers for the tests of chains and attributes.

mod aware;
mod plain;

spinney_sdk::export_plugin!(
    aware::Label,
    aware::LabelSites,
    plain::Lean,
    plain::Lop,
    plain::Graft,
    plain::Shift,
    plain::Enlarge
);
