//! The `Material` node.
//!
//! An instancer runs it for every plant of a forest, so it only hands buffers on. The host decodes
//! the pictures, once for each species.

use spinney_sdk::data::{self, Pixels};
use spinney_sdk::modify::FixedWood;
use spinney_sdk::{Context, Error, File, Node, Port, Result, parameters};

parameters! {
    pub struct Material {
        /// The plant.
        plant: FixedWood,
        /// A PNG, JPEG, TGA, WebP or TIFF to use as the leaf, with the stalk at the middle of its
        /// bottom edge.
        leaf_texture: Option<File>,
        /// A picture of any size that is white where the leaf is, and black around it. If it has
        /// transparency, that is used instead.
        leaf_opacity: Option<File>,
        /// The leaf's normal map, in which green points up.
        leaf_normal: Option<File>,
        /// A picture, which tiles, to use as the bark.
        bark_texture: Option<File>,
        /// The bark's normal map, in which green points up.
        bark_normal: Option<File>,
        /// A node that paints the leaf, in place of `leaf_texture`.
        leaf: Option<Pixels>,
        /// A node that paints the bark, in place of `bark_texture`.
        bark: Option<Pixels>,
    }
}

impl Node for Material {
    const NAME: &str = "Material";
    const HELP: &str = "Gives a plant another leaf or bark, an opacity map, or normal maps. A new leaf or bark drops the maps of the old one.";
    const OUTPUTS: &[Port] = &[Port::of::<FixedWood>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let mut plant = self.plant.clone();
        self.replace_leaf(&mut plant, cx)?;
        self.replace_bark(&mut plant, cx)?;

        let maps = [
            (data::Material::LEAF_OPACITY, &self.leaf_opacity),
            (data::Material::LEAF_NORMAL, &self.leaf_normal),
            (data::Material::BARK_NORMAL, &self.bark_normal),
        ];
        for (name, file) in maps {
            if let Some(file) = file {
                let picture = cx.read_picture(file)?;
                plant.extras.material_mut(0).set(name, &picture);
            }
        }

        cx.output(0, &plant);
        Ok(())
    }
}

impl Material {
    fn replace_leaf(&self, plant: &mut FixedWood, cx: &Context) -> Result<()> {
        match (&self.leaf_texture, &self.leaf) {
            (Some(_), Some(_)) => return Err(given_twice("leaf")),
            (Some(file), None) => {
                plant.look_mut().leaf_texture = Some(cx.read_picture(file)?);
                plant.extras.material_mut(0).clear_leaf();
            }
            (None, Some(pixels)) => {
                plant.look_mut().leaf_texture = None;
                plant.extras.material_mut(0).set_leaf(pixels);
            }
            (None, None) => {}
        }
        Ok(())
    }

    fn replace_bark(&self, plant: &mut FixedWood, cx: &Context) -> Result<()> {
        match (&self.bark_texture, &self.bark) {
            (Some(_), Some(_)) => return Err(given_twice("bark")),
            (Some(file), None) => {
                plant.look_mut().bark_texture = Some(cx.read_picture(file)?);
                plant.extras.material_mut(0).clear_bark();
            }
            (None, Some(pixels)) => {
                plant.look_mut().bark_texture = None;
                plant.extras.material_mut(0).set_bark(pixels);
            }
            (None, None) => {}
        }
        Ok(())
    }
}

/// The error for a `surface` that is given both by a node and by a file.
fn given_twice(surface: &str) -> Error {
    Error::new(format!(
        "`{surface}` and `{surface}_texture` are both given"
    ))
    .help("remove one of them")
    .parameter(surface)
}
