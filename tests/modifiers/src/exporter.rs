//! An exporter that names its companion as it is told to.

use spinney_sdk::data::{Export, Plant};
use spinney_sdk::{Context, File, Node, Port, Result, parameters};

parameters! {
    pub struct Rude {
        /// The plant.
        plant: Plant,
        /// The companion's name.
        companion: String = "tree.txt",
        /// A file that it reads.
        template: Option<File>,
    }
}

impl Node for Rude {
    const NAME: &str = "Rude";
    const HELP: &str = "Writes the number of segments, and a companion of any name.";
    const OUTPUTS: &[Port] = &[Port::of::<Export>("count")];

    fn run(&self, cx: &Context) -> Result<()> {
        if let Some(template) = &self.template {
            cx.read(template)?;
        }
        let mut export = Export::new(self.plant.segments.len().to_string());
        export.add_companion(&self.companion, "companion");
        cx.output(0, &export);
        Ok(())
    }
}
