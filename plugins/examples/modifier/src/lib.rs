//! A Spinney modifier: a storm breaks limbs off any plant.

use spinney_sdk::data::{Plant, WithExtras};
use spinney_sdk::modify::Topology;
use spinney_sdk::{Context, Node, Port, Result, Seed, export_plugin, parameters};

// Each field is a parameter in scenes and a slider in the inspector, with its comment as help.
parameters! {
    struct StormDamage {
        /// The plant to break.
        plant: WithExtras<Plant>,
        /// The chance that a side branch breaks off.
        chance: f32 = 0.15 => range(0, 1),
    }
}

impl StormDamage {
    fn damaged(&self, seed: Seed) -> WithExtras<Plant> {
        let orders = Topology::of(&self.plant.segments).branch_orders();
        let mut plant = self.plant.clone();

        // An attribute is a number for each segment. Try `--color-by order`.
        let values = orders.iter().map(|&order| order as f32);
        plant.extras.segments.set("order", values);

        // What grows from a segment goes with it, and so do its leaves and attributes.
        plant.remove_subtrees(|index, segment| {
            let parent_order = segment.parent_index().map_or(0, |parent| orders[parent]);
            let starts_a_branch = orders[index] > parent_order;
            starts_a_branch && seed.child(index as u64).unit() < self.chance
        });
        plant
    }
}

impl Node for StormDamage {
    const NAME: &str = "StormDamage";
    const HELP: &str = "Breaks side branches off a plant at random.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        cx.output(0, &self.damaged(cx.seed));
        Ok(())
    }
}

export_plugin!(StormDamage);

#[test]
fn the_worst_storm_leaves_only_the_trunk() {
    use spinney_sdk::data::Segment;
    use spinney_sdk::glam::Vec3;

    let segment = |start: Vec3, step: Vec3, radius: f32, parent: i32| Segment {
        start,
        end: start + step,
        radius,
        parent,
    };
    let foot = segment(Vec3::ZERO, Vec3::Y, 0.3, -1);
    let limb = segment(Vec3::Y, Vec3::X, 0.1, 0);
    let top = segment(Vec3::Y, Vec3::Y, 0.2, 0);
    let node = StormDamage {
        plant: WithExtras::new(Plant {
            segments: vec![foot, limb, top].into(),
            ..Plant::default()
        }),
        chance: 1.0,
    };
    assert_eq!(*node.damaged(Seed(1)).segments, [foot, top]);
}
