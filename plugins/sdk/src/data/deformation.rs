//! How one tree of a forest departs from the shape that its parts give it.

use super::attributes::Attributes;
use super::extras::WithExtras;
use super::plant::{Leaf, Plant, Segment};
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::records;
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec3Swizzles};
use std::f32::consts::{FRAC_1_SQRT_2, TAU};

/// The rise is spread over this share of the tree's height, from the ground up.
const RISE_SPAN: f32 = 0.5;
/// The crown opens out from the axis between these multiples of the height of its base.
const OPENING: [f32; 2] = [0.6, 1.5];
/// Between these shares of the tree's height the widths come into effect. Roots lie under that.
const FOOT: [f32; 2] = [0.005, 0.03];
/// Leaves grow from nothing to their full size while the crown opens from the first share to the second.
const LEAF_OPENING: [f32; 2] = [0.1, 0.4];

/// A smooth change to the shape of one tree, in the tree's own frame: before its site turns and scales it.
///
/// It is a function of position alone, so no joint opens, and trees that share their parts can each have
/// their own. The default changes nothing. `deformation.wgsl` in the renderer mirrors it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deformation {
    /// The height of the tree as it is, which `base` and `rise` are shares of.
    pub height: f32,
    /// The factor on distances from the axis, toward each of [`Deformation::DIRECTIONS`]. From 0 to 2.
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
    fn default() -> Self {
        Self {
            height: 0.0,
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
        let width = self.width_toward(point.xz()) * self.opening(point);
        let width = 1.0 + (width - 1.0) * smoothstep(FOOT, up);
        let y = point.y + self.rise * self.height * smoothstep([0.0, RISE_SPAN], up);
        let across = point.xz() * width + self.lean * y;
        Vec3::new(across.x, y, across.y)
    }

    /// The factor on the size of a leaf whose stalk is at `point`. It is 0 under the base.
    pub fn leaf_size(&self, point: Vec3) -> f32 {
        smoothstep(LEAF_OPENING, self.opening(point))
    }

    /// Deforms a plant that stands at the origin. The limbs and leaves that would be hidden in its trunk are removed.
    pub fn apply(&self, plant: &mut WithExtras<Plant>) {
        if self.height <= 0.0 {
            return;
        }
        plant.change_leaves(|_, leaf| self.leaf(leaf));
        let is_needed = self.needed_segments(plant);
        plant.remove_subtrees(|index, _| !is_needed[index]);

        let thickness = self.mean_width();
        let mut segments = plant.segments.to_vec();
        for segment in &mut segments {
            segment.start = self.point(segment.start);
            segment.end = self.point(segment.end);
            segment.radius *= thickness;
        }
        plant.segments = segments.into();
    }

    /// The outline of a tree whose crown had this radius.
    pub fn outline(&self, crown_radius: f32) -> Outline {
        /// The share of a tree's height at which the middle of its crown is.
        const CROWN_MIDDLE: f32 = 0.65;
        /// A crown that is wider on one side has its weight off the axis by this share of the difference in reach.
        const SHIFT_OF_WEIGHT: f32 = 0.7;

        if self.height <= 0.0 {
            return Outline::UNCHANGED;
        }
        let height = 1.0 + self.rise;
        let shift = SHIFT_OF_WEIGHT * crown_radius * self.lopsidedness();
        Outline {
            width: self.mean_width(),
            height,
            lean: self.lean + shift / (CROWN_MIDDLE * height * self.height),
        }
    }

    /// The mean of the `widths`. It is also the factor on the radius of all wood, as the pipe model has it.
    pub fn mean_width(&self) -> f32 {
        self.widths.iter().sum::<f32>() / 8.0
    }

    /// The direction in which the `widths` are greatest, times how far they are over their mean there.
    pub fn lopsidedness(&self) -> Vec2 {
        let pairs = Self::DIRECTIONS.iter().zip(self.widths);
        pairs.map(|(toward, width)| toward * width).sum::<Vec2>() / 4.0
    }

    /// The `base` on the side where it is lowest.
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

    fn width_toward(&self, across: Vec2) -> f32 {
        let place = (libm::atan2f(across.y, across.x) / TAU + 1.0) * 8.0;
        let before = self.widths[place as usize % 8];
        let after = self.widths[(place as usize + 1) % 8];
        before + (after - before) * place.fract()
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
        let is_seen = |point: Vec3| self.opening(point) > 0.0 || point.y < FOOT[1] * self.height;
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

/// A [`Deformation`] as a forest stores it. All zeros change nothing.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
pub struct PackedDeformation {
    /// Each width less 1, in 127ths.
    widths: [i8; 8],
    /// In 254ths.
    lean: [i8; 2],
    /// In 127ths.
    base_tilt: [i8; 2],
    /// In 255ths.
    base: u8,
    rise: u8,
    /// The upper half of an `f32`.
    height: u16,
}

records!(PackedDeformation = "BBBBBBBBBBBBBBH");

impl PackedDeformation {
    /// The name of their column among the attributes of a forest's sites.
    pub const COLUMN: &str = "deformation";

    /// The deformations among the attributes of some sites. It is empty if they have none.
    pub fn column(attributes: &Attributes) -> Buffer<Self> {
        attributes.table().get(Self::COLUMN).unwrap_or_default()
    }

    /// Whether it changes nothing.
    #[inline]
    pub fn is_none(&self) -> bool {
        self.height == 0
    }

    /// The most by which it makes a tree higher or wider, as a factor of 1 or more.
    #[inline]
    pub fn growth(&self) -> f32 {
        let widest = self.widths.into_iter().fold(0, i8::max);
        1.0 + (f32::from(widest) / 127.0).max(f32::from(self.rise) / 255.0)
    }

    /// The nearest record to `deformation`. Numbers outside their ranges are clamped.
    #[inline]
    pub fn new(deformation: &Deformation) -> Self {
        let signed = |value: f32| {
            let steps = value.clamp(-1.0, 1.0) * 127.0;
            (steps + 0.5f32.copysign(steps)) as i8
        };
        let unsigned = |value: f32| (value * 255.0 + 0.5) as u8;
        let shape = Self {
            widths: deformation.widths.map(|width| signed(width - 1.0)),
            lean: (2.0 * deformation.lean).to_array().map(signed),
            base_tilt: deformation.base_tilt.to_array().map(signed),
            base: unsigned(deformation.base),
            rise: unsigned(deformation.rise),
            height: 0,
        };
        let has_height = deformation.height.is_normal() && deformation.height > 0.0;
        if shape == Self::default() || !has_height {
            return Self::default();
        }
        Self {
            height: (deformation.height.to_bits() >> 16) as u16,
            ..shape
        }
    }

    /// The deformation that it holds.
    #[inline]
    pub fn unpack(&self) -> Deformation {
        if self.is_none() {
            return Deformation::default();
        }
        let signed = |value: i8| (f32::from(value) / 127.0).max(-1.0);
        Deformation {
            height: f32::from_bits(u32::from(self.height) << 16),
            widths: self.widths.map(|width| 1.0 + signed(width)),
            base: f32::from(self.base) / 255.0,
            base_tilt: self.base_tilt.map(signed).into(),
            rise: f32::from(self.rise) / 255.0,
            lean: Vec2::from(self.lean.map(signed)) / 2.0,
        }
    }

    /// Checks the column among the attributes of some sites, if there is one. Only a height can be wrong.
    pub(super) fn check_column(attributes: &Attributes) -> Result<()> {
        let column: Option<Buffer<Self>> = attributes.table().get(Self::COLUMN)?;
        let greatest = column.and_then(|column| column.iter().map(|packed| packed.height).max());
        ensure(
            u32::from(greatest.unwrap_or(0)) << 16 < f32::INFINITY.to_bits(),
            "a deformation's height is negative or not finite",
        )
    }
}
