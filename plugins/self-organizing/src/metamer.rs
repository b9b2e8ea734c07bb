//! The records that a tree is made of.

use crate::shadow::Voxel;
use spinney_sdk::Seed;
use spinney_sdk::glam::Vec3;

/// What the passes over the tree need of a live metamer. It is kept small for their sake,
/// and the rest is in its [`Internode`].
#[derive(Clone, Copy, Debug)]
pub struct Metamer {
    /// The index of the earlier metamer that it grows from. The first is its own parent.
    pub parent: u32,
    /// The index of its [`Internode`].
    pub internode: u32,
    /// The share of the light that obstacles leave at its tip.
    pub exposure: f32,
    /// The pipes of the branches that have been shed from it, which still count toward its width.
    pub shed_pipes: u32,
    /// The voxel of its tip.
    pub voxel: Voxel,
    pub role: Role,
    pub has_terminal_bud: bool,
    pub has_lateral_bud: bool,
}

/// How a metamer joins its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// It carries on its parent's axis.
    Continuation,
    /// It is the first of a branch on the trunk.
    Limb,
    /// It is the first of any other branch.
    Branch,
}

/// What never changes about a metamer.
#[derive(Clone, Copy, Debug)]
pub struct Internode {
    /// Its upper end, in internodes from the root.
    pub tip: Vec3,
    /// The unit vector along it.
    pub heading: Vec3,
    /// The unit vector, at a right angle to `heading`, to the side that has the lateral bud.
    pub bud_side: Vec3,
    /// The source of its own random choices, and of its children's seeds.
    pub seed: Seed,
    /// The cycle in which it grew. That of the seedling is 0.
    pub cycle: u16,
    /// The share of that cycle that had passed when it appeared, from 0 to 1.
    pub progress: f32,
    /// Its branch order: 0 on the trunk, 1 on a limb, and so on.
    pub order: u8,
}
