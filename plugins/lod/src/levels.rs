//! The levels that the schemes are made of, with shaders from `shaders/`.

use spinney_sdk::data::{Elements, Level};
use std::f32::consts::TAU;

/// The WGSL that stands for a file of `shaders/`.
pub fn include(shader: &str) -> String {
    format!("#include \"{shader}\"\n")
}

/// Segments as tubes with this many sides and rings. With more than two rings they are curved.
pub fn tubes(name: &str, sides: u32, rings: u32) -> Level {
    // `bark.wgsl` tells a curved tube by the sign of the last number.
    let sign = if rings > 2 { 1.0 } else { -1.0 };
    let vertex = |around: f32, along: f32| {
        [
            (around * TAU).cos(),
            (around * TAU).sin(),
            along,
            sign * (1.0 + around),
        ]
    };
    Level::grid(
        name,
        &include("bark.wgsl"),
        Elements::Segments,
        [sides + 1, rings],
        vertex,
    )
}

/// The same, closed at each end that no other wood covers.
pub fn capped_tubes(name: &str, sides: u32, rings: u32) -> Level {
    /// `bark.wgsl` tells the cap's vertices by being past the end.
    const PAST_THE_END: f32 = 1.001;

    let open = tubes(name, sides, rings);
    let mut vertices = open.vertices.to_vec();
    let mut indices = open.indices.to_vec();
    let first = vertices.len() as u32;
    for &[cosine, sine, _, around] in &open.vertices[..sides as usize] {
        vertices.push([cosine, sine, PAST_THE_END, around]);
    }
    let [.., at_seam] = open.vertices[0];
    vertices.push([0.0, 0.0, PAST_THE_END, at_seam]);
    for side in 0..sides {
        indices.extend([first + side, first + (side + 1) % sides, first + sides]);
    }
    Level {
        vertices: vertices.into(),
        indices: indices.into(),
        ..open
    }
}

/// A quad from -1 to 1 across and from 0 to 1 along, with one more number for the shader.
pub fn strip(name: &str, shader: &str, elements: Elements, shader_argument: f32) -> Level {
    Level::grid(name, &include(shader), elements, [2, 2], |across, along| {
        [2.0 * across - 1.0, along, shader_argument, 0.0]
    })
}

/// Segments as quads that face the camera. Those narrower than `thin_below` are thinned.
pub fn ribbons(name: &str, thin_below: f32) -> Level {
    Level {
        thin_below,
        ..strip(name, "ribbon.wgsl", Elements::Segments, 0.0)
    }
}

/// Leaves as they grew. Those shorter than `thin_below` are thinned.
pub fn leaves(name: &str, thin_below: f32) -> Level {
    Level {
        thin_below,
        ..strip(name, "leaf.wgsl", Elements::Leaves, 0.0)
    }
}

/// A quad for each tree, from -1 to 1 both ways, that shows the first bake.
pub fn card(name: &str, shader: &str, shader_argument: f32) -> Level {
    let vertex = |across: f32, up: f32| [2.0 * across - 1.0, 2.0 * up - 1.0, shader_argument, 0.0];
    Level {
        bake: Some(0),
        ..Level::grid(name, &include(shader), Elements::Trees, [2, 2], vertex)
    }
}

/// A level that draws these triangles once for each tree.
pub fn for_each_tree(
    name: &str,
    shader: &str,
    vertices: Vec<[f32; 4]>,
    indices: Vec<u32>,
) -> Level {
    Level {
        vertices: vertices.into(),
        indices: indices.into(),
        ..Level::grid(name, shader, Elements::Trees, [2, 2], |_, _| [0.0; 4])
    }
}

/// The wood and the leaves as bakes draw them: thinned as far as is invisible at the size of a tile. They must be the first two levels.
pub fn for_baking() -> Vec<Level> {
    [ribbons("baked wood", 0.6), leaves("baked leaves", 4.0)]
        .map(|level| Level {
            tree_pixels: Level::NEVER,
            ..level
        })
        .into()
}

/// The bits of those two in a shot.
pub const BAKED_WOOD: u32 = 1;
pub const BAKED_LEAVES: u32 = 2;
