//! Paints leaves, flowers, fruit and barks. Each function takes the picture's mean colour, in
//! linear light.
//!
//! The plain numbers in the painters are proportions and shades that were chosen by eye.

mod bark;
mod blade;
mod brush;
mod dye;
mod leaves;
mod needles;
pub mod noise;
mod organs;
pub mod square;
mod twig;

pub use bark::{BARK_RELIEF, bark};
pub use dye::mean as mean_color;
pub use leaves::leaf;
pub use organs::{flower, fruit};
