//! The `Resize` node.

use crate::anchor;
use crate::node::{Modifier, OUTPUTS};
use spinney_sdk::data::{Leaf, Plant, WithExtras};
use spinney_sdk::glam::Vec3;
use spinney_sdk::modify::RootWood;
use spinney_sdk::{Context, Error, Node, Port, Result, parameters};

parameters! {
    /// How large a plant becomes, and in what proportions.
    #[derive(Clone, Debug)]
    pub struct ResizeSettings {
        /// Scales the whole plant until its top is this high above the ground; without it, the
        /// plant's own height.
        pub height: Option<f32> => range(0.001, 1000).unit("m"),
        /// A further factor on the whole plant. Unlike `height`, it keeps the differences between
        /// the trees of a forest.
        pub scale: f32 = 1 => range(0.01, 100),
        /// The factor on the crown's width alone.
        pub width: f32 = 1 => range(0.05, 10),
        /// The factor on the wood's thickness alone. Roots grow with it.
        pub thickness: f32 = 1 => range(0.05, 10),
        /// The factor on the size of the leaves, flowers and fruit alone.
        pub leaf_scale: f32 = 1 => range(0.05, 10),
    }
}

pub type Resize = Modifier<ResizeSettings>;

impl Node for Resize {
    const NAME: &str = "Resize";
    const HELP: &str = "Scales a plant to a height or by a factor, and makes its crown wider, its wood thicker or its leaves larger.";
    const OUTPUTS: &[Port] = OUTPUTS;

    fn run(&self, cx: &Context) -> Result<()> {
        let mut plant = self.plant.clone();
        let own_height = resize(&mut plant, &self.settings)?;
        cx.stat("automatic.height", own_height.into());
        cx.output(0, &plant);
        Ok(())
    }
}

/// Resizes `plant` about the origin, and returns the height that it had.
pub fn resize(plant: &mut WithExtras<Plant>, settings: &ResizeSettings) -> Result<f32> {
    let own_height = height_of(plant);
    if plant.segments.is_empty() && plant.leaves.is_empty() {
        return Ok(own_height);
    }
    // The height is the grown plant's, so a sapling stays one.
    let height_share = plant.extras.material(0).height_share();
    let to_height = settings
        .height
        .map_or(1.0, |height| height * height_share / own_height);
    let scale = settings.scale * to_height;
    if !scale.is_finite() {
        let message = "no part of the plant is above the ground, so it has no height to scale";
        return Err(Error::new(message).help("use `scale`").parameter("height"));
    }
    // Another width changes which child is the straightest.
    plant.store_limb_names();

    let stretch = scale * Vec3::new(settings.width, 1.0, settings.width);
    resize_wood(plant, scale, stretch, settings.thickness);

    let resized = |leaf: &Leaf| match leaf.apex() {
        Some(apex) => stretched_facet(leaf, apex, stretch),
        None => {
            let mut leaf = *leaf;
            leaf.frame.position *= stretch;
            leaf.frame.scale *= scale * settings.leaf_scale;
            leaf
        }
    };
    plant.leaves = plant.leaves.iter().map(resized).collect();
    Ok(own_height)
}

/// How high the wood and the leaves' stalks reach above the ground.
fn height_of(plant: &Plant) -> f32 {
    let of_wood = plant
        .segments
        .iter()
        .map(|segment| segment.start.y.max(segment.end.y));
    let of_leaves = plant.leaves.iter().map(|leaf| leaf.frame.position.y);
    of_wood.chain(of_leaves).fold(0.0, f32::max)
}

fn resize_wood(plant: &mut WithExtras<Plant>, scale: f32, stretch: Vec3, thickness: f32) {
    let roots = RootWood::of(&plant.extras.segments);
    let old = plant.segments.clone();
    let mut segments = old.to_vec();
    // How far the crown's width has moved each root from where the scale alone would put it. It is
    // empty as long as none has moved.
    let mut shifts: Vec<Vec3> = Vec::new();
    for (row, segment) in segments.iter_mut().enumerate() {
        segment.radius *= scale * thickness;
        if !roots.contains(row) {
            segment.start *= stretch;
            segment.end *= stretch;
            continue;
        }

        // A root keeps its shape, and moves with the place that it grows from.
        let shift = match segment.parent_index() {
            Some(parent) if roots.contains(parent) => {
                shifts.get(parent).copied().unwrap_or_default()
            }
            _ => segment.start * (stretch - scale),
        };
        if shift != Vec3::ZERO {
            shifts.resize(old.len(), Vec3::ZERO);
            shifts[row] = shift;
        }
        segment.start = segment.start * scale + shift;
        segment.end = segment.end * scale + shift;
    }
    plant.segments = segments.into();
    anchor::spread_roots(plant, |_| thickness);
    anchor::keep_ends_buried(plant, &old);
}

/// Facets share their corners, so they stretch with the wood and have no size of their own.
fn stretched_facet(facet: &Leaf, apex: Vec3, stretch: Vec3) -> Leaf {
    let is_uniform = stretch.x == stretch.y;
    let corners = [Vec3::ZERO, Vec3::Y, apex].map(|corner| facet.frame.point(corner) * stretch);
    if !is_uniform && let Some(stretched) = Leaf::facet(corners, facet.parent) {
        return stretched;
    }
    let mut scaled = *facet;
    scaled.frame.position *= stretch;
    scaled.frame.scale *= stretch.y;
    scaled
}
