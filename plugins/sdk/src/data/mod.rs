//! The kinds of data that nodes exchange. Metres, Y up, right-handed.

mod appearance;
mod assembly;
pub(crate) mod bounds;
mod drawable;
mod forest;
mod frame;
mod hero;
mod jitter;
pub(crate) mod look;
mod mesh;
mod parts;
pub(crate) mod plant;
mod sites;
mod terrain;
mod text;
mod volume;

pub use appearance::Appearance;
pub use assembly::{Assembler, Placed};
pub use bounds::bounds;
pub use drawable::{Bake, Drawable, Elements, Level, Shot};
pub use forest::{Branch, Forest, Link, Tree};
pub use frame::Frame;
pub use hero::{Fill, Hero, HeroRequest};
pub use jitter::Jitter;
pub use look::{BARK_PATTERNS, LEAF_SHAPES, Look, Palette};
pub use mesh::Mesh;
pub use parts::{Exit, Part, PartEnd, Parts, PartsBuilder};
pub use plant::{Leaf, Plant, Segment};
pub use sites::{Cells, Site, Sites};
pub use terrain::Terrain;
pub use text::Text;
pub use volume::Volume;
