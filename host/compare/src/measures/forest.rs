//! Measures of how varied a forest is.

use super::measure::Measure;
use spinney_engine::Census;
use spinney_sdk::data::Forest;

pub fn measures(forest: &Forest, census: &Census) -> Vec<Measure> {
    let mut uses = forest.reuse();
    uses.retain(|&count| count > 0.0);
    let distinct = 100.0 * census.distinct_trees as f64 / forest.trees.len() as f64;

    let mut measures = vec![
        Measure::new("distinct_trees_percent", distinct),
        Measure::new("mean_reuse", uses.iter().sum::<f64>() / uses.len() as f64),
        Measure::new("most_reuse", uses.iter().copied().fold(0.0, f64::max)),
    ];
    if let Some(distance) = census.nearest_twin {
        measures.push(Measure::new("nearest_twin", distance));
    }
    measures
}
