//! The laws of real stands, which the model is not told.

use super::model::{MAX_TREES, Model, Settings};
use super::node::NATURAL_WINDTHROW;
use super::species::LifeHistory;
use super::stand::Stand;
use super::tree::Tree;
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Parameters, Result, Seed, Serial, Threads};
use std::f32::consts::FRAC_PI_4;

fn plantation(side: f32, planted: f32) -> Settings<'static> {
    Settings {
        size: Vec2::splat(side),
        lives: vec![LifeHistory::default()],
        habitat: None,
        planted,
        seeding: false,
        windthrow: 0.0,
        max_trees: MAX_TREES,
        seed: Seed(7),
    }
}

fn natural(side: f32) -> Settings<'static> {
    Settings {
        seeding: true,
        windthrow: NATURAL_WINDTHROW,
        ..plantation(side, 500.0)
    }
}

/// The trees at each of `ages`.
fn history(settings: Settings, ages: &[u16]) -> Vec<Vec<Tree>> {
    let model = Model::new(settings).unwrap();
    let mut stand = Stand::planted(&model, &Serial).unwrap();
    let trees_at = |&age: &u16| {
        stand.grow_until(age, &Serial).unwrap();
        stand.snapshot().trees.to_vec()
    };
    ages.iter().map(trees_at).collect()
}

fn trees_at(settings: Settings, age: u16) -> Vec<Tree> {
    history(settings, &[age]).remove(0)
}

#[derive(Debug)]
struct Inventory {
    stems_per_hectare: f32,
    /// The quadratic mean, in centimetres.
    diameter: f32,
    /// In square metres a hectare.
    basal_area: f32,
    /// The mean, weighted by basal area.
    height: f32,
}

impl Inventory {
    fn of(trees: &[Tree], side: f32) -> Self {
        let hectares = side * side / 1e4;
        let square = |tree: &Tree| tree.diameter().powi(2);
        let squares: f32 = trees.iter().map(square).sum();
        let weighted_heights: f32 = trees.iter().map(|tree| tree.height * square(tree)).sum();
        Self {
            stems_per_hectare: trees.len() as f32 / hectares,
            diameter: 100.0 * (squares / trees.len() as f32).sqrt(),
            basal_area: FRAC_PI_4 * squares / hectares,
            height: weighted_heights / squares,
        }
    }
}

/// The slope of the least-squares line of the log of the stems over the log of the diameter.
fn reineke_slope(inventories: &[Inventory]) -> f32 {
    let point = |stand: &Inventory| Vec2::new(stand.diameter.ln(), stand.stems_per_hectare.ln());
    let mean = inventories.iter().map(point).sum::<Vec2>() / inventories.len() as f32;
    let offsets = inventories.iter().map(|stand| point(stand) - mean);
    let moments: Vec2 = offsets.map(|offset| offset * offset.x).sum();
    moments.y / moments.x
}

/// The mean distance to the nearest neighbour, over that of random points, with Donnelly's
/// correction for the edge.
fn clark_evans(trees: &[Tree], side: f32) -> f32 {
    let nearest = |tree: &Tree| {
        let distances = trees.iter().map(|other| other.place.distance(tree.place));
        distances
            .filter(|&distance| distance > 0.0)
            .fold(f32::MAX, f32::min)
    };
    let count = trees.len() as f32;
    let expected = 0.5 * side / count.sqrt() + (0.0514 + 0.041 / count.sqrt()) * 4.0 * side / count;
    trees.iter().map(nearest).sum::<f32>() / count / expected
}

const SIDE: f32 = 200.0;
/// Ages at which a stand planted at 2,000 a hectare or more has closed.
const CLOSED: [u16; 6] = [30, 40, 55, 70, 90, 120];

fn inventories(settings: Settings, ages: &[u16]) -> Vec<Inventory> {
    let side = settings.size.x;
    let history = history(settings, ages);
    history
        .iter()
        .map(|trees| Inventory::of(trees, side))
        .collect()
}

#[test]
fn dense_plantations_thin_along_one_line_with_reinekes_slope() {
    let mut all = Vec::new();
    for planted in [2000.0, 4000.0, 8000.0] {
        let stands = inventories(plantation(SIDE, planted), &CLOSED);
        let slope = reineke_slope(&stands);
        assert!((-1.9..-1.4).contains(&slope), "{planted}: {slope}");
        all.extend(stands);
    }

    let slope = reineke_slope(&all);
    let level = |stand: &Inventory| stand.stems_per_hectare * (25.0 / stand.diameter).powf(slope);
    let mean_level = all.iter().map(level).sum::<f32>() / all.len() as f32;
    for stand in &all {
        assert!((level(stand) / mean_level - 1.0).abs() < 0.12, "{stand:?}");
    }
    // Measured stands have from 400 to 1,000 stems a hectare at 25 cm.
    assert!((400.0..1000.0).contains(&mean_level), "{mean_level}");
}

#[test]
fn it_is_shade_that_thins_a_stand() {
    let survivors = |planted: f32, shade_tolerance: f32| {
        let mut settings = plantation(SIDE, planted);
        settings.lives[0].shade_tolerance = shade_tolerance;
        inventories(settings, &[50])[0].stems_per_hectare / planted
    };
    assert!(survivors(50.0, 0.5) > 0.9);
    assert!(survivors(4000.0, 0.5) < 0.3);
    assert!(survivors(4000.0, 0.9) > 1.3 * survivors(4000.0, 0.1));
}

#[test]
fn a_plantation_is_like_wiedemanns_table_for_scots_pine() {
    // His stands were thinned, so they have fewer stems for their diameter.
    let table = [
        (30, 12.2, 11.8, 28.1),
        (60, 21.6, 23.8, 33.0),
        (100, 28.0, 35.3, 33.8),
    ];
    for (age, height, diameter, basal_area) in table {
        let stand = &inventories(plantation(SIDE, 4000.0), &[age])[0];
        let ratios = [
            stand.height / height,
            stand.diameter / diameter,
            stand.basal_area / basal_area,
        ];
        assert!(
            ratios.iter().all(|ratio| (0.75..1.3).contains(ratio)),
            "{age}: {stand:?}"
        );
    }
}

#[test]
fn trees_are_more_slender_in_a_stand_than_in_the_open() {
    let slenderness = |planted: f32| {
        let stand = &inventories(plantation(SIDE, planted), &[40])[0];
        100.0 * stand.height / stand.diameter
    };
    assert!(slenderness(4000.0) > 1.25 * slenderness(50.0));
}

#[test]
fn in_an_old_stand_small_trees_cluster_and_large_ones_do_not() {
    let side = 400.0;
    for mut trees in history(natural(side), &[100, 150, 300]) {
        trees.sort_by(|a, b| a.diameter().total_cmp(&b.diameter()));
        let third = trees.len() / 3;
        let smallest = clark_evans(&trees[..third], side);
        let largest = clark_evans(&trees[2 * third..], side);
        assert!(
            smallest < 0.9 && (0.9..1.3).contains(&largest),
            "{smallest}, {largest}"
        );

        let stand = Inventory::of(&trees, side);
        assert!(
            (250.0..650.0).contains(&stand.stems_per_hectare),
            "{stand:?}"
        );
        assert!((20.0..40.0).contains(&stand.basal_area), "{stand:?}");
    }
}

#[test]
fn a_shade_tolerant_species_succeeds_a_pioneer() {
    let pioneer = LifeHistory {
        growth_rate: 0.9,
        lifespan: 90.0,
        shade_tolerance: 0.05,
        ..LifeHistory::default()
    };
    let tolerant = LifeHistory {
        growth_rate: 0.4,
        shade_tolerance: 0.9,
        ..LifeHistory::default()
    };
    let model = Model::new(Settings {
        lives: vec![pioneer, tolerant],
        ..natural(SIDE)
    })
    .unwrap();

    // Without a habitat the founders are of any species, so every other one is made a pioneer.
    let mut snapshot = Stand::planted(&model, &Serial).unwrap().snapshot();
    let mut founders = snapshot.trees.to_vec();
    for (tree, kind) in founders.iter_mut().zip([0, 1].into_iter().cycle()) {
        tree.kind = kind;
    }
    snapshot.trees = founders.into();
    let mut stand = Stand::resumed(&model, &snapshot, &Serial).unwrap();
    let mut share_of_pioneers = |age: u16| {
        stand.grow_until(age, &Serial).unwrap();
        let trees = stand.snapshot().trees;
        let pioneers: Vec<Tree> = trees
            .iter()
            .copied()
            .filter(|tree| tree.kind == 0)
            .collect();
        Inventory::of(&pioneers, SIDE).basal_area / Inventory::of(&trees, SIDE).basal_area
    };
    assert!(share_of_pioneers(30) > 0.7);
    assert!(share_of_pioneers(250) < 0.3);
}

#[test]
fn no_border_between_plots_shows() {
    let settings = natural(2400.0);
    let plots = Model::new(natural(2400.0)).unwrap().plots;
    assert_eq!(plots.counts, [4, 4]);
    let trees = trees_at(settings, 90);

    // Bands of 4 m along the inner borders, against bands that are elsewhere.
    let band = |shift: f32| {
        let is_in_band = |tree: &&Tree| {
            let from_border = |border: f32| (tree.place - border - shift).abs().min_element();
            [-600.0, 0.0, 600.0]
                .into_iter()
                .any(|border| from_border(border) < 2.0)
        };
        Inventory::of(
            &trees
                .iter()
                .filter(is_in_band)
                .copied()
                .collect::<Vec<Tree>>(),
            SIDE,
        )
    };
    let on_border = band(0.0);
    let elsewhere = [40.0, 80.0, 120.0, 160.0].map(band);
    let ratio = |figure: fn(&Inventory) -> f32| {
        4.0 * figure(&on_border) / elsewhere.iter().map(figure).sum::<f32>()
    };
    assert!((ratio(|stand| stand.stems_per_hectare) - 1.0).abs() < 0.08);
    assert!((ratio(|stand| stand.basal_area) - 1.0).abs() < 0.08);
}

/// Runs each loop from its last index to its first.
struct Backward;

impl Threads for Backward {
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> Result<()> {
        (0..count).rev().for_each(task);
        Ok(())
    }
}

#[test]
fn neither_the_order_of_the_plots_nor_a_pause_changes_the_stand() {
    let model = Model::new(natural(950.0)).unwrap();
    let mut stand = Stand::planted(&model, &Backward).unwrap();
    stand.grow_until(45, &Backward).unwrap();
    let mut resumed = Stand::resumed(&model, &stand.snapshot(), &Backward).unwrap();
    resumed.grow_until(60, &Backward).unwrap();
    assert_eq!(*resumed.snapshot().trees, trees_at(natural(950.0), 60));
}

#[test]
fn a_stand_that_outgrows_the_limit_is_an_error() {
    let model = Model::new(Settings {
        planted: 20.0,
        max_trees: 300,
        ..natural(SIDE)
    })
    .unwrap();
    let mut stand = Stand::planted(&model, &Serial).unwrap();
    let error = stand.grow_until(200, &Serial).unwrap_err();
    assert!(error.message.contains("the limit is 300"), "{error}");
}

#[test]
fn a_stand_without_species_has_the_defaults_of_a_species() {
    let life = LifeHistory::default();
    let defaults = LifeHistory::declarations().into_iter();
    let declared: Vec<f32> = defaults
        .map(|field| field.default.parse().unwrap())
        .collect();
    let own = [
        life.height,
        life.growth_rate,
        life.lifespan,
        life.shade_tolerance,
        life.seed_distance,
        life.crown_width,
    ];
    assert_eq!(declared, own);
}
