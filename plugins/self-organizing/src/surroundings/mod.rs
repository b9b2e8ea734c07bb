//! Where obstacles and a crown let wood grow, and how much light they leave it.

mod coarse;
mod crown;
mod obstacle;
mod sky;

use crate::habit::Habit;
use crown::Crown;
use obstacle::Obstacle;
use spinney_sdk::data::{Frame, Volume};
use spinney_sdk::glam::{Vec3, Vec3A};
use spinney_sdk::{Error, Result, Threads};

/// The share of the light that is lost where obstacles hide the whole sky. They reflect the rest.
const DEEPEST_SHADE: f32 = 0.6;
/// A gradient of the open sky that is much weaker than this hardly turns a shoot. It is the share
/// of the sky for each metre.
const FAINT_SKY_GRADIENT: f32 = 0.03;
/// In metres: enough to walk under.
const USUAL_BARE_TRUNK: f32 = 2.5;

/// What is around a tree. The default is open ground.
///
/// Its volumes are in metres, but the points that a growing tree asks about are in internodes.
#[derive(Default)]
pub struct Surroundings {
    /// In metres.
    internode: f32,
    obstacles: Vec<Obstacle>,
    crown: Option<Crown>,
}

impl Surroundings {
    /// The surroundings of trees with this `habit`. It fails if no tree could grow in them.
    pub fn new(
        obstacles: Vec<Volume>,
        crown: Option<Volume>,
        habit: &Habit,
        threads: &impl Threads,
    ) -> Result<Self> {
        let internode = habit.internode;
        let obstacles = threads.map(obstacles, |volume| {
            Obstacle::new(volume, internode, threads)
        })?;
        let seedling_tip = Vec3::Y * internode;
        let blocks_seedling = |obstacle: &Obstacle| obstacle.is_crossed(Vec3::ZERO, seedling_tip);
        if obstacles.iter().any(blocks_seedling) {
            let error = Error::new("an obstacle covers the origin, where the tree starts")
                .help("move the obstacle aside, or raise it");
            return Err(error.parameter("obstacles"));
        }
        Ok(Self {
            internode,
            obstacles,
            crown: crown.map(Crown::new).transpose()?,
        })
    }

    /// The habit's `bare_trunk`, or else one that suits them, in metres.
    pub(crate) fn bare_trunk(&self, habit: &Habit) -> f32 {
        let automatic = match self.crown {
            Some(_) => 0.0,
            None => USUAL_BARE_TRUNK,
        };
        habit.bare_trunk.unwrap_or(automatic)
    }

    /// Whether the crown lets a metamer grow from `start` to `end`. Only a trunk may be outside it,
    /// and only until it has entered it.
    #[inline]
    pub(crate) fn fits_crown(&self, start: Vec3A, end: Vec3A, is_trunk: bool) -> bool {
        self.is_in_crown(end) || (is_trunk && !self.is_in_crown(start))
    }

    /// Whether the obstacles let a metamer grow from `start` to `end`.
    #[inline]
    pub(crate) fn is_clear(&self, start: Vec3A, end: Vec3A) -> bool {
        let mut obstacles = self.obstacles.iter();
        obstacles.all(|obstacle| obstacle.lets_pass(self.metres(start), self.metres(end)))
    }

    /// Without a crown, every point is.
    #[inline]
    pub(crate) fn is_in_crown(&self, point: Vec3A) -> bool {
        let contains = |crown: &Crown| crown.volume.contains(self.metres(point));
        self.crown.as_ref().is_none_or(contains)
    }

    /// The direction in which a trunk reaches the crown, unless `point` is in it already.
    #[inline]
    pub(crate) fn toward_crown(&self, point: Vec3A) -> Option<Vec3A> {
        let crown = self.crown.as_ref().filter(|_| !self.is_in_crown(point))?;
        Some(
            (crown.aim - self.metres(point))
                .normalize_or(Vec3::Y)
                .into(),
        )
    }

    /// The share of the light that the obstacles leave at `point`.
    #[inline]
    pub(crate) fn exposure(&self, point: Vec3A) -> f32 {
        1.0 - DEEPEST_SHADE * (1.0 - self.open_sky(self.metres(point)))
    }

    /// The direction in which the obstacles hide less of the sky, with a length of at most 1.
    #[inline]
    pub(crate) fn toward_sky(&self, point: Vec3A) -> Vec3A {
        if self.obstacles.is_empty() {
            return Vec3A::ZERO;
        }
        let point = self.metres(point);
        let rise = |axis: Vec3| {
            let step = axis * self.internode;
            (self.open_sky(point + step) - self.open_sky(point - step)) / (2.0 * self.internode)
        };
        // Under a roof more sky is seen from lower down, but the way out is to the side.
        let gradient = Vec3A::new(rise(Vec3::X), rise(Vec3::Y).max(0.0), rise(Vec3::Z));
        gradient / (gradient.length() + FAINT_SKY_GRADIENT)
    }

    /// Whether the midrib of a leaf, whose frame is in metres, enters an obstacle.
    pub(crate) fn touches_obstacle(&self, leaf: &Frame) -> bool {
        let is_crossed =
            |obstacle: &Obstacle| obstacle.is_crossed(leaf.position, leaf.point(Vec3::Y));
        self.obstacles.iter().any(is_crossed)
    }

    /// The share of the sky that is seen from a point in metres. Each obstacle is taken to hide its
    /// share of what the others leave.
    #[inline]
    fn open_sky(&self, point: Vec3) -> f32 {
        let shares = self.obstacles.iter().map(|each| each.sky.open_share(point));
        shares.product()
    }

    #[inline]
    fn metres(&self, point: Vec3A) -> Vec3 {
        Vec3::from(point) * self.internode
    }
}
