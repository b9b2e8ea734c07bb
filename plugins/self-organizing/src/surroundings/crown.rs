//! A volume that the branches stay inside.

use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Error, Result, Seed};

/// Among how many points of the crown the trunk's aim is chosen.
const CANDIDATES: usize = 4096;
/// A trunk would rather climb this many metres than lean by one.
const SIDEWAYS_COST: f32 = 4.0;

pub struct Crown {
    pub volume: Volume,
    /// The point in it that the trunk grows toward.
    pub aim: Vec3,
}

impl Crown {
    pub fn new(volume: Volume) -> Result<Self> {
        let cost = |point: &Vec3| point.y + SIDEWAYS_COST * point.with_y(0.0).length();
        let candidates = volume.sample(CANDIDATES, Seed::default());
        let above_ground = candidates.into_iter().filter(|point| point.y > 0.0);
        let Some(aim) = above_ground.min_by(|a, b| cost(a).total_cmp(&cost(b))) else {
            let error = Error::new("the crown has no filled voxel above the ground");
            return Err(error.parameter("crown"));
        };
        Ok(Self { volume, aim })
    }
}
