//! Self-organizing trees (Pałubicki et al., *Self-organizing tree models for image synthesis*,
//! 2009). `docs/self-organizing.md` describes the model.
//!
//! A tree is made of *metamers*. A metamer is a piece of stem, the *internode*, with a lateral bud
//! at its tip. What one bud makes in one *cycle* of growth is a *shoot*, which ends in a terminal bud. While a
//! tree grows, the unit of length is one internode.
//!
//! | Module | Job |
//! |---|---|
//! | `habit` | The parameters of growth |
//! | `metamer` | The records that a tree is made of |
//! | `tree` | Takes a tree through the next four modules, once a cycle |
//! | `light` | Sums the buds' light toward the base, and chooses the branches to shed |
//! | `allocation` | Shares the resource among the buds |
//! | `shoots` | Makes a bud's shoot |
//! | `shadow` | Keeps the grid of the shadows that the metamers cast |
//! | `surroundings` | Says where obstacles and a crown let wood grow, and how much sky they leave |
//! | `calendar` | Converts between years and cycles |
//! | `wood`, `foliage` | Make a plant from a tree |
//! | `node` | Wraps all of this as the node `SelfOrganizing` |

mod allocation;
mod calendar;
mod foliage;
mod habit;
mod light;
mod metamer;
mod node;
mod shadow;
mod shoots;
mod surroundings;
#[cfg(test)]
mod tests;
mod tree;
mod wood;

pub use habit::Habit;
pub use surroundings::Surroundings;
pub use tree::Tree;

spinney_sdk::export_plugin!(node::SelfOrganizing);
