//! The pass from the tips to the base, which sums the light and chooses the branches to shed.

use crate::metamer::{Metamer, Role};
use crate::shadow::ShadowGrid;

/// Sums over a metamer and all that grows from it, without the branches that are being shed.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
pub struct Subtree {
    /// The light of the buds: the paper's Q.
    pub light: f32,
    /// λ Qm + (1 - λ) Ql, of the axis and the side branch at the metamer's tip.
    pub weighted_light: f32,
    /// How many metamers there are. It is 0 if the metamer is the first of a branch to shed.
    pub metamers: u32,
    /// How many tips there are or have been, each of which has one pipe down to the root.
    pub pipes: u32,
}

/// The weights with which a fork shares its resource.
#[derive(Clone, Copy)]
pub struct Fork {
    /// The paper's λ.
    pub apical_control: f32,
}

impl Fork {
    /// The weight of a child, against its sibling's.
    #[inline]
    pub fn weight(self, role: Role) -> f32 {
        // A table rather than an `if`, which the processor would often mispredict.
        let weights = [self.lateral_weight(), self.apical_control];
        weights[usize::from(role == Role::Continuation)]
    }

    #[inline]
    pub fn lateral_weight(self) -> f32 {
        1.0 - self.apical_control
    }
}

/// Which branches are shed.
#[derive(Clone, Copy)]
pub struct Shedding {
    /// Those with less light than this for each metamer.
    pub min_light: f32,
    /// The limbs that start under this layer of voxels.
    pub lowest_limb_layer: i16,
}

/// The light at each metamer's tip, and the sums over each subtree.
#[derive(Default)]
pub struct Light {
    pub at_tips: Vec<f32>,
    pub subtrees: Vec<Subtree>,
}

impl Light {
    /// Measures the light of `metamers`. A branch that is to be shed leaves its pipes with its
    /// parent.
    pub fn measure(
        &mut self,
        metamers: &mut [Metamer],
        shadows: &ShadowGrid,
        fork: Fork,
        shedding: Shedding,
    ) {
        self.at_tips.clear();
        let light_at_tip = |metamer: &Metamer| metamer.exposure * shadows.light(metamer.voxel);
        self.at_tips.extend(metamers.iter().map(light_at_tip));

        self.subtrees.clear();
        let alone = |(metamer, &light): (&Metamer, &f32)| {
            let terminal = light * f32::from(u8::from(metamer.has_terminal_bud));
            let lateral = light * f32::from(u8::from(metamer.has_lateral_bud));
            Subtree {
                light: terminal + lateral,
                weighted_light: fork.apical_control * terminal + fork.lateral_weight() * lateral,
                metamers: 1,
                pipes: metamer.shed_pipes + u32::from(metamer.has_terminal_bud),
            }
        };
        self.subtrees
            .extend(metamers.iter().zip(&self.at_tips).map(alone));

        for index in (1..metamers.len()).rev() {
            let Metamer { parent, role, .. } = metamers[index];
            let parent = parent as usize;
            let subtree = self.subtrees[index];
            self.subtrees[parent].pipes += subtree.pipes;

            let is_starved = subtree.light < shedding.min_light * subtree.metamers as f32;
            let is_low_limb =
                role == Role::Limb && metamers[parent].voxel.y < shedding.lowest_limb_layer;
            if (is_starved & (role != Role::Continuation)) | is_low_limb {
                self.subtrees[index].metamers = 0;
                metamers[parent].shed_pipes += subtree.pipes;
                continue;
            }
            let sums = &mut self.subtrees[parent];
            sums.light += subtree.light;
            sums.weighted_light += fork.weight(role) * subtree.light;
            sums.metamers += subtree.metamers;
        }
    }
}
