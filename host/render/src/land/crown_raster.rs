//! Rasterises every crown of a forest, seen from above, as a shaded dome.

use crate::tree::attribute::LayerAttribute;
use crate::tree::individual::Proportions;
use crate::tree::season::ColorVariation;
use crate::tree::species_look::SpeciesLook;
use rayon::prelude::*;
use spinney_sdk::data::{Forest, PackedDeformation};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles};

/// How many rows one parallel task fills.
pub const BAND_ROWS: usize = 64;
/// The least radius of a crown in texels, so that it covers the middle of some texel.
const MIN_RADIUS: f32 = 0.75;
/// A crown's rim is lower than its top by this share of its height.
const RIM_DROP: f32 = 0.4;
/// The brightness of a crown's top, and how much darker its rim is.
const TOP_BRIGHTNESS: f32 = 1.2;
const RIM_DARKENING: f32 = 0.5;
/// A texel casts shade from its crown's full height once its cover times this reaches 1.
const SHADE_PER_COVER: f32 = 1.3;
/// The last index of the table that gamma-encodes colours, which saves three `powf`s a texel.
const GAMMA_STEPS: usize = 4095;

/// The texels of a square map that is stretched over the terrain.
#[derive(Clone, Copy)]
pub struct MapGrid {
    /// The texels along a side: a power of two, and at least `BAND_ROWS`.
    pub side: usize,
    pub texel_size: Vec2,
    pub terrain_size: Vec2,
}

impl MapGrid {
    pub fn texel_count(&self) -> usize {
        self.side * self.side
    }

    /// The (x, z) of the middle of a texel.
    #[inline]
    pub fn center(&self, index: usize) -> Vec2 {
        let texel = Vec2::new((index % self.side) as f32, (index / self.side) as f32);
        (texel + 0.5) * self.texel_size - self.terrain_size / 2.0
    }
}

/// The trees of one layer.
#[derive(Clone, Copy)]
pub struct Crowns<'a> {
    pub forest: &'a Forest,
    /// One for each tree, or none.
    pub deformations: &'a [PackedDeformation],
    /// One for each species.
    pub looks: &'a [SpeciesLook],
    /// The attribute that colours them, if one does.
    pub attribute: Option<&'a LayerAttribute>,
}

/// The crowns from above.
pub struct CrownRaster {
    /// The height above the ground from which each texel casts shade.
    pub tops: Vec<f32>,
    /// The gamma-encoded colour of the crowns, premultiplied by their cover, which is the alpha.
    pub colors: Vec<[u8; 4]>,
}

pub fn rasterize(grid: MapGrid, layers: &[Crowns]) -> CrownRaster {
    let mut tops = vec![0.0; grid.texel_count()];
    let mut colors = vec![[0; 4]; grid.texel_count()];
    let gamma_table: Vec<u8> = (0..=GAMMA_STEPS)
        .map(|step| (255.5 * (step as f32 / GAMMA_STEPS as f32).powf(1.0 / 2.2)) as u8)
        .collect();

    let band_texels = BAND_ROWS * grid.side;
    let bands = tops
        .par_chunks_mut(band_texels)
        .zip(colors.par_chunks_mut(band_texels));
    bands.enumerate().for_each(|(index, (tops, colors))| {
        let first = grid.center(index * band_texels);
        let last = grid.center((index + 1) * band_texels - 1);
        let mut band = Band {
            grid,
            origin: first,
            tops,
            texels: vec![Texel::default(); band_texels],
        };

        for crowns in layers {
            band.add_layer(crowns, last);
        }
        band.finish(colors, &gamma_table);
    });
    CrownRaster { tops, colors }
}

#[derive(Clone, Copy, Default)]
struct Texel {
    /// The colour of the highest crown.
    color: Vec3,
    /// The share of the ground that all the crowns hide.
    cover: f32,
}

/// `BAND_ROWS` rows of the map, while crowns are added to them.
struct Band<'a> {
    grid: MapGrid,
    /// The (x, z) of the middle of its first texel.
    origin: Vec2,
    tops: &'a mut [f32],
    texels: Vec<Texel>,
}

impl Band<'_> {
    /// `last` is the (x, z) of the middle of the band's last texel.
    fn add_layer(&mut self, crowns: &Crowns, last: Vec2) {
        // A tree outside a band can reach into it. Twice the radius allows for sites that scale trees up.
        let radii = crowns.looks.iter().map(|look| look.extent.crown_radius);
        let margin = 2.0 * radii.fold(0.0, f32::max);

        let forest = crowns.forest;
        let cells = &forest.sites.cells;
        for cell in cells.touching(self.origin - margin, last + margin) {
            for tree in cells.sites(cell) {
                self.add_crown(crowns, tree);
            }
        }
    }

    #[inline]
    fn add_crown(&mut self, crowns: &Crowns, tree: usize) {
        let site = &crowns.forest.sites.sites[tree];
        let species = crowns.forest.species(tree);
        let look = &crowns.looks[species];

        let deformation = crowns.deformations.get(tree).copied().unwrap_or_default();
        let proportions = Proportions::of(site, deformation);
        let middle = site.position.xz()
            + proportions.lean_on(site) * look.extent.center.y * proportions.scale;
        let width = proportions.scale * proportions.slenderness;

        // From here on, lengths across the map are in texels.
        let center = (middle - self.origin) / self.grid.texel_size;
        let true_radius = look.extent.crown_radius * width / self.grid.texel_size;
        let radius = true_radius.max(Vec2::splat(MIN_RADIUS));
        let start = (center - radius + 1.0).max(Vec2::ZERO);
        let end = center + radius + 1.0;
        let rows = start.y as usize..(end.y as usize).min(BAND_ROWS);
        if rows.is_empty() {
            return;
        }

        // A crown that was enlarged to `MIN_RADIUS` is thinned to match.
        let cover = look.cover * (true_radius / radius).element_product();
        let color = match crowns.attribute {
            Some(attribute) => attribute.tree_color(tree, species),
            None => look.crown_color(ColorVariation::at(site, look.extent.height)),
        };
        let height = look.extent.height * proportions.scale;

        for y in rows {
            for x in start.x as usize..(end.x as usize).min(self.grid.side) {
                // 0 in the middle of the crown, and 1 on its rim.
                let rim = ((Vec2::new(x as f32, y as f32) - center) / radius).length_squared();
                if rim < 1.0 {
                    let index = y * self.grid.side + x;
                    let top = height * (1.0 - RIM_DROP * rim);
                    let texel = &mut self.texels[index];
                    if top > self.tops[index] {
                        self.tops[index] = top;
                        texel.color = color * (TOP_BRIGHTNESS - RIM_DARKENING * rim);
                    }
                    texel.cover += (1.0 - texel.cover) * cover;
                }
            }
        }
    }

    /// Lowers the tops where the cover is thin, and encodes the colours into `colors`.
    fn finish(self, colors: &mut [[u8; 4]], gamma_table: &[u8]) {
        for ((top, bytes), texel) in self.tops.iter_mut().zip(colors).zip(self.texels) {
            *top *= (SHADE_PER_COVER * texel.cover).min(1.0);
            let steps = texel.color * texel.cover * GAMMA_STEPS as f32;
            let [r, g, b] = steps
                .to_array()
                .map(|step| gamma_table[(step as usize).min(GAMMA_STEPS)]);
            *bytes = [r, g, b, (texel.cover * 255.0) as u8];
        }
    }
}
