//! A Spinney generator: a tree that forks again and again.

use spinney_sdk::data::{Frame, Leaf, Plant, Segment};
use spinney_sdk::glam::{Quat, Vec3};
use spinney_sdk::{Context, Node, Port, Result, Seed, export_plugin, parameters};

// Each field is a parameter in scenes and a slider in the inspector, with its comment as help.
parameters! {
    struct Forking {
        /// How many times the trunk forks.
        depth: u32 = 7 => range(0, 11),
        /// The length of the trunk.
        length: f32 = 2.5 => range(0.1, 20).unit("m"),
        /// How far a branch turns away from its parent.
        angle: f32 = 32 => range(0, 90).unit("°"),
    }
}

impl Forking {
    /// Adds a branch that starts in `frame`, and all that grows from it. Its chances come from its own seed alone.
    fn grow(
        &self,
        frame: Frame,
        parent: i32,
        forks: u32,
        seed: Seed,
        plant: &mut (Vec<Segment>, Vec<Leaf>),
    ) {
        let (end, index) = (frame.point(Vec3::Y), plant.0.len() as i32);
        let radius = 0.09 * frame.scale * frame.scale / self.length;
        plant.0.push(Segment {
            start: frame.position,
            end,
            radius,
            parent,
        });
        if forks == 0 {
            plant.1.push(Leaf {
                frame: Frame {
                    position: end,
                    scale: 0.6,
                    ..frame
                },
                parent: index,
                organ: Leaf::LEAF,
            });
            return;
        }
        for branch in 0..3u8 {
            let (seed, chance) = (
                seed.child(branch.into()),
                seed.child(branch.into()).in_cube(),
            );
            let roll =
                Quat::from_rotation_y((120.0 * f32::from(branch) + 40.0 * chance.x).to_radians());
            let turn = Quat::from_rotation_x((self.angle * (1.0 + 0.4 * chance.y)).to_radians());
            let next = Frame::new(
                frame.quat() * roll * turn,
                end,
                frame.scale * (0.7 + 0.1 * chance.z),
            );
            self.grow(next, index, forks - 1, seed, plant);
        }
    }

    fn plant(&self, seed: Seed) -> Plant {
        let mut parts = (Vec::new(), Vec::new());
        self.grow(
            Frame {
                scale: self.length,
                ..Frame::IDENTITY
            },
            -1,
            self.depth,
            seed,
            &mut parts,
        );
        Plant {
            segments: parts.0.into(),
            leaves: parts.1.into(),
            ..Plant::default()
        }
    }
}

impl Node for Forking {
    const NAME: &str = "Forking";
    const HELP: &str = "Grows a tree by forking in three, again and again.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        cx.output(0, &self.plant(cx.seed));
        Ok(())
    }
}

export_plugin!(Forking);

#[test]
fn two_forks_give_thirteen_segments_and_nine_leaves() {
    let plant = Forking {
        depth: 2,
        length: 1.0,
        angle: 30.0,
    }
    .plant(Seed(1));
    assert_eq!((plant.segments.len(), plant.leaves.len()), (13, 9));
}
