//! Trees on open ground.

use super::{THICKNESS, height, wood};
use crate::wood::Wood;
use crate::{Habit, Surroundings, Tree};
use spinney_sdk::data::Segment;
use spinney_sdk::{Error, Result, Seed, Serial, Threads};
use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};

fn open_grown(habit: &Habit, cycles: f32, seed: u64) -> Vec<Segment> {
    wood(habit, &Surroundings::default(), cycles, seed)
}

fn without_shedding() -> Habit {
    Habit {
        shedding: 0.0,
        bare_trunk: Some(0.0),
        ..Habit::default()
    }
}

/// The radius of each segment, by the bits of its ends.
fn radii_by_place(wood: &[Segment]) -> HashMap<[[u32; 3]; 2], f32> {
    let place = |segment: &Segment| {
        [segment.start, segment.end].map(|end| end.to_array().map(f32::to_bits))
    };
    wood.iter()
        .map(|segment| (place(segment), segment.radius))
        .collect()
}

#[test]
fn strong_apical_control_makes_a_tree_about_twice_as_tall_as_none() {
    let mean_height = |apical_control| {
        let habit = Habit {
            apical_control,
            apical_decline: 0.0,
            leader_shoot: 16.0,
            side_shoot: 16.0,
            ..without_shedding()
        };
        (0..4)
            .map(|seed| height(&open_grown(&habit, 16.0, seed)))
            .sum::<f32>()
            / 4.0
    };
    let ratio = mean_height(0.54) / mean_height(0.5);
    assert!((1.6..2.6).contains(&ratio), "{ratio}");
}

#[test]
fn without_shedding_an_older_tree_has_all_the_wood_of_a_younger_one() {
    let ages = [0.0, 0.5, 1.0, 7.0, 7.3, 7.8, 8.0, 15.0];
    let trees = ages.map(|age| radii_by_place(&open_grown(&without_shedding(), age, 1)));
    for pair in trees.windows(2) {
        for (place, radius) in &pair[0] {
            assert!(pair[1][place] >= *radius);
        }
    }
    let counts = trees.map(|tree| tree.len());
    assert_eq!(counts[0], 1);
    assert!(counts[2..].is_sorted_by(|a, b| a < b), "{counts:?}");
}

#[test]
fn shedding_thins_no_wood_that_stays() {
    let habit = Habit::default();
    let younger = radii_by_place(&open_grown(&habit, 19.0, 1));
    let older = radii_by_place(&open_grown(&habit, 20.0, 1));
    let mut kept_count = 0;
    for (place, radius) in &younger {
        if let Some(later_radius) = older.get(place) {
            assert!(later_radius >= radius);
            kept_count += 1;
        }
    }
    let kept_share = kept_count as f32 / younger.len() as f32;
    assert!((0.7..0.99).contains(&kept_share), "{kept_share}");
}

#[test]
fn a_fork_has_the_cross_section_of_its_children_together() {
    let wood = open_grown(&without_shedding(), 14.0, 2);
    let mut child_areas = vec![0.0; wood.len()];
    for segment in &wood[1..] {
        child_areas[segment.parent as usize] += segment.radius.powi(2);
    }
    let twig_area = THICKNESS.twig_radius.powi(2);
    for (segment, child_area) in wood.iter().zip(child_areas) {
        // A terminal bud has a pipe, though it has no segment yet.
        let bud_pipes = (segment.radius.powi(2) - child_area) / twig_area;
        assert!(
            bud_pipes.abs() < 0.01 || (bud_pipes - 1.0).abs() < 0.01,
            "{bud_pipes}"
        );
    }
    assert!(wood[0].radius > 10.0 * THICKNESS.twig_radius);
}

#[test]
fn the_default_tree_has_a_bare_trunk_and_a_real_size() {
    for seed in 0..4 {
        let wood = open_grown(&Habit::default(), 30.0, seed);
        assert!((12.0..18.0).contains(&height(&wood)), "{}", height(&wood));
        let low_wood = wood.iter().filter(|segment| segment.end.y < 1.8);
        let on_trunk = |segment: &Segment| segment.radius > 0.9 * wood[0].radius;
        assert!(low_wood.copied().all(|segment| on_trunk(&segment)));
    }
}

/// Runs each task on a thread of its own, the last first.
struct ThreadPerTask;

impl Threads for ThreadPerTask {
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> Result<()> {
        std::thread::scope(|scope| {
            for index in (0..count).rev() {
                scope.spawn(move || task(index));
            }
        });
        Ok(())
    }
}

#[test]
fn threads_do_not_change_the_tree() {
    let habit = Habit::default();
    let surroundings = Surroundings::default();
    let tree = Tree::grow(&habit, &surroundings, 28, Seed(5), &ThreadPerTask).unwrap();
    assert!(Wood::of(&tree, 1.0, &THICKNESS).segments == open_grown(&habit, 28.0, 5));
}

#[test]
fn growth_that_runs_away_stops_at_the_limit() {
    let habit = Habit {
        vigor: 8.0,
        shadow: 0.02,
        side_shoot: 8.0,
        ..without_shedding()
    };
    let surroundings = Surroundings::default();
    let error = Tree::grow(&habit, &surroundings, 1000, Seed(0), &Serial)
        .err()
        .unwrap();
    assert!(error.message.contains("2000000 metamers"), "{error}");
    assert_eq!(error.parameter, "years");
}

/// Is cancelled from its tenth check on.
#[derive(Default)]
struct Impatient {
    checks: AtomicUsize,
}

impl Threads for Impatient {
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> Result<()> {
        Serial.each(count, task)
    }

    fn check_cancelled(&self) -> Result<()> {
        match self.checks.fetch_add(1, Ordering::Relaxed) {
            0..9 => Ok(()),
            _ => Err(Error::stopped()),
        }
    }
}

#[test]
fn growth_can_be_cancelled() {
    let habit = Habit::default();
    let surroundings = Surroundings::default();
    let result = Tree::grow(&habit, &surroundings, 30, Seed(0), &Impatient::default());
    assert_eq!(result.err(), Some(Error::stopped()));
}
