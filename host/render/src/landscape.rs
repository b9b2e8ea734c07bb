//! Maps of the whole forest from above. They shade what the cascades do not reach, darken the ground under crowns, and
//! are all that is drawn of the farthest trees.

use crate::dress::Species;
use crate::layouts::COLORS;
use crate::programs::Programs;
use crate::{Gpu, pass, season};
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;
use spinney_scene::Season;
use spinney_sdk::data::{Forest, Terrain};
use spinney_sdk::glam::{Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

const MAX_SIDE: usize = 2048;
/// How many rows one task fills.
const BAND: usize = 64;

pub struct Landscape {
    side: usize,
    /// The size of a texel.
    texel: Vec2,
    /// For each texel: the ground above its lowest, and above that the top of what casts shade and the mean top around.
    ground: Vec<f32>,
    tops: Vec<f32>,
    canopy: Vec<f32>,
    /// The direction of the sun that `land_map` holds the shadows of.
    sun: Option<Vec3>,
    pub canopy_map: wgpu::Texture,
    pub land_map: wgpu::Texture,
}

impl Landscape {
    /// `reach` is the radius of the usual crown.
    pub fn new(
        gpu: &Gpu,
        programs: &mut Programs,
        forest: &Forest,
        terrain: &Terrain,
        species: &[Species],
        reach: f32,
        season: Season,
    ) -> Self {
        let side = ((2.0 * terrain.size.max_element() / reach) as usize)
            .max(terrain.samples[0] as usize / 2)
            .clamp(BAND, MAX_SIDE)
            .next_power_of_two();
        let (texel, low) = (terrain.size / side as f32, terrain.height_range().0);
        let place = |at: usize| {
            (Vec2::new((at % side) as f32, (at / side) as f32) + 0.5) * texel - terrain.size / 2.0
        };
        let ground = (0..side * side)
            .into_par_iter()
            .map(|at| terrain.height_at(place(at)) - low)
            .collect();

        let (mut tops, mut colors) = (vec![0.0; side * side], vec![[0u8; 4]; side * side]);
        let widest = 2.0
            * species
                .iter()
                .map(|species| species.extent.reach)
                .fold(0.0, f32::max);
        let encoded: Vec<u8> = (0..4096u16)
            .map(|step| (255.5 * (f32::from(step) / 4095.0).powf(1.0 / 2.2)) as u8)
            .collect();
        tops.par_chunks_mut(BAND * side)
            .zip(colors.par_chunks_mut(BAND * side))
            .enumerate()
            .for_each(|(band, (tops, colors))| {
                let mut crowns = Crowns {
                    origin: place(band * BAND * side),
                    texel,
                    side,
                    tops,
                    colors: vec![Vec4::ZERO; BAND * side],
                };
                let cells = &forest.sites.cells;
                for tree in cells
                    .touching(
                        crowns.origin - widest,
                        place((band + 1) * BAND * side - 1) + widest,
                    )
                    .flat_map(|cell| cells.sites(cell))
                {
                    let (site, own) = (&forest.sites.sites[tree], &species[forest.species(tree)]);
                    let color = || own.color(season, season::nature(site, own.extent.height));
                    crowns.add(
                        site.position.xz(),
                        own.extent.reach * site.scale,
                        own.extent.height * site.scale,
                        own.cover,
                        color,
                    );
                }
                for ((top, bytes), color) in crowns.tops.iter_mut().zip(colors).zip(crowns.colors) {
                    *top *= (1.3 * color.w).min(1.0);
                    let [r, g, b] = (color.xyz() * color.w * 4095.0)
                        .to_array()
                        .map(|step| encoded[(step as usize).min(4095)]);
                    *bytes = [r, g, b, (color.w * 255.0) as u8];
                }
            });
        let canopy_map = gpu.texture([side as u32, side as u32, 1], COLORS, side.ilog2() - 2);
        gpu.fill(&canopy_map, 0, 0, &colors);
        pass::mipmaps(gpu, programs, &canopy_map);
        let canopy = blurred(
            &tops,
            side,
            ((1.5 * reach / texel.max_element()) as usize).clamp(1, side / 4),
        );
        let land_map = gpu.texture(
            [side as u32, side as u32, 1],
            wgpu::TextureFormat::Rgba16Float,
            1,
        );
        Self {
            side,
            texel,
            ground,
            tops,
            canopy,
            sun: None,
            canopy_map,
            land_map,
        }
    }

    /// Puts the shadows of a sun in this direction into `land_map`.
    pub fn light(&mut self, gpu: &Gpu, sun: Vec3) {
        if self.sun.replace(sun) == Some(sun) {
            return;
        }
        let (crowns, hills) = rayon::join(
            || self.shadows(sun, |at| self.ground[at] + self.tops[at]),
            || self.shadows(sun, |at| self.ground[at]),
        );
        let mut texels = vec![[f16::ZERO; 4]; self.side * self.side];
        texels
            .par_chunks_mut(self.side)
            .enumerate()
            .for_each(|(row, texels)| {
                let texel = |at: usize| [self.ground[at], self.canopy[at], crowns[at], hills[at]];
                let row: Vec<[f32; 4]> = (row * self.side..(row + 1) * self.side)
                    .map(texel)
                    .collect();
                texels
                    .as_flattened_mut()
                    .convert_from_f32_slice(row.as_flattened());
            });
        gpu.fill(&self.land_map, 0, 0, &texels);
    }

    /// How far above the ground the shadow of `surface` ends at each texel, swept away from the sun line by line.
    fn shadows(&self, sun: Vec3, surface: impl Fn(usize) -> f32) -> Vec<f32> {
        let (side, toward) = (self.side, sun.xz() / self.texel + 1e-9);
        let major = usize::from(toward.y.abs() > toward.x.abs());
        let step = toward / toward[major].abs();
        let fall = (sun.y / toward[major].abs()).min(1e4);
        let (mut shadows, mut before, mut now) =
            (vec![0.0; side * side], vec![0.0f32; side], vec![0.0; side]);
        for line in (0..side).map(|line| {
            if step[major] > 0.0 {
                side - 1 - line
            } else {
                line
            }
        }) {
            for (along, now) in now.iter_mut().enumerate() {
                let from = (along as f32 + step[1 - major]).clamp(0.0, side as f32 - 1.001);
                let shade = before[from as usize]
                    + (before[from as usize + 1] - before[from as usize])
                        * (from - (from as usize) as f32)
                    - fall;
                let at = if major == 0 {
                    along * side + line
                } else {
                    line * side + along
                };
                shadows[at] = (shade - self.ground[at]).max(0.0);
                *now = shade.max(surface(at));
            }
            std::mem::swap(&mut before, &mut now);
        }
        shadows
    }
}

/// A band of the maps that crowns are added to.
struct Crowns<'a> {
    /// The middle of its first texel.
    origin: Vec2,
    texel: Vec2,
    side: usize,
    tops: &'a mut [f32],
    /// The colour of the highest crown, and the share that all cover.
    colors: Vec<Vec4>,
}

impl Crowns<'_> {
    #[inline]
    fn add(&mut self, place: Vec2, radius: f32, height: f32, cover: f32, color: impl Fn() -> Vec3) {
        // A crown smaller than a texel covers its share of one.
        let (center, reach) = (
            (place - self.origin) / self.texel,
            (radius / self.texel).max(Vec2::splat(0.75)),
        );
        let (low, high) = ((center - reach + 1.0).max(Vec2::ZERO), center + reach + 1.0);
        let rows = low.y as usize..(high.y as usize).min(BAND);
        if rows.is_empty() {
            return;
        }
        let (cover, color) = (
            cover * (radius / self.texel / reach).element_product(),
            color(),
        );
        for y in rows {
            for x in low.x as usize..(high.x as usize).min(self.side) {
                let off = ((Vec2::new(x as f32, y as f32) - center) / reach).length_squared();
                let (at, top) = (y * self.side + x, height * (1.0 - 0.4 * off));
                if off < 1.0 {
                    let old = self.colors[at];
                    let shown = if top > self.tops[at] {
                        color * (1.2 - 0.5 * off)
                    } else {
                        old.xyz()
                    };
                    (self.colors[at], self.tops[at]) = (
                        shown.extend(old.w + (1.0 - old.w) * cover),
                        top.max(self.tops[at]),
                    );
                }
            }
        }
    }
}

/// The mean of the square that reaches `radius` texels around each.
fn blurred(values: &[f32], side: usize, radius: usize) -> Vec<f32> {
    let mut result = vec![0.0; values.len()];
    result
        .par_chunks_mut(side)
        .enumerate()
        .for_each(|(y, row)| {
            let mut columns = vec![0.0; side];
            for other in values
                .chunks(side)
                .take(y + radius + 1)
                .skip(y.saturating_sub(radius))
            {
                columns
                    .iter_mut()
                    .zip(other)
                    .for_each(|(sum, value)| *sum += value);
            }
            for (x, mean) in row.iter_mut().enumerate() {
                *mean = columns[x.saturating_sub(radius)..side.min(x + radius + 1)]
                    .iter()
                    .sum::<f32>()
                    / (2 * radius + 1).pow(2) as f32;
            }
        });
    result
}
