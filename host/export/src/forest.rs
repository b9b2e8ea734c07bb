//! A forest as instances of whole trees or of branches, on its ground.

use crate::ground::{self, Region};
use crate::mesh::add_mesh;
use crate::model::{Instances, Model};
use crate::options::Options;
use crate::part_tubes::PartTubes;
use crate::plant::{self, Geometry, SpeciesMesher};
use crate::spread;
use crate::stretch::{self, Stretched};
use spinney_engine::{Diagnostic, grouped};
use spinney_sdk::data::{
    Deformation, DeformingAssembler, Forest, Frame, Layers, Outline, PackedDeformation, StandIns,
    WithExtras,
};
use spinney_sdk::glam::Vec3Swizzles;
use spinney_sdk::surface::Tube;
use spinney_sdk::{Seed, bytemuck};
use std::collections::BTreeMap;
use std::ops::Range;

/// The most instances of branches that are written.
const MAX_BRANCHES: usize = 5_000_000;
/// The most segments and leaves in all variants together.
const MAX_ELEMENTS: usize = 2_000_000;
/// A species' further looks, such as its saplings, get this many times fewer variants than its first.
const FURTHER_LOOK_DIVISOR: usize = 4;
/// A forest's trees have no coarser levels of detail.
const FULL_DETAIL: u32 = 0;

pub fn model(
    forest: &WithExtras<Forest>,
    name: &str,
    options: &Options,
) -> Result<Model, Diagnostic> {
    let mut model = bare_model(name);
    add_trees(&mut model, forest, 0, "", options)?;
    add_ground(&mut model, forest, options);
    Ok(model)
}

/// All the layers of a picture, on the first one's ground. With several, names start with `layer0_` and so on.
pub fn model_of_layers(
    layers: &Layers,
    name: &str,
    options: &Options,
) -> Result<Model, Diagnostic> {
    let mut model = bare_model(name);
    for (index, layer) in layers.all().iter().enumerate() {
        let prefix = match layers.all().len() {
            1 => String::new(),
            _ => format!("layer{index}_"),
        };
        if let Some(mesh) = &layer.extras.mesh {
            add_mesh(&mut model, mesh, &layer.extras, &prefix, options)?;
        } else if let (Some(spread), Some(terrain)) =
            (&layer.extras.spread, &layer.forest.sites.terrain)
        {
            match spread::plants(layer, spread, terrain, options.region) {
                Some(plants) => add_trees(
                    &mut model,
                    &plants,
                    layer.forest.trees.len(),
                    &prefix,
                    options,
                )?,
                None => model.warnings.push(spread::left_out()),
            }
        } else {
            let forest = WithExtras::from_parts(layer.forest.clone(), layer.extras.clone());
            add_trees(&mut model, &forest, 0, &prefix, options)?;
        }
    }
    add_ground(&mut model, &layers.first().forest, options);
    Ok(model)
}

/// A model whose first material is the ground's.
fn bare_model(name: &str) -> Model {
    let mut model = Model::empty(name);
    model.materials.push(ground::material());
    model
}

fn add_ground(model: &mut Model, forest: &Forest, options: &Options) {
    if let Some(terrain) = &forest.sites.terrain {
        let ground = ground::primitive(terrain, options.region);
        model.add("terrain".to_owned(), vec![ground], None);
    }
}

/// Adds the trees from the index `first` on. The names of all that it adds start with `prefix`.
fn add_trees(
    model: &mut Model,
    forest: &WithExtras<Forest>,
    first: usize,
    prefix: &str,
    options: &Options,
) -> Result<(), Diagnostic> {
    let mut builder = ModelBuilder::new(forest, prefix, model);
    let is_in_region =
        |&tree: &usize| Region::admits(options.region, forest.sites.sites[tree].position);
    let trees = (first..forest.trees.len()).filter(is_in_region);
    if options.shared_branches {
        builder.add_branches(trees)
    } else {
        builder.add_variants(trees, options.variants as usize)
    }
}

struct ModelBuilder<'a> {
    forest: &'a WithExtras<Forest>,
    assembler: DeformingAssembler,
    /// One for each species.
    meshers: Vec<SpeciesMesher<'a>>,
    prefix: &'a str,
    model: &'a mut Model,
}

/// A whole tree that stands in for others of its species.
struct Variant {
    tree: usize,
    deformation: Deformation,
    instances: Placements,
}

/// Where one object stands.
#[derive(Default)]
struct Placements {
    frames: Vec<Frame>,
    widths: Vec<f32>,
    /// The tree of each frame. It stays empty if the sites have no attributes to look up.
    trees: Vec<u32>,
}

impl Placements {
    fn push(&mut self, placed: Stretched, tree: usize, forest: &WithExtras<Forest>) {
        self.frames.push(placed.frame);
        if placed.width != 1.0 {
            self.widths.resize(self.frames.len() - 1, 1.0);
            self.widths.push(placed.width);
        }
        if !forest.extras.sites.is_empty() {
            self.trees.push(tree as u32);
        }
    }

    /// Each instance gets the attributes of its tree's site.
    fn into_instances(self, forest: &WithExtras<Forest>) -> Instances {
        Instances {
            frames: self.frames,
            widths: self.widths,
            attributes: forest.extras.sites.select(&self.trees),
        }
    }
}

impl<'a> ModelBuilder<'a> {
    fn new(forest: &'a WithExtras<Forest>, prefix: &'a str, model: &'a mut Model) -> Self {
        let looks = forest.looks.iter().enumerate();
        Self {
            forest,
            assembler: DeformingAssembler::new(forest),
            meshers: looks
                .map(|(species, look)| {
                    let maps = forest.extras.material(species);
                    SpeciesMesher::new(look, maps, format!("{prefix}species{species}_"))
                })
                .collect(),
            prefix,
            model,
        }
    }

    /// Adds `trees` as instances of at most `count` whole trees of each species.
    fn add_variants(
        &mut self,
        trees: impl Iterator<Item = usize>,
        count: usize,
    ) -> Result<(), Diagnostic> {
        let mut elements = 0;
        let mut variant_counts = vec![0; self.meshers.len()];
        for (look, variants) in self.assign_variants(trees, count).into_iter().enumerate() {
            let species = self.forest.extras.species_of_look(look);
            // The variants of a species' further looks are numbered after those of its first.
            let numbers = variant_counts[species]..;
            variant_counts[species] += variants.len();
            for (number, variant) in numbers.zip(variants) {
                if variant.instances.frames.is_empty() {
                    continue;
                }
                let plant = self.assembler.expand_as(variant.tree, &variant.deformation);
                elements += plant.segments.len() + plant.leaves.len();
                if elements > MAX_ELEMENTS && !self.model.objects.is_empty() {
                    let limit = grouped(MAX_ELEMENTS as u64);
                    let message = format!(
                        "the variants have more than the limit of {limit} segments and leaves"
                    );
                    return Err(Diagnostic::error(message).help("lower `--variants`"));
                }

                let primitives = self.meshers[species].primitives(
                    &Geometry::of(&plant),
                    plant::size(&plant),
                    FULL_DETAIL,
                    self.model,
                )?;
                let name = format!("{}species{species}_variant{number}", self.prefix);
                self.model.add(
                    name,
                    primitives,
                    Some(variant.instances.into_instances(self.forest)),
                );
            }
        }
        Ok(())
    }

    /// Adds `trees` as instances of the parts that they share. That is exact unless they are deformed.
    fn add_branches(&mut self, trees: impl Iterator<Item = usize>) -> Result<(), Diagnostic> {
        let forest = self.forest;
        if forest.jitter.is_some() {
            return Err(Diagnostic::error("jittered trees share no branches")
                .help("leave out `--shared-branches`"));
        }
        let trees: Vec<usize> = trees.collect();
        let instances = self.place_parts(&trees)?;
        let mut part_tubes = PartTubes::new(forest, self.assembler.undeformed());
        for &tree in &trees {
            part_tubes.add_tree(tree);
        }
        let plant_sizes: Vec<f32> = forest
            .samples(1)
            .iter()
            .map(|sample| self.plant_size(sample))
            .collect();

        for ((species, part), instances) in instances {
            let mut primitives = self.meshers[species].primitives(
                &geometry_of_part(forest, part, part_tubes.of(part)),
                plant_sizes[species],
                FULL_DETAIL,
                self.model,
            )?;
            // A branch stands at many heights, so no weights hold for it.
            for primitive in &mut primitives {
                primitive.branch_wind.clear();
                primitive.leaf_wind.clear();
            }
            let name = format!("{}species{species}_branch{part}", self.prefix);
            self.model
                .add(name, primitives, Some(instances.into_instances(forest)));
        }
        Ok(())
    }

    /// Where each part stands in `trees`, by species and part.
    fn place_parts(
        &self,
        trees: &[usize],
    ) -> Result<BTreeMap<(usize, u32), Placements>, Diagnostic> {
        let mut instances: BTreeMap<(usize, u32), Placements> = BTreeMap::new();
        let mut placed_parts = Vec::new();
        let mut count = 0;
        for &tree in trees {
            let assembler = self.assembler.undeformed();
            assembler.assemble(tree, Frame::IDENTITY, &mut placed_parts);
            count += placed_parts.len();
            if count > MAX_BRANCHES {
                let limit = grouped(MAX_BRANCHES as u64);
                let message = format!("the trees have more than the limit of {limit} branches");
                let help = "export tiles with `--region`, or whole trees with `--variants`";
                return Err(Diagnostic::error(message).help(help));
            }
            let species = self
                .forest
                .extras
                .species_of_look(self.forest.species(tree));
            let site = &self.forest.sites.sites[tree];
            let stretched =
                stretch::parts(&placed_parts, &self.forest.parts, site, self.outline(tree));
            for (placed, stretched) in placed_parts.iter().zip(stretched) {
                let of_part = instances.entry((species, placed.part)).or_default();
                of_part.push(stretched, tree, self.forest);
            }
        }
        Ok(instances)
    }

    /// The size of the first of some trees.
    fn plant_size(&self, trees: &[usize]) -> f32 {
        trees.first().map_or(1.0, |&tree| {
            plant::size(&self.assembler.undeformed().expand(tree, Frame::IDENTITY))
        })
    }

    /// What its deformation does to the tree with this index as a whole.
    fn outline(&self, tree: usize) -> Outline {
        self.assembler.deformation(tree).outline()
    }

    /// The variants of each species, with each of `trees` as an instance of one.
    ///
    /// The variants are chosen from the whole forest, so that every tile has the same ones.
    fn assign_variants(
        &self,
        trees: impl Iterator<Item = usize>,
        count: usize,
    ) -> Vec<Vec<Variant>> {
        let forest = self.forest;
        let deformations = PackedDeformation::column(&forest.extras.sites);
        let are_deformed = !deformations.is_empty();
        let samples = StandIns::trees(forest, count, are_deformed);
        let mut by_species: Vec<Vec<Variant>> = Vec::new();
        for (trees, stand_ins) in samples.into_iter().zip(StandIns::of(forest, &deformations)) {
            let unused = |(number, tree): (usize, usize)| Variant {
                tree,
                deformation: stand_ins.deformation(number),
                instances: Placements::default(),
            };
            by_species.push(trees.into_iter().enumerate().map(unused).collect());
        }
        for (look, variants) in by_species.iter_mut().enumerate() {
            if forest.extras.species_of_look(look) != look {
                variants.truncate(count.div_ceil(FURTHER_LOOK_DIVISOR));
            }
        }

        for tree in trees {
            let site = &forest.sites.sites[tree];
            let variants = &mut by_species[forest.species(tree)];
            let seed = Seed(bytemuck::cast(site.position.xz())).child(0);
            let is_equal = |variant: &Variant| forest.trees[variant.tree] == forest.trees[tree];
            let equal = variants.iter().position(is_equal);
            let preferred = equal.unwrap_or(seed.below(variants.len() as u32) as usize);
            let stand_ins = variants.iter().map(|variant| &variant.deformation);
            let chosen = StandIns::nearest(stand_ins, &self.assembler.deformation(tree), preferred);
            let variant = &mut variants[chosen];
            let own_outline = variant.deformation.outline();
            let stretched = stretch::whole_tree(site, own_outline, self.outline(tree));
            variant.instances.push(stretched, tree, forest);
        }
        by_species
    }
}

fn geometry_of_part(forest: &WithExtras<Forest>, part: u32, tubes: Vec<Tube>) -> Geometry<'_> {
    let index = part as usize;
    let rows = |range: Range<usize>| -> Vec<u32> { range.map(|row| row as u32).collect() };
    Geometry {
        tubes,
        leaves: forest.parts.get(index).leaves,
        segment_attributes: forest
            .extras
            .segments
            .select(&rows(forest.parts.segment_rows(index))),
        leaf_attributes: forest
            .extras
            .leaves
            .select(&rows(forest.parts.leaf_rows(index))),
    }
}
