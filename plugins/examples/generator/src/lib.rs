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

/// A branch's radius, as a share of its length, at the trunk. Shorter branches are more slender.
const THICKNESS: f32 = 0.09;
/// A branch is about this share of its parent's length.
const SHRINK: f32 = 0.7;

/// The wood and the leaves that have grown so far.
#[derive(Default)]
struct Growth {
    segments: Vec<Segment>,
    leaves: Vec<Leaf>,
}

impl Forking {
    fn plant(&self, seed: Seed) -> Plant {
        // A branch grows along its frame's +Y, and the frame's scale is its length.
        let trunk = Frame {
            scale: self.length,
            ..Frame::IDENTITY
        };
        let no_parent = -1;
        let mut growth = Growth::default();
        self.grow(trunk, no_parent, self.depth, seed, &mut growth);

        Plant {
            segments: growth.segments.into(),
            leaves: growth.leaves.into(),
            ..Plant::default()
        }
    }

    /// Adds a branch that starts in `frame`, on the segment `parent`, and all that grows from it.
    fn grow(&self, frame: Frame, parent: i32, forks_left: u32, seed: Seed, growth: &mut Growth) {
        // The branch itself is one segment.
        let index = growth.segments.len() as i32;
        let end = frame.point(Vec3::Y);
        let radius = THICKNESS * frame.scale * frame.scale / self.length;
        growth.segments.push(Segment {
            start: frame.position,
            end,
            radius,
            parent,
        });

        // It ends in a leaf, or in three more branches.
        if forks_left == 0 {
            let frame = Frame {
                position: end,
                scale: 0.6,
                ..frame
            };
            growth.leaves.push(Leaf {
                frame,
                parent: index,
                organ: Leaf::LEAF,
            });
            return;
        }
        for child in 0..3 {
            // With a seed of its own, a branch does not depend on the order of growth.
            let child_seed = seed.child(child.into());
            let child_frame = self.child_frame(frame, child, child_seed);
            self.grow(child_frame, index, forks_left - 1, child_seed, growth);
        }
    }

    /// The frame of branch number `child` at the end of `parent`.
    fn child_frame(&self, parent: Frame, child: u8, seed: Seed) -> Frame {
        // Three random numbers from -1 to 1, so that no two forks are alike.
        let random = seed.in_cube();
        let roll_degrees = 120.0 * f32::from(child) + 40.0 * random.x;
        let tilt_degrees = self.angle * (1.0 + 0.4 * random.y);
        let length = parent.scale * (SHRINK + 0.1 * random.z);

        let roll = Quat::from_rotation_y(roll_degrees.to_radians());
        let tilt = Quat::from_rotation_x(tilt_degrees.to_radians());
        Frame::new(parent.quat() * roll * tilt, parent.point(Vec3::Y), length)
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
    let node = Forking {
        depth: 2,
        length: 1.0,
        angle: 30.0,
    };
    let plant = node.plant(Seed(1));
    assert_eq!(plant.segments.len(), 13);
    assert_eq!(plant.leaves.len(), 9);
}
