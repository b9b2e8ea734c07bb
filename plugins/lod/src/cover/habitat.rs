//! Where each species of a ground cover grows.

use spinney_sdk::data::SpreadRule;
use spinney_sdk::{Error, Result, parameters};

/// The light and the slopes of a species that has no habitat, or whose habitat does not say.
const DEFAULT_LIGHT: [f32; 2] = [0.3, 1.0];
const DEFAULT_SLOPES: [f32; 2] = [0.0, 40.0];
/// Plants vary in size by this share either way.
const SCALE_SPREAD: f32 = 0.3;

parameters! {
    /// The rule for one species. A scene writes it as `Habitat(...)`.
    pub struct Habitat {
        /// The species, by its name in `species`. Without it, the first habitat is for the first species, the
        /// second for the second, and so on.
        name: Option<u32> => species_index(),
        /// Its share of `density` is its weight over the sum of all the species' weights.
        weight: f32 = 1 => range(0, 1e6),
        /// The least and the most light that it grows in, from 0 in the deepest shade to 1 in the open. A closed
        /// canopy lets about 0.1 through. Without it, `(0.3, 1)`.
        light: Option<Vec<f64>> => range(0, 1),
        /// The gentlest and the steepest slope that it grows on. Without it, `(0, 40)`.
        slope: Option<Vec<f64>> => range(0, 90).unit("°"),
        /// 0 spreads it evenly. Toward 1 it keeps to ever fewer patches.
        clustering: f32 = 0 => range(0, 1),
        /// The distance between its patches.
        cluster_size: f32 = 12 => range(0.1, 10_000).unit("m"),
        /// The factor on its plants' size.
        scale: f32 = 1 => range(0.001, 1000),
    }
}

/// A rule for each of `species_count` species, which together have `density` plants on a square metre that suits all.
pub fn rules(habitats: &[Habitat], species_count: usize, density: f32) -> Result<Vec<SpreadRule>> {
    let mut given: Vec<Option<SpreadRule>> = vec![None; species_count];
    for (place, habitat) in habitats.iter().enumerate() {
        let fault =
            |text: &str| Error::new(format!("habitat {} {text}", place + 1)).parameter("habitats");
        let species = habitat.name.map_or(place, |name| name as usize);
        match given.get_mut(species) {
            None => return Err(fault("is for no species").help("add its plant to `species`")),
            Some(Some(_)) => return Err(fault("is for a species that has one already")),
            Some(free) => *free = Some(habitat.rule().map_err(|text| fault(&text))?),
        }
    }

    let mut rules: Vec<SpreadRule> = given.into_iter().map(|rule| rule.unwrap_or(EVEN)).collect();
    let total_weight: f32 = rules.iter().map(|rule| rule.density).sum();
    for rule in &mut rules {
        rule.density = density * (rule.density / total_weight.max(f32::MIN_POSITIVE));
    }
    Ok(rules)
}

/// The rule of a species without a habitat. Its density is its weight.
const EVEN: SpreadRule = SpreadRule {
    density: 1.0,
    scale: 1.0,
    scale_spread: SCALE_SPREAD,
    values: DEFAULT_LIGHT,
    slopes: DEFAULT_SLOPES,
    patch_size: 1.0,
    patchiness: 0.0,
};

impl Habitat {
    /// Its rule, with its weight as the density; or what is wrong with it.
    fn rule(&self) -> std::result::Result<SpreadRule, String> {
        let range = |name: &str, given: &Option<Vec<f64>>, default: [f32; 2]| match given.as_deref()
        {
            None => Ok(default),
            Some(&[low, high]) if low <= high => Ok([low as f32, high as f32]),
            Some(_) => Err(format!(
                "needs two numbers as its `{name}`, the lesser first"
            )),
        };
        Ok(SpreadRule {
            density: self.weight,
            scale: self.scale,
            values: range("light", &self.light, DEFAULT_LIGHT)?,
            slopes: range("slope", &self.slope, DEFAULT_SLOPES)?,
            patch_size: self.cluster_size,
            patchiness: self.clustering,
            ..EVEN
        })
    }
}
