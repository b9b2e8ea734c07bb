//! Diffusion-limited aggregation (Witten and Sander 1981; Carey 2019, 2.2): particles wander until
//! they touch the tree, and stay there as new twigs.

use spinney_sdk::data::Plant;
use spinney_sdk::glam::{IVec3, Vec3};
use spinney_sdk::{
    Context, Finish, Node, Port, Result, Seed, Skeleton, Threads, export_plugin, parameters,
};
use std::collections::HashMap;

parameters! {
    struct Aggregation {
        /// How many particles stick.
        particles: u32 = 2500 => range(1, 50_000),
        /// The distance at which a particle sticks.
        step: f32 = 0.22 => range(0.01, 2).unit("m"),
        /// The height of the bare trunk.
        trunk: f32 = 2.5 => range(0.1, 20).unit("m"),
    }
}

/// How far a particle moves at once near the cluster, in steps. It is under 1, so as not to jump
/// over a joint.
const SHORTEST_MOVE: f32 = 0.8;
/// How far outside the cluster a particle is released, in steps.
const RELEASE_MARGIN: f32 = 2.0;
/// A particle that strays this many steps beyond twice the cluster's radius is released again.
const ESCAPE_MARGIN: f32 = 6.0;

/// A particle that has stuck.
#[derive(Clone, Copy)]
struct Member {
    position: Vec3,
    /// Its index in the skeleton.
    joint: u32,
}

/// Where a wandering particle touched the cluster.
struct Contact {
    member: Member,
    /// The unit vector from the member to the particle.
    direction: Vec3,
}

/// The crown so far. Lengths are in steps, and the origin is the top of the trunk.
#[derive(Default)]
struct Cluster {
    /// The members in each unit cube.
    cubes: HashMap<IVec3, Vec<Member>>,
    /// The distance of the farthest member.
    radius: f32,
}

impl Cluster {
    fn add(&mut self, position: Vec3, joint: u32) {
        let cube = position.floor().as_ivec3();
        self.cubes
            .entry(cube)
            .or_default()
            .push(Member { position, joint });
        self.radius = self.radius.max(position.length());
    }

    /// Lets a particle wander in from above until it touches a member.
    fn wander(&self, seed: Seed) -> Contact {
        // It starts as if it had escaped, so the first move releases it.
        let mut particle = Vec3::splat(f32::MAX);
        let mut moves = 0;
        loop {
            particle = self.moved(particle, seed.child(moves).direction());
            moves += 1;
            if let Some(member) = self.member_near(particle) {
                let direction = (particle - member.position).normalize_or(Vec3::Y);
                return Contact { member, direction };
            }
        }
    }

    /// Where a particle is after one move in `direction`.
    fn moved(&self, particle: Vec3, direction: Vec3) -> Vec3 {
        let has_escaped = particle.length() > 2.0 * self.radius + ESCAPE_MARGIN;
        let is_below_crown = particle.y < -1.0;
        if has_escaped || is_below_crown {
            let upward = direction.with_y(direction.y.abs());
            return upward * (self.radius + RELEASE_MARGIN);
        }

        // It cannot touch anything outside the cluster's radius, so it may leap that far.
        let clearance = particle.length() - self.radius - 1.0;
        particle + direction * clearance.max(SHORTEST_MOVE)
    }

    /// A member that is less than one step from `particle`.
    fn member_near(&self, particle: Vec3) -> Option<Member> {
        if particle.length() >= self.radius + 1.0 {
            return None;
        }
        let cube = particle.floor().as_ivec3();
        for neighbour in 0..27 {
            let offset = IVec3::new(neighbour % 3, neighbour / 3 % 3, neighbour / 9) - 1;
            let Some(members) = self.cubes.get(&(cube + offset)) else {
                continue;
            };
            for &member in members {
                if member.position.distance(particle) < 1.0 {
                    return Some(member);
                }
            }
        }
        None
    }
}

impl Aggregation {
    fn skeleton(&self, seed: Seed, threads: &impl Threads) -> Result<Skeleton> {
        let mut skeleton = Skeleton::default();
        let mut cluster = Cluster::default();
        let trunk_top = Vec3::Y * self.trunk;
        cluster.add(Vec3::ZERO, skeleton.grow(0, trunk_top));

        for particle in 0..self.particles {
            threads.check_cancelled()?;
            threads.progress(particle as f32 / self.particles as f32);

            let contact = cluster.wander(seed.child(particle.into()));
            let position = contact.member.position + contact.direction;
            let joint = skeleton.grow(contact.member.joint, trunk_top + position * self.step);
            cluster.add(position, joint);
        }
        Ok(skeleton)
    }
}

impl Node for Aggregation {
    const NAME: &str = "Aggregation";
    const HELP: &str = "Grows a tree from wandering particles that stick where they touch it.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        let finish = Finish {
            trunk_radius: None,
            pipe_exponent: 2.2,
            leaves: 0.8,
            leaf_size: Some(2.2 * self.step),
        };
        let skeleton = self.skeleton(cx.seed, cx)?;
        let plant = skeleton.plant(&finish, cx.seed.named("leaves"), cx)?;
        cx.output(0, &plant);
        Ok(())
    }
}

export_plugin!(Aggregation);

#[test]
fn the_cluster_is_a_fractal_of_about_two_and_a_half_dimensions() {
    let mean_radius = |particles: u32| {
        let node = Aggregation {
            particles,
            step: 1.0,
            trunk: 0.1,
        };
        let skeleton = node.skeleton(Seed(1), &spinney_sdk::Serial).unwrap();
        let distances = skeleton.joints.iter().map(|joint| joint.position.length());
        distances.sum::<f32>() / particles as f32
    };
    // The number of particles grows as the radius to the power of the dimension.
    let dimension = 10f32.log(mean_radius(4000) / mean_radius(400));
    assert!((2.1..2.9).contains(&dimension));
}
