//! From a mesh to a crown, to a tree, to triangles.

use crate::measure::{Cores, Process, Result, Target, best, row};
use parry3d::transformation::voxelization::{FillMode, VoxelizedVolume};
use spinney_crown::colonization::{Rules, colonize};
use spinney_sdk::data::{Mesh, Volume};
use spinney_sdk::glam::Vec3;
use spinney_sdk::surface::{Surface, limbs};
use spinney_sdk::{Finish, Seed, Skeleton};
use std::f32::consts::{PI, TAU};
use std::num::NonZeroUsize;

const SCENE: &str = "scenes/generators.ron";

pub fn run() -> Result<()> {
    voxelizer();
    mesher(&colonization()?)?;

    let node = |runs: usize, name: &str, settings: &[String]| {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        // The other two are left with a single segment, so that the peak is this one's.
        let arguments = ["build", SCENE, "--set", "*.branches=1"]
            .into_iter()
            .chain(settings);
        Process::node(runs, name, &arguments.collect::<Vec<_>>())
    };
    let flow = |forces: &str| {
        let settings = [
            "branches=25000",
            "particles=10000",
            &format!("forces={forces}"),
        ];
        node(
            5,
            "flowed",
            &settings.map(|setting| format!("flowed.{setting}")),
        )
    };
    let (exact, grid) = (flow("exact")?.seconds, flow("grid")?.seconds);
    row(
        "ParticleFlow, 10,000 particles: the exact sum",
        exact,
        "s",
        Target::None,
    );
    row(
        "  the grid is faster",
        exact / grid,
        "x",
        Target::AtLeast(10.0),
    );

    for name in ["colonized", "flowed", "guided"] {
        let sized = |branches: u32| node(21, name, &[format!("{name}.branches={branches}")]);
        let (small, large) = (sized(10_000)?, sized(100_000)?);
        row(
            &format!("{name}: 100,000 branches"),
            large.seconds,
            "s",
            Target::None,
        );
        let target = if name == "guided" {
            Target::AtLeast(5.0)
        } else {
            Target::None
        };
        row(
            "  segments, with radii and leaves",
            0.1 / large.seconds,
            "M/s",
            target,
        );
        row(
            "  against 10,000",
            large.seconds / small.seconds,
            "x",
            Target::AtMost(15.0),
        );
        row(
            "  peak memory",
            large.peak_megabytes,
            "MB",
            Target::AtMost(200.0),
        );
    }
    Ok(())
}

fn voxelizer() {
    let side = 224;
    let point = |at: u32| {
        let (down, around) = (
            PI * (at / side) as f32 / side as f32,
            TAU * (at % side) as f32 / side as f32,
        );
        Vec3::new(
            down.sin().max(0.0) * around.cos(),
            down.cos(),
            down.sin().max(0.0) * around.sin(),
        )
    };
    let quad = |at: u32| {
        let next = at - at % side + (at + 1) % side;
        [
            (at >= side).then_some([at, next, at + side]),
            (at / side < side - 1).then_some([next, next + side, at + side]),
        ]
    };
    let triangles = (0..side * side).flat_map(quad).flatten().collect();
    let mesh = Mesh {
        positions: (0..side * (side + 1)).map(point).collect(),
        triangles,
    };
    let points: Vec<_> = mesh
        .positions
        .iter()
        .map(|point| point.to_array().into())
        .collect();
    let fill = FillMode::FloodFill {
        detect_cavities: false,
    };
    let peer = best(3, || {
        VoxelizedVolume::voxelize(&points, &mesh.triangles, 256, fill, false)
    });
    let ours = best(20, || spinney_voxelizer::voxelize(&mesh, 256, &Cores));
    row(
        &format!("parry3d: {} triangles at 256", mesh.triangles.len()),
        peer,
        "s",
        Target::None,
    );
    row(
        "  Voxelize is faster",
        peer / ours,
        "x",
        Target::AtLeast(65.0),
    );
}

/// Returns the tree that it grew.
fn colonization() -> Result<Skeleton> {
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
    let (mut theirs, mut ours) = (Skeleton::default(), Ok(Skeleton::default()));
    let peer = best(1, || theirs = textbook(points.clone(), &rules));
    let time = best(5, || {
        let mut skeleton = Skeleton::default();
        ours = colonize(&mut skeleton, &points, &rules, &Cores).map(|()| skeleton);
    });
    let ours = ours?;
    row(
        &format!(
            "textbook colonization on kiddo: {} segments",
            theirs.segments()
        ),
        peer,
        "s",
        Target::None,
    );
    row(
        &format!("  ours, of {}, is faster", ours.segments()),
        peer / time,
        "x",
        Target::AtLeast(30.0),
    );
    Ok(ours)
}

/// Every point asks a k-d tree for its nearest joint within the influence in every iteration. A joint that repeats its last child is
/// stalled, and growth ends when all are.
fn textbook(mut points: Vec<Vec3>, rules: &Rules) -> Skeleton {
    let (mut skeleton, mut tree) = (
        Skeleton::default(),
        kiddo::MutableKdTree::<f32, 3>::default(),
    );
    let (mut last_children, mut added) = (Vec::new(), 0);
    while added < skeleton.joints.len() {
        for joint in std::mem::replace(&mut added, skeleton.joints.len())..added {
            tree.add(&skeleton.joints[joint].position.to_array(), joint as u32)
                .expect("the joints differ");
        }
        let mut pulls = vec![Vec3::ZERO; added];
        points.retain(|point| {
            let (place, reach) = (point.to_array(), rules.influence.powi(2));
            let query = tree
                .query(&place)
                .nearest_n::<kiddo::SquaredEuclidean<f32>>(NonZeroUsize::MIN)
                .within(reach);
            let Some(nearest) = query.execute().pop() else {
                return true;
            };
            let distance = nearest.distance.sqrt();
            if distance > rules.kill {
                pulls[nearest.item as usize] +=
                    (point - skeleton.position(nearest.item)) / distance;
            }
            distance > rules.kill
        });
        last_children.resize(added, Vec3::NAN);
        for (joint, pull) in (0..).zip(pulls).filter(|(_, pull)| *pull != Vec3::ZERO) {
            let child = skeleton.position(joint) + pull.normalize() * rules.lengths[1];
            if std::mem::replace(&mut last_children[joint as usize], child) != child {
                skeleton.grow(joint, child);
            }
        }
    }
    skeleton
}

fn mesher(skeleton: &Skeleton) -> Result<()> {
    let finish = Finish {
        trunk_radius: None,
        pipe_exponent: 2.0,
        leaves: 0.0,
        leaf_size: None,
    };
    let plant = skeleton.plant(&finish, Seed(1), &Cores)?;
    let mesh = || Surface::of(&limbs(&plant.segments), 1e-4, &Cores);
    let triangles = mesh()?.triangles.len() as f64 / 1e6;
    row(
        &format!("its surface: {triangles:.1} M triangles"),
        triangles / best(5, mesh),
        "M/s",
        Target::AtLeast(25.0),
    );
    Ok(())
}
