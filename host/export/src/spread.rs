//! The plants of a spread, listed one by one.

use crate::ground::Region;
use spinney_engine::{Diagnostic, grouped};
use spinney_sdk::data::{Drawable, Forest, Spread, Terrain, WithExtras};
use spinney_sdk::glam::Vec2;

/// The most plants that a spread may have room for in what is exported.
const MAX_PLANTS: f32 = 2e6;

/// The warning for a spread that has too many.
pub fn left_out() -> Diagnostic {
    let limit = grouped(MAX_PLANTS as u64);
    let message =
        format!("the ground cover is left out, since it may have more than {limit} plants");
    Diagnostic::warning(message).help("export tiles with `--region`")
}

/// The layer's forest, with the plants of its `spread` in `region` after its samples. The samples stay, so that every
/// region has the same variants. The cells are not filled in. It gives nothing if there may be more than `MAX_PLANTS`.
pub fn plants(
    layer: &WithExtras<Drawable>,
    spread: &Spread,
    terrain: &Terrain,
    region: Option<Region>,
) -> Option<WithExtras<Forest>> {
    let mut min = -terrain.size / 2.0;
    let mut max = terrain.size / 2.0;
    if let Some(region) = region {
        min = min.max(region.min);
        max = max.min(region.max);
    }
    let density: f32 = spread.rules.iter().map(|rule| rule.density).sum();
    if density * (max - min).max(Vec2::ZERO).element_product() > MAX_PLANTS {
        return None;
    }

    let mut sites = layer.forest.sites.sites.to_vec();
    let mut species_of_sites = layer.forest.sites.species.as_deref()?.to_vec();
    let mut trees = layer.forest.trees.to_vec();
    for (species, samples) in layer.forest.samples(Spread::MAX_SAMPLES).iter().enumerate() {
        let tiles = spread
            .tiles(species, min, max)
            .filter(|_| !samples.is_empty());
        for site in tiles.flat_map(|tile| spread.sites(tile, terrain, &layer.extras.bare, |_| true))
        {
            sites.push(site);
            species_of_sites.push(species as u16);
            trees.push(layer.forest.trees[samples[Spread::sample_for(&site, samples.len())]]);
        }
    }

    let mut forest = WithExtras::from_parts(layer.forest.clone(), layer.extras.clone());
    forest.sites.sites = sites.into();
    forest.sites.species = Some(species_of_sites.into());
    forest.trees = trees.into();
    forest.extras.sites = Default::default();
    Some(forest)
}
