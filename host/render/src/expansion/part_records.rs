//! Packs the segments and leaves of a forest's parts for the GPU.

use crate::expansion::records::{PartLeaf, PartSegment};
use crate::forest::resources::Appearance;
use crate::tree::attribute::LayerAttribute;
use crate::tree::element_records::{FACET, pack_rotation};
use rayon::prelude::*;
use spinney_sdk::data::{Branch, Exit, Forest, Leaf, Link, Parts, Segment};
use spinney_sdk::glam::Quat;
use spinney_sdk::surface::{Limb, limbs};
use std::ops::Range;

/// A record for each row of the parts' segments.
pub fn segments(forest: &Forest, appearance: &Appearance) -> Vec<PartSegment> {
    let parts = &forest.parts;
    let values = match &appearance.part_reuse {
        Some(reuse) => Some(for_each_row(parts, reuse, Parts::segment_rows)),
        None => appearance
            .attribute
            .as_ref()
            .and_then(LayerAttribute::segment_values),
    };

    let stems = stems(forest);
    let mut branch_of_part: Vec<Option<Branch>> = vec![None; parts.ends.len()];
    for &branch in forest.branches.iter() {
        branch_of_part[branch.part as usize] = Some(branch);
    }

    let pack_part = |part: usize| {
        let limbs = part_limbs(forest, part, branch_of_part[part], &stems);
        let values = values.as_ref();
        parts.segment_rows(part).zip(limbs).map(move |(row, limb)| {
            let value = values.map_or(0.0, |values| values[row]);
            pack_segment(&parts.segments[row], &limb, value)
        })
    };
    (0..parts.ends.len())
        .into_par_iter()
        .flat_map_iter(pack_part)
        .collect()
}

/// A record for each row of the parts' leaves.
pub fn leaves(forest: &Forest, appearance: &Appearance) -> Vec<PartLeaf> {
    let parts = &forest.parts;
    let attribute = appearance.attribute.as_ref();
    let own_values = match &appearance.part_reuse {
        Some(reuse) => Some(for_each_row(parts, reuse, Parts::leaf_rows)),
        None => attribute.and_then(LayerAttribute::leaf_values),
    };
    let mut records: Vec<PartLeaf> = parts.leaves.par_iter().map(pack_leaf).collect();

    if let Some(values) = own_values {
        for (record, value) in records.iter_mut().zip(values) {
            record.value = unorm16(value);
        }
    } else if let Some(segment_values) = attribute.and_then(LayerAttribute::segment_values) {
        // A leaf has the value of the segment that it grows from, which may be in another part.
        for part in 0..parts.ends.len() {
            let values = &segment_values[parts.segment_rows(part)];
            for row in parts.leaf_rows(part) {
                match usize::try_from(parts.leaves[row].parent) {
                    Ok(parent) => records[row].value = unorm16(values[parent]),
                    Err(_) => records[row].inherits_value = 1,
                }
            }
        }
    }
    records
}

/// Each part's value, repeated for each of its `rows`.
fn for_each_row(
    parts: &Parts,
    values: &[f32],
    rows: fn(&Parts, usize) -> Range<usize>,
) -> Vec<f32> {
    let repeated = |(part, &value): (usize, &f32)| rows(parts, part).map(move |_| value);
    values.iter().enumerate().flat_map(repeated).collect()
}

/// For each branch, the thickest segment that grows straight from whatever carries the branch.
fn stems(forest: &Forest) -> Vec<Option<Segment>> {
    let mut stems = Vec::with_capacity(forest.branches.len());
    for branch in forest.branches.iter() {
        let part = forest.parts.get(branch.part as usize);
        let links = &forest.links[branch.links as usize..];
        let at_exits = part
            .exits
            .iter()
            .zip(links)
            .filter_map(|(exit, link)| stem_at(exit, link, &stems));
        let segments = part.segments.iter().copied().chain(at_exits);
        let roots = segments.filter(|segment| segment.parent < 0);
        let thickest = roots.max_by(|a, b| a.radius.total_cmp(&b.radius));
        stems.push(thickest);
    }
    stems
}

/// The stem of a link's first branch, as a segment of the part that has the exit.
fn stem_at(exit: &Exit, link: &Link, stems: &[Option<Segment>]) -> Option<Segment> {
    let stem = stems[link.first as usize]?;
    Some(Segment {
        start: exit.frame.point(stem.start),
        end: exit.frame.point(stem.end),
        radius: stem.radius * exit.frame.scale,
        parent: exit.parent,
    })
}

/// The limbs of a part's segments, followed by some others.
///
/// A limb tapers and bends toward the segment that carries it on, which may be in another part. The
/// branches that can fill an exit are much alike, so the first stands for them all.
fn part_limbs(
    forest: &Forest,
    part: usize,
    branch: Option<Branch>,
    stems: &[Option<Segment>],
) -> Vec<Limb> {
    let part = forest.parts.get(part);
    let mut segments = part.segments.to_vec();
    if let Some(branch) = branch {
        let links = &forest.links[branch.links as usize..];
        let exits = part.exits.iter().zip(links);
        segments.extend(exits.filter_map(|(exit, link)| stem_at(exit, link, stems)));
    }
    limbs(&segments)
}

fn pack_segment(segment: &Segment, limb: &Limb, value: f32) -> PartSegment {
    let pack = |rotation: Quat| rotation.to_array().map(|part| (part * 127.0).round() as i8);
    let [bark_start, bark_end] = limb.along;
    PartSegment {
        ends: [0, 1].map(|end| limb.points[end].extend(limb.radii[end])),
        rotations: limb.rotations.map(pack),
        bark_start: unorm16(bark_start),
        value: (value * 255.0) as u8,
        is_root: u8::from(segment.parent < 0),
        bark_length: bark_end - bark_start,
    }
}

fn pack_leaf(leaf: &Leaf) -> PartLeaf {
    let apex = leaf.apex().unwrap_or_default();
    PartLeaf {
        position: leaf.frame.position,
        size: leaf.frame.scale,
        rotation: pack_rotation(leaf.frame.quat()),
        apex: [apex.x, apex.y].map(unorm16),
        value: 0,
        organ: leaf.organ.min(FACET.into()) as u8,
        inherits_value: 0,
    }
}

fn unorm16(value: f32) -> u16 {
    (value * 65535.0) as u16
}
