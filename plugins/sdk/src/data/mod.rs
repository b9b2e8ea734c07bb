//! The kinds of data that nodes exchange. Metres, Y up, right-handed.

mod assembly;
mod drawable;
mod forest;
mod frame;
mod hero;
mod jitter;
mod look;
mod mesh;
mod parts;
mod plant;
mod sites;
mod terrain;
mod volume;

pub use assembly::{Assembler, Placed};
pub use drawable::{Bake, Drawable, Elements, Level, Shot};
pub use forest::{Branch, Forest, Link, Tree};
pub use frame::Frame;
pub use hero::{Fill, Hero, HeroRequest};
pub use jitter::Jitter;
pub use look::{Appearance, BARK_PATTERNS, LEAF_SHAPES, Look, Palette};
pub use mesh::Mesh;
pub use parts::{Exit, Part, PartEnd, Parts, PartsBuilder};
pub use plant::{Leaf, Plant, Segment};
pub use sites::{Cells, Site, Sites};
pub use terrain::Terrain;
pub use volume::Volume;

use crate::{Buffer, Data, Result, columns};
use glam::{Vec3, Vec3A};

/// The least and greatest corner of the box around `points`, or the origin if there are none.
pub fn bounds(points: impl Iterator<Item = Vec3>) -> (Vec3, Vec3) {
    let corners = points
        .map(|point| (Vec3A::from(point), Vec3A::from(point)))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    corners
        .map(|(min, max)| (min.into(), max.into()))
        .unwrap_or_default()
}

columns! {
    /// Plain text.
    pub struct Text {
        /// The text in UTF-8.
        pub bytes: Buffer<u8>,
    }
}

impl Data for Text {
    const KIND: &str = "Text";

    fn check(&self) -> Result<()> {
        crate::error::ensure(
            std::str::from_utf8(&self.bytes).is_ok(),
            "the text is not UTF-8",
        )
    }
}
