//! Compares the trees of Arbaro's species with what Arbaro makes of them.

use crate::support::tree;
use spinney_parametric::{Tree, arbaro};
use spinney_sdk::data::Segment;
use spinney_sdk::glam::{Vec3, Vec3Swizzles};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

/// A mean passes if it is within the larger of this share and so many standard errors.
const TOLERANCE: f64 = 0.03;
const STANDARD_ERRORS: f64 = 3.0;
/// The rows of `EXPECTED.tsv` that say nothing of a tree.
const NOT_MEASURED: [&str; 2] = ["cpu_ms", "scale_m"];

struct Sample {
    count: f64,
    mean: f64,
    deviation: f64,
}

impl Sample {
    fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self {
            count,
            mean,
            deviation: (squares / (count - 1.0)).sqrt(),
        }
    }

    fn standard_error(&self) -> f64 {
        self.deviation / self.count.sqrt()
    }
}

fn read(name: &str) -> String {
    let corpus = std::env::var_os("SPINNEY_CORPUS").expect("SPINNEY_CORPUS is not set");
    std::fs::read_to_string(PathBuf::from(corpus).join("arbaro").join(name)).unwrap()
}

/// Arbaro's figures, by species and quantity.
fn expected() -> BTreeMap<String, BTreeMap<String, Sample>> {
    let mut all: BTreeMap<String, BTreeMap<String, Sample>> = BTreeMap::new();
    for line in read("EXPECTED.tsv").lines().skip(1) {
        let cells: Vec<&str> = line.split('\t').collect();
        let sample = Sample {
            count: cells[2].parse().unwrap(),
            mean: cells[3].parse().unwrap(),
            deviation: cells[4].parse().unwrap(),
        };
        if !NOT_MEASURED.contains(&cells[1]) {
            let species = all.entry(cells[0].to_owned()).or_default();
            species.insert(cells[1].to_owned(), sample);
        }
    }
    all
}

/// A tree's figures under the names of `EXPECTED.tsv`, where Z is up.
fn measure(tree: &Tree) -> BTreeMap<String, f64> {
    let segments = &tree.plant.segments;
    let ends = || {
        segments
            .iter()
            .flat_map(|segment| [segment.start, segment.end])
    };
    let (min, max) = spinney_sdk::data::bounds(ends());
    let radius = |point: Vec3| point.xz().length();
    let integral = |value: &dyn Fn(Vec3) -> f32| -> f64 {
        let weighted =
            |segment: &Segment| segment.length() * value(segment.start.midpoint(segment.end));
        segments.iter().map(weighted).map(f64::from).sum()
    };
    let length = integral(&|_| 1.0);

    let mut figures = BTreeMap::new();
    for (name, value) in [
        ("segments", segments.len() as f64),
        ("leaves", tree.plant.leaves.len() as f64),
        ("height_m", max.y.into()),
        ("zmin_m", min.y.into()),
        ("width_m", ((max - min).xz().element_sum() / 2.0).into()),
        (
            "max_radius_m",
            ends().map(radius).fold(0.0, f32::max).into(),
        ),
        ("trunk_base_radius_m", segments[0].radius.into()),
        ("len_total_m", length),
        ("wood_mean_z_m", integral(&|point| point.y) / length),
        ("wood_mean_r_m", integral(&radius) / length),
    ] {
        figures.insert(name.to_owned(), value);
    }
    for (level, totals) in tree.levels.iter().enumerate() {
        figures.insert(format!("stems{level}"), totals.stems.into());
        figures.insert(format!("clones{level}"), totals.clones.into());
        figures.insert(format!("len{level}_m"), totals.length);
    }
    figures
}

/// Checks every mean over these seeds. The standard error is that of the difference of two means.
fn compare(seeds: Range<u64>) {
    let expected = expected();
    assert_eq!(expected.len(), 8);

    let mut misses = Vec::new();
    for (species, quantities) in expected {
        let name = format!("{species}.xml");
        let mut model = arbaro::read(&name, &read(&name)).unwrap().model;
        model.set("scale_variation", 0.0).unwrap();
        let trees = seeds.clone().map(|seed| measure(&tree(&model, seed)));
        let trees: Vec<_> = trees.collect();

        for (quantity, theirs) in quantities {
            let values: Vec<f64> = trees.iter().map(|figures| figures[&quantity]).collect();
            let ours = Sample::of(&values);
            let standard_error = ours.standard_error().hypot(theirs.standard_error());
            let allowed = (TOLERANCE * theirs.mean.abs()).max(STANDARD_ERRORS * standard_error);
            let line = format!(
                "{species} {quantity}: {:.4} ± {:.4}, and Arbaro has {} ± {}",
                ours.mean, ours.deviation, theirs.mean, theirs.deviation
            );
            println!("{line}");
            if (ours.mean - theirs.mean).abs() > allowed {
                misses.push(line);
            }
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
#[cfg_attr(not(corpus), ignore = "skipped: SPINNEY_CORPUS is not set")]
fn ten_seeds_give_arbaros_means() {
    compare(0..10);
}

#[test]
#[cfg_attr(not(corpus), ignore = "skipped: SPINNEY_CORPUS is not set")]
fn a_hundred_other_seeds_give_arbaros_means() {
    compare(100..200);
}
