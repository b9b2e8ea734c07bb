//! Shows what has no trees yet.

use crate::levels;
use spinney_sdk::data::{Drawable, Elements, Forest, Level, Plant, Segment, Sites, Terrain};
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Buffer, Context, Data, Node, Port, Result, Table, parameters};

parameters! {
    pub struct Preview {
        /// What to show.
        input: Table => accepts(&[Terrain::KIND, Sites::KIND]),
    }
}

impl Node for Preview {
    const NAME: &str = "Preview";
    const HELP: &str = "Draws a terrain bare, or with a marker on each site.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];
    const DEFAULT_VIEW: bool = true;

    fn run(&self, cx: &Context) -> Result<()> {
        let sites = if self.input.kind() == Sites::KIND {
            Sites::from_table(&self.input)?
        } else {
            let mut none =
                Sites { sites: Buffer::default(), terrain: Some(Terrain::from_table(&self.input)?), ..Sites::origin() };
            none.cells.ends = vec![0].into();
            none
        };
        // A marker takes its size from the plant on its site.
        let spacing = (sites.cells.size.element_product() / sites.sites.len().max(1) as f32).sqrt();
        let pole = Segment { start: Vec3::ZERO, end: Vec3::Y * 0.8 * spacing.min(20.0), radius: 0.0, parent: -1 };
        let forest = Forest::of_plant(&Plant { segments: vec![pole].into(), ..Plant::default() }, sites);
        let markers =
            Level { thin_below: 3.0, ..levels::grid("markers", "marker.wgsl", Elements::Trees, [5, 2], levels::tube) };
        cx.output(0, &Drawable { forest, levels: vec![markers], max_elements: 0 });
        Ok(())
    }
}
