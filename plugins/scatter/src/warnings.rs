//! Tells the user when a rule leaves a species without any site.

use crate::habitat::{Habitat, Niche, probes};
use spinney_sdk::data::Sites;
use spinney_sdk::{Context, Error, Threads};

/// If a rule allows less than this share of the ground, that and not chance is why its species has
/// no site.
const TINY_SHARE: f32 = 0.01;
/// Among this many sites, chance would not leave a species out.
const MANY_SITES: usize = 1000;

/// Warns of each species that is in none of `results`. There are no results if scattering has
/// failed.
pub fn warn_of_missing_species(habitat: &Habitat, results: &[&Sites], cx: &Context) {
    if cx.check_cancelled().is_err() {
        return;
    }
    let most_sites = results.iter().map(|sites| sites.sites.len()).max();
    if habitat.niches.is_empty() && habitat.density_map.is_some() && most_sites == Some(0) {
        let warning = Error::new("nothing grows: `density_map` leaves no room for a tree")
            .help("trees grow where the map is white")
            .parameter("density_map");
        cx.warn(&warning);
    }

    for (index, niche) in (0..).zip(&habitat.niches) {
        let mut lists = results.iter().filter_map(|sites| sites.species.as_ref());
        if lists.any(|species| species.contains(&niche.species)) {
            continue;
        }
        let is_mistake = match most_sites {
            Some(0) => true,
            // A weight of 0 turns a species off, or keeps it for the brush.
            _ if niche.weight == 0.0 => false,
            Some(MANY_SITES..) => true,
            Some(_) => habitat.usable_share(niche) < TINY_SHARE,
            None => habitat.usable_share(niche) == 0.0,
        };
        if is_mistake {
            cx.warn(&grows_nowhere(habitat, index, niche));
        }
    }
}

/// Tells of each species that a simulated stand lacks: it has no ground, or it has died out.
pub fn warn_of_lost_species(habitat: &Habitat, sites: &Sites, cx: &Context) {
    let present = sites.species.as_deref().unwrap_or_default();
    for (index, niche) in (0..).zip(&habitat.niches) {
        if niche.weight == 0.0 || present.contains(&niche.species) {
            continue;
        }
        if habitat.usable_share(niche) < TINY_SHARE {
            cx.warn(&grows_nowhere(habitat, index, niche));
        } else {
            let note = Error::new(format!(
                "no tree of species {index}, counted from 0, is left"
            ))
            .help("raise its `weight`, `lifespan` or `shade_tolerance`, or `windthrow`")
            .parameter("species");
            cx.note(&note);
        }
    }
}

/// The warning for a species with no site, with what the ground offers.
fn grows_nowhere(habitat: &Habitat, index: u16, niche: &Niche) -> Error {
    let (lowest, highest) = habitat.terrain.height_range();
    let mut message = format!(
        "species {index} grows nowhere: the ground spans {}..{} m",
        tenths(lowest),
        tenths(highest)
    );
    if niche.slope.is_some() {
        let slopes: Vec<f32> = probes(habitat.terrain)
            .map(|place| habitat.slope(place))
            .collect();
        let gentlest = slopes.iter().copied().fold(f32::MAX, f32::min);
        let steepest = slopes.iter().copied().fold(0.0, f32::max);
        message += &format!(
            ", with slopes of {}..{}°",
            tenths(gentlest),
            tenths(steepest)
        );
    }

    let suspects = suspect_parameters(habitat, niche).join(" and ");
    let help = format!("check its {suspects}; species are counted from 0");
    Error::new(message).help(help).parameter("species")
}

/// The parameters that may have kept a species out.
fn suspect_parameters(habitat: &Habitat, niche: &Niche) -> Vec<&'static str> {
    let mut suspects = Vec::new();
    if niche.altitude.is_some() {
        suspects.push("`altitude`");
    }
    if niche.slope.is_some() {
        suspects.push("`slope`");
    }
    if niche.density_map.is_some() || habitat.density_map.is_some() {
        suspects.push("`density_map`");
    }
    if niche.weight == 0.0 || habitat.usable_share(niche) >= TINY_SHARE {
        suspects.push("`weight`");
    }
    suspects
}

/// `number` to one decimal. Adding 0 turns -0 into 0.
fn tenths(number: f32) -> f32 {
    (10.0 * number).round() / 10.0 + 0.0
}
