//! Makes the shoot of a bud: its length from the bud's resource, its course from the tropisms.

use crate::allocation::Bud;
use crate::habit::Habit;
use crate::metamer::{Internode, Metamer, Role};
use crate::shadow::{ShadowGrid, Voxel};
use crate::surroundings::Surroundings;
use spinney_sdk::glam::{Vec2, Vec3A};
use spinney_sdk::portable::on_circle;

/// Branches of this order and higher are twigs, which droop.
const TWIG_ORDER: u8 = 3;
/// No tip comes nearer to the ground than this, in internodes.
const GROUND_CLEARANCE: f32 = 0.5;
/// Branches may hang down to this share of the height of the bare trunk.
const FLOOR_SHARE: f32 = 0.8;
/// A gradient of light that is much weaker than this hardly turns a shoot.
const FAINT_GRADIENT: f32 = 0.05;
/// How strongly a trunk turns toward a crown that it has not reached.
const CROWN_ATTRACTION: f32 = 0.5;
/// The tangents of the angles by which a blocked shoot tries to turn aside: 20°, 45° and 70°.
const DETOURS: [f32; 3] = [0.36, 1.0, 2.75];
/// In how many directions it tries each of them.
const DETOUR_SIDES: usize = 8;

/// A metamer that a shoot is about to make.
#[derive(Clone, Copy)]
struct Step {
    start: Vec3A,
    /// The unit vector that it takes if nothing is in the way.
    wanted: Vec3A,
    length: f32,
    is_trunk: bool,
    starts_branch: bool,
}

/// All that decides one cycle's shoots.
pub struct Season<'a> {
    habit: &'a Habit,
    surroundings: &'a Surroundings,
    shadows: &'a ShadowGrid,
    cycle: u16,
    /// No shoot grows down to under this height, in internodes.
    floor: f32,
    /// The cosine and the sine of the habit's angles.
    branch_angle: Vec2,
    phyllotaxis: Vec2,
}

impl<'a> Season<'a> {
    /// `bare_height` is that of the trunk without limbs, in internodes.
    pub fn new(
        habit: &'a Habit,
        surroundings: &'a Surroundings,
        shadows: &'a ShadowGrid,
        cycle: u16,
        bare_height: f32,
    ) -> Self {
        Self {
            habit,
            surroundings,
            shadows,
            cycle,
            floor: (FLOOR_SHARE * bare_height).max(GROUND_CLEARANCE),
            branch_angle: on_circle(habit.branch_angle.to_radians()),
            phyllotaxis: on_circle(habit.phyllotaxis.to_radians()),
        }
    }

    /// Appends the shoot of `bud`. A bud that has no room to grow stays as it is.
    pub fn grow(&self, bud: Bud, metamers: &mut Vec<Metamer>, internodes: &mut Vec<Internode>) {
        let habit = self.habit;
        let bearer = metamers[bud.metamer as usize];
        let base = internodes[bearer.internode as usize];

        // How the shoot starts.
        let mut tip = Vec3A::from(base.tip);
        let mut heading = Vec3A::from(base.heading);
        let mut bud_side = Vec3A::from(base.bud_side);
        let mut seed = base.seed.child(bud.is_lateral.into());
        let mut role = Role::Continuation;
        let order = base.order.saturating_add(bud.is_lateral.into());
        if bud.is_lateral {
            let across = heading.cross(bud_side);
            heading = heading * self.branch_angle.x + bud_side * self.branch_angle.y;
            bud_side = across;
            role = if order == 1 { Role::Limb } else { Role::Branch };
        }

        // Its length, and the pull on each of its metamers.
        let longest = if order == 0 {
            habit.leader_shoot
        } else {
            habit.side_shoot
        };
        let length = bud.resource.min(longest);
        let shoot_size = length as u8;
        let step = length / f32::from(shoot_size);
        let pull = habit.phototropism * self.toward_light(bearer.voxel, tip)
            + habit.wander * Vec3A::from(seed.in_cube());

        let first_new = metamers.len();
        let mut parent = bud.metamer;
        for rank in 0..shoot_size {
            let wanted = heading + pull + self.tropism(order, tip, heading);
            let attempt = Step {
                start: tip,
                wanted: wanted.normalize_or(heading),
                length: step,
                is_trunk: order == 0,
                starts_branch: role != Role::Continuation,
            };
            let Some(free) = self.free_heading(attempt) else {
                break;
            };
            heading = free;
            tip += heading * step;
            bud_side = self.next_bud_side(bud_side, heading);
            seed = seed.child(0);

            metamers.push(Metamer {
                parent,
                internode: internodes.len() as u32,
                exposure: self.surroundings.exposure(tip),
                shed_pipes: 0,
                voxel: Voxel::at(tip),
                role,
                has_terminal_bud: false,
                has_lateral_bud: self.surroundings.is_in_crown(tip),
            });
            internodes.push(Internode {
                tip: tip.into(),
                heading: heading.into(),
                bud_side: bud_side.into(),
                seed,
                cycle: self.cycle,
                order,
                progress: (f32::from(rank) + seed.unit()) / f32::from(shoot_size),
            });
            parent = metamers.len() as u32 - 1;
            role = Role::Continuation;
        }

        if metamers.len() > first_new {
            metamers[parent as usize].has_terminal_bud = true;
            let bearer = &mut metamers[bud.metamer as usize];
            bearer.has_lateral_bud &= !bud.is_lateral;
            bearer.has_terminal_bud &= bud.is_lateral;
        }
    }

    /// The paper's V: the direction in which the light rises, with a length of at most 1.
    #[inline]
    fn toward_light(&self, voxel: Voxel, tip: Vec3A) -> Vec3A {
        let gradient = self.shadows.light_gradient(voxel);
        gradient / (gradient.length() + FAINT_GRADIENT) + self.surroundings.toward_sky(tip)
    }

    /// The pull on a metamer that does not depend on the light.
    #[inline]
    fn tropism(&self, order: u8, tip: Vec3A, heading: Vec3A) -> Vec3A {
        let habit = self.habit;
        if order == 0 {
            return match self.surroundings.toward_crown(tip) {
                Some(direction) => direction * CROWN_ATTRACTION,
                None => Vec3A::Y * habit.uprightness,
            };
        }
        let droop = if order >= TWIG_ORDER {
            habit.droop
        } else {
            0.0
        };
        Vec3A::Y * (habit.gravitropism - habit.plagiotropism * heading.y - droop)
    }

    /// The direction nearest to the wanted one in which there is room for a metamer.
    #[inline]
    fn free_heading(&self, step: Step) -> Option<Vec3A> {
        let Step { start, wanted, .. } = step;
        let end = |heading: &Vec3A| start + *heading * step.length;
        let is_high_enough = |heading: &Vec3A| end(heading).y >= self.floor.min(start.y);
        let fits_crown = |heading: &Vec3A| {
            self.surroundings
                .fits_crown(start, end(heading), step.is_trunk)
        };
        let is_free = |heading: &Vec3A| {
            is_high_enough(heading)
                && fits_crown(heading)
                && self.surroundings.is_clear(start, end(heading))
        };
        if is_free(&wanted) {
            return Some(wanted);
        }

        // Axes that turned aside at the floor or at the crown's edge would spread along it as a
        // sheet, so there they stop. A new branch may still start into the crown.
        let may_turn = is_high_enough(&wanted) && (fits_crown(&wanted) || step.starts_branch);
        if may_turn {
            detour(wanted, is_free)
        } else {
            None
        }
    }

    /// Where the bud of a metamer with this `heading` is, given that of the metamer before.
    #[inline]
    fn next_bud_side(&self, bud_side: Vec3A, heading: Vec3A) -> Vec3A {
        let across = heading.cross(bud_side).try_normalize();
        let across = across.unwrap_or_else(|| heading.any_orthonormal_vector());
        across.cross(heading) * self.phyllotaxis.x + across * self.phyllotaxis.y
    }
}

/// Of the free directions that turn least from `wanted`, the highest.
#[cold]
fn detour(wanted: Vec3A, is_free: impl Fn(&Vec3A) -> bool) -> Option<Vec3A> {
    let (first_axis, second_axis) = wanted.any_orthonormal_pair();
    let sides: [Vec3A; DETOUR_SIDES] = std::array::from_fn(|index| {
        let around = on_circle(std::f32::consts::TAU * index as f32 / DETOUR_SIDES as f32);
        first_axis * around.x + second_axis * around.y
    });
    DETOURS.iter().find_map(|&tangent| {
        let headings = sides.map(|side| (wanted + side * tangent).normalize());
        let free = headings.into_iter().filter(&is_free);
        free.max_by(|a, b| a.y.total_cmp(&b.y))
    })
}
