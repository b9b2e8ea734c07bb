//! Diffusion-limited aggregation (Witten and Sander 1981; Carey 2019, 2.2): particles wander until they touch the tree,
//! and stay there as new twigs.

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

/// The joints of the crown in cubes of one step, in steps from the top of the trunk.
#[derive(Default)]
struct Cluster {
    cubes: HashMap<IVec3, Vec<(Vec3, u32)>>,
    radius: f32,
}

impl Cluster {
    fn add(&mut self, point: Vec3, joint: u32) {
        self.cubes
            .entry(point.floor().as_ivec3())
            .or_default()
            .push((point, joint));
        self.radius = self.radius.max(point.length());
    }

    /// Lets a particle wander in from above until it touches a joint. Returns that joint and the way to the particle.
    fn wander(&self, seed: Seed) -> (Vec3, u32, Vec3) {
        let mut steps = (0..).map(|step| seed.child(step).direction());
        let mut particle = Vec3::splat(f32::MAX);
        loop {
            let way = steps.next().unwrap_or_default();
            // It cannot touch anything nearer than the cluster's rim, so it may leap that far.
            let leap = (particle.length() - self.radius - 1.0).max(0.8);
            let lost = particle.length() > 2.0 * self.radius + 6.0 || particle.y < -1.0;
            particle = if lost {
                way.with_y(way.y.abs()) * (self.radius + 2.0)
            } else {
                particle + way * leap
            };
            let around = (0..27)
                .map(|at| particle.floor().as_ivec3() + IVec3::new(at % 3, at / 3 % 3, at / 9) - 1);
            let mut near = around
                .filter(|_| particle.length() < self.radius + 1.0)
                .filter_map(|cube| self.cubes.get(&cube))
                .flatten();
            if let Some(&(point, joint)) = near.find(|(point, _)| point.distance(particle) < 1.0) {
                return (point, joint, (particle - point).normalize_or(Vec3::Y));
            }
        }
    }
}

impl Aggregation {
    fn skeleton(&self, seed: Seed, threads: &impl Threads) -> Result<Skeleton> {
        let (mut skeleton, mut cluster, top) = (
            Skeleton::default(),
            Cluster::default(),
            Vec3::Y * self.trunk,
        );
        cluster.add(Vec3::ZERO, skeleton.grow(0, top));
        for particle in 0..self.particles {
            threads.check_cancelled()?;
            threads.progress(particle as f32 / self.particles as f32);
            let (point, joint, way) = cluster.wander(seed.child(particle.into()));
            cluster.add(
                point + way,
                skeleton.grow(joint, top + (point + way) * self.step),
            );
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
        cx.output(
            0,
            &self
                .skeleton(cx.seed, cx)?
                .plant(&finish, cx.seed.named("leaves"), cx)?,
        );
        Ok(())
    }
}

export_plugin!(Aggregation);

#[test]
fn the_cluster_is_a_fractal_of_about_two_and_a_half_dimensions() {
    let reach = |particles: u32| {
        let joints = Aggregation {
            particles,
            step: 1.0,
            trunk: 0.1,
        }
        .skeleton(Seed(1), &spinney_sdk::Serial)
        .unwrap()
        .joints;
        joints
            .iter()
            .map(|joint| joint.position.length())
            .sum::<f32>()
            / particles as f32
    };
    assert!((2.1..2.9).contains(&10f32.log(reach(4000) / reach(400))));
}
