//! Nodes that give attributes. Each value follows from its own row, so a test can tell whether it is still there.

use spinney_sdk::data::{Plant, Sites, WithExtras};
use spinney_sdk::modify::FixedWood;
use spinney_sdk::{Buffer, Context, Node, Port, Result, parameters};

parameters! {
    pub struct Label {
        /// The plant.
        plant: FixedWood,
        /// How many values too many the segments get.
        surplus: u32 = 0 => range(0, 10),
    }
}

impl Node for Label {
    const NAME: &str = "Label";
    const HELP: &str = "Gives each segment its radius as `girth`, each leaf its length as `size`, and the bark a map.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let radii = self.plant.segments().iter().map(|segment| segment.radius);
        let surplus = (0..self.surplus).map(|_| 0.0);
        let lengths = self.plant.leaves().iter().map(|leaf| leaf.frame.scale);

        let mut plant = self.plant.clone();
        plant.extras.segments.set("girth", radii.chain(surplus));
        plant.extras.leaves.set("size", lengths);
        plant
            .extras
            .material_mut(0)
            .set("bark_future", &Buffer::from(vec![7u8]));
        cx.output(0, &plant);
        Ok(())
    }
}

parameters! {
    pub struct LabelSites {
        /// The sites.
        sites: WithExtras<Sites>,
    }
}

impl Node for LabelSites {
    const NAME: &str = "LabelSites";
    const HELP: &str = "Gives each site its yaw as `turn`.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        let mut sites = self.sites.clone();
        sites
            .extras
            .sites
            .set("turn", self.sites.sites.iter().map(|site| site.yaw));
        cx.output(0, &sites);
        Ok(())
    }
}
