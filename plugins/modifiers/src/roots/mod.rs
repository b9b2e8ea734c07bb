//! The `Roots` node: a flare, buttresses, and surface roots that go on below the ground.

mod flare;
mod splice;
mod stems;
mod surface;

use crate::node::{Modifier, OUTPUTS};
use spinney_sdk::data::{Plant, Section, WithExtras};
use spinney_sdk::modify::Taper;
use spinney_sdk::{Context, Error, Node, Port, Result, Seed, parameters};
use splice::Footing;

parameters! {
    /// The shape of a plant's foot. Lengths are in radii of the trunk above its flare.
    #[derive(Clone, Debug)]
    pub struct RootSettings {
        /// How much wider the trunk is at the ground, as a share of its radius. A flare that it
        /// already has counts toward this.
        pub flare: f32 = 0.6 => range(0, 3),
        /// The height over which the flare and the buttresses fall to about a third, in radii of
        /// the trunk.
        pub flare_height: f32 = 1.5 => range(0.2, 10),
        /// How many buttresses there are. A surface root runs out of each.
        pub count: u32 = 5 => range(0, 16),
        /// How far the buttresses stand out, as a share of the radius at the ground.
        pub buttress: f32 = 0.25 => range(0, 0.6),
        /// How far a root runs along the ground before it dives, in radii of the trunk. With 0
        /// there are no surface roots.
        pub spread: f32 = 2.5 => range(0, 30),
        /// The factor on the roots' thickness.
        pub thickness: f32 = 1 => range(0.1, 1.5),
        /// How far a root may turn aside at each of its joints.
        pub wander: f32 = 22 => range(0, 45).unit("°"),
        /// How often a root forks, on average.
        pub forks: f32 = 1.2 => range(0, 4),
        /// The steepest ground on which the trunk and all the roots still end below the surface.
        pub slope: f32 = 35 => range(0, 55).unit("°"),
    }
}

pub type Roots = Modifier<RootSettings>;

impl Node for Roots {
    const NAME: &str = "Roots";
    const HELP: &str = "Gives each stem a flare, buttresses and surface roots. They go on below the ground, so that the plant can stand on a slope.";
    const OUTPUTS: &[Port] = OUTPUTS;

    fn run(&self, cx: &Context) -> Result<()> {
        let mut plant = self.plant.clone();
        let stem_count = add_roots(&mut plant, &self.settings, cx.seed);
        if stem_count == 0 && !plant.segments.is_empty() {
            let message =
                "no stem gets roots: each has them already, or does not rise from the ground";
            cx.warn(&Error::new(message).parameter("plant"));
        }
        cx.output(0, &plant);
        Ok(())
    }
}

/// Gives roots to each stem that rises from the ground and has none, and returns their number.
pub fn add_roots(plant: &mut WithExtras<Plant>, settings: &RootSettings, seed: Seed) -> usize {
    let names = plant.store_limb_names();
    let mut stems = stems::find(plant, &names, &Taper::of(plant));
    if stems.is_empty() {
        return 0;
    }
    stems::make_root_joints(plant, &mut stems, settings);

    let mut wood = splice::Wood::with_room_for(plant, stems.len());
    for (place, stem) in stems.iter().enumerate() {
        let (segments, sections) = wood.old_rows_mut();
        flare::widen(stem, settings, segments, sections);
        let foot = stem.rows[0];
        let mut footing = Footing::under(stem, &segments[foot], &sections[foot], settings);
        if let Some(carrier) = stem.root_carrier {
            let stem_seed = seed.child(stem.number as u64);
            footing.roots = surface::grow(stem, &segments[carrier], &footing, settings, stem_seed);
        }
        wood.put_under(place, stem, &footing);
    }
    wood.replace_in(plant);
    stems.len()
}

impl RootSettings {
    /// How far the steepest ground falls for each metre from the origin.
    fn gradient(&self) -> f32 {
        let direction = spinney_sdk::portable::on_circle(self.slope.to_radians());
        direction.y / direction.x
    }

    /// Gives `section` the number and the spacing of the buttresses.
    fn set_lobes(&self, section: &mut Section) {
        /// As uneven as a section can be, since no two of a tree's buttresses are alike.
        const UNEVENNESS: f32 = 1.0;

        section.lobes = self.count;
        section.unevenness = UNEVENNESS;
    }
}
