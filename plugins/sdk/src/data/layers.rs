//! Several Drawables that make one picture.

use super::drawable::Drawable;
use super::extras::WithExtras;
use crate::error::{Result, ensure};
use crate::table::{Data, Field, Table, nested};

/// A Drawable with all its layers. Most have one.
///
/// The first layer is stored as a plain [`Drawable`] is, so whatever knows nothing of layers sees that
/// one. The others are nested under `layers`. The picture has the first layer's ground and quality.
#[derive(Clone, Debug)]
pub struct Layers {
    layers: Vec<WithExtras<Drawable>>,
}

impl Layers {
    /// The most layers in one picture.
    pub const MAX: usize = 32;

    /// These layers, of which there must be from 1 to [`Layers::MAX`].
    pub fn new(layers: Vec<WithExtras<Drawable>>) -> Result<Self> {
        ensure(!layers.is_empty(), "there is no layer")?;
        ensure(layers.len() <= Self::MAX, "there are more than 32 layers")?;
        Ok(Self { layers })
    }

    /// The layer that gives the picture its ground.
    pub fn first(&self) -> &WithExtras<Drawable> {
        &self.layers[0]
    }

    /// All the layers, the first included.
    pub fn all(&self) -> &[WithExtras<Drawable>] {
        &self.layers
    }
}

impl From<Drawable> for Layers {
    fn from(drawable: Drawable) -> Self {
        Self {
            layers: vec![WithExtras::new(drawable)],
        }
    }
}

impl Field for Layers {
    fn put(&self, name: &str, table: &mut Table) {
        self.first().put(name, table);
        self.layers[1..]
            .to_vec()
            .put(&nested(name, "layers"), table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let mut layers = vec![table.get(name)?];
        layers.extend(table.get::<Vec<_>>(&nested(name, "layers"))?);
        Self::new(layers)
    }
}

impl Data for Layers {
    const KIND: &str = Drawable::KIND;

    fn check(&self) -> Result<()> {
        self.layers.iter().try_for_each(Data::check)
    }
}
