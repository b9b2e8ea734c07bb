//! Decides, for one frame, which trees each level draws.

use crate::Gpu;
use crate::camera::Eye;
use crate::expanded::{Expanded, kept_share};
use crate::pass::{Instance, Run, Uniforms};
use crate::stage::Stage;
use spinney_sdk::Seed;
use spinney_sdk::data::{Elements, Level, Site};
use spinney_sdk::glam::{Vec3, Vec4};

/// How much larger than its species' mean a tree is taken to be when it is culled.
const MARGIN: f32 = 1.4;

/// What a frame draws.
pub struct Selection {
    /// The runs of each level.
    pub runs: Vec<Vec<Run>>,
    /// How many trees in the picture are not drawn, for want of room to expand them.
    pub left_out: usize,
}

/// A tree in the picture.
#[derive(Clone, Copy)]
struct Visible {
    index: usize,
    /// The pixels that a metre of it covers.
    scale: f32,
    /// Its size on screen.
    pixels: f32,
}

impl Visible {
    fn is_in(&self, level: &Level) -> bool {
        (level.tree_pixels[0]..level.tree_pixels[1]).contains(&self.pixels)
    }
}

impl Stage {
    pub(crate) fn select(&mut self, gpu: &Gpu, eye: &Eye, uniforms: &mut Uniforms) -> Selection {
        let (mut near, mut whole) = self.visible(eye);
        let (levels, forest) = (&self.drawable.levels, &self.drawable.forest);
        let mut runs: Vec<Vec<Run>> = levels.iter().map(|_| Vec::new()).collect();
        let fallback = (0..levels.len()).filter(|&index| levels[index].elements == Elements::Trees);
        let fallback = fallback.max_by(|&a, &b| levels[a].tree_pixels[1].total_cmp(&levels[b].tree_pixels[1]));

        near.sort_by(|a, b| b.scale.total_cmp(&a.scale));
        let mut before = std::mem::take(&mut self.expanded);
        let (mut elements, mut left_out) = (0, 0);
        for tree in near {
            if elements >= self.drawable.max_elements as usize {
                match fallback {
                    Some(level) => whole[level].push(self.instance(level, tree.index, 1.0)),
                    None => left_out += 1,
                }
                continue;
            }
            let site = forest.sites.sites[tree.index];
            let expand = || {
                Expanded::new(gpu, &self.assembler.expand(tree.index, site.frame()), site.position, seed(&site).unit())
            };
            let expanded = before.remove(&tree.index).unwrap_or_else(expand);
            for (level, runs) in
                levels.iter().zip(&mut runs).filter(|(level, _)| level.elements != Elements::Trees && tree.is_in(level))
            {
                runs.extend(expanded.run(level, Some(tree.scale), uniforms));
            }
            // However small, a tree costs a buffer and a draw.
            elements += expanded.elements.max(256);
            self.expanded.insert(tree.index, expanded);
        }
        runs.iter_mut().zip(whole).for_each(|(runs, instances)| runs.extend(Run::of(gpu, &instances)));
        Selection { runs, left_out }
    }

    /// The trees that some level wants expanded, and for each level those that it draws whole, nearest cells first.
    fn visible(&self, eye: &Eye) -> (Vec<Visible>, Vec<Vec<Instance>>) {
        let (levels, forest) = (&self.drawable.levels, &self.drawable.forest);
        let (cells, reach) = (&forest.sites.cells, 2.0 * MARGIN * self.largest);
        let in_picture = |cell: usize| {
            let ((low, high), min) = (self.cell_heights[cell], cells.corner(cell));
            let max = min + cells.cell_size();
            Some((eye.distance_to(Vec3::new(min.x, low, min.y) - reach, Vec3::new(max.x, high, max.y) + reach)?, cell))
        };
        let mut order: Vec<(f32, usize)> =
            (0..cells.ends.len()).filter(|&cell| !cells.sites(cell).is_empty()).filter_map(in_picture).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut near, mut whole) = (Vec::new(), vec![Vec::new(); levels.len()]);
        for (distance, cell) in order {
            // Thinning keeps the first trees of a cell, so the rest of a far one need not be looked at.
            let (sites, most) = (cells.sites(cell), 2.0 * self.largest * eye.focal / distance.max(1e-6));
            let share = |level: &Level| {
                kept_share(most, if level.elements == Elements::Trees { level.thin_below } else { 0.0 })
            };
            let share = levels.iter().filter(|level| level.tree_pixels[0] <= most).map(share).fold(0.0, f32::max);
            let count = sites.len() as f32;
            for (rank, index) in sites.take((count * share).ceil() as usize).enumerate() {
                let (site, extent) = (&forest.sites.sites[index], &self.extents[forest.species(index)]);
                let (center, radius) = (site.position + extent.center * site.scale, extent.radius * site.scale);
                let scale = eye.focal / eye.position.distance(center).max(radius / 2.0).max(1e-6);
                let tree = Visible { index, scale, pixels: 2.0 * radius * scale };
                let mut expand = false;
                for (number, level) in levels.iter().enumerate().filter(|(_, level)| tree.is_in(level)) {
                    if level.elements != Elements::Trees {
                        expand = eye.sees(center, MARGIN * radius);
                        continue;
                    }
                    let kept = kept_share(tree.pixels, level.thin_below).max(1.0 / count);
                    if (rank as f32) < kept * count && eye.sees(center, MARGIN * radius / kept.sqrt()) {
                        whole[number].push(self.instance(number, index, kept.sqrt().recip()));
                    }
                }
                near.extend(expand.then_some(tree));
            }
        }
        (near, whole)
    }

    /// A tree as a level draws it whole.
    fn instance(&self, level: usize, index: usize, enlarge: f32) -> Instance {
        let forest = &self.drawable.forest;
        let (site, layers) = (&forest.sites.sites[index], &self.atlases[level].layers[forest.species(index)]);
        let (layer, extent) = layers[seed(site).child(0).below(layers.len() as u32) as usize];
        let sphere = (site.position + extent.center * site.scale).extend(extent.radius * site.scale);
        [sphere, Vec4::new(site.yaw.to_radians(), layer as f32, enlarge, seed(site).unit())]
    }
}

/// What a tree's colour and impostor are chosen by.
fn seed(site: &Site) -> Seed {
    Seed(site.position.x.to_bits().into()).child(site.position.z.to_bits().into())
}
