//! Space colonization (Runions, Lane and Prusinkiewicz 2007; Nuić and Mihajlović, IV).

mod attractors;
mod growth;
mod node;

pub use growth::{Rules, colonize};
pub(crate) use node::SpaceColonization;
