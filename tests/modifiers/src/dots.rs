//! Sites that can be painted, with strokes unlike those of `Scatter`.

use spinney_sdk::data::{Site, Sites, Terrain};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{Context, Node, Port, Records, Result, parameters};

parameters! {
    struct Mark {
        /// What it does.
        tool: String = sow => choices(&["sow", "sow_large"]),
        /// The X and the Z of each site in turn.
        points: Vec<f64>,
        /// The species.
        species: Option<u32> => species_index(),
        /// A field that the brush does not know.
        year: u32 => range(1900, 2100),
    }
}

parameters! {
    pub struct Dots {
        /// The ground.
        terrain: Terrain,
        /// The strokes.
        marks: Records<Mark>,
    }
}

impl Node for Dots {
    const NAME: &str = "Dots";
    const HELP: &str = "Puts a site on each point of its strokes.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        let Records(marks) = &self.marks;
        let mut places = Vec::new();
        let mut species = Vec::new();
        for mark in marks {
            cx.stat("year", mark.year.into());
            for &[x, z] in mark.points.as_chunks().0 {
                let place = Vec2::new(x as f32, z as f32);
                places.push(Site {
                    position: Vec3::new(place.x, self.terrain.height_at(place), place.y),
                    yaw: 0.0,
                    scale: if mark.tool == "sow" { 1.0 } else { 2.0 },
                });
                species.push(mark.species.unwrap_or(0) as u16);
            }
        }
        let mut sites = Sites::in_one_cell(places, Some(self.terrain.clone()));
        sites.species = Some(species.into());
        cx.output(0, &sites);
        Ok(())
    }
}
