//! The modifiers' functions, on plants that are built by hand or at random.

mod bend;
mod edits;
mod foliage;
mod plants;
mod prune;
mod resize;
mod roots;
