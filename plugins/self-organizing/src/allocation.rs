//! The pass from the base to the tips, which drops the shed branches and shares the resource by the
//! extended Borchert–Honda model.

use crate::light::{Fork, Light};
use crate::metamer::Metamer;
use crate::shadow::Voxel;

/// A bud with less resource than this stays dormant, and its resource is lost.
const MIN_RESOURCE: f32 = 1.0;
/// The new index of a metamer that is shed.
const SHED: u32 = u32::MAX;

/// A bud that grows in this cycle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bud {
    /// The index of the metamer that has it.
    pub metamer: u32,
    pub is_lateral: bool,
    /// The length of shoot that it can pay for, in internodes: the paper's v.
    pub resource: f32,
}

/// What a metamer hands on to its children.
#[derive(Clone, Copy)]
struct Supply {
    /// Its index once the shed metamers are gone, or [`SHED`].
    new_index: u32,
    /// The resource that a child or a bud gets for each unit of its weighted light.
    rate: f32,
}

/// One cycle's allocation.
#[derive(Default)]
pub struct Allocation {
    /// The buds that grow.
    pub buds: Vec<Bud>,
    /// The voxels of the metamers that were shed.
    pub shed: Vec<Voxel>,
    supplies: Vec<Supply>,
}

impl Allocation {
    /// Removes the branches that `light` has marked, and shares `resource` among the other buds.
    pub fn share(&mut self, resource: f32, metamers: &mut Vec<Metamer>, light: &Light, fork: Fork) {
        self.buds.clear();
        self.shed.clear();
        self.supplies.clear();

        let mut kept_count = 0;
        for index in 0..metamers.len() {
            let mut metamer = metamers[index];
            let subtree = light.subtrees[index];
            let mut received = resource;
            if index > 0 {
                let supply = self.supplies[metamer.parent as usize];
                if supply.new_index == SHED || subtree.metamers == 0 {
                    self.shed.push(metamer.voxel);
                    self.supplies.push(Supply {
                        new_index: SHED,
                        rate: 0.0,
                    });
                    continue;
                }
                metamer.parent = supply.new_index;
                received = supply.rate * (fork.weight(metamer.role) * subtree.light);
            }

            // A subtree in the dark receives nothing, and must not divide that by zero.
            let rate = received / (subtree.weighted_light + f32::MIN_POSITIVE);
            let new_index = kept_count as u32;
            self.supplies.push(Supply { new_index, rate });
            metamers[kept_count] = metamer;
            kept_count += 1;

            let bud_rate = rate * light.at_tips[index];
            let terminal = bud_rate * fork.apical_control;
            let lateral = bud_rate * fork.lateral_weight();
            if metamer.has_terminal_bud & (terminal >= MIN_RESOURCE) {
                self.buds.push(Bud {
                    metamer: new_index,
                    is_lateral: false,
                    resource: terminal,
                });
            }
            if metamer.has_lateral_bud & (lateral >= MIN_RESOURCE) {
                self.buds.push(Bud {
                    metamer: new_index,
                    is_lateral: true,
                    resource: lateral,
                });
            }
        }
        metamers.truncate(kept_count);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::habit::Habit;
    use crate::light::Shedding;
    use crate::surroundings::Surroundings;
    use crate::tree::Tree;
    use spinney_sdk::{Seed, Serial};

    /// So much resource for each unit of light that every bud with any light grows.
    const VIGOR: f32 = 1e9;
    const NO_SHEDDING: Shedding = Shedding {
        min_light: 0.0,
        lowest_limb_layer: 0,
    };

    /// One more allocation in a young tree.
    fn allocate(apical_control: f32) -> (Light, Allocation) {
        let habit = Habit::default();
        let surroundings = Surroundings::default();
        let mut tree = Tree::grow(&habit, &surroundings, 14, Seed(3), &Serial).unwrap();
        let fork = Fork { apical_control };
        let mut light = Light::default();
        light.measure(&mut tree.metamers, &tree.shadows, fork, NO_SHEDDING);
        let mut allocation = Allocation::default();
        let resource = VIGOR * light.subtrees[0].light;
        allocation.share(resource, &mut tree.metamers, &light, fork);
        (light, allocation)
    }

    #[test]
    fn the_shares_of_the_buds_sum_to_the_resource_at_the_base() {
        for apical_control in [0.4, 0.5, 0.6, 1.0] {
            let (light, allocation) = allocate(apical_control);
            let total: f32 = allocation.buds.iter().map(|bud| bud.resource).sum();
            let share = total / (VIGOR * light.subtrees[0].light);
            assert!((share - 1.0).abs() < 1e-4, "{apical_control}: {share}");
        }
    }

    #[test]
    fn without_apical_control_each_bud_gets_what_its_own_light_pays_for() {
        let (light, allocation) = allocate(0.5);
        assert!(allocation.buds.len() > 200);
        for bud in &allocation.buds {
            let share = bud.resource / (VIGOR * light.at_tips[bud.metamer as usize]);
            assert!((share - 1.0).abs() < 1e-4, "{share}");
        }
    }

    #[test]
    fn with_full_apical_control_only_the_leader_grows() {
        let (_, allocation) = allocate(1.0);
        assert_eq!(allocation.buds.len(), 1);
        assert!(!allocation.buds[0].is_lateral);
    }
}
