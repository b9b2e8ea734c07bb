//! Puts back the attributes and materials that a plugin has dropped because it does not know them.
//!
//! Such a plugin reads its input into a plain struct, and writes a plain struct. Where the rows of its output still
//! correspond to those of an input, the host copies the input's extra columns across.

use super::correspondence::{same_leaves, same_segments, same_sites};
use spinney_sdk::data::{
    Attributes, AttributesBuilder, Drawable, Extras, Forest, Hero, Leaf, Look, Parts, Plant,
    Segment, Sites,
};
use spinney_sdk::{Buffer, Data, Field, Table, abi, bytemuck};
use std::collections::{BTreeMap, HashMap};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// The plants that a node has had grown during one call.
#[derive(Default)]
pub struct GrownPlants {
    /// A plant of each species that was asked for.
    samples: BTreeMap<u32, Table>,
    /// The extras of each whole plant that has attributes, by a hash of its geometry.
    by_geometry: HashMap<u64, Extras>,
}

impl GrownPlants {
    /// Notes a plant or a hero, which has been checked.
    pub fn add(&mut self, species: u32, table: &Table, extras: &Extras) {
        self.samples.entry(species).or_insert_with(|| table.clone());
        if has_geometry_attributes(extras)
            && let Ok(plant) = Plant::from_table(table)
        {
            let hash = geometry_hash(&plant.segments, &plant.leaves);
            self.by_geometry.insert(hash, extras.clone());
        }
    }
}

/// Adds to `table` the extras that it lacks, from the node's `inputs` and its `grown` plants. Returns the names of those
/// that could not be put back.
///
/// `table` has not been checked yet. If it is not even well formed, it is left for the check to refuse.
pub fn restore(table: &mut Table, inputs: &[Table], grown: &GrownPlants) -> Vec<String> {
    restore_bare_ground(table, inputs);
    if table.has(abi::COMPLETE_COLUMN) {
        table
            .columns
            .retain(|column| column.name != abi::COMPLETE_COLUMN);
        return Vec::new();
    }
    restore_layers(table, inputs);

    let has_extras = |table: &&Table| Extras::of(table).is_ok_and(|extras| !extras.is_empty());
    if !inputs
        .iter()
        .chain(grown.samples.values())
        .any(|table| has_extras(&table))
    {
        return Vec::new();
    }
    let Some(output) = Content::of(table) else {
        return Vec::new();
    };

    let mut restorer = Restorer {
        output,
        lost: Vec::new(),
    };
    for input in inputs.iter().filter(has_extras).filter_map(Content::of) {
        restorer.take_from(&input);
    }
    match Forest::from_table(table) {
        Ok(forest) => restorer.take_from_species(&forest, grown),
        Err(_) => {
            for plant in grown.samples.values().filter_map(Content::of) {
                restorer.take_from(&plant);
            }
        }
    }

    restorer.output.extras.add_to(table);
    restorer.lost.sort();
    restorer.lost.dedup();
    restorer.lost
}

/// Bare ground depends on no row. So it passes from sites and forests to whatever is made of them, even through a node
/// that answers for its other extras.
fn restore_bare_ground(table: &mut Table, inputs: &[Table]) {
    let is_complete = table.has(abi::COMPLETE_COLUMN);
    // A node that arranges Drawables as layers has kept the ground of each with its layer.
    let passes_it_on = |input: &&Table| !is_complete || input.kind() != Drawable::KIND;
    let bare_ground_of = |table: &Table| {
        let strips = Extras::of(table).ok()?.bare;
        (!strips.is_empty()).then_some(strips)
    };
    if let Some(strips) = inputs.iter().filter(passes_it_on).find_map(bare_ground_of)
        && bare_ground_of(table).is_none()
    {
        let mut extras = Extras::default();
        extras.bare = strips;
        extras.add_to(table);
    }
}

/// A node that changes a Drawable and knows nothing of layers sees only the first. The others pass by it.
fn restore_layers(table: &mut Table, inputs: &[Table]) {
    let is_drawable = |table: &Table| table.kind() == Drawable::KIND;
    if is_drawable(table)
        && !table.has("layers")
        && let Some(input) = inputs.iter().find(|input| is_drawable(input))
        && let Ok(further_layers) = input.get::<Table>("layers")
    {
        further_layers.put("layers", table);
    }
}

/// All in a table that extras belong to, whatever its kind, and its extras. What the kind lacks is empty.
#[derive(Default)]
struct Content {
    segments: Buffer<Segment>,
    leaves: Buffer<Leaf>,
    sites: Option<Sites>,
    looks: Vec<Look>,
    extras: Extras,
}

impl Content {
    fn of(table: &Table) -> Option<Self> {
        let content = match table.kind().as_str() {
            Plant::KIND => {
                let plant = Plant::from_table(table).ok()?;
                Self {
                    segments: plant.segments,
                    leaves: plant.leaves,
                    looks: vec![plant.look],
                    ..Self::default()
                }
            }
            Hero::KIND => {
                let hero = Hero::from_table(table).ok()?;
                Self::of_parts(hero.parts, vec![hero.look])
            }
            Sites::KIND => Self {
                sites: Some(Sites::from_table(table).ok()?),

                ..Self::default()
            },
            Forest::KIND => Self::of_forest(Forest::from_table(table).ok()?),
            Drawable::KIND => Self::of_forest(table.get("forest").ok()?),
            _ => return None,
        };
        Some(Self {
            extras: Extras::of(table).ok()?,
            ..content
        })
    }

    fn of_parts(parts: Parts, looks: Vec<Look>) -> Self {
        Self {
            segments: parts.segments,
            leaves: parts.leaves,
            looks,
            ..Self::default()
        }
    }

    fn of_forest(forest: Forest) -> Self {
        Self {
            sites: Some(forest.sites),
            ..Self::of_parts(forest.parts, forest.looks)
        }
    }
}

struct Restorer {
    output: Content,
    /// The names of the columns that could not be put back.
    lost: Vec<String>,
}

impl Restorer {
    fn take_from(&mut self, input: &Content) {
        let Self { output, lost } = self;
        if !output.segments.is_empty() {
            let correspond = || same_segments(&input.segments, &output.segments);
            copy_if(
                correspond,
                &input.extras.segments,
                &mut output.extras.segments,
                lost,
            );
        }
        if !output.leaves.is_empty() {
            let correspond = || same_leaves(&input.leaves, &output.leaves);
            copy_if(
                correspond,
                &input.extras.leaves,
                &mut output.extras.leaves,
                lost,
            );
        }
        if let Some(before) = &input.sites
            && let Some(after) = &output.sites
            && !after.sites.is_empty()
        {
            let correspond = || same_sites(&before.sites, &after.sites);
            copy_if(
                correspond,
                &input.extras.sites,
                &mut output.extras.sites,
                lost,
            );
        }

        if input.extras.mesh.is_some()
            && output.extras.mesh.is_none()
            && same_segments(&input.segments, &output.segments)
        {
            output.extras.mesh = input.extras.mesh.clone();
        }
        if input.extras.spread.is_some()
            && output.extras.spread.is_none()
            && input.looks.len() == output.looks.len()
            && same_segments(&input.segments, &output.segments)
        {
            output.extras.spread = input.extras.spread.clone();
        }

        if input.looks.len() == self.output.looks.len() {
            for species in 0..input.looks.len() {
                self.take_material(species, input, species);
            }
            if self.output.extras.look_species.is_empty() {
                self.output.extras.look_species = input.extras.look_species.clone();
            }
        } else if !self.output.looks.is_empty() {
            self.lose_materials(input);
        }
    }

    /// For an instancer's forest.
    fn take_from_species(&mut self, forest: &Forest, grown: &GrownPlants) {
        let mut attributed_species = Vec::new();
        for (&species, table) in &grown.samples {
            let Some(sample) = Content::of(table) else {
                continue;
            };
            if (species as usize) < self.output.looks.len() {
                self.take_material(species as usize, &sample, 0);
            } else {
                self.lose_materials(&sample);
            }
            if has_geometry_attributes(&sample.extras) {
                attributed_species.push(sample.extras);
            }
        }
        if attributed_species.is_empty() || forest.check_cache().is_err() {
            return;
        }

        // A part that is none of the plants with attributes may be a plant of a species without.
        let found = attributes_of_parts(&forest.parts, &grown.by_geometry);
        let may_lack_some = attributed_species.len() < grown.samples.len() && found.part_count > 0;
        let correspond = may_lack_some || found.part_count == forest.parts.ends.len();
        let extras = &mut self.output.extras;
        if correspond {
            extras.segments.add_missing(&found.segments);
            extras.leaves.add_missing(&found.leaves);
        } else {
            for sample in &attributed_species {
                self.lost
                    .extend(missing_names(&sample.segments, &extras.segments));
                self.lost
                    .extend(missing_names(&sample.leaves, &extras.leaves));
            }
        }
    }

    /// Gives a species of the output the material of a species of `input`. The maps of a leaf or a bark whose texture
    /// the node has replaced would not fit, and are left out.
    fn take_material(&mut self, species: usize, input: &Content, input_species: usize) {
        let before = &input.looks[input_species];
        let after = &self.output.looks[species];
        let same_leaf = before.leaf_texture.as_deref() == after.leaf_texture.as_deref();
        let same_bark = before.bark_texture.as_deref() == after.bark_texture.as_deref();

        let mut material = input.extras.material(input_species);
        material.retain(|name| same_leaf || !name.starts_with("leaf_"));
        material.retain(|name| same_bark || !name.starts_with("bark_"));
        let own = self.output.extras.material_mut(species);
        if own.is_empty() {
            *own = material;
        }
    }

    fn lose_materials(&mut self, input: &Content) {
        for material in &input.extras.materials {
            let columns = &material.table().columns;
            self.lost
                .extend(columns.iter().map(|column| column.name.clone()));
        }
    }
}

/// Adds the attributes `from` an input that the output lacks, if their rows `correspond`, and otherwise notes their
/// names as `lost`.
fn copy_if(
    correspond: impl Fn() -> bool,
    from: &Attributes,
    to: &mut Attributes,
    lost: &mut Vec<String>,
) {
    let missing = missing_names(from, to);
    if missing.is_empty() {
        return;
    }
    if correspond() {
        to.add_missing(from);
    } else {
        lost.extend(missing);
    }
}

fn missing_names(from: &Attributes, to: &Attributes) -> Vec<String> {
    let names = from
        .table()
        .columns
        .iter()
        .map(|column| column.name.clone());
    names.filter(|name| !to.table().has(name)).collect()
}

fn has_geometry_attributes(extras: &Extras) -> bool {
    !extras.segments.is_empty() || !extras.leaves.is_empty()
}

fn geometry_hash(segments: &[Segment], leaves: &[Leaf]) -> u64 {
    let of_segments = xxh3_64(bytemuck::cast_slice(segments));
    xxh3_64_with_seed(bytemuck::cast_slice(leaves), of_segments)
}

/// The attributes for a forest's parts, as far as each part is a whole plant that was grown.
struct FoundAttributes {
    segments: Attributes,
    leaves: Attributes,
    /// How many parts were such plants.
    part_count: usize,
}

fn attributes_of_parts(parts: &Parts, plants: &HashMap<u64, Extras>) -> FoundAttributes {
    let none = Extras::default();
    let mut segments = AttributesBuilder::default();
    let mut leaves = AttributesBuilder::default();
    let mut part_count = 0;
    for part in parts.iter() {
        let plant = plants.get(&geometry_hash(part.segments, part.leaves));
        part_count += usize::from(plant.is_some());
        let extras = plant.unwrap_or(&none);
        segments.append(&extras.segments, 0..part.segments.len());
        leaves.append(&extras.leaves, 0..part.leaves.len());
    }
    FoundAttributes {
        segments: segments.finish(),
        leaves: leaves.finish(),
        part_count,
    }
}
