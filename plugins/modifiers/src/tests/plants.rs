//! Plants to modify, and what must hold of them afterwards.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use spinney_sdk::data::{Frame, Leaf, Plant, Segment, WithExtras};
use spinney_sdk::glam::{Quat, Vec3};
use spinney_sdk::modify::{LimbNames, RootWood};
use spinney_sdk::{Buffer, Data, Seed};
use std::collections::BTreeMap;

pub type Tree = WithExtras<Plant>;

/// The same few cases in every run.
pub fn quick() -> ProptestConfig {
    ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(17),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Each segment and leaf has its index as the attribute `id`. The segments also have it in a column
/// of another layout, and the material has a picture.
pub fn labelled(segments: Vec<Segment>, leaves: Vec<Leaf>) -> Tree {
    let mut plant = WithExtras::new(Plant {
        segments: segments.into(),
        leaves: leaves.into(),
        ..Plant::default()
    });
    let segment_ids = 0..plant.segments.len() as u32;
    let leaf_ids = 0..plant.leaves.len() as u32;
    let pairs: Buffer<[u32; 2]> = segment_ids.clone().map(|id| [id, 7]).collect();
    let extras = &mut plant.extras;
    extras.segments.set("id", segment_ids.map(|id| id as f32));
    extras.segments.set_column("pair", &pairs);
    extras.leaves.set("id", leaf_ids.map(|id| id as f32));
    extras
        .material_mut(0)
        .set("bark_normal", &Buffer::from(vec![1u8, 2, 3]));
    plant
}

/// A straight limb from `start`, in `count` segments that are numbered from `first_row`. Its radius
/// falls evenly to a half.
pub fn pole(start: Vec3, chord: Vec3, radius: f32, count: usize, first_row: usize) -> Vec<Segment> {
    let share = |joint: usize| joint as f32 / count as f32;
    let segment = |index: usize| Segment {
        start: start + chord * share(index),
        end: start + chord * share(index + 1),
        radius: radius * (1.0 - 0.5 * share(index)),
        parent: if index == 0 {
            -1
        } else {
            (first_row + index) as i32 - 1
        },
    };
    (0..count).map(segment).collect()
}

/// A trunk of 8 m in two segments. Its limbs `1.1`, `1.2` and `1.3` start midway at 1 m, 3 m and
/// 6 m, and reach 3 m toward +X in three segments. Each segment has a leaf at its middle.
pub fn comb() -> Tree {
    let mut segments = pole(Vec3::ZERO, Vec3::Y * 8.0, 0.2, 2, 0);
    for (height, parent) in [(1.0, 0), (3.0, 0), (6.0, 1)] {
        let mut limb = pole(Vec3::Y * height, Vec3::X * 3.0, 0.04, 3, segments.len());
        limb[0].parent = parent;
        segments.extend(limb);
    }
    let leaf = |(parent, segment): (i32, &Segment)| Leaf {
        frame: Frame::new(Quat::IDENTITY, segment.start.midpoint(segment.end), 0.1),
        parent,
        organ: Leaf::LEAF,
    };
    let leaves = (0..).zip(&segments).map(leaf).collect();
    labelled(segments, leaves)
}

/// Plants of up to 60 segments, or none. They have several stems, midway children, gaps, segments
/// without length or thickness, facets, and leaves without a parent.
pub fn any_tree() -> impl Strategy<Value = Tree> {
    (any::<u64>(), 0..60u32).prop_map(|(seed, count)| {
        let mut segments = Vec::new();
        let mut leaves = Vec::new();
        for row in 0..count {
            let seed = Seed(seed).child(row.into());
            let segment = random_segment(&segments, seed);
            leaves.extend(random_leaf(&segment, row as i32, seed.named("leaf")));
            segments.push(segment);
        }
        labelled(segments, leaves)
    })
}

fn random_segment(earlier: &[Segment], seed: Seed) -> Segment {
    let chance = |salt: u64, chance: f32| seed.child(salt).unit() < chance;
    let length = if chance(0, 0.05) {
        0.0
    } else {
        0.1 + 2.0 * seed.child(1).unit()
    };
    let chord = (seed.child(2).direction() + 1.1 * Vec3::Y).normalize() * length;
    if earlier.is_empty() || chance(3, 0.05) {
        let start = seed.in_cube().with_y(0.0) * earlier.len().min(1) as f32;
        return Segment {
            start,
            end: start + chord,
            radius: 0.05 + 0.3 * seed.child(4).unit(),
            parent: -1,
        };
    }

    let parent_row = seed.child(5).below(earlier.len() as u32);
    let parent = &earlier[parent_row as usize];
    let start = match seed.child(6).below(10) {
        0 => parent.end + 0.3 * seed.direction().abs(),
        1..4 => parent.start.lerp(parent.end, 0.1 + 0.8 * seed.unit()),
        _ => parent.end,
    };
    let share = if chance(7, 0.03) {
        0.0
    } else {
        0.4 + 0.6 * seed.child(8).unit()
    };
    Segment {
        start,
        end: start + chord,
        radius: parent.radius * share,
        parent: parent_row as i32,
    }
}

fn random_leaf(segment: &Segment, row: i32, seed: Seed) -> Option<Leaf> {
    let stalk = segment.start.lerp(segment.end, seed.unit());
    let leaf = |parent| Leaf {
        frame: Frame::new(Leaf::rotation_toward(seed.direction(), 0.0), stalk, 0.2),
        parent,
        organ: Leaf::LEAF,
    };
    match seed.child(0).below(10) {
        0 => Some(leaf(-1)),
        1 => Leaf::facet([stalk, stalk + 0.3 * Vec3::X, stalk + 0.1], row),
        2..7 => Some(leaf(row)),
        _ => None,
    }
}

pub fn name_of(plant: &Tree, row: usize) -> String {
    LimbNames::of(&plant.segments, &plant.extras.segments).name(row)
}

/// The segments of the limb with this name.
pub fn limb(plant: &Tree, name: &str) -> Vec<Segment> {
    let rows = (0..plant.segments.len()).filter(|&row| name_of(plant, row) == name);
    rows.map(|row| plant.segments[row]).collect()
}

pub fn root_segments(plant: &Tree) -> Vec<Segment> {
    let roots = RootWood::of(&plant.extras.segments);
    let rows = (0..plant.segments.len()).filter(|&row| roots.contains(row));
    rows.map(|row| plant.segments[row]).collect()
}

#[track_caller]
pub fn assert_near(found: Vec3, expected: Vec3) {
    assert!(found.distance(expected) < 1e-3, "{found} is not {expected}");
}

/// Whether `point` is on the axis of the segment with the index `parent`, if there is one.
fn is_on_parent(plant: &Tree, parent: Option<usize>, point: Vec3) -> bool {
    parent.is_some_and(|parent| {
        let parent = &plant.segments[parent];
        let nearest = parent.start.lerp(parent.end, parent.share_at(point));
        nearest.distance(point) <= 1e-4 * (1.0 + point.length())
    })
}

/// Asserts that `after` is valid, and that whatever is left of `before` has its attributes and its
/// limb's name, and is still on its parent if it was.
pub fn assert_sound(before: &Tree, after: &Tree) {
    after.check().unwrap();
    assert!(after.extras.material(0).picture("bark_normal").is_some());

    let old_rows = rows_by_id(&before.extras.segments.get("id").unwrap());
    let ids = after.extras.segments.get("id").unwrap();
    let pairs: Buffer<[u32; 2]> = after.extras.segments.table().get("pair").unwrap();
    for (row, segment) in after.segments.iter().enumerate() {
        let Some(&old_row) = old_rows.get(&ids[row].to_bits()) else {
            let is_shut = is_on_parent(after, segment.parent_index(), segment.start);
            assert!(
                is_shut || segment.parent < 0,
                "the new segment {row} is loose"
            );
            continue;
        };
        assert_eq!(pairs[row], [ids[row] as u32, 7]);
        assert_eq!(name_of(after, row), name_of(before, old_row));
        let old = &before.segments[old_row];
        if is_on_parent(before, old.parent_index(), old.start) {
            let is_shut = is_on_parent(after, segment.parent_index(), segment.start);
            assert!(is_shut, "the joint of segment {row} has opened");
        }
    }

    let old_rows = rows_by_id(&before.extras.leaves.get("id").unwrap());
    let ids = after.extras.leaves.get("id").unwrap();
    for (leaf, id) in after.leaves.iter().zip(ids.iter()) {
        // A facet's origin may become another of its corners.
        let old = old_rows.get(&id.to_bits()).map(|&row| &before.leaves[row]);
        let was_on = |old: &Leaf| is_on_parent(before, old.parent_index(), old.frame.position);
        if leaf.apex().is_none() && old.is_none_or(was_on) {
            let is_on = is_on_parent(after, leaf.parent_index(), leaf.frame.position);
            assert!(is_on, "the leaf {id} is off its twig");
        }
    }
}

/// The first row with each id, by the id's bits.
fn rows_by_id(ids: &[f32]) -> BTreeMap<u32, usize> {
    let rows = ids.iter().enumerate().rev().filter(|(_, id)| !id.is_nan());
    rows.map(|(row, id)| (id.to_bits(), row)).collect()
}
