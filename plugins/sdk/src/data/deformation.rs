//! How one tree of a forest departs from the shape that its parts give it.

use super::extras::WithExtras;
use super::plant::{Leaf, Plant, Segment};
use glam::{Vec2, Vec3, Vec3Swizzles};
use std::f32::consts::{FRAC_1_SQRT_2, TAU};

/// The rise is spread over this share of the tree's height, from the ground up.
const RISE_SPAN: f32 = 0.5;
/// The crown opens out from the axis between these multiples of the height of its base.
const OPENING: [f32; 2] = [0.6, 1.5];
/// The foot of a tree, with its roots, keeps its width. It ends between these shares of the tree's height from the
/// ground, and between these from the axis.
const FOOT_HEIGHT: [f32; 2] = [0.005, 0.03];
const FOOT_RADIUS: [f32; 2] = [0.07, 0.14];
/// Leaves and twigs grow from nothing to their full size while the crown opens from the first share to the second.
const TWIG_OPENING: [f32; 2] = [0.25, 0.7];
/// Wood is a twig if its radius is under the first share of the tree's height, and a limb if it is over the second.
const TWIG_RADIUS: [f32; 2] = [0.001, 0.0022];
/// A twig that stays because it carries another keeps this share of its radius.
const LEAST_TWIG: f32 = 0.05;

/// A smooth change to the shape of one tree, in the tree's own frame: before its site turns and scales it.
///
/// It is a function of position alone, so no joint opens, and trees that share their parts can each have
/// their own. The default changes nothing. `deformation.wgsl` in the renderer mirrors it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deformation {
    /// The height of the tree as it is, which `base` and `rise` are shares of.
    pub height: f32,
    /// The radius of its crown as it is.
    pub radius: f32,
    /// The factor on that radius, toward each of [`Deformation::DIRECTIONS`]. From 0 to 2. Under 1, wood
    /// gives way more the farther out it is, so a crown that is larger than thought still keeps to its room.
    pub widths: [f32; 8],
    /// The height under which everything is drawn in to the axis, and so hidden in the trunk. From 0 to 1.
    pub base: f32,
    /// Toward a direction, the base is higher by the share of itself that is its dot product with this.
    /// Each number is from -1 to 1.
    pub base_tilt: Vec2,
    /// How far the upper half is lifted. The lower half is stretched to reach it. From 0 to 1.
    pub rise: f32,
    /// How far a point moves along X and Z for each metre up. Each number is from -0.5 to 0.5.
    pub lean: Vec2,
}

impl Default for Deformation {
    #[inline]
    fn default() -> Self {
        Self {
            height: 0.0,
            radius: 0.0,
            widths: [1.0; 8],
            base: 0.0,
            base_tilt: Vec2::ZERO,
            rise: 0.0,
            lean: Vec2::ZERO,
        }
    }
}

/// What a deformation does to a tree as a whole. A picture or a mesh of the tree can follow this much.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The factor on its width.
    pub width: f32,
    /// The factor on its height.
    pub height: f32,
    /// How far its crown is off its root along X and Z, for each metre up.
    pub lean: Vec2,
}

impl Outline {
    /// That of a tree which is not deformed.
    pub const UNCHANGED: Self = Self {
        width: 1.0,
        height: 1.0,
        lean: Vec2::ZERO,
    };
}

impl Deformation {
    /// The X and Z of the directions that `widths` are for. Between two of them, the width is interpolated.
    pub const DIRECTIONS: [Vec2; 8] = [
        Vec2::X,
        Vec2::new(FRAC_1_SQRT_2, FRAC_1_SQRT_2),
        Vec2::Y,
        Vec2::new(-FRAC_1_SQRT_2, FRAC_1_SQRT_2),
        Vec2::NEG_X,
        Vec2::new(-FRAC_1_SQRT_2, -FRAC_1_SQRT_2),
        Vec2::NEG_Y,
        Vec2::new(FRAC_1_SQRT_2, -FRAC_1_SQRT_2),
    ];

    /// Where `point` goes.
    pub fn point(&self, point: Vec3) -> Vec3 {
        if self.height <= 0.0 {
            return point;
        }
        let up = point.y / self.height;
        let width = self.width_at(point.xz()) * self.opening(point);
        let width = 1.0 + (width - 1.0) * self.past_foot(point);
        let y = point.y + self.rise * self.height * smoothstep([0.0, RISE_SPAN], up);
        let across = point.xz() * width + self.lean * y;
        Vec3::new(across.x, y, across.y)
    }

    /// The factor on the size of a leaf whose stalk is at `point`. It is 0 under the base.
    pub fn leaf_size(&self, point: Vec3) -> f32 {
        smoothstep(TWIG_OPENING, self.opening(point))
    }

    /// What becomes of the `radius` of wood at `point`. Twigs dwindle toward the base, where they would be bunched.
    pub fn wood_radius(&self, point: Vec3, radius: f32) -> f32 {
        if self.height <= 0.0 {
            return radius;
        }
        let as_limb = smoothstep(TWIG_RADIUS, radius / self.height);
        radius * self.mean_width() * as_limb.max(self.leaf_size(point)).max(LEAST_TWIG)
    }

    /// Deforms a plant that stands at the origin. The limbs and leaves that would be hidden in its trunk are removed.
    pub fn apply(&self, plant: &mut WithExtras<Plant>) {
        if self.height <= 0.0 {
            return;
        }
        plant.change_leaves(|_, leaf| self.leaf(leaf));
        let is_needed = self.needed_segments(plant);
        plant.remove_subtrees(|index, _| !is_needed[index]);

        let mut segments = plant.segments.to_vec();
        for segment in &mut segments {
            segment.radius = self.wood_radius(segment.start, segment.radius);
            segment.start = self.point(segment.start);
            segment.end = self.point(segment.end);
        }
        plant.segments = segments.into();
    }

    /// What it does to the tree as a whole.
    #[inline]
    pub fn outline(&self) -> Outline {
        /// The share of a tree's height at which the middle of its crown is.
        const CROWN_MIDDLE: f32 = 0.65;
        /// A crown that is wider on one side has its weight off the axis by this share of the difference in reach.
        const SHIFT_OF_WEIGHT: f32 = 0.7;

        if self.height <= 0.0 {
            return Outline::UNCHANGED;
        }
        let height = 1.0 + self.rise;
        let shift = SHIFT_OF_WEIGHT * self.radius * self.lopsidedness();
        Outline {
            width: self.mean_width(),
            height,
            lean: self.lean + shift / (CROWN_MIDDLE * height * self.height),
        }
    }

    /// The mean of the `widths`. It is also the factor on the radius of all wood, as the pipe model has it.
    #[inline]
    pub fn mean_width(&self) -> f32 {
        self.widths.iter().sum::<f32>() / 8.0
    }

    /// The direction in which the `widths` are greatest, times how far they are over their mean there.
    #[inline]
    pub fn lopsidedness(&self) -> Vec2 {
        let pairs = Self::DIRECTIONS.iter().zip(self.widths);
        pairs.map(|(toward, width)| toward * width).sum::<Vec2>() / 4.0
    }

    /// The `base` on the side where it is lowest.
    #[inline]
    pub fn lowest_base(&self) -> f32 {
        self.base * (1.0 - self.base_tilt.length()).max(0.0)
    }

    /// The deformation that is the same on all sides, with this one's mean width, rise and lowest base.
    #[must_use]
    pub fn evened(&self) -> Self {
        Self {
            widths: [self.mean_width(); 8],
            base: self.lowest_base(),
            base_tilt: Vec2::ZERO,
            lean: Vec2::ZERO,
            ..*self
        }
    }

    /// The factor on the distance from the axis, at this X and Z.
    fn width_at(&self, across: Vec2) -> f32 {
        let place = (libm::atan2f(across.y, across.x) / TAU + 1.0) * 8.0;
        let before = self.widths[place as usize % 8];
        let after = self.widths[(place as usize + 1) % 8];
        let at_rim = before + (after - before) * place.fract();
        if at_rim >= 1.0 || self.radius <= 0.0 {
            return at_rim;
        }
        // The factor's inverse runs evenly from that at the axis to that at the rim, and on beyond it.
        let at_axis = at_rim.midpoint(1.0);
        let out = across.length() / self.radius;
        at_rim * at_axis / (at_rim + (at_axis - at_rim) * out).max(f32::MIN_POSITIVE)
    }

    /// From 0 in the foot to 1 outside it.
    fn past_foot(&self, point: Vec3) -> f32 {
        let above = smoothstep(FOOT_HEIGHT, point.y / self.height);
        above.max(smoothstep(FOOT_RADIUS, point.xz().length() / self.height))
    }

    /// From 0 under the base to 1 in the crown.
    fn opening(&self, point: Vec3) -> f32 {
        let toward = point.xz().normalize_or_zero();
        let base = self.height * self.base * (1.0 + self.base_tilt.dot(toward));
        if base <= 0.0 {
            return 1.0;
        }
        smoothstep(OPENING, point.y / base)
    }

    fn leaf(&self, leaf: &Leaf) -> Option<Leaf> {
        let size = self.leaf_size(leaf.frame.position);
        let mut leaf = *leaf;
        leaf.frame.position = self.point(leaf.frame.position);
        leaf.frame.scale *= size;
        (size > 0.0).then_some(leaf)
    }

    /// Whether each segment can be seen, or carries something that can.
    fn needed_segments(&self, plant: &Plant) -> Vec<bool> {
        let is_seen = |point: Vec3| self.opening(point) > 0.0 || self.past_foot(point) < 1.0;
        let is_stem_or_seen = |segment: &Segment| {
            segment.parent < 0 || is_seen(segment.start) || is_seen(segment.end)
        };
        let mut is_needed: Vec<bool> = plant.segments.iter().map(is_stem_or_seen).collect();
        for carrier in plant.leaves.iter().filter_map(Leaf::parent_index) {
            is_needed[carrier] = true;
        }
        for (index, segment) in plant.segments.iter().enumerate().rev() {
            if let Some(parent) = segment.parent_index() {
                is_needed[parent] |= is_needed[index];
            }
        }
        is_needed
    }
}

/// From 0 at the first of `edges` to 1 at the second, with no kink at either.
fn smoothstep([low, high]: [f32; 2], value: f32) -> f32 {
    let share = ((value - low) / (high - low)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
