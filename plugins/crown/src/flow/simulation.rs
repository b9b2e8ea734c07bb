//! Particles fall from the crown to the trunk, and their trails are the branches.
//!
//! They start one after another, as a front that moves along the field reaches them. Moving side by side, they can
//! merge with those from farther out, where otherwise each would follow in another's wake and make a broom.

use super::forces::{Body, Forces};
use crate::field::Field;
use spinney_sdk::data::Volume;
use spinney_sdk::glam::Vec3;
use spinney_sdk::{Result, Skeleton, Threads, portable};

/// The time step, in which a particle at full speed moves this share of the spacing.
const STEP: f32 = 0.4;
/// The share of its speed that a particle of mass 1 loses in a unit of time.
const DRAG: f32 = 1.6;
/// A trail gets a joint after this many spacings.
const SEGMENT: f32 = 0.9;
/// How many particles one task pushes.
const CHUNK: usize = 128;

/// How particles move. Distances are in spacings.
pub struct Flow<'a> {
    pub volume: &'a Volume,
    pub field: &'a Field,
    /// The mean distance between particles at the start, in metres.
    pub spacing: f32,
    pub attraction: f32,
    pub reach: f32,
    pub merge: f32,
    pub exact: bool,
}

#[derive(Clone, Copy)]
struct Particle {
    body: Body,
    velocity: Vec3,
    /// The last joint of its trail.
    joint: u32,
}

/// The joints of all trails, each before the one that it leads to. The last of a trail leads to `u32::MAX`.
#[derive(Default)]
struct Trails(Vec<(Vec3, u32)>);

impl Trails {
    /// Adds a joint that each of `before` leads to.
    fn add(&mut self, position: Vec3, before: &[u32]) -> u32 {
        let joint = self.0.len() as u32;
        before
            .iter()
            .for_each(|&before| self.0[before as usize].1 = joint);
        self.0.push((position, u32::MAX));
        joint
    }
}

impl Flow<'_> {
    /// Lets a particle flow from each of `points` to the last joint of `skeleton`, and adds their trails to it.
    pub fn run(
        &self,
        points: &[Vec3],
        skeleton: &mut Skeleton,
        threads: &impl Threads,
    ) -> Result<()> {
        let entry = skeleton.segments() as u32;
        let mut queue: Vec<(f32, Vec3)> = points
            .iter()
            .map(|&point| (self.field.at(point).1, point))
            .collect();
        queue.sort_by(|a, b| a.0.total_cmp(&b.0));
        let light = |position: Vec3| Body {
            position,
            mass: 1.0,
            reach: self.reach * self.spacing,
        };
        let mut waiting = Forces::new(
            &queue.iter().map(|entry| light(entry.1)).collect::<Vec<_>>(),
            self.exact,
        );
        let (places, longest) = (waiting.places(), queue.last().map_or(0.0, |entry| entry.0));
        let (mut moving, mut trails, mut front) = (Vec::new(), Trails::default(), longest);
        // The front goes on past the entry, which hurries the last. Any that are still out then join it directly.
        while front > -longest - 20.0 * self.spacing && !(queue.is_empty() && moving.is_empty()) {
            threads.progress(1.0 - queue.len() as f32 / points.len() as f32);
            while let Some((_, position)) = queue.pop_if(|entry| entry.0 >= front) {
                waiting.remove(places[queue.len()]);
                moving.push(Particle {
                    body: light(position),
                    velocity: Vec3::ZERO,
                    joint: trails.add(position, &[]),
                });
            }
            let forces = Forces::new(
                &moving
                    .iter()
                    .map(|particle| particle.body)
                    .collect::<Vec<_>>(),
                self.exact,
            );
            let partners = threads.map(
                moving.chunks_mut(CHUNK).enumerate(),
                |(chunk, particles)| {
                    let push = |(index, particle): (u32, &mut Particle)| {
                        let mut partner = index;
                        let force = forces.on(&particle.body, self.merge / self.reach, |other| {
                            partner = partner.min(other)
                        });
                        self.push(
                            particle,
                            force + waiting.on(&particle.body, 0.0, drop),
                            front,
                        );
                        partner
                    };
                    Ok(((chunk * CHUNK) as u32..)
                        .zip(particles)
                        .map(push)
                        .collect::<Vec<u32>>())
                },
            )?;
            self.merge(&mut moving, &partners.concat(), &mut trails);
            moving.retain_mut(|Particle { body, joint, .. }| {
                let arrived = body.position.distance(skeleton.position(entry))
                    < self.spacing.max(self.field.cell);
                // A gap between two bodies is crossed in long strides.
                let stride = self.spacing
                    * if self.volume.contains(body.position) {
                        SEGMENT
                    } else {
                        4.0 * SEGMENT
                    };
                if !arrived && body.position.distance(trails.0[*joint as usize].0) > stride {
                    *joint = trails.add(body.position, &[*joint]);
                }
                !arrived
            });
            front -= 0.8 * STEP * self.spacing;
        }
        let last = entry + trails.0.len() as u32;
        for (position, next) in trails.0.into_iter().rev() {
            skeleton.grow(last.checked_sub(next).unwrap_or(entry), position);
        }
        Ok(())
    }

    /// One step of semi-implicit Euler (equation 5).
    #[inline]
    fn push(&self, particle: &mut Particle, force: Vec3, front: f32) {
        let Particle { body, velocity, .. } = particle;
        let ((down, way), size) = (
            self.field.at(body.position),
            body.reach / (self.reach * self.spacing),
        );
        let down = down.normalize_or(Vec3::NEG_Y);
        // The constant of equation 4 falls with the size, so that a limb bends at its scale as a twig does at its own.
        let pull = force * self.spacing / (size * size);
        let sideways = pull.reject_from_normalized(down);
        let sideways = sideways * self.attraction / (1.0 + sideways.length());
        let haste = (1.0 + 0.5 * (way - front) / self.spacing).clamp(0.3, 1.5);
        let drag = DRAG / size.sqrt();
        *velocity += STEP * drag * ((down + sideways) * haste - *velocity);
        if !self
            .volume
            .contains(body.position + *velocity * STEP * self.spacing)
        {
            *velocity = down * haste;
        }
        body.position += *velocity * STEP * self.spacing;
    }

    /// Merges each particle into its partner, which is itself or an earlier one (equation 6, with the masses added).
    fn merge(&self, moving: &mut Vec<Particle>, partners: &[u32], trails: &mut Trails) {
        for (index, &partner) in partners
            .iter()
            .enumerate()
            .rev()
            .filter(|&(index, &partner)| partner as usize != index)
        {
            let (a, b) = (moving[index], moving[partner as usize]);
            let (mass, heavier) = (
                a.body.mass + b.body.mass,
                if a.body.mass > b.body.mass { a } else { b },
            );
            let position = Some(b.body.position.lerp(a.body.position, a.body.mass / mass));
            let position = position
                .filter(|&mean| self.volume.contains(mean))
                .unwrap_or(heavier.body.position);
            moving[partner as usize] = Particle {
                body: Body {
                    position,
                    mass,
                    reach: self.reach * self.spacing * portable::cbrt(mass),
                },
                velocity: b.velocity.lerp(a.velocity, a.body.mass / mass),
                joint: trails.add(position, &[a.joint, b.joint]),
            };
            moving[index].body.mass = 0.0;
        }
        moving.retain(|particle| particle.body.mass > 0.0);
    }
}
