//! A Spinney LOD scheme: each tree as a few crossed cards. It describes a bake and a level, and the host draws them.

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

/// A picture for each card, drawn by the first two levels, and the level that shows them.
fn cards(count: u32) -> (Bake, Level) {
    let yaw = |card: u32| std::f32::consts::PI * card as f32 / count as f32;
    let shot = |tile: u32| Shot {
        direction: Vec3::new(yaw(tile).sin(), 0.0, yaw(tile).cos()),
        slab: [-1.0, 1.0],
        tile,
        levels: 0b11,
    };
    let corners = |card: u32| {
        [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]]
            .map(|[x, y]| [x, y, card as f32, count as f32])
    };
    let level = Level {
        vertices: (0..count).flat_map(corners).collect(),
        indices: (0..count)
            .flat_map(|card| [0, 1, 2, 1, 3, 2].map(|corner| 4 * card + corner))
            .collect(),
        bake: Some(0),
        ..Level::grid(
            "cards",
            include_str!("cards.wgsl"),
            Elements::Trees,
            [2, 2],
            |_, _| [0.0; 4],
        )
    };
    (
        Bake {
            variants: 4,
            tile: 256,
            columns: count,
            shots: (0..count).map(shot).collect(),
        },
        level,
    )
}

impl Node for CrossedCards {
    const NAME: &str = "CrossedCards";
    const HELP: &str = "Draws each tree as a few baked cards that cross at its trunk.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        // The host's own shaders draw the wood and the leaves into the bake.
        let baked = |shader: &str, elements: Elements| Level {
            tree_pixels: Level::NEVER,
            ..Level::grid(
                shader,
                &format!("#include \"{shader}\""),
                elements,
                [2, 2],
                |x, y| [2.0 * x - 1.0, y, 0.0, 0.0],
            )
        };
        let (bake, level) = cards(self.cards);
        let levels = vec![
            baked("ribbon.wgsl", Elements::Segments),
            baked("leaf.wgsl", Elements::Leaves),
            level,
        ];
        cx.output(
            0,
            &Drawable {
                forest: self.forest.clone(),
                levels,
                bakes: vec![bake],
                max_elements: 0,
                quality: Some(1.0),
            },
        );
        Ok(())
    }
}

export_plugin!(CrossedCards);

#[test]
fn each_card_has_a_shot_and_two_triangles() {
    let (bake, level) = cards(3);
    assert_eq!((bake.shots.len(), level.indices.len()), (3, 18));
}
