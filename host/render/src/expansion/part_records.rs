//! Packs the segments and leaves of a forest's parts for the GPU.

use crate::expansion::records::{PartLeaf, PartSegment};
use crate::forest::resources::Appearance;
use crate::tree::attribute::LayerAttribute;
use crate::tree::element_records::{FACET, pack_rotation, pack_rough_rotation};
use crate::tree::packed_section::pack_section;
use rayon::prelude::*;
use spinney_sdk::data::{Branch, Exit, Forest, Leaf, Link, Parts, Section, Segment};
use spinney_sdk::surface::{Tube, tubes};
use std::ops::Range;

/// How far back a segment's attachment can point. One that is further from its fork has no collar.
const MAX_ROWS_BACK: usize = (1 << 17) - 1;

/// Where the GPU finds a segment's carrier.
#[derive(Clone, Copy)]
enum Attachment {
    None = 0,
    /// It is a side branch of an earlier segment.
    SideBranch = 1,
    /// It carries on the run that an earlier segment starts.
    Continuation = 2,
    /// It has no parent in its part, so it grows from whatever the part does.
    PartRoot = 3,
}

/// A record for each row of the parts' segments. `sections` has one for each row too, or is empty.
pub fn segments(
    forest: &Forest,
    sections: &[Section],
    appearance: &Appearance,
) -> Vec<PartSegment> {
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
        let rows = parts.segment_rows(part);
        let sections = sections.get(rows.clone()).unwrap_or_default();
        let tubes = part_tubes(forest, part, sections, branch_of_part[part], &stems);
        let values = values.as_ref();
        rows.enumerate()
            .zip(tubes)
            .map(move |((index, row), tube)| {
                let value = values.map_or(0.0, |values| values[row]);
                pack_segment(&parts.segments[row], index, &tube, value)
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

/// The tubes of a part's segments, followed by some others.
///
/// A tube tapers and bends toward the segment that carries it on, which may be in another part. The
/// branches that can fill an exit are much alike, so the first stands for them all.
fn part_tubes(
    forest: &Forest,
    part: usize,
    sections: &[Section],
    branch: Option<Branch>,
    stems: &[Option<Segment>],
) -> Vec<Tube> {
    let part = forest.parts.get(part);
    let mut segments = part.segments.to_vec();
    if let Some(branch) = branch {
        let links = &forest.links[branch.links as usize..];
        let exits = part.exits.iter().zip(links);
        segments.extend(exits.filter_map(|(exit, link)| stem_at(exit, link, stems)));
    }
    tubes(&segments, sections)
}

/// The attachment of the segment with this `index` in its part, and how many rows back it points.
fn attachment(segment: &Segment, index: usize, tube: &Tube) -> (Attachment, usize) {
    let run_start = tube.run_start as usize;
    let (attachment, rows_back) = match segment.parent_index() {
        None => (Attachment::PartRoot, 0),
        Some(_) if run_start != index => (Attachment::Continuation, index - run_start),
        Some(parent) => (Attachment::SideBranch, index - parent),
    };
    if rows_back > MAX_ROWS_BACK {
        return (Attachment::None, 0);
    }
    (attachment, rows_back)
}

fn pack_segment(segment: &Segment, index: usize, tube: &Tube, value: f32) -> PartSegment {
    let to_half = |radius: f32| half::f16::from_f32(radius).min(half::f16::MAX);
    let (attachment, rows_back) = attachment(segment, index, tube);
    let details = u32::from((value * 255.0) as u8)
        | ((tube.bow * 15.0) as u32) << 8
        | u32::from(tube.caps[1]) << 12
        | (attachment as u32) << 13
        | (rows_back as u32) << 15;
    PartSegment {
        start: segment.start,
        radii: tube.limb.radii.map(to_half),
        end: segment.end,
        distance: tube.distance,
        rotations: tube.limb.rotations.map(pack_rough_rotation),
        section: pack_section(&tube.section),
        details,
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
