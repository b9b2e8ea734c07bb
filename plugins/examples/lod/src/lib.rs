//! A Spinney LOD scheme: each tree as a few crossed cards. It describes a bake and a level, and the
//! host draws them.

use spinney_sdk::data::{Bake, Drawable, Elements, Forest, Level, Shot};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Node, Port, Result, export_plugin, parameters};

// Each field is a parameter in scenes and a slider in the inspector, with its comment as help.
parameters! {
    struct CrossedCards {
        /// The trees.
        forest: Forest,
        /// How many cards cross in each tree.
        cards: u32 = 3 => range(1, 8),
    }
}

/// The pictures on the cards: each tree is baked once from the front of each card.
fn bake(card_count: u32) -> Bake {
    /// Bits 0 and 1, which stand for the levels that draw the wood and the leaves.
    const WOOD_AND_LEAVES: u32 = 0b11;

    let mut shots = Vec::new();
    for card in 0..card_count {
        let yaw = std::f32::consts::PI * card as f32 / card_count as f32;
        shots.push(Shot {
            direction: Vec3::new(yaw.sin(), 0.0, yaw.cos()),
            slab: [-1.0, 1.0],
            tile: card,
            levels: WOOD_AND_LEAVES,
        });
    }
    Bake {
        variants: 4,
        tile: 256,
        columns: card_count,
        shots: shots.into(),
    }
}

/// A level that only the bake uses. It draws with one of the host's own shaders.
fn bake_level(shader_file: &str, elements: Elements) -> Level {
    let shader = format!("#include \"{shader_file}\"");
    let vertex = |across: f32, along: f32| [2.0 * across - 1.0, along, 0.0, 0.0];
    Level {
        tree_pixels: Level::NEVER,
        ..Level::grid(shader_file, &shader, elements, [2, 2], vertex)
    }
}

/// The level that is seen: a square for each card, which `cards.wgsl` turns and textures.
fn card_level(card_count: u32) -> Level {
    let mut vertices = Vec::new();
    let mut indices = Vec::new();
    for card in 0..card_count {
        for [x, y] in [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]] {
            vertices.push([x, y, card as f32, card_count as f32]);
        }
        indices.extend([0, 1, 2, 1, 3, 2].map(|corner| 4 * card + corner));
    }

    // A grid supplies the other settings, and its mesh is replaced.
    let shader = include_str!("cards.wgsl");
    let defaults = Level::grid("cards", shader, Elements::Trees, [2, 2], |_, _| [0.0; 4]);
    Level {
        vertices: vertices.into(),
        indices: indices.into(),
        bake: Some(0),
        ..defaults
    }
}

impl Node for CrossedCards {
    const NAME: &str = "CrossedCards";
    const HELP: &str = "Draws each tree as a few baked cards that cross at its trunk.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        let drawable = Drawable {
            forest: self.forest.clone(),
            levels: vec![
                bake_level("ribbon.wgsl", Elements::Segments),
                bake_level("leaf.wgsl", Elements::Leaves),
                card_level(self.cards),
            ],
            bakes: vec![bake(self.cards)],
            max_elements: 0,
            quality: Some(1.0),
        };
        cx.output(0, &drawable);
        Ok(())
    }
}

export_plugin!(CrossedCards);

#[test]
fn each_card_has_a_shot_and_two_triangles() {
    assert_eq!(bake(3).shots.len(), 3);
    assert_eq!(card_level(3).indices.len(), 18);
}
