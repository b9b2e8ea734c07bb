//! The baseline: the model of `SelfOrganizing` on open ground, written plainly, for one thread.
//!
//! It has no deliberate waste. Each pass is one loop over an array with parents before children,
//! shed metamers leave the array, and only the shadows that change are added or taken away.

use spinney_sdk::Seed;
use spinney_sdk::glam::{IVec3, Quat, Vec3};
use spinney_self_organizing::Habit;

/// The voxels along each side of the grid, as in the paper. A power of two would be slower, because
/// its rows compete for the same lines of the cache.
const GRID: i32 = 200;
/// How many layers under its own a metamer shades.
const DEPTH: i32 = 6;
// These are as in the plugin, which gives their reasons.
const RESERVE: f32 = 2.0;
const BARE_TRUNK: f32 = 2.5;
const MAX_BARE_SHARE: f32 = 1.0 / 3.0;
const FLOOR_SHARE: f32 = 0.8;
const GROUND_CLEARANCE: f32 = 0.5;
const FAINT_GRADIENT: f32 = 0.05;

#[derive(Clone, Default)]
struct Metamer {
    parent: usize,
    is_lateral: bool,
    order: u32,
    tip: Vec3,
    heading: Vec3,
    bud_side: Vec3,
    seed: Seed,
    has_terminal_bud: bool,
    has_lateral_bud: bool,
    is_shed: bool,
    /// The light of the axis and of the side branch at its tip, or of their buds.
    main_light: f32,
    lateral_light: f32,
    /// How many metamers grow from it, with itself.
    size: u32,
    main_resource: f32,
    lateral_resource: f32,
}

pub struct PlainTree<'a> {
    habit: &'a Habit,
    metamers: Vec<Metamer>,
    shadows: Vec<f32>,
    /// The height of its highest tip so far.
    height: f32,
    pub made_metamers: usize,
}

impl<'a> PlainTree<'a> {
    pub fn grow(habit: &'a Habit, cycles: u16, seed: Seed) -> Self {
        let seedling = Metamer {
            tip: Vec3::Y,
            heading: Vec3::Y,
            bud_side: Vec3::X,
            seed,
            has_terminal_bud: true,
            ..Metamer::default()
        };
        let mut tree = Self {
            habit,
            metamers: vec![seedling],
            shadows: vec![0.0; GRID.pow(3) as usize],
            height: 1.0,
            made_metamers: 1,
        };
        tree.cast_shadow(Vec3::Y, 1.0);
        for cycle in 0..cycles {
            tree.sum_light();
            let shed_tips = tree.shed();
            tree.allocate(habit.apical_control_after(cycle));
            let first_new = tree.metamers.len();
            tree.grow_shoots();
            for index in first_new..tree.metamers.len() {
                tree.cast_shadow(tree.metamers[index].tip, 1.0);
            }
            for tip in shed_tips {
                tree.cast_shadow(tip, -1.0);
            }
        }
        tree
    }

    pub fn live_metamers(&self) -> usize {
        self.metamers.len()
    }

    fn cast_shadow(&mut self, tip: Vec3, sign: f32) {
        let apex = voxel(tip);
        let mut shadow = sign * self.habit.shadow;
        for depth in 0..=DEPTH.min(apex.y) {
            for z in -depth..=depth {
                for x in -depth..=depth {
                    self.shadows[index(apex + IVec3::new(x, -depth, z))] += shadow;
                }
            }
            shadow /= self.habit.shadow_falloff;
        }
    }

    fn bare_height(&self) -> f32 {
        (BARE_TRUNK / self.habit.internode).min(MAX_BARE_SHARE * self.height.floor())
    }

    /// Sums the light from the tips to the base, and marks the branches to shed.
    fn sum_light(&mut self) {
        for metamer in &mut self.metamers {
            let shadow = self.shadows[index(voxel(metamer.tip))];
            let light = (1.0 - shadow + self.habit.shadow).max(0.0);
            metamer.main_light = if metamer.has_terminal_bud { light } else { 0.0 };
            metamer.lateral_light = if metamer.has_lateral_bud { light } else { 0.0 };
            metamer.size = 1;
        }

        let lowest_limb = self.bare_height().ceil();
        for index in (1..self.metamers.len()).rev() {
            let (earlier, rest) = self.metamers.split_at_mut(index);
            let metamer = &mut rest[0];
            let parent = &mut earlier[metamer.parent];
            let light = metamer.main_light + metamer.lateral_light;
            if metamer.is_lateral {
                let is_starved = light < self.habit.shedding * metamer.size as f32;
                metamer.is_shed = is_starved || (metamer.order == 1 && parent.tip.y < lowest_limb);
                if metamer.is_shed {
                    continue;
                }
                parent.lateral_light = light;
            } else {
                parent.main_light = light;
            }
            parent.size += metamer.size;
        }
    }

    /// Removes the marked branches, and returns their tips.
    fn shed(&mut self) -> Vec<Vec3> {
        let mut shed_tips = Vec::new();
        let mut new_indices: Vec<Option<usize>> = Vec::with_capacity(self.metamers.len());
        let mut kept_count = 0;
        self.metamers.retain_mut(|metamer| {
            let new_parent = new_indices.get(metamer.parent).copied().unwrap_or(Some(0));
            let Some(parent) = new_parent.filter(|_| !metamer.is_shed) else {
                shed_tips.push(metamer.tip);
                new_indices.push(None);
                return false;
            };
            metamer.parent = parent;
            new_indices.push(Some(kept_count));
            kept_count += 1;
            true
        });
        shed_tips
    }

    fn allocate(&mut self, apical_control: f32) {
        for index in 0..self.metamers.len() {
            let parent = &self.metamers[self.metamers[index].parent];
            let resource = if index == 0 {
                RESERVE + self.habit.vigor * (parent.main_light + parent.lateral_light)
            } else if self.metamers[index].is_lateral {
                parent.lateral_resource
            } else {
                parent.main_resource
            };
            let metamer = &mut self.metamers[index];
            let main = apical_control * metamer.main_light;
            let lateral = (1.0 - apical_control) * metamer.lateral_light;
            let total = (main + lateral).max(f32::MIN_POSITIVE);
            metamer.main_resource = resource * main / total;
            metamer.lateral_resource = resource * lateral / total;
        }
    }

    fn grow_shoots(&mut self) {
        let floor = (FLOOR_SHARE * self.bare_height()).max(GROUND_CLEARANCE);
        for index in 0..self.metamers.len() {
            let metamer = &self.metamers[index];
            if metamer.has_terminal_bud && metamer.main_resource >= 1.0 {
                self.metamers[index].has_terminal_bud = !self.grow_shoot(index, false, floor);
            }
            let metamer = &self.metamers[index];
            if metamer.has_lateral_bud && metamer.lateral_resource >= 1.0 {
                self.metamers[index].has_lateral_bud = !self.grow_shoot(index, true, floor);
            }
        }
    }

    /// Returns whether the bud had room to grow.
    fn grow_shoot(&mut self, bearer: usize, is_lateral: bool, floor: f32) -> bool {
        let habit = self.habit;
        let mut next = Metamer {
            parent: bearer,
            is_lateral,
            has_terminal_bud: false,
            has_lateral_bud: true,
            ..self.metamers[bearer]
        };
        next.seed = next.seed.child(is_lateral.into());
        let mut resource = next.main_resource;
        if is_lateral {
            resource = next.lateral_resource;
            next.order += 1;
            next.bud_side = next.heading.cross(next.bud_side);
            let turn = Quat::from_axis_angle(next.bud_side, habit.branch_angle.to_radians());
            next.heading = turn * next.heading;
        }

        let (longest, lift) = match next.order {
            0 => (habit.leader_shoot, habit.uprightness),
            _ => (habit.side_shoot, habit.gravitropism),
        };
        let length = resource.min(longest);
        let pull = habit.phototropism * self.toward_light(next.tip)
            + habit.wander * next.seed.in_cube()
            + lift * Vec3::Y;

        let first_new = self.metamers.len();
        for _ in 0..length as u32 {
            next.heading = (next.heading + pull).normalize();
            let start = next.tip;
            next.tip += next.heading * length / length.floor();
            if next.tip.y < floor.min(start.y) {
                break;
            }
            let turn = Quat::from_axis_angle(next.heading, habit.phyllotaxis.to_radians());
            next.bud_side = turn * next.bud_side.reject_from(next.heading).normalize();
            next.seed = next.seed.child(0);
            self.height = self.height.max(next.tip.y);
            self.metamers.push(next.clone());
            self.made_metamers += 1;
            next.parent = self.metamers.len() - 1;
            next.is_lateral = false;
        }
        let has_grown = self.metamers.len() > first_new;
        self.metamers[next.parent].has_terminal_bud |= has_grown;
        has_grown
    }

    fn toward_light(&self, tip: Vec3) -> Vec3 {
        let center = voxel(tip);
        let rise = |axis| self.shadows[index(center - axis)] - self.shadows[index(center + axis)];
        let gradient = Vec3::from(IVec3::AXES.map(rise));
        gradient / (gradient.length() + FAINT_GRADIENT)
    }
}

fn voxel(point: Vec3) -> IVec3 {
    (point + Vec3::new(0.5, 0.0, 0.5)).floor().as_ivec3()
}

/// The grid has the root in the middle, and one layer under the ground.
fn index(voxel: IVec3) -> usize {
    let place = voxel + IVec3::new(GRID / 2, 1, GRID / 2);
    ((place.y * GRID + place.z) * GRID + place.x) as usize
}
