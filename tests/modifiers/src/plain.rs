//! Nodes that use only what version 1's SDK has, and so know nothing of attributes.
//!
//! `tests/compatibility/run` also builds this file against that SDK.

use spinney_sdk::data::{Forest, Plant, Segment, Sites};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Context, Node, Port, Result, parameters};

parameters! {
    pub struct Lean {
        /// The plant.
        plant: Plant,
    }
}

impl Node for Lean {
    const NAME: &str = "Lean";
    const HELP: &str = "Shears a plant toward +X. It does not use its seed.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let shear = |point: Vec3| point + Vec3::X * point.y * 0.25;
        let mut segments = self.plant.segments.to_vec();
        for segment in &mut segments {
            segment.start = shear(segment.start);
            segment.end = shear(segment.end);
        }
        let mut leaves = self.plant.leaves.to_vec();
        for leaf in &mut leaves {
            leaf.frame.position = shear(leaf.frame.position);
        }
        let plant = Plant {
            segments: segments.into(),
            leaves: leaves.into(),
            look: self.plant.look.clone(),
        };
        cx.output(0, &plant);
        Ok(())
    }
}

parameters! {
    pub struct Lop {
        /// The plant.
        plant: Plant,
    }
}

impl Node for Lop {
    const NAME: &str = "Lop";
    const HELP: &str = "Keeps the first half of the segments, and no leaves.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let half = self.plant.segments.len() / 2;
        let plant = Plant {
            segments: self.plant.segments[..half].to_vec().into(),
            ..Plant::default()
        };
        cx.output(0, &plant);
        Ok(())
    }
}

parameters! {
    pub struct Graft {
        /// The first plant.
        stock: Plant,
        /// The second.
        scion: Plant,
    }
}

impl Node for Graft {
    const NAME: &str = "Graft";
    const HELP: &str = "Gives the wood of one plant, and then that of another.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let offset = self.stock.segments.len() as i32;
        let mut segments = self.stock.segments.to_vec();
        segments.extend(self.scion.segments.iter().map(|segment| Segment {
            parent: if segment.parent < 0 {
                -1
            } else {
                segment.parent + offset
            },
            ..*segment
        }));
        let plant = Plant {
            segments: segments.into(),
            ..Plant::default()
        };
        cx.output(0, &plant);
        Ok(())
    }
}

parameters! {
    pub struct Shift {
        /// The sites.
        sites: Sites,
        /// How far they move along X. Their cells stay.
        distance: f32 = 0 => range(0, 1000),
    }
}

impl Node for Shift {
    const NAME: &str = "Shift";
    const HELP: &str = "Moves sites.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        let mut moved = self.sites.sites.to_vec();
        for site in &mut moved {
            site.position.x += self.distance;
        }
        let mut sites = self.sites.clone();
        sites.sites = moved.into();
        cx.output(0, &sites);
        Ok(())
    }
}

parameters! {
    pub struct Enlarge {
        /// The forest.
        forest: Forest,
        /// How far its trees move along X. Their cells stay.
        distance: f32 = 0 => range(0, 1000),
    }
}

impl Node for Enlarge {
    const NAME: &str = "Enlarge";
    const HELP: &str = "Doubles the size of a forest's trees.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let mut sites = self.forest.sites.sites.to_vec();
        for site in &mut sites {
            site.scale *= 2.0;
            site.position.x += self.distance;
        }
        let mut forest = self.forest.clone();
        forest.sites.sites = sites.into();
        cx.output(0, &forest);
        Ok(())
    }
}
