//! Tables. Numbers have the fewest digits that read back as the same `f32`.

use crate::ground::Region;
use crate::names::attribute_name;
use spinney_sdk::Buffer;
use spinney_sdk::data::{
    Attributes, DeformingAssembler, Forest, Plant, Segment, Sites, WithExtras,
};
use std::io::{Result, Write};

const SEGMENT_COLUMNS: [&str; 9] = ["id", "parent", "x0", "y0", "z0", "x1", "y1", "z1", "radius"];
const SITE_COLUMNS: [&str; 6] = ["x", "y", "z", "yaw", "scale", "species"];

/// A row for each segment.
pub fn plant(plant: &WithExtras<Plant>, out: &mut dyn Write) -> Result<()> {
    let attributes = AttributeColumns::new(&attributes_by_segment(plant), &SEGMENT_COLUMNS, out)?;
    for (id, segment) in plant.segments.iter().enumerate() {
        write_segment(id, segment, out)?;
        attributes.end_row(id, out)?;
    }
    Ok(())
}

/// A row for each segment of these `trees` of a forest, in world coordinates. Ids count within each tree.
pub fn segments(
    forest: &WithExtras<Forest>,
    assembler: &DeformingAssembler,
    trees: &[usize],
    out: &mut dyn Write,
) -> Result<()> {
    let fixed = [&["tree"][..], &SEGMENT_COLUMNS].concat();
    AttributeColumns::new(&forest.extras.segments, &fixed, out)?;
    for &tree in trees {
        let plant = assembler.expand(tree, forest.sites.sites[tree].frame());
        let attributes = AttributeColumns::without_header(&plant.extras.segments);
        for (id, segment) in plant.segments.iter().enumerate() {
            write!(out, "{tree},")?;
            write_segment(id, segment, out)?;
            attributes.end_row(id, out)?;
        }
    }
    Ok(())
}

fn write_segment(id: usize, segment: &Segment, out: &mut dyn Write) -> Result<()> {
    let [x0, y0, z0] = segment.start.to_array();
    let [x1, y1, z1] = segment.end.to_array();
    let parent = segment.parent;
    let radius = segment.radius;
    write!(out, "{id},{parent},{x0},{y0},{z0},{x1},{y1},{z1},{radius}")
}

/// A row for each site. The species is an index, and empty where none is chosen yet.
pub fn sites(
    sites: &Sites,
    attributes: &Attributes,
    region: Option<Region>,
    out: &mut dyn Write,
) -> Result<()> {
    let attributes = AttributeColumns::new(attributes, &SITE_COLUMNS, out)?;
    for (index, site) in sites.sites.iter().enumerate() {
        if !Region::admits(region, site.position) {
            continue;
        }
        let [x, y, z] = site.position.to_array();
        write!(out, "{x},{y},{z},{},{},", site.yaw, site.scale)?;
        if let Some(species) = &sites.species
            && species[index] < Sites::TURNS
        {
            write!(out, "{}", species[index])?;
        }
        attributes.end_row(index, out)?;
    }
    Ok(())
}

/// The attributes of the segments, and for each attribute of the leaves its mean over each segment's leaves.
fn attributes_by_segment(plant: &WithExtras<Plant>) -> Attributes {
    let mut attributes = plant.extras.segments.clone();
    for (name, values) in plant.extras.leaves.iter() {
        let mut sums = vec![0.0; plant.segments.len()];
        let mut counts = vec![0.0; plant.segments.len()];
        for (leaf, &value) in plant.leaves.iter().zip(values.iter()) {
            if let Some(segment) = leaf.parent_index()
                && !value.is_nan()
            {
                sums[segment] += f64::from(value);
                counts[segment] += 1.0;
            }
        }

        let mut name = name.to_owned();
        while attributes.get(&name).is_some() {
            name.insert_str(0, "leaf_");
        }
        // A segment without leaves gets 0 / 0, which is no value.
        let means = sums
            .iter()
            .zip(&counts)
            .map(|(sum, count)| (sum / count) as f32);
        attributes.set(&name, means);
    }
    attributes
}

/// The columns after a table's fixed ones.
struct AttributeColumns {
    columns: Vec<Buffer<f32>>,
}

impl AttributeColumns {
    /// Writes the whole header.
    fn new(attributes: &Attributes, fixed: &[&str], out: &mut dyn Write) -> Result<Self> {
        write!(out, "{}", fixed.join(","))?;
        for (name, _) in attributes.iter() {
            write!(out, ",{}", attribute_name(name, fixed))?;
        }
        writeln!(out)?;
        Ok(Self::without_header(attributes))
    }

    fn without_header(attributes: &Attributes) -> Self {
        let columns = attributes.iter().map(|(_, values)| values).collect();
        Self { columns }
    }

    /// Writes the rest of a row. A cell without a value is empty.
    fn end_row(&self, row: usize, out: &mut dyn Write) -> Result<()> {
        for values in &self.columns {
            write!(out, ",")?;
            if !values[row].is_nan() {
                write!(out, "{}", values[row])?;
            }
        }
        writeln!(out)
    }
}
