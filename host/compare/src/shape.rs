//! Measures of a plant's shape.

use crate::Measure;
use spinney_sdk::Seed;
use spinney_sdk::data::{Plant, Segment, Volume};
use spinney_sdk::glam::{IVec3, Vec3};
use std::collections::HashMap;

/// A point of the crown is covered if a segment ends within this share of the crown's longest side.
const REACH: f32 = 0.05;
const PROBES: usize = 4000;

pub fn measures(plant: &Plant, crown: Option<&Volume>) -> Vec<Measure> {
    let segments = &*plant.segments;
    let mut children = vec![Vec::new(); segments.len()];
    (0..segments.len())
        .filter(|&index| segments[index].parent >= 0)
        .for_each(|index| children[segments[index].parent as usize].push(index));
    // Strahler's: one more than the highest child's where two of those meet.
    let mut orders = vec![1u32; segments.len()];
    for index in (0..segments.len()).rev() {
        let highest = children[index]
            .iter()
            .map(|&child| orders[child])
            .max()
            .unwrap_or(1);
        orders[index] = highest
            + u32::from(
                children[index]
                    .iter()
                    .filter(|&&child| orders[child] == highest)
                    .count()
                    > 1,
            );
    }
    let way = |index: usize| (segments[index].end - segments[index].start).normalize_or(Vec3::Y);
    let angles: Vec<f64> = children
        .iter()
        .flat_map(|children| children.windows(2))
        .map(|pair| way(pair[0]).angle_between(way(pair[1])).to_degrees().into())
        .collect();

    let mut measures = Vec::new();
    if let Some(crown) = crown.filter(|_| !segments.is_empty()) {
        let inside = segments
            .iter()
            .filter(|segment| crown.contains(segment.end))
            .count();
        measures.push(Measure::new(
            "inside_crown_percent",
            100.0 * inside as f64 / segments.len() as f64,
        ));
        measures.push(Measure::new(
            "crown_covered_percent",
            100.0 * covered(segments, crown),
        ));
    }
    measures.push(Measure::new(
        "branch_orders",
        orders.iter().copied().max().unwrap_or(0),
    ));
    measures.extend((!angles.is_empty()).then(|| {
        Measure::new(
            "fork_angle_degrees",
            angles.iter().sum::<f64>() / angles.len() as f64,
        )
    }));
    measures.push(Measure::new("self_intersections", intersections(segments)));
    measures
}

fn cubes(min: IVec3, max: IVec3) -> impl Iterator<Item = IVec3> {
    (min.z..=max.z).flat_map(move |z| {
        (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| IVec3::new(x, y, z)))
    })
}

fn covered(segments: &[Segment], crown: &Volume) -> f64 {
    let reach = REACH * crown.size().max_element();
    let cube = |point: Vec3| {
        (point / reach)
            .floor()
            .clamp(Vec3::splat(-1e9), Vec3::splat(1e9))
            .as_ivec3()
    };
    let mut ends: HashMap<IVec3, Vec<Vec3>> = HashMap::new();
    segments
        .iter()
        .for_each(|segment| ends.entry(cube(segment.end)).or_default().push(segment.end));
    let probes = crown.sample(PROBES, Seed(0));
    let reached = |probe: &&Vec3| {
        cubes(cube(**probe) - 1, cube(**probe) + 1)
            .filter_map(|at| ends.get(&at))
            .flatten()
            .any(|end| end.distance(**probe) <= reach)
    };
    probes.iter().filter(reached).count() as f64 / probes.len().max(1) as f64
}

/// How many pairs of segments overlap, of those that are not joined through a short way along the wood.
fn intersections(segments: &[Segment]) -> u32 {
    let length = |segment: &Segment| segment.start.distance(segment.end);
    let (min, max) = spinney_sdk::data::bounds(segments.iter().map(|segment| segment.end));
    let side = (segments
        .iter()
        .map(|segment| length(segment) + 2.0 * segment.radius)
        .sum::<f32>()
        / segments.len().max(1) as f32)
        .max((max - min).max_element() / 200.0)
        .max(1e-9);
    let cube = |point: Vec3| {
        ((point - min) / side)
            .floor()
            .clamp(Vec3::splat(-2.0), Vec3::splat(202.0))
            .as_ivec3()
    };
    let corners: Vec<[IVec3; 2]> = segments
        .iter()
        .map(|s| {
            [
                cube(s.start.min(s.end) - s.radius),
                cube(s.start.max(s.end) + s.radius),
            ]
        })
        .collect();
    // The wood between the root and each segment's end.
    let mut depths: Vec<f32> = Vec::with_capacity(segments.len());
    let depth =
        |depths: &[f32], index: i32| usize::try_from(index).map_or(0.0, |index| depths[index]);
    segments
        .iter()
        .for_each(|segment| depths.push(depth(&depths, segment.parent) + length(segment)));
    let joined = |a: usize, b: usize| {
        let (near, mut pair) = (
            3.0 * (segments[a].radius + segments[b].radius),
            [a as i32, b as i32],
        );
        let between = |fork: i32| {
            [a, b]
                .iter()
                .map(|&own| (depth(&depths, segments[own].parent) - depth(&depths, fork)).max(0.0))
                .sum::<f32>()
        };
        while pair[0] != pair[1] && between(pair[0].max(pair[1])) <= near {
            let later = usize::from(pair[1] > pair[0]);
            pair[later] = segments[pair[later] as usize].parent;
        }
        pair[0] == pair[1] && between(pair[0]) <= near
    };
    let (mut grid, mut count): (HashMap<IVec3, Vec<usize>>, _) = (HashMap::new(), 0);
    for (a, &[low, high]) in corners.iter().enumerate() {
        for at in cubes(low, high) {
            let others = grid.entry(at).or_default();
            // A pair is counted in the first cube that both are in.
            let overlaps = |&&b: &&usize| {
                low.max(corners[b][0]) == at
                    && gap(&segments[a], &segments[b]) < segments[a].radius + segments[b].radius
                    && !joined(a, b)
            };
            count += others.iter().filter(overlaps).count() as u32;
            others.push(a);
        }
    }
    count
}

/// The least distance between two segments' axes.
fn gap(a: &Segment, b: &Segment) -> f32 {
    let (u, v, w) = (a.end - a.start, b.end - b.start, a.start - b.start);
    let share = |along: f32, square: f32| {
        if square > 1e-20 {
            (along / square).clamp(0.0, 1.0)
        } else {
            0.0
        }
    };
    let s = share(
        u.dot(v) * v.dot(w) - v.dot(v) * u.dot(w),
        u.dot(u) * v.dot(v) - u.dot(v).powi(2),
    );
    let t = share(v.dot(w + u * s), v.dot(v));
    (w + u * share(u.dot(v * t - w), u.dot(u)) - v * t).length()
}

#[test]
fn a_small_plant_has_the_measures_that_it_is_built_with() {
    let segment = |start: [f32; 2], end: [f32; 2], parent| Segment {
        start: Vec3::new(start[0], start[1], 0.0),
        end: Vec3::new(end[0], end[1], 0.0),
        radius: 0.02,
        parent,
    };
    // A right-angled fork whose two arms turn inward and cross.
    let segments = vec![
        segment([0.0, 0.0], [0.0, 1.0], -1),
        segment([0.0, 1.0], [-1.0, 2.0], 0),
        segment([0.0, 1.0], [1.0, 2.0], 0),
        segment([-1.0, 2.0], [1.0, 3.0], 1),
        segment([1.0, 2.0], [-1.0, 3.0], 2),
    ];
    let crown = Volume::from_fn(Vec3::new(-2.0, 1.5, -0.5), 1.0, [4, 1, 1], |_| true);
    let values: Vec<f64> = measures(
        &Plant {
            segments: segments.into(),
            ..Plant::default()
        },
        Some(&crown),
    )
    .iter()
    .map(|measure| measure.value.round())
    .collect();
    // Two balls of radius 0.2 in a crown of 4 cubic metres cover 1.7% of it.
    assert_eq!(values, [40.0, 2.0, 2.0, 90.0, 1.0]);
}
