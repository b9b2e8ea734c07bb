//! The `GroundCover` node.

use super::habitat::{self, Habitat};
use super::light::LightMap;
use super::samples;
use crate::{levels, octahedral};
use spinney_sdk::data::{Drawable, Forest, Level, Mesh, Site, Spread, Strip, Terrain, WithExtras};
use spinney_sdk::glam::{Vec2, Vec3};
use spinney_sdk::{
    Context, Data, Error, Node, Port, Records, Result, Species, Table, columns, parameters,
};

/// The most species. Each has its own textures and its own baked views.
const MAX_SPECIES: usize = 32;
/// A plant smaller than this many pixels is an impostor.
const IMPOSTOR_PIXELS: f32 = 64.0;
/// The side of a baked view, and the views along a side of the atlas.
const IMPOSTOR_TILE_PIXELS: u32 = 64;
const IMPOSTOR_VIEWS: u32 = 4;
/// Stems and leaves that are smaller than these many pixels are thinned.
const THIN_STEMS_BELOW: f32 = 0.6;
const THIN_LEAVES_BELOW: f32 = 6.0;
/// A stem that is wider than this many pixels is round.
const ROUND_STEM_PIXELS: f32 = 3.0;
/// How many segments and leaves are drawn at once.
const MAX_ELEMENTS: u32 = 1_000_000;

parameters! {
    pub struct GroundCover {
        /// The ground to cover.
        terrain: Terrain,
        /// The plants: any generators or modifiers.
        species: Vec<Species>,
        /// The plants on a square metre that suits all the species.
        density: f32 = 4 => range(0, 100).unit("/m²"),
        /// The trees whose shade it follows. It also keeps off their paths, and off the props that they avoid.
        forest: Option<WithExtras<Forest>>,
        /// Where each species grows, such as `[Habitat(name: "fern", light: (0, 0.4), clustering: 0.5)]`.
        habitats: Records<Habitat> => accepts(&["Habitat"]),
        /// The props that no plant may stand on.
        avoid: Option<Vec<Table>> => accepts(&[Drawable::KIND, Mesh::KIND]),
        /// How many different plants of each species there are.
        variants: u32 = 3 => range(1, 16),
        /// A plant dissolves where it is smaller than this on screen. A lower value takes the cover further.
        least_pixels: f32 = 8 => range(2, 64).unit("px"),
    }
}

columns! {
    /// What a run leaves for the next, on the same terrain and with the same species.
    struct Memory {
        pub samples: WithExtras<Forest>,
        pub light: Option<LightMap>,
    }
}

impl Node for GroundCover {
    const NAME: &str = "GroundCover";
    const HELP: &str = "Covers the ground around the camera with grass, ferns, flowers or shrubs, by light and slope, with no memory for each plant.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        if !(1..=MAX_SPECIES).contains(&self.species.len()) {
            let message = format!("a ground cover needs from 1 to {MAX_SPECIES} species");
            return Err(Error::new(message).parameter("species"));
        }
        let Records(habitats) = &self.habitats;
        let rules = habitat::rules(habitats, self.species.len(), self.density)?;

        if self.forest.is_none() && rules.iter().any(|rule| rule.values[1] < 1.0) {
            let note = Error::new("a habitat asks for shade, and there are no trees to give any");
            cx.note(&note.help("name them as `forest`").parameter("habitats"));
        }
        cx.stat("species", self.species.len() as f64);

        // The renderer keeps its bakes if the samples are the very same.
        let before: Option<Memory> = cx.recall(&["density", "forest", "habitats", "avoid"]);
        let samples = match &before {
            Some(before) => before.samples.clone(),
            None => samples::grow(&self.species, self.variants as usize, cx)?,
        };
        let earlier_light = before.and_then(|before| before.light);
        let light_under =
            |trees| LightMap::new(trees, self.terrain.size, earlier_light.as_ref(), cx);
        let light = self.forest.as_ref().map(light_under).transpose()?;
        cx.remember(&Memory {
            samples: samples.clone(),
            light: light.clone(),
        });

        let WithExtras {
            data: mut forest,
            mut extras,
            ..
        } = samples;
        let position = Vec3::Y * self.terrain.height_at(Vec2::ZERO);
        let on_ground = |site: &Site| Site { position, ..*site };
        forest.sites.sites = forest.sites.sites.iter().map(on_ground).collect();
        forest.sites.terrain = Some(self.terrain.clone());

        let props = self.avoid.as_deref().unwrap_or_default();
        let mut bare = Strip::under(props).map_err(|error| error.parameter("avoid"))?;
        if let Some(trees) = &self.forest {
            bare.extend_from_slice(&trees.extras.bare);
        }
        extras.bare = bare.into();
        let light = light.map_or(vec![u8::MAX].into(), |light| light.texels);
        extras.spread = Some(Spread::new(rules.into(), light, cx.seed));

        let drawable = Drawable {
            forest,
            levels: self.levels(),
            bakes: vec![octahedral::bake(
                IMPOSTOR_VIEWS,
                IMPOSTOR_TILE_PIXELS,
                self.variants,
            )],
            max_elements: MAX_ELEMENTS,
            quality: None,
        };
        cx.output(0, &WithExtras::from_parts(drawable, extras));
        Ok(())
    }
}

impl GroundCover {
    fn levels(&self) -> Vec<Level> {
        let mut round_stems = levels::tubes("round stems", 5, 3);
        round_stems.segment_pixels = [ROUND_STEM_PIXELS, f32::MAX];
        let mut stems = levels::ribbons("stems", THIN_STEMS_BELOW);
        stems.segment_pixels = [0.0, ROUND_STEM_PIXELS];
        let leaves = levels::leaves("leaves", THIN_LEAVES_BELOW);

        let mut all = levels::for_baking();
        for mut level in [round_stems, stems, leaves] {
            level.tree_pixels = [IMPOSTOR_PIXELS, f32::MAX];
            all.push(level);
        }
        all.push(Level {
            tree_pixels: [self.least_pixels, IMPOSTOR_PIXELS],
            ..octahedral::level(IMPOSTOR_VIEWS)
        });
        all
    }
}
