use super::plants::*;
use crate::roots::{RootSettings, add_roots};
use proptest::prelude::*;
use spinney_sdk::data::{Section, Segment};
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use spinney_sdk::modify::{RootWood, Taper, Topology};
use spinney_sdk::{Buffer, Seed};

const USUAL: RootSettings = RootSettings {
    flare: 0.6,
    flare_height: 1.5,
    count: 5,
    buttress: 0.25,
    spread: 2.5,
    thickness: 1.0,
    wander: 22.0,
    forks: 1.2,
    slope: 35.0,
};

pub fn rooted(plant: &Tree) -> Tree {
    let mut plant = plant.clone();
    add_roots(&mut plant, &USUAL, Seed(1));
    plant
}

/// A stem that stands away from the origin, where a slope is lower.
pub fn rooted_stem_apart() -> Tree {
    let stem = pole(Vec3::X * 2.0, Vec3::Y * 3.0, 0.05, 3, 0);
    rooted(&labelled(stem, Vec::new()))
}

/// Asserts that every end of root wood is wholly below ground that falls at `slope` degrees from the
/// origin, in whichever direction.
pub fn assert_buried(plant: &Tree, slope: f32) {
    let roots = RootWood::of(&plant.extras.segments);
    let topology = Topology::of(&plant.segments);
    let taper = Taper::of(plant);
    let ground =
        |point: Vec3, radius: f32| -slope.to_radians().tan() * (point.xz().length() + radius);
    for (row, segment) in plant.segments.iter().enumerate() {
        if roots.contains(row) && segment.parent < 0 {
            let widest = segment.radius * (1.0 + taper.section(row).lobe_depths[0]);
            assert!(
                segment.start.y < ground(segment.start, widest),
                "a trunk hangs"
            );
        }
        if roots.contains(row) && topology.children(row).is_empty() {
            let radius = taper.end_radius(row);
            assert!(
                segment.end.y + radius < ground(segment.end, radius),
                "a root hangs"
            );
        }
    }
}

fn trunk(count: usize) -> Tree {
    let mut segments = pole(Vec3::ZERO, Vec3::Y * 10.0, 0.3, count + 1, 0);
    // The last segment is a tip, whose taper depends on its length.
    let top = segments[count].start;
    for segment in &mut segments {
        segment.start *= 10.0 / top.y;
        segment.end *= 10.0 / top.y;
        segment.radius = 0.3 - 0.01 * segment.start.y;
    }
    labelled(segments, Vec::new())
}

/// The mean radius and the lobes' depth of an upright trunk at this height.
fn profile(plant: &Tree, height: f32) -> [f32; 2] {
    let holds = |segment: &Segment| segment.end.y > height;
    let row = plant.segments.iter().position(holds).unwrap();
    let share = plant.segments[row].share_at(Vec3::Y * height);
    let taper = Taper::of(plant);
    let section = taper.section(row);
    let [start, end] = section.lobe_depths;
    [
        taper.radius(row, share),
        end + (start - end) * section.flare_left(share),
    ]
}

#[test]
fn one_long_segment_gets_the_same_foot_as_many_short_ones() {
    let [long, short] = [1, 200].map(|count| rooted(&trunk(count)));
    for height in [0.0, 0.1, 0.3, 0.6, 1.0, 2.0, 5.0] {
        let [a, b] = [&long, &short].map(|plant| profile(plant, height));
        assert!(
            (a[0] - b[0]).abs() < 0.004 && (a[1] - b[1]).abs() < 0.004,
            "{a:?}, {b:?} at {height}"
        );
    }
    let [radius, depth] = profile(&long, 0.0);
    assert!((radius - 1.6 * 0.291).abs() < 0.002, "{radius}");
    assert_eq!(depth, 0.25);
    assert!((profile(&long, 5.0)[0] - 0.25).abs() < 1e-3);
}

#[test]
fn a_flare_that_the_trunk_has_is_not_added_again() {
    let mut flared = trunk(2);
    let mut segments = flared.segments.to_vec();
    segments[0].radius = 0.6;
    flared.segments = segments.into();
    let mut sections = vec![Section::default(); 3];
    sections[0].flare = 0.5;
    sections[0].flare_length = 0.06;
    for section in &mut sections {
        section.lobes = 3;
        section.lobe_depths = [0.1; 2];
    }
    flared
        .extras
        .segments
        .set_column(Section::COLUMN, &Buffer::from(sections));

    let plant = rooted(&flared);
    assert_eq!(profile(&plant, 0.0), [0.6, 0.25]);
    assert!((profile(&plant, 7.0)[1] - 0.1).abs() < 1e-6);
    // Lobes of two counts would not meet at a joint.
    let sections = Section::column(&plant.extras.segments);
    assert!(sections[..5].iter().all(|section| section.lobes == 5));
}

#[test]
fn a_root_runs_out_of_each_buttress_and_is_numbered_after_the_limbs() {
    let plant = rooted(&comb());
    assert_eq!(plant.segments[0].end, Vec3::ZERO);
    assert_eq!(
        [plant.segments[0].parent, plant.segments[1].parent],
        [-1, 0]
    );

    let directions = Section::column(&plant.extras.segments)[1].lobe_directions();
    assert_eq!(directions.len(), 5);
    for (number, direction) in (1001..).zip(directions) {
        let root = limb(&plant, &format!("1.{number}"));
        assert_near(root[0].end.with_y(0.0).normalize(), direction);
        assert!(root.is_sorted_by(|a, b| a.radius >= b.radius));
    }
}

#[test]
fn roots_take_the_next_thousand_on_a_trunk_with_more_than_a_thousand_limbs() {
    let mut segments = pole(Vec3::ZERO, Vec3::Y * 20.0, 0.3, 1, 0);
    for index in 0..1200 {
        let limb = pole(Vec3::Y * (2.0 + 0.01 * index as f32), Vec3::X, 0.01, 1, 0)[0];
        segments.push(Segment { parent: 0, ..limb });
    }
    let plant = rooted(&labelled(segments, Vec::new()));
    assert_eq!(name_of(&plant, 1202), "1.1200");
    assert_eq!(name_of(&plant, 1203), "1.2001");
}

#[test]
fn a_clump_shares_its_surface_roots_and_a_stem_apart_has_its_own() {
    let mut segments = pole(Vec3::ZERO, Vec3::new(1.0, 3.0, 0.0), 0.08, 1, 0);
    segments.extend(pole(Vec3::ZERO, Vec3::new(-1.0, 3.0, 0.0), 0.1, 1, 0));
    segments.extend(pole(Vec3::X * 2.0, Vec3::Y * 3.0, 0.05, 1, 0));
    segments.extend(pole(Vec3::Y * 5.0, Vec3::Y, 0.05, 1, 0));
    let plant = rooted(&labelled(segments, Vec::new()));

    let has_roots = |stem: u32| !limb(&plant, &format!("{stem}.1001")).is_empty();
    assert_eq!([1, 2, 3, 4].map(has_roots), [false, true, true, false]);
    let is_buried = |stem: u32| limb(&plant, &stem.to_string())[0].start.y < 0.0;
    assert_eq!([1, 2, 3, 4].map(is_buried), [true, true, true, false]);
}

#[test]
fn roots_show_on_level_ground_and_stay_near_a_slope() {
    const TRUNK_RADIUS: f32 = 0.3;

    let plant = rooted(&trunk(10));
    let gradient = USUAL.slope.to_radians().tan();
    for number in 1001..=1005 {
        let root = limb(&plant, &format!("1.{number}"));
        let shows = |segment: &&Segment| segment.end.y + segment.radius > 0.0;
        let last_shown = root.iter().rfind(shows).unwrap();
        assert!(last_shown.end.xz().length() > 2.2 * TRUNK_RADIUS);

        let clearance = |segment: &Segment| segment.end.y + gradient * segment.end.xz().length();
        let highest = root.iter().map(clearance).fold(0.0, f32::max);
        assert!(highest < 2.7 * TRUNK_RADIUS, "{highest}");
    }
}

#[test]
fn a_plant_gets_roots_only_once() {
    let once = rooted(&comb());
    assert_eq!(*rooted(&once).segments, *once.segments);
}

prop_compose! {
    fn any_settings()(
        flare in 0.0..=3f32, flare_height in 0.2..=10f32, count in 0..=16u32, buttress in 0.0..=0.6f32,
        spread in prop_oneof![Just(0.0), 0.0..=30f32], thickness in 0.1..=1.5f32, wander in 0.0..=45f32,
        forks in 0.0..=4f32, slope in 0.0..=55f32,
    ) -> RootSettings {
        RootSettings { flare, flare_height, count, buttress, spread, thickness, wander, forks, slope }
    }
}

proptest! {
    #![proptest_config(quick())]

    #[test]
    fn nothing_hangs_in_the_air_on_a_slope(before in any_tree(), settings in any_settings(), seed: u64) {
        let mut plant = before.clone();
        let stem_count = add_roots(&mut plant, &settings, Seed(seed));
        assert_sound(&before, &plant);
        assert_buried(&plant, settings.slope);
        prop_assert_eq!(stem_count, before.segments.iter().filter(|segment| segment.parent < 0).count());
        prop_assert_eq!(plant.leaves.len(), before.leaves.len());
    }
}
