//! The parameters of `Foliage` that change what the leaves look like.

use spinney_sdk::data::{LEAF_SHAPES, Plant, WithExtras};
use spinney_sdk::{Color, Context, File, Result, parameters};

parameters! {
    /// Whatever is left out stays as the plant has it.
    pub struct LeafLook {
        /// What is painted on each leaf; without it, the plant's own leaf.
        leaf_shape: Option<String> => choices(LEAF_SHAPES).group("Look"),
        /// The colour of the leaves.
        leaf_color: Option<Color> => group("Look"),
        /// The colour of the leaves in autumn.
        autumn_color: Option<Color> => group("Look"),
        /// Whether the leaves stay green all year; without it, as the plant's do.
        evergreen: Option<bool> => group("Look"),
        /// A PNG, TGA, WebP or TIFF with transparency to use as the leaf, with the stalk at the
        /// middle of its bottom edge.
        leaf_texture: Option<File> => group("Look"),
        /// The colour of the flowers.
        flower_color: Option<Color> => group("Look"),
        /// The colour of the fruits.
        fruit_color: Option<Color> => group("Look"),
    }
}

impl LeafLook {
    pub fn give_to(&self, plant: &mut WithExtras<Plant>, cx: &Context) -> Result<()> {
        let palette = &mut plant.look.palette;
        let colors = [
            (&mut palette.leaf, self.leaf_color),
            (&mut palette.autumn, self.autumn_color),
            (&mut palette.flower, self.flower_color),
            (&mut palette.fruit, self.fruit_color),
        ];
        for (own, given) in colors {
            *own = given.map_or(*own, Color::linear);
        }
        palette.evergreen = self.evergreen.map_or(palette.evergreen, u32::from);

        let is_chosen = |&shape: &&str| Some(shape) == self.leaf_shape.as_deref();
        if let Some(index) = LEAF_SHAPES.iter().position(is_chosen) {
            palette.leaf_shape = index as u32;
        }

        // A new leaf takes the place of the old one's picture and maps.
        if self.leaf_shape.is_some() || self.leaf_texture.is_some() {
            let read = |file: &File| cx.read_picture(file);
            plant.look.leaf_texture = self.leaf_texture.as_ref().map(read).transpose()?;
            plant.extras.material_mut(0).clear_leaf();
        }
        Ok(())
    }
}
