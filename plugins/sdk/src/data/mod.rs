//! The kinds of data that nodes exchange. Metres, Y up, right-handed.

mod assembly;
mod drawable;
mod forest;
mod frame;
mod hero;
mod parts;
mod plant;
mod sites;
mod terrain;

pub use assembly::{Assembler, Placed};
pub use drawable::{Bake, Drawable, Elements, Level};
pub use forest::{Branch, Forest, Link, Tree};
pub use frame::Frame;
pub use hero::{Fill, Hero, HeroRequest};
pub use parts::{Exit, Part, PartEnd, Parts, PartsBuilder};
pub use plant::{Leaf, Look, Plant, Segment};
pub use sites::{Cells, Site, Sites};
pub use terrain::Terrain;

use crate::{Buffer, Data, Result, columns};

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
        crate::error::ensure(std::str::from_utf8(&self.bytes).is_ok(), "the text is not UTF-8")
    }
}
