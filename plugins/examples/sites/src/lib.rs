//! A Spinney source of sites: an orchard, planted in rows over several years.

use spinney_sdk::data::{Site, Sites, Terrain, WithExtras};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{Context, Node, Port, Result, Seed, export_plugin, parameters};

// Each field is a parameter in scenes and a slider in the inspector, with its comment as help.
parameters! {
    struct Orchard {
        /// The ground. Without it, the ground is flat.
        terrain: Option<Terrain>,
        /// How many rows there are.
        rows: u32 = 8 => range(1, 1000),
        /// How many trees a row has.
        trees: u32 = 10 => range(1, 1000),
        /// The distance between two trees of a row, and between two rows.
        spacing: f32 = 9 => range(0.1, 100).unit("m"),
    }
}

/// The first row is this many years old, and the last half as many.
const OLDEST: f32 = 30.0;

impl Orchard {
    fn sites(&self, seed: Seed) -> WithExtras<Sites> {
        let middle = Vec2::new(self.trees as f32 - 1.0, self.rows as f32 - 1.0) / 2.0;
        let mut places = Vec::new();
        let mut ages = Vec::new();
        for row in 0..self.rows {
            let age = OLDEST * (1.0 - 0.5 * row as f32 / self.rows as f32);
            for tree in 0..self.trees {
                let place = (Vec2::new(tree as f32, row as f32) - middle) * self.spacing;
                places.push(Site {
                    position: Vec3::new(place.x, self.height_at(place), place.y),
                    yaw: 360.0 * seed.child(row.into()).child(tree.into()).unit(),
                    scale: age / OLDEST,
                });
                ages.push(age);
            }
        }

        let mut sites = WithExtras::new(Sites::in_one_cell(places, self.terrain.clone()));
        // An attribute is a number for each site. Try `--color-by age`.
        sites.extras.sites.set("age", ages);
        // Cells let the renderer and the instancers work on one part of the ground at a time.
        sites.sort_into_cells(seed);
        sites
    }

    fn height_at(&self, place: Vec2) -> f32 {
        let terrain = self.terrain.as_ref();
        terrain.map_or(0.0, |terrain| terrain.height_at(place))
    }
}

impl Node for Orchard {
    const NAME: &str = "Orchard";
    const HELP: &str = "Plants trees in rows, each row younger than the one before.";
    const OUTPUTS: &[Port] = &[Port::of::<Sites>("sites")];

    fn run(&self, cx: &Context) -> Result<()> {
        cx.output(0, &self.sites(cx.seed));
        Ok(())
    }
}

export_plugin!(Orchard);

#[test]
fn each_tree_has_the_age_of_its_row() {
    let node = Orchard {
        terrain: None,
        rows: 2,
        trees: 3,
        spacing: 10.0,
    };
    let sites = node.sites(Seed(1));
    let ages = sites.extras.sites.get("age").unwrap();
    assert_eq!(ages.len(), 6);
    for (site, &age) in sites.sites.iter().zip(ages.iter()) {
        let is_in_first_row = site.position.z == -5.0;
        assert_eq!(age, if is_in_first_row { 30.0 } else { 22.5 });
    }
}
