//! The levels that the schemes are made of.

use spinney_sdk::data::{Elements, Level};
use std::f32::consts::TAU;

/// The range that holds every size.
pub const ALWAYS: [f32; 2] = [0.0, f32::MAX];

/// A level that always shows: a grid of `columns` by `rows` vertices, drawn by a shader from `shaders/`.
pub fn grid(
    name: &str,
    shader: &str,
    elements: Elements,
    [columns, rows]: [u32; 2],
    vertex: impl Fn(f32, f32) -> [f32; 4],
) -> Level {
    let share = |index: u32, count: u32| index as f32 / (count - 1) as f32;
    let corners = (0..rows - 1).flat_map(|row| (0..columns - 1).map(move |column| row * columns + column));
    Level {
        name: name.to_owned(),
        shader: format!("#include \"{shader}\""),
        elements,
        vertices: (0..columns * rows)
            .map(|at| vertex(share(at % columns, columns), share(at / columns, rows)))
            .collect(),
        indices: corners.flat_map(|at| [at, at + 1, at + columns, at + 1, at + columns + 1, at + columns]).collect(),
        tree_pixels: ALWAYS,
        segment_pixels: ALWAYS,
        thin_below: 0.0,
        bake: None,
    }
}

/// A vertex of a tube: the cosine and sine of its angle, and how far it is along and around.
pub fn tube(around: f32, along: f32) -> [f32; 4] {
    [(around * TAU).cos(), (around * TAU).sin(), along, around]
}

/// Segments as tubes with this many sides and rings. With more than two rings they are curved.
pub fn wood(name: &str, sides: u32, rings: u32) -> Level {
    let flag = if rings > 2 { 1.0 } else { -1.0 };
    let vertex = |around: f32, along: f32| [(around * TAU).cos(), (around * TAU).sin(), along, flag * (1.0 + around)];
    grid(name, "bark.wgsl", Elements::Segments, [sides + 1, rings], vertex)
}

/// Leaves as quads, from -1 to 1 across and from 0 to 1 along.
pub fn leaves() -> Level {
    grid("leaves", "leaf.wgsl", Elements::Leaves, [2, 2], |across, along| [2.0 * across - 1.0, along, 0.0, 0.0])
}
