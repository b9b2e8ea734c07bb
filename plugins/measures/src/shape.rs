//! Measures of a plant's shape.

use crate::intersections::{self, CellBox};
use spinney_sdk::data::{Measurements, Plant, Segment, Volume, WithExtras};
use spinney_sdk::glam::{IVec3, Vec3};
use spinney_sdk::modify::{RootWood, Topology};
use spinney_sdk::{Context, Node, Port, Result, Seed, parameters};
use std::collections::HashMap;

/// A point of the crown is covered if a segment ends within this share of the crown's longest side.
const REACH: f32 = 0.05;
/// How many random points of the crown are tried. The standard error is then under 1%.
const PROBES: usize = 4000;

parameters! {
    pub struct ShapeMeasures {
        /// The plant to measure.
        plant: WithExtras<Plant>,
        /// The volume that it should fill. In a comparison, that is the last one that feeds it.
        crown: Option<Volume>,
    }
}

impl Node for ShapeMeasures {
    const NAME: &str = "ShapeMeasures";
    const HELP: &str = "Measures how a plant branches, how often it passes through itself, and how it fills its crown. Every comparison of plants has these numbers.";
    const OUTPUTS: &[Port] = &[Port::of::<Measurements>("measurements")];
    const DEFAULT_VIEW: bool = true;

    fn run(&self, cx: &Context) -> Result<()> {
        cx.output(0, &measure(&self.plant, self.crown.as_ref()));
        Ok(())
    }
}

fn measure(plant: &WithExtras<Plant>, crown: Option<&Volume>) -> Measurements {
    let segments = &*without_roots(plant);
    let topology = Topology::of(segments);
    let mut numbers = Measurements::default();
    if let Some(crown) = crown
        && !segments.is_empty()
    {
        let inside = segments
            .iter()
            .filter(|segment| crown.contains(segment.end))
            .count();
        numbers.set(
            "inside_crown_percent",
            100.0 * inside as f64 / segments.len() as f64,
        );
        numbers.set(
            "crown_covered_percent",
            100.0 * covered_share(segments, crown),
        );
    }
    numbers.set("branch_orders", strahler_order(segments, &topology));
    if let Some(degrees) = mean_fork_angle(segments, &topology) {
        numbers.set("fork_angle_degrees", degrees);
    }
    numbers.set("self_intersections", intersections::count(segments));
    numbers
}

/// The segments that are not root wood. One that grows from root wood has no parent among them.
fn without_roots(plant: &WithExtras<Plant>) -> Vec<Segment> {
    const NO_PARENT: i32 = -1;

    let roots = RootWood::of(&plant.extras.segments);
    let mut new_indices = vec![NO_PARENT; plant.segments.len()];
    let mut shoots = Vec::with_capacity(plant.segments.len());
    for (index, segment) in plant.segments.iter().enumerate() {
        if roots.contains(index) {
            continue;
        }
        let old_parent = segment.parent_index();
        let parent = old_parent.map_or(NO_PARENT, |parent| new_indices[parent]);
        new_indices[index] = shoots.len() as i32;
        shoots.push(Segment { parent, ..*segment });
    }
    shoots
}

/// The highest Strahler order. A tip has 1, and a segment has the highest of its children's, plus 1 if two have that.
fn strahler_order(segments: &[Segment], topology: &Topology) -> u32 {
    let mut orders = vec![1; segments.len()];
    // Children come after their parents.
    for index in (0..segments.len()).rev() {
        let [at_end, mut midway] = children_by_place(segments, topology, index);
        let child_orders = at_end.iter().map(|&child| orders[child]);
        let highest = child_orders.clone().max().unwrap_or(1);
        let with_highest = child_orders.filter(|&order| order == highest).count();
        let mut order = highest + u32::from(with_highest > 1);

        // Each child that starts midway joins what comes from beyond it.
        let place = |child: usize| segments[index].share_before(&segments[child]);
        midway.sort_by(|&a, &b| place(b).total_cmp(&place(a)));
        for child in midway {
            order = order.max(orders[child]) + u32::from(order == orders[child]);
        }
        orders[index] = order;
    }
    orders.into_iter().max().unwrap_or(0)
}

/// The children of `parent` that start at its end, and those that start midway.
fn children_by_place(segments: &[Segment], topology: &Topology, parent: usize) -> [Vec<usize>; 2] {
    let is_at_end = |&child: &usize| segments[parent].share_before(&segments[child]) == 1.0;
    let children = topology.children(parent).iter().copied();
    let (at_end, midway) = children.partition(is_at_end);
    [at_end, midway]
}

/// The mean angle in degrees between a segment and its next sibling, if there is any fork. The
/// sibling of a child that starts midway is the rest of its parent.
fn mean_fork_angle(segments: &[Segment], topology: &Topology) -> Option<f64> {
    let mut angles = Vec::new();
    for parent in 0..segments.len() {
        let [at_end, midway] = children_by_place(segments, topology, parent);
        let midway_forks = midway.iter().map(|&child| [parent, child]);
        for [a, b] in at_end.array_windows().copied().chain(midway_forks) {
            let angle = segments[a]
                .direction()
                .angle_between(segments[b].direction());
            angles.push(f64::from(angle.to_degrees()));
        }
    }
    if angles.is_empty() {
        return None;
    }
    Some(angles.iter().sum::<f64>() / angles.len() as f64)
}

/// The share of the crown that is near the end of a segment.
fn covered_share(segments: &[Segment], crown: &Volume) -> f64 {
    /// Cells stay within this, so that their neighbours are valid too.
    const MAX_CELL: Vec3 = Vec3::splat(1e9);
    let reach = REACH * crown.size().max_element();
    let cell_of = |point: Vec3| {
        (point / reach)
            .floor()
            .clamp(-MAX_CELL, MAX_CELL)
            .as_ivec3()
    };

    let mut ends_by_cell: HashMap<IVec3, Vec<Vec3>> = HashMap::new();
    for segment in segments {
        ends_by_cell
            .entry(cell_of(segment.end))
            .or_default()
            .push(segment.end);
    }

    let is_covered = |probe: Vec3| {
        let neighbourhood = CellBox {
            min: cell_of(probe) - 1,
            max: cell_of(probe) + 1,
        };
        let mut nearby_ends = neighbourhood
            .iter()
            .filter_map(|cell| ends_by_cell.get(&cell))
            .flatten();
        nearby_ends.any(|end| end.distance(probe) <= reach)
    };
    let probes = crown.sample(PROBES, Seed(0));
    let covered = probes.iter().filter(|&&probe| is_covered(probe)).count();
    covered as f64 / probes.len().max(1) as f64
}

/// A thin segment in the plane of X and Y.
#[cfg(test)]
fn segment(start: [f32; 2], end: [f32; 2], parent: i32) -> Segment {
    Segment {
        start: Vec3::new(start[0], start[1], 0.0),
        end: Vec3::new(end[0], end[1], 0.0),
        radius: 0.02,
        parent,
    }
}

#[cfg(test)]
fn plant_of(segments: Vec<Segment>) -> WithExtras<Plant> {
    WithExtras::new(Plant {
        segments: segments.into(),
        ..Plant::default()
    })
}

#[test]
fn roots_change_no_measure() {
    let bare = plant_of(vec![
        segment([0.0, 0.0], [0.0, 1.0], -1),
        segment([0.0, 1.0], [-1.0, 2.0], 0),
        segment([0.0, 1.0], [1.0, 2.0], 0),
    ]);
    let mut rooted = plant_of(vec![
        segment([0.0, -1.0], [0.0, 0.0], -1),
        segment([0.0, 0.0], [0.0, 1.0], 0),
        segment([0.0, 1.0], [-1.0, 2.0], 1),
        segment([0.0, 1.0], [1.0, 2.0], 1),
        segment([0.0, 0.2], [1.0, -1.0], 1),
    ]);
    let is_root = [1.0, 0.0, 0.0, 0.0, 1.0];
    rooted.extras.segments.set(RootWood::ATTRIBUTE, is_root);

    let crown = Volume::from_fn(Vec3::new(-2.0, 1.5, -0.5), 1.0, [4, 1, 1], |_| true);
    let values = |plant| -> Vec<f64> {
        let numbers = measure(plant, Some(&crown));
        numbers.iter().map(|(_, value)| value).collect()
    };
    assert_eq!(values(&rooted), values(&bare));
}

#[test]
fn a_small_plant_has_the_measures_that_it_is_built_with() {
    // A right-angled fork whose two arms turn inward and cross.
    let segments = vec![
        segment([0.0, 0.0], [0.0, 1.0], -1),
        segment([0.0, 1.0], [-1.0, 2.0], 0),
        segment([0.0, 1.0], [1.0, 2.0], 0),
        segment([-1.0, 2.0], [1.0, 3.0], 1),
        segment([1.0, 2.0], [-1.0, 3.0], 2),
    ];
    let crown = Volume::from_fn(Vec3::new(-2.0, 1.5, -0.5), 1.0, [4, 1, 1], |_| true);
    let values: Vec<f64> = measure(&plant_of(segments), Some(&crown))
        .iter()
        .map(|(_, value)| value.round())
        .collect();
    // Two balls of radius 0.2 in a crown of 4 cubic metres cover 1.7% of it.
    assert_eq!(values, [40.0, 2.0, 2.0, 90.0, 1.0]);
}

#[test]
fn children_that_start_midway_fork_from_their_parent() {
    // Two limbs on one long trunk, at 45° and 90° to it, which cross.
    let segments = vec![
        segment([0.0, 0.0], [0.0, 4.0], -1),
        segment([0.0, 1.0], [2.0, 3.0], 0),
        segment([0.0, 2.0], [2.0, 2.0], 0),
    ];
    let topology = Topology::of(&segments);
    assert_eq!(strahler_order(&segments, &topology), 2);
    assert_eq!(
        strahler_order(&segments[..2], &Topology::of(&segments[..2])),
        2
    );
    assert!((mean_fork_angle(&segments, &topology).unwrap() - 67.5).abs() < 0.01);
    assert_eq!(intersections::count(&segments), 1);
}
