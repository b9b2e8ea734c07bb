//! A forest as instances of whole trees or of branches, on its ground.

use crate::Options;
use crate::ground::{self, Region};
use crate::model::Model;
use crate::plant::{self, Wardrobe};
use spinney_engine::{Diagnostic, grouped};
use spinney_sdk::data::{Assembler, Forest, Frame, Segment};
use spinney_sdk::glam::Vec3Swizzles;
use spinney_sdk::surface::limbs;
use spinney_sdk::{Seed, bytemuck};
use std::collections::BTreeMap;

/// The most instances of branches that are written.
const MAX_BRANCHES: usize = 5_000_000;
/// The most segments and leaves in all variants together.
const MAX_ELEMENTS: usize = 2_000_000;

pub fn model(forest: &Forest, name: &str, options: &Options) -> Result<Model, Diagnostic> {
    let mut model = Model {
        name: name.to_owned(),
        objects: Vec::new(),
        materials: vec![ground::soil()],
    };
    let mut wardrobes: Vec<Wardrobe> = forest
        .looks
        .iter()
        .enumerate()
        .map(|(index, look)| Wardrobe::new(look, format!("species{index}_")))
        .collect();
    let trees = (0..forest.trees.len())
        .filter(|&tree| Region::admits(options.region, forest.sites.sites[tree].position));
    if options.shared_branches {
        branches(forest, trees, &mut wardrobes, &mut model)
    } else {
        variants(
            forest,
            trees,
            options.variants as usize,
            &mut wardrobes,
            &mut model,
        )
    }?;
    model.add(
        "terrain".to_owned(),
        Vec::from_iter(
            forest
                .sites
                .terrain
                .as_ref()
                .map(|terrain| ground::piece(terrain, options.region)),
        ),
        None,
    );
    Ok(model)
}

/// The variants are the whole forest's first, so that every tile has the same ones.
fn variants(
    forest: &Forest,
    trees: impl Iterator<Item = usize>,
    most: usize,
    wardrobes: &mut [Wardrobe],
    model: &mut Model,
) -> Result<(), Diagnostic> {
    let (chosen, assembler) = (forest.samples(most), Assembler::new(forest));
    let mut instances: Vec<Vec<Vec<Frame>>> = chosen
        .iter()
        .map(|chosen| vec![Vec::new(); chosen.len()])
        .collect();
    for tree in trees {
        let (site, species) = (forest.sites.sites[tree], forest.species(tree));
        let any = || {
            Seed(bytemuck::cast(site.position.xz()))
                .child(0)
                .below(chosen[species].len() as u32) as usize
        };
        instances[species][chosen[species]
            .iter()
            .position(|&sample| forest.trees[sample] == forest.trees[tree])
            .unwrap_or_else(any)]
        .push(site.frame());
    }
    let mut elements = 0;
    for (species, instances) in instances.into_iter().enumerate() {
        for (variant, instances) in instances
            .into_iter()
            .enumerate()
            .filter(|(_, instances)| !instances.is_empty())
        {
            let plant = assembler.expand(chosen[species][variant], Frame::IDENTITY);
            elements += plant.segments.len() + plant.leaves.len();
            if elements > MAX_ELEMENTS && !model.objects.is_empty() {
                let message = format!(
                    "the variants have more than the limit of {} segments and leaves",
                    grouped(MAX_ELEMENTS as u64)
                );
                return Err(Diagnostic::error(message).help("lower `--variants`"));
            }
            let pieces = wardrobes[species].pieces(
                &limbs(&plant.segments),
                &plant.leaves,
                plant::size(&plant),
                0,
                model,
            )?;
            model.add(
                format!("species{species}_variant{variant}"),
                pieces,
                Some(instances),
            );
        }
    }
    Ok(())
}

fn branches(
    forest: &Forest,
    trees: impl Iterator<Item = usize>,
    wardrobes: &mut [Wardrobe],
    model: &mut Model,
) -> Result<(), Diagnostic> {
    if forest.jitter.is_some() {
        return Err(Diagnostic::error("jittered trees share no branches")
            .help("leave out `--shared-branches`"));
    }
    let (assembler, mut placed, mut count) = (Assembler::new(forest), Vec::new(), 0);
    let mut instances: BTreeMap<(usize, u32), Vec<Frame>> = BTreeMap::new();
    for tree in trees {
        assembler.assemble(tree, forest.sites.sites[tree].frame(), &mut placed);
        count += placed.len();
        if count > MAX_BRANCHES {
            let message = format!(
                "the trees have more than the limit of {} branches",
                grouped(MAX_BRANCHES as u64)
            );
            return Err(Diagnostic::error(message)
                .help("export tiles with `--region`, or whole trees with `--variants`"));
        }
        placed.iter().for_each(|part| {
            instances
                .entry((forest.species(tree), part.part))
                .or_default()
                .push(part.frame)
        });
    }
    let links: BTreeMap<u32, u32> = forest
        .branches
        .iter()
        .map(|branch| (branch.part, branch.links))
        .collect();
    let size = |trees: &Vec<usize>| {
        trees.first().map_or(1.0, |&tree| {
            plant::size(&assembler.expand(tree, Frame::IDENTITY))
        })
    };
    let sizes: Vec<f32> = forest.samples(1).iter().map(size).collect();
    for ((species, index), instances) in instances {
        // With the start of what grows from each exit, so that a limb that goes on does not taper to a tip.
        let part = forest.parts.get(index as usize);
        let onward = part
            .exits
            .iter()
            .zip(&forest.links[links[&index] as usize..])
            .filter_map(|(exit, link)| {
                let first = forest
                    .parts
                    .get(forest.branches[link.first as usize].part as usize)
                    .segments
                    .first()?;
                Some(Segment {
                    start: exit.frame.point(first.start),
                    end: exit.frame.point(first.end),
                    radius: first.radius * exit.frame.scale,
                    parent: exit.parent,
                })
            });
        let limbs = limbs(
            &part
                .segments
                .iter()
                .copied()
                .chain(onward)
                .collect::<Vec<Segment>>(),
        );
        let mut pieces = wardrobes[species].pieces(
            &limbs[..part.segments.len()],
            part.leaves,
            sizes[species],
            0,
            model,
        )?;
        // A branch stands at many heights, so no weights hold for it.
        pieces
            .iter_mut()
            .for_each(|piece| piece.wind = Default::default());
        model.add(
            format!("species{species}_branch{index}"),
            pieces,
            Some(instances),
        );
    }
    Ok(())
}
