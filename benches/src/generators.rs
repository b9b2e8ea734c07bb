//! From a mesh to a crown, to a tree, to triangles.

use crate::process::{Result, Run};
use crate::table::Table;
use crate::table::Target::{self, AtLeast, AtMost};
use crate::timing::{AllCores, best_of, seconds};
use parry3d::transformation::voxelization::{FillMode, VoxelizedVolume};
use spinney_crown::colonization::{Rules, colonize};
use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::glam::Vec3;
use spinney_sdk::surface::{Surface, tubes};
use spinney_sdk::{Finish, Seed, Serial, Skeleton, Threads};
use std::f32::consts::{PI, TAU};
use std::num::NonZeroUsize;

const SCENE: &str = "scenes/generators.ron";

pub fn run(table: &mut Table) -> Result<()> {
    voxelizer(table)?;
    let skeleton = colonization(table)?;
    mesher(table, &skeleton)?;
    particle_flow(table)?;
    for node in ["colonized", "flowed", "guided"] {
        growth_with_size(table, node)?;
    }
    Ok(())
}

/// The arguments that build the scene with these `settings`, and with one segment in the other generators, so that the
/// peak memory is that of the generator under test.
fn arguments<'a>(settings: &[&'a str]) -> Vec<&'a str> {
    let mut arguments = vec!["build", SCENE, "--set", "*.branches=1"];
    for setting in settings {
        arguments.extend(["--set", setting]);
    }
    arguments
}

fn voxelizer(table: &mut Table) -> Result<()> {
    const RESOLUTION: u32 = 256;
    const ROUNDS: usize = 7;
    let mesh = sphere(224);
    let points: Vec<_> = mesh
        .positions
        .iter()
        .map(|point| point.to_array().into())
        .collect();
    let fill = FillMode::FloodFill {
        detect_cavities: false,
    };

    let [peer, all_threads, one_thread] = best_of(ROUNDS, || {
        Ok([
            seconds(|| {
                VoxelizedVolume::voxelize(&points, &mesh.triangles, RESOLUTION, fill, false)
            }),
            seconds(|| spinney_voxelizer::voxelize(&mesh, RESOLUTION, &AllCores)),
            seconds(|| spinney_voxelizer::voxelize(&mesh, RESOLUTION, &Serial)),
        ])
    })?;
    let job = format!(
        "parry3d: {} triangles at {RESOLUTION}, on one thread",
        mesh.triangles.len()
    );
    table.figure(&job, peer, "s");
    table.check(
        "  Voxelize is faster",
        peer / all_threads,
        "x",
        AtLeast(65.0),
    );
    table.figure("  on one thread", peer / one_thread, "x");
    Ok(())
}

/// A unit sphere with this many bands from pole to pole, and as many quads around each.
fn sphere(divisions: u32) -> Mesh {
    let mut positions = Vec::new();
    for ring in 0..=divisions {
        let latitude = PI * ring as f32 / divisions as f32;
        let radius = latitude.sin().max(0.0);
        for step in 0..divisions {
            let longitude = TAU * step as f32 / divisions as f32;
            positions.push(Vec3::new(
                radius * longitude.cos(),
                latitude.cos(),
                radius * longitude.sin(),
            ));
        }
    }

    let mut triangles = Vec::new();
    for ring in 0..divisions {
        for step in 0..divisions {
            let corner = ring * divisions + step;
            let next = ring * divisions + (step + 1) % divisions;
            // At a pole, one triangle of the quad has no area.
            if ring > 0 {
                triangles.push([corner, next, corner + divisions]);
            }
            if ring < divisions - 1 {
                triangles.push([next, next + divisions, corner + divisions]);
            }
        }
    }
    Mesh {
        positions: positions.into(),
        triangles: triangles.into(),
    }
}

/// Returns the tree that it grew.
fn colonization(table: &mut Table) -> Result<Skeleton> {
    const ROUNDS: usize = 3;
    let ball = Volume::from_fn(Vec3::new(-1.0, 0.0, -1.0), 1.0 / 64.0, [128; 3], |point| {
        point.distance(Vec3::Y) < 1.0
    });
    let points = ball.sample(100_000, Seed(1));
    let rules = Rules {
        lengths: [0.01; 2],
        influence: 0.1,
        kill: 0.02,
        tropism: Vec3::ZERO,
        limit: usize::MAX,
    };

    let mut baseline_tree = Skeleton::default();
    let [baseline, all_threads, one_thread] = best_of(ROUNDS, || {
        Ok([
            seconds(|| baseline_tree = textbook_colonization(points.clone(), &rules)),
            seconds(|| colonized(&points, &rules, &AllCores)),
            seconds(|| colonized(&points, &rules, &Serial)),
        ])
    })?;
    let tree = colonized(&points, &rules, &AllCores)?;
    let job = format!(
        "our own textbook colonization: {} segments, one thread",
        baseline_tree.segments()
    );
    table.figure(&job, baseline, "s");
    let ours = format!("  SpaceColonization, with {}, is faster", tree.segments());
    table.check(&ours, baseline / all_threads, "x", AtLeast(30.0));
    table.figure("  on one thread", baseline / one_thread, "x");
    Ok(tree)
}

fn colonized(points: &[Vec3], rules: &Rules, threads: &impl Threads) -> Result<Skeleton> {
    let mut skeleton = Skeleton::default();
    colonize(&mut skeleton, points, rules, threads)?;
    Ok(skeleton)
}

/// The baseline: in every iteration, every point asks a k-d tree for its nearest joint within the influence.
///
/// A joint that would repeat its last child is stalled, and growth ends when all are.
fn textbook_colonization(mut points: Vec<Vec3>, rules: &Rules) -> Skeleton {
    let [_, step] = rules.lengths;
    let mut skeleton = Skeleton::default();
    let mut kd_tree = kiddo::MutableKdTree::<f32, 3>::default();
    let mut last_children = Vec::new();
    let mut indexed = 0;
    while indexed < skeleton.joints.len() {
        for (index, joint) in skeleton.joints.iter().enumerate().skip(indexed) {
            kd_tree
                .add(&joint.position.to_array(), index as u32)
                .expect("the joints differ");
        }
        indexed = skeleton.joints.len();

        // Each point pulls its nearest joint, or is reached and removed.
        let mut pulls = vec![Vec3::ZERO; indexed];
        points.retain(|point| {
            let place = point.to_array();
            let query = kd_tree
                .query(&place)
                .nearest_n::<kiddo::SquaredEuclidean<f32>>(NonZeroUsize::MIN);
            let Some(nearest) = query.within(rules.influence.powi(2)).execute().pop() else {
                return true;
            };
            let distance = nearest.distance.sqrt();
            if distance > rules.kill {
                pulls[nearest.item as usize] +=
                    (point - skeleton.position(nearest.item)) / distance;
            }
            distance > rules.kill
        });

        // Each joint that is pulled grows a child.
        last_children.resize(indexed, Vec3::NAN);
        for (joint, pull) in (0..).zip(pulls) {
            if pull == Vec3::ZERO {
                continue;
            }
            let child = skeleton.position(joint) + pull.normalize() * step;
            if child != last_children[joint as usize] {
                last_children[joint as usize] = child;
                skeleton.grow(joint, child);
            }
        }
    }
    skeleton
}

fn mesher(table: &mut Table, skeleton: &Skeleton) -> Result<()> {
    const TOLERANCE: f32 = 1e-4;
    let finish = Finish {
        trunk_radius: None,
        pipe_exponent: 2.0,
        leaves: 0.0,
        leaf_size: None,
    };
    let plant = skeleton.plant(&finish, Seed(1), &AllCores)?;
    let mesh = || Surface::of_tubes(&tubes(&plant.segments, &[]), TOLERANCE, &AllCores);
    let millions = mesh()?.triangles.len() as f64 / 1e6;
    let [time] = best_of(5, || Ok([seconds(mesh)]))?;
    table.check(
        &format!("its surface: {millions:.1} M triangles"),
        millions / time,
        "M/s",
        AtLeast(25.0),
    );
    Ok(())
}

fn particle_flow(table: &mut Table) -> Result<()> {
    let flow_seconds = |forces: &str, options: &[&str]| {
        let mut arguments = arguments(&["flowed.branches=25000", "flowed.particles=10000"]);
        arguments.extend(["--set", forces]);
        arguments.extend(options);
        Run::once(&arguments)?.node_seconds("flowed")
    };
    let [exact, grid, serial_exact, serial_grid] = best_of(5, || {
        Ok([
            flow_seconds("flowed.forces=exact", &[])?,
            flow_seconds("flowed.forces=grid", &[])?,
            flow_seconds("flowed.forces=exact", &["--threads", "1"])?,
            flow_seconds("flowed.forces=grid", &["--threads", "1"])?,
        ])
    })?;
    table.figure(
        "ParticleFlow, 10,000 particles: our own exact sum",
        exact,
        "s",
    );
    table.check("  the grid is faster", exact / grid, "x", AtLeast(10.0));
    table.figure("  with both on one thread", serial_exact / serial_grid, "x");
    Ok(())
}

/// A generator at 100,000 branches, against itself at 10,000.
fn growth_with_size(table: &mut Table, node: &str) -> Result<()> {
    const ROUNDS: usize = 21;
    const LARGE: u32 = 100_000;
    let run = |branches: u32| {
        Run::best_of_node(
            ROUNDS,
            node,
            &arguments(&[&format!("{node}.branches={branches}")]),
        )
    };
    let small = run(LARGE / 10)?;
    let large = run(LARGE)?;

    let rate_target = if node == "guided" {
        AtLeast(5.0)
    } else {
        Target::None
    };
    table.figure(&format!("{node}: 100,000 branches"), large.seconds, "s");
    table.check(
        "  segments, with radii and leaves",
        f64::from(LARGE) / 1e6 / large.seconds,
        "M/s",
        rate_target,
    );
    table.check(
        "  against 10,000",
        large.seconds / small.seconds,
        "x",
        AtMost(15.0),
    );
    table.check("  peak memory", large.peak_megabytes, "MB", AtMost(200.0));
    Ok(())
}
