//! A map of the light that a forest lets through to the ground, by Beer's law.

use spinney_sdk::data::{CrownSize, Forest, PackedDeformation, WithExtras};
use spinney_sdk::glam::{Vec2, Vec3Swizzles};
use spinney_sdk::{Result, Threads, portable};

/// The side of a texel in metres, unless the map would then have more than `MAX_SIDE` along a side.
const FINEST_TEXEL: f32 = 1.5;
const MAX_SIDE: usize = 2048;
/// How many rows one task fills.
const BAND_ROWS: usize = 64;
/// Light comes from all the sky, so a crown's shade reaches this many of its radii.
const SHADE_REACH: f32 = 1.35;
/// The optical depth under the middle of a tall crown.
const PEAK_DEPTH: f32 = 2.1;
/// A tree that is lower than this many metres has fewer layers of leaves, in proportion.
const FULL_HEIGHT: f32 = 10.0;
/// The table of light has this many entries for each unit of optical depth, and this many in all.
const TABLE_STEPS: f32 = 128.0;
const TABLE_LENGTH: usize = 800;

/// The light over a terrain of this size, as a square of bytes. `sizes` has one for each of the forest's species.
pub fn map(
    forest: &WithExtras<Forest>,
    sizes: &[CrownSize],
    terrain_size: Vec2,
    threads: &impl Threads,
) -> Result<Vec<u8>> {
    let side = ((terrain_size.max_element() / FINEST_TEXEL) as usize).clamp(1, MAX_SIDE);
    let texel_size = terrain_size / side as f32;
    let deformations = PackedDeformation::column(&forest.extras.sites);
    let shade_of = |tree: usize| Shade::of(forest, sizes, &deformations, tree);
    let widest = (0..forest.trees.len()).map(|tree| {
        let growth = deformations
            .get(tree)
            .map_or(1.0, PackedDeformation::growth);
        sizes[forest.species(tree)].radius() * forest.sites.sites[tree].scale * growth
    });
    let margin = (SHADE_REACH * widest.fold(0.0, f32::max)).max(texel_size.max_element());

    let light_at =
        |step: usize| (255.0 * portable::exp(-(step as f32) / TABLE_STEPS)).round() as u8;
    let table: Vec<u8> = (0..TABLE_LENGTH).map(light_at).collect();
    let mut light = vec![0; side * side];
    threads.map(
        light.chunks_mut(BAND_ROWS * side).enumerate(),
        |(index, light)| {
            let first_row = Vec2::new(0.0, (index * BAND_ROWS) as f32);
            let mut band = Band {
                corner: first_row * texel_size - terrain_size / 2.0,
                texel_size,
                side,
                depths: vec![0.0; light.len()],
            };
            let far_corner = band.corner + Vec2::new(side as f32, BAND_ROWS as f32) * texel_size;
            let cells = &forest.sites.cells;
            for cell in cells.touching(band.corner - margin, far_corner + margin) {
                for tree in cells.sites(cell) {
                    let z = forest.sites.sites[tree].position.z;
                    if z > band.corner.y - margin && z < far_corner.y + margin {
                        band.add(&shade_of(tree));
                    }
                }
            }
            for (light, depth) in light.iter_mut().zip(band.depths) {
                *light = table[((depth * TABLE_STEPS) as usize).min(TABLE_LENGTH - 1)];
            }
            Ok(())
        },
    )?;
    Ok(light)
}

/// The shade of one tree.
struct Shade {
    center: Vec2,
    radius: f32,
    /// The optical depth at its middle.
    depth: f32,
}

impl Shade {
    #[inline]
    fn of(
        forest: &Forest,
        sizes: &[CrownSize],
        deformations: &[PackedDeformation],
        tree: usize,
    ) -> Self {
        let site = &forest.sites.sites[tree];
        let size = &sizes[forest.species(tree)];
        let deformation = deformations.get(tree);
        let width = deformation.map_or(1.0, |packed| packed.unpack().mean_width());
        Self {
            center: site.position.xz(),
            radius: SHADE_REACH * size.radius() * width * site.scale,
            depth: PEAK_DEPTH * (size.height() * site.scale / FULL_HEIGHT).min(1.0),
        }
    }
}

/// Some rows of the map, while shade is added to them.
struct Band {
    corner: Vec2,
    texel_size: Vec2,
    side: usize,
    depths: Vec<f32>,
}

impl Band {
    #[inline]
    fn add(&mut self, shade: &Shade) {
        // From here on, lengths are in texels. A shade that is enlarged to one texel is thinned to match.
        let center = (shade.center - self.corner) / self.texel_size - 0.5;
        let true_radius = shade.radius / self.texel_size;
        let radius = true_radius.max(Vec2::ONE);
        let depth = shade.depth * (true_radius / radius).element_product();
        let start = (center - radius + 1.0).as_uvec2();
        let end = (center + radius + 1.0).as_uvec2();

        let rows = self.depths.chunks_exact_mut(self.side).zip(0..end.y);
        for (row, z) in rows.skip(start.y as usize) {
            for (sum, x) in row.iter_mut().zip(0..end.x).skip(start.x as usize) {
                let offset = (Vec2::new(x as f32, z as f32) - center) / radius;
                *sum += depth * (1.0 - offset.length_squared()).max(0.0).powi(2);
            }
        }
    }
}
