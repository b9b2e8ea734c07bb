//! Leads a limb to a part of the crown that sprouting has not reached: around a tight bend, or across a gap.

use super::round::Round;
use spinney_sdk::Skeleton;
use spinney_sdk::glam::Vec3;

/// The most segments in one bridge.
const LONGEST: usize = 400;

impl Round<'_> {
    /// Grows a limb to `goal` along the way from the trunk, from the last joint on that way. Returns whether it could.
    pub fn bridge(&mut self, goal: Vec3, skeleton: &mut Skeleton, entry: u32) -> bool {
        let (field, room) = (&self.node.field, &mut self.room);
        let step = (room.cell / self.pieces as f32).max(field.cell / 4.0);
        let back = |&point: &Vec3| Some(point + field.at(point).0.normalize_or_zero() * step);
        let free = |point: &Vec3| room.is_free(room.cell_of((*point).into()));
        let way: Vec<Vec3> = std::iter::successors(Some(goal), back)
            .take_while(free)
            .take(LONGEST)
            .collect();
        let fits =
            way.len() < LONGEST && skeleton.segments() + way.len() <= self.node.crown.branches;
        let Some(start) = way.last().filter(|_| fits) else {
            return false;
        };
        let distance = |&joint: &u32| skeleton.position(joint).distance_squared(*start).to_bits();
        let nearest = (entry..skeleton.joints.len() as u32)
            .min_by_key(distance)
            .unwrap_or(entry);
        way.iter().rev().fold(nearest, |parent, &point| {
            room.take(room.cell_of(point.into()));
            skeleton.grow(parent, point)
        });
        true
    }
}
