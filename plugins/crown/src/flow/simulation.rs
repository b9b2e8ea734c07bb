//! Particles flow from the crown to the trunk, and their trails are the branches.
//!
//! They do not all start at once. A front moves toward the trunk, and each particle starts when the
//! front reaches it. It then moves side by side with those from farther out and can merge with
//! them. Otherwise each would follow behind another, and the tree would look like a broom.

use super::forces::{Body, Forces, Summation};
use super::trails::Trails;
use crate::field::DistanceField;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Result, Skeleton, Threads, portable};

/// The time step, in which a particle at full speed moves this share of the spacing.
const TIME_STEP: f32 = 0.4;
/// The share of its speed that a particle of mass 1 loses in a unit of time.
const DRAG: f32 = 1.6;
/// The front's speed, against 1 for a particle. It is slower because particles also move sideways.
const FRONT_SPEED: f32 = 0.8;
/// How many spacings the front runs on, after it has gone as far past the entry as it started
/// before it.
const FRONT_OVERRUN: f32 = 20.0;
/// How much faster a particle moves for each spacing that it lags behind the front.
const CATCH_UP: f32 = 0.5;
/// The limits on that speed.
const MIN_SPEED: f32 = 0.3;
const MAX_SPEED: f32 = 1.5;
/// A trail gets a joint after this many spacings.
const SEGMENT_LENGTH: f32 = 0.9;
/// The same outside the crown, so that a gap between two bodies takes few segments.
const SEGMENT_LENGTH_OUTSIDE: f32 = 4.0 * SEGMENT_LENGTH;
const PARTICLES_PER_TASK: usize = 128;

/// How particles move.
pub struct Flow<'a> {
    pub volume: &'a Volume,
    pub field: &'a DistanceField,
    /// The mean distance between particles at the start, in metres.
    pub spacing: f32,
    /// The strength of the pull between particles, against that toward the trunk.
    pub attraction: f32,
    /// How far a particle of mass 1 attracts, in spacings.
    pub reach: f32,
    /// How near two particles of mass 1 must come to merge, in spacings.
    pub merge_distance: f32,
    pub summation: Summation,
}

/// A particle that the front has not yet reached.
struct Waiting {
    position: Vec3,
    distance_to_trunk: f32,
}

#[derive(Clone, Copy)]
struct Particle {
    body: Body,
    velocity: Vec3,
    /// The last joint of its trail.
    joint: u32,
}

impl Flow<'_> {
    /// Lets a particle flow from each of `starts` to the last joint of `skeleton`, and adds their
    /// trails to it.
    pub fn run(
        &self,
        starts: &[Vec3],
        skeleton: &mut Skeleton,
        threads: &impl Threads,
    ) -> Result<()> {
        let entry = skeleton.position(skeleton.segments() as u32);

        // Waiting particles attract the moving ones too.
        let mut waiting = self.farthest_last(starts);
        let bodies: Vec<Body> = waiting
            .iter()
            .map(|particle| self.new_body(particle.position))
            .collect();
        let mut waiting_forces = Forces::new(&bodies, self.summation);
        let handles = waiting_forces.handles();
        drop(bodies);

        // The front goes on past the entry, which hurries the last particles. Any that are still
        // out at its end are joined to the entry directly.
        let mut front = waiting
            .last()
            .map_or(0.0, |farthest| farthest.distance_to_trunk);
        let front_end = -front - FRONT_OVERRUN * self.spacing;
        let mut moving = Vec::new();
        let mut trails = Trails::default();
        while front > front_end && !(waiting.is_empty() && moving.is_empty()) {
            threads.progress(1.0 - waiting.len() as f32 / starts.len() as f32);
            while let Some(reached) = waiting.pop_if(|next| next.distance_to_trunk >= front) {
                waiting_forces.remove(handles[waiting.len()]);
                moving.push(Particle {
                    body: self.new_body(reached.position),
                    velocity: Vec3::ZERO,
                    joint: trails.add(reached.position, &[]),
                });
            }

            let partners = self.move_particles(&mut moving, &waiting_forces, front, threads)?;
            self.merge_partners(&mut moving, &partners, &mut trails);
            self.extend_trails(&mut moving, entry, &mut trails);
            front -= FRONT_SPEED * TIME_STEP * self.spacing;
        }
        trails.attach_to(skeleton);
        Ok(())
    }

    fn farthest_last(&self, starts: &[Vec3]) -> Vec<Waiting> {
        let wait_at = |&position: &Vec3| Waiting {
            position,
            distance_to_trunk: self.field.path_from(position).length,
        };
        let mut waiting: Vec<Waiting> = starts.iter().map(wait_at).collect();
        waiting.sort_by(|a, b| a.distance_to_trunk.total_cmp(&b.distance_to_trunk));
        waiting
    }

    #[inline]
    fn new_body(&self, position: Vec3) -> Body {
        Body {
            position,
            mass: 1.0,
            reach: self.reach * self.spacing,
        }
    }

    /// Moves each particle one step. Returns the partner of each: the first particle that it
    /// touched, which may be itself.
    fn move_particles(
        &self,
        moving: &mut [Particle],
        waiting: &Forces,
        front: f32,
        threads: &impl Threads,
    ) -> Result<Vec<u32>> {
        let bodies: Vec<Body> = moving.iter().map(|particle| particle.body).collect();
        let forces = Forces::new(&bodies, self.summation);
        let contact = self.merge_distance / self.reach;

        let tasks = moving.chunks_mut(PARTICLES_PER_TASK).enumerate();
        let partners = threads.map(tasks, |(task, particles)| {
            let first = (task * PARTICLES_PER_TASK) as u32;
            let mut partners = Vec::with_capacity(particles.len());
            for (index, particle) in (first..).zip(particles) {
                let mut partner = index;
                let from_moving = forces.on(&particle.body, contact, |other| {
                    partner = partner.min(other)
                });
                let from_waiting = waiting.on(&particle.body, 0.0, |_| {});
                self.integrate(particle, from_moving + from_waiting, front);
                partners.push(partner);
            }
            Ok(partners)
        })?;
        Ok(partners.concat())
    }

    /// One step of semi-implicit Euler (equation 5).
    #[inline]
    fn integrate(&self, particle: &mut Particle, force: Vec3, front: f32) {
        let Particle { body, velocity, .. } = particle;
        let path = self.field.path_from(body.position);
        let to_trunk = path.direction.normalize_or(Vec3::NEG_Y);
        let size = body.reach / (self.reach * self.spacing);

        // Attraction only steers. The constant of equation 4 falls with the size, so that a limb
        // bends at its scale as a twig does at its own.
        let pull = force * self.spacing / (size * size);
        let sideways = pull.reject_from_normalized(to_trunk);
        let steering = sideways * self.attraction / (1.0 + sideways.length());

        let speed = 1.0 + CATCH_UP * (path.length - front) / self.spacing;
        let speed = speed.clamp(MIN_SPEED, MAX_SPEED);
        let drag = DRAG / size.sqrt();
        *velocity += TIME_STEP * drag * ((to_trunk + steering) * speed - *velocity);

        // Where that would leave the crown, it follows the field alone.
        let next_position = body.position + *velocity * TIME_STEP * self.spacing;
        if !self.volume.contains(next_position) {
            *velocity = to_trunk * speed;
        }
        body.position += *velocity * TIME_STEP * self.spacing;
    }

    /// Merges each particle into its partner, unless that is itself.
    fn merge_partners(&self, moving: &mut Vec<Particle>, partners: &[u32], trails: &mut Trails) {
        // A partner is always an earlier particle, so going backward also merges whole chains.
        for (index, &partner) in partners.iter().enumerate().rev() {
            let partner = partner as usize;
            if partner != index {
                moving[partner] = self.merged(moving[partner], moving[index], trails);
                moving[index].body.mass = 0.0;
            }
        }
        moving.retain(|particle| particle.body.mass > 0.0);
    }

    /// The particle that two become (equation 6, with the masses added).
    #[inline]
    fn merged(&self, earlier: Particle, later: Particle, trails: &mut Trails) -> Particle {
        let mass = later.body.mass + earlier.body.mass;
        let later_share = later.body.mass / mass;
        let center_of_mass = earlier.body.position.lerp(later.body.position, later_share);
        let position = if self.volume.contains(center_of_mass) {
            center_of_mass
        } else if later.body.mass > earlier.body.mass {
            later.body.position
        } else {
            earlier.body.position
        };
        Particle {
            body: Body {
                position,
                mass,
                reach: self.reach * self.spacing * portable::cbrt(mass),
            },
            velocity: earlier.velocity.lerp(later.velocity, later_share),
            joint: trails.add(position, &[later.joint, earlier.joint]),
        }
    }

    /// Adds a joint behind each particle that has gone far enough, and drops those that have
    /// arrived at `entry`.
    fn extend_trails(&self, moving: &mut Vec<Particle>, entry: Vec3, trails: &mut Trails) {
        let arrival_distance = self.spacing.max(self.field.cell_size);
        moving.retain_mut(|particle| {
            let position = particle.body.position;
            if position.distance(entry) < arrival_distance {
                return false;
            }
            let length = if self.volume.contains(position) {
                SEGMENT_LENGTH
            } else {
                SEGMENT_LENGTH_OUTSIDE
            };
            if position.distance(trails.position(particle.joint)) > self.spacing * length {
                particle.joint = trails.add(position, &[particle.joint]);
            }
            true
        });
    }
}
