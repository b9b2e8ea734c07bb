//! The colours that an attribute gives to the trees of one layer.
//!
//! A segment or leaf that has a value carries its position on the ramp to the shader. One that has none
//! takes its tree's tint. So an attribute of the sites is shown through the tint alone.

use crate::color_scale::{ColorScale, linear_ramp};
use crate::tree::extent::side_area;
use crate::tree::season;
use spinney_scene::Season;
use spinney_sdk::Buffer;
use spinney_sdk::data::{
    Assembler, Attributes, Drawable, Elements, Extras, Frame, Level, Plant, WithExtras,
};
use spinney_sdk::glam::Vec3;

/// In a record, the ramp starts at this number, so that 0 can stand for no value. `attribute.wgsl` has
/// the same.
const RAMP_START: f32 = 1.0 / 64.0;

/// A tree, with the position on the ramp of each segment and leaf, or NaN.
pub struct RampedTree {
    pub plant: Plant,
    pub segments: Vec<f32>,
    pub leaves: Vec<f32>,
}

/// Where a layer has the attribute.
enum Source {
    /// On its segments or leaves, whether or not also on its sites.
    Elements {
        /// They hold this attribute alone.
        extras: Box<Extras>,
        /// The mean colour of a tree of each species.
        species_colors: Vec<Vec3>,
    },
    Sites(Buffer<f32>),
    Nowhere,
}

pub struct LayerAttribute {
    scale: ColorScale,
    source: Source,
}

impl LayerAttribute {
    /// `samples` has the indices of a few trees of each species.
    pub fn new(
        scale: &ColorScale,
        drawable: &WithExtras<Drawable>,
        assembler: &Assembler,
        samples: &[Vec<usize>],
        season: Season,
    ) -> Self {
        let name = scale.attribute();
        let mut extras = Extras::default();
        if let Some(values) = drawable.extras.segments.get(name) {
            extras.segments.set_column(name, &values);
        }
        if let Some(values) = drawable.extras.leaves.get(name) {
            extras.leaves.set_column(name, &values);
        }

        let source = if !extras.is_empty() {
            let species_color = |trees: &Vec<usize>| {
                let trees = trees
                    .iter()
                    .map(|&tree| expand(scale, &extras, assembler, tree));
                mean_color(trees, season)
            };
            Source::Elements {
                species_colors: samples.iter().map(species_color).collect(),
                extras: Box::new(extras),
            }
        } else if let Some(values) = drawable.extras.sites.get(name) {
            Source::Sites(values)
        } else {
            Source::Nowhere
        };
        Self {
            scale: scale.clone(),
            source,
        }
    }

    /// The tree with this index, if the attribute is one of segments or leaves.
    pub fn expand(&self, assembler: &Assembler, tree: usize) -> Option<RampedTree> {
        Some(expand(&self.scale, self.of_elements()?, assembler, tree))
    }

    /// The one colour that stands for a whole tree.
    #[inline]
    pub fn tree_color(&self, tree: usize, species: usize) -> Vec3 {
        match &self.source {
            Source::Elements { species_colors, .. } => species_colors[species],
            Source::Sites(values) => linear_ramp(self.scale.position(values[tree])),
            Source::Nowhere => linear_ramp(f32::NAN),
        }
    }

    /// The tint with which `level` draws a tree.
    #[inline]
    pub fn tint(&self, level: &Level, tree: usize, species: usize) -> Vec3 {
        if level.elements.are_expanded() && self.of_elements().is_some() {
            linear_ramp(f32::NAN)
        } else if self.is_baked_for(level) {
            Vec3::ONE
        } else {
            self.tree_color(tree, species)
        }
    }

    /// Whether `level` finds the colours in its atlas.
    pub fn is_baked_for(&self, level: &Level) -> bool {
        level.elements == Elements::Trees && level.bake.is_some() && self.of_elements().is_some()
    }

    /// The attribute alone, if it is one of segments or leaves.
    #[inline]
    fn of_elements(&self) -> Option<&Extras> {
        match &self.source {
            Source::Elements { extras, .. } => Some(extras),
            _ => None,
        }
    }

    /// The encoded value of each segment of the forest's parts, if they have the attribute.
    pub fn segment_values(&self) -> Option<Vec<f32>> {
        self.encoded(&self.of_elements()?.segments)
    }

    /// The same for their leaves.
    pub fn leaf_values(&self) -> Option<Vec<f32>> {
        self.encoded(&self.of_elements()?.leaves)
    }

    fn encoded(&self, attributes: &Attributes) -> Option<Vec<f32>> {
        let values = attributes.get(self.scale.attribute())?;
        let positions: Vec<f32> = values
            .iter()
            .map(|&value| self.scale.position(value))
            .collect();
        Some(encode(&positions))
    }

    /// The tint with which trees are baked. It is white if each tree will be given its own.
    pub fn bake_tint(&self) -> Vec3 {
        match self.source {
            Source::Elements { .. } => linear_ramp(f32::NAN),
            _ => Vec3::ONE,
        }
    }
}

/// Positions on the ramp as records hold them, from 0 to 1.
pub fn encode(positions: &[f32]) -> Vec<f32> {
    let encode_one = |position: &f32| {
        if position.is_nan() {
            0.0
        } else {
            RAMP_START + (1.0 - RAMP_START) * position.clamp(0.0, 1.0)
        }
    };
    positions.iter().map(encode_one).collect()
}

fn expand(scale: &ColorScale, extras: &Extras, assembler: &Assembler, tree: usize) -> RampedTree {
    let plant = assembler.expand_with_extras(tree, Frame::IDENTITY, extras);
    let positions =
        |values: Buffer<f32>| Vec::from_iter(values.iter().map(|&value| scale.position(value)));

    let segments = match plant.extras.segments.get(scale.attribute()) {
        Some(values) => positions(values),
        None => vec![f32::NAN; plant.segments.len()],
    };
    let leaves = match plant.extras.leaves.get(scale.attribute()) {
        Some(values) => positions(values),
        None => {
            let parents = plant.leaves.iter().map(|leaf| usize::try_from(leaf.parent));
            parents
                .map(|parent| parent.map_or(f32::NAN, |parent| segments[parent]))
                .collect()
        }
    };
    RampedTree {
        plant: plant.data,
        segments,
        leaves,
    }
}

/// The mean colour of the segments and leaves of `trees`, weighted by their areas.
fn mean_color(trees: impl Iterator<Item = RampedTree>, season: Season) -> Vec3 {
    let mut sum = Vec3::ZERO;
    let mut total_area = 0.0;
    let mut add = |position: f32, area: f32| {
        sum += linear_ramp(position) * area;
        total_area += area;
    };
    for tree in trees {
        for (segment, &position) in tree.plant.segments.iter().zip(&tree.segments) {
            add(position, side_area(segment));
        }
        let foliage = season::foliage_share(&tree.plant.look.palette, season);
        for (leaf, &position) in tree.plant.leaves.iter().zip(&tree.leaves) {
            add(position, foliage * leaf.frame.scale.powi(2));
        }
    }

    if total_area > 0.0 {
        sum / total_area
    } else {
        linear_ramp(f32::NAN)
    }
}
