//! From bare joints to a plant: thickness by the pipe model, and leaves on the twigs.

mod finish;
mod foliage;
mod joints;

pub use finish::Finish;
pub use joints::{Joint, Skeleton};
