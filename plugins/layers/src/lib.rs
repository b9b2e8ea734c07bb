//! The `Layers` node: several forests and meshes in one picture, on one ground.

use spinney_sdk::data::{self, Drawable, MeshLook, Sites, Terrain, WithExtras};
use spinney_sdk::glam::Vec3Swizzles;
use spinney_sdk::{Context, Data, Error, Node, Port, Result, Table, export_plugin, parameters};

parameters! {
    struct Layers {
        /// What to draw: any outputs that can be shown. Name a LOD scheme's node to choose how a
        /// forest is drawn.
        layers: Vec<Table> => accepts(&[Drawable::KIND]),
    }
}

type Layer = WithExtras<Drawable>;

impl Node for Layers {
    const NAME: &str = "Layers";
    const HELP: &str = "Draws several forests, plants and meshes in one picture, with one ground, one light and shared shadows.";
    const OUTPUTS: &[Port] = &[Port::of::<Drawable>("drawable")];

    fn run(&self, cx: &Context) -> Result<()> {
        // An input may have layers itself.
        let mut layers: Vec<Layer> = Vec::new();
        for input in &self.layers {
            layers.extend_from_slice(data::Layers::from_table(input)?.all());
        }

        let ground = layers
            .iter()
            .find_map(|layer| layer.forest.sites.terrain.clone());
        if let Some(ground) = &ground {
            for layer in &mut layers {
                put_on_ground(layer, ground, cx);
            }
        }

        // A bare terrain has given its ground, and has nothing else to draw.
        let has_trees = |layer: &Layer| !layer.forest.trees.is_empty();
        if layers.iter().any(has_trees) {
            layers.retain(has_trees);
        }

        // The first layer sets the picture's quality, and a mesh has none worth the name.
        let first_forest = layers.iter().find(|layer| layer.extras.mesh.is_none());
        if let Some(quality) = first_forest.map(|layer| layer.quality) {
            layers[0].quality = quality;
        }

        let layers = data::Layers::new(layers).map_err(|error| error.parameter("layers"))?;
        cx.output(0, &layers);
        Ok(())
    }
}

/// Gives a layer the picture's ground. Trees that had no ground stood on a plane, and are raised
/// onto it. A mesh stays where its own coordinates put it.
fn put_on_ground(layer: &mut Layer, ground: &Terrain, cx: &Context) {
    let is_mesh = layer
        .extras
        .mesh
        .as_ref()
        .is_some_and(|mesh| !mesh.triangles.is_empty());
    let is_prop = matches!(MeshLook::of(&layer.extras), Ok(Some(_)));
    let sites = &mut layer.forest.sites;
    match &sites.terrain {
        None if !is_mesh => raise(sites, ground),
        None if is_prop && !is_at_height_zero(sites, ground) => {
            let warning = Error::new("a prop has no terrain, so it may float or be buried")
                .help("give the Prop the picture's `terrain`")
                .parameter("layers");
            cx.warn(&warning);
        }
        Some(own) if !are_equal(own, ground) => {
            let warning = Error::new(
                "the layers have different terrains, and only the first is drawn",
            )
            .help("scatter all their sites on one Terrain, or some trees will float or be buried")
            .parameter("layers");
            cx.warn(&warning);
        }
        _ => {}
    }
    sites.terrain = Some(ground.clone());
}

/// Whether the ground under all the sites is at the height 0, as nearly as one can see.
fn is_at_height_zero(sites: &Sites, ground: &Terrain) -> bool {
    const TOLERANCE: f32 = 0.05;

    let mut places = sites.sites.iter().map(|site| site.position.xz());
    places.all(|place| ground.height_at(place).abs() < TOLERANCE)
}

fn raise(sites: &mut Sites, ground: &Terrain) {
    let mut raised = sites.sites.to_vec();
    for site in &mut raised {
        site.position.y += ground.height_at(site.position.xz());
    }
    sites.sites = raised.into();
}

fn are_equal(a: &Terrain, b: &Terrain) -> bool {
    let same_heights = a.heights.is(&b.heights) || *a.heights == *b.heights;
    a.size == b.size && a.samples == b.samples && same_heights
}

export_plugin!(Layers);
