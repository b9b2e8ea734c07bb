//! Measures: nodes that turn another node's output into named numbers.

mod intersections;
mod shape;

spinney_sdk::export_plugin!(shape::ShapeMeasures);
