//! Particle flow (Rodkaew et al. 2003; Nuić and Mihajlović, V).

mod forces;
mod node;
mod simulation;
mod trails;

pub use node::ParticleFlow;
