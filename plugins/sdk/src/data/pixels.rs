//! A leaf or a bark that a plugin has painted.

use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::table::{Data, Field, Table, nested};

/// The picture of a leaf or of a bark, in rows from the top.
///
/// A leaf has its stalk at the middle of the bottom edge, and is cut out where its alpha is under a
/// half. A bark tiles, and its alpha is ignored.
///
/// Give it to a plant with [`Material::set_leaf`](super::Material::set_leaf) or
/// [`set_bark`](super::Material::set_bark), or output it for the `Material` node to take.
///
/// ```
/// use spinney_sdk::data::{Pixels, Plant, WithExtras};
///
/// // A green triangle that points away from its stalk.
/// let leaf = Pixels::from_fn(64, 64, |x, y| {
///     let is_inside = 2 * x.abs_diff(32) < y;
///     [60, 120, 40, if is_inside { 255 } else { 0 }]
/// });
/// let mut plant = WithExtras::new(Plant::default());
/// plant.extras.material_mut(0).set_leaf(&leaf);
/// ```
#[derive(Clone, Debug)]
pub struct Pixels {
    size: [u32; 2],
    colors: Buffer<[u8; 4]>,
    normals: Option<Buffer<[u8; 3]>>,
    aspect: Option<f32>,
}

impl Pixels {
    /// The most pixels along a side.
    pub const MAX_SIDE: u32 = 8192;

    /// A picture with `width` times `height` colours: sRGB, and an alpha that is not premultiplied.
    pub fn new(width: u32, height: u32, colors: impl Into<Buffer<[u8; 4]>>) -> Self {
        Self {
            size: [width, height],
            colors: colors.into(),
            normals: None,
            aspect: None,
        }
    }

    /// A picture with the colour that `color` gives for each column and row.
    pub fn from_fn(width: u32, height: u32, mut color: impl FnMut(u32, u32) -> [u8; 4]) -> Self {
        let mut colors = Vec::new();
        for y in 0..height {
            colors.extend((0..width).map(|x| color(x, y)));
        }
        Self::new(width, height, colors)
    }

    /// Adds a normal for each pixel: X to the right, Y up and Z out of the picture, each from 0 for
    /// -1 to 255 for 1.
    #[must_use]
    pub fn with_normals(mut self, normals: impl Into<Buffer<[u8; 3]>>) -> Self {
        self.normals = Some(normals.into());
        self
    }

    /// Sets a leaf's width as a share of its length, for a picture whose pixels are not square.
    #[must_use]
    pub fn with_aspect(mut self, aspect: f32) -> Self {
        self.aspect = Some(aspect);
        self
    }

    /// The pixels in a row.
    pub fn width(&self) -> u32 {
        self.size[0]
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.size[1]
    }

    /// The red, green, blue and alpha of each pixel.
    pub fn colors(&self) -> &[[u8; 4]] {
        &self.colors
    }

    /// The normal of each pixel, if it has any.
    pub fn normals(&self) -> Option<&[[u8; 3]]> {
        self.normals.as_deref()
    }

    /// A leaf's width as a share of its length. Unless it was set, it is that of the picture.
    pub fn aspect(&self) -> f32 {
        let of_picture = self.width() as f32 / self.height() as f32;
        self.aspect.unwrap_or(of_picture)
    }
}

impl Field for Pixels {
    fn put(&self, name: &str, table: &mut Table) {
        self.size.put(&nested(name, "size"), table);
        self.colors.put(&nested(name, "colors"), table);
        self.normals.put(&nested(name, "normals"), table);
        self.aspect.put(&nested(name, "aspect"), table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        Ok(Self {
            size: table.get(&nested(name, "size"))?,
            colors: table.get(&nested(name, "colors"))?,
            normals: table.get(&nested(name, "normals"))?,
            aspect: table.get(&nested(name, "aspect"))?,
        })
    }
}

impl Data for Pixels {
    const KIND: &str = "Pixels";

    fn check(&self) -> Result<()> {
        let is_allowed = |side: &u32| (1..=Self::MAX_SIDE).contains(side);
        ensure(
            self.size.iter().all(is_allowed),
            "a picture must have from 1 to 8,192 pixels along each side",
        )?;

        let count = self.width() as usize * self.height() as usize;
        ensure(
            self.colors.len() == count,
            "a picture must have one colour for each pixel",
        )?;
        ensure(
            self.normals().is_none_or(|normals| normals.len() == count),
            "a picture with normals must have one for each pixel",
        )?;
        ensure(
            self.aspect().is_finite() && self.aspect() > 0.0,
            "a picture's aspect must be a positive number",
        )
    }
}
