//! A map of the light that a forest lets through to the ground, by Beer's law.

use spinney_sdk::bytemuck::cast_slice;
use spinney_sdk::data::{Forest, MeasuredForest, PackedDeformation, WithExtras};
use spinney_sdk::glam::{Vec2, Vec3Swizzles};
use spinney_sdk::{Buffer, Result, Threads, columns, portable};

/// The side of a texel in metres, unless the map would then have more than `MAX_SIDE` along a side.
const FINEST_TEXEL: f32 = 1.5;
const MAX_SIDE: usize = 2048;
/// How many rows one task fills.
const BAND_ROWS: usize = 64;
/// Light comes from all the sky, so a crown's shade reaches this many of its radii.
const SHADE_REACH: f32 = 1.35;
/// A deformation widens a crown's shade by at most this factor.
const MAX_WIDENING: f32 = 1.2;
/// The optical depth under the middle of a tall crown.
const PEAK_DEPTH: f32 = 2.1;
/// A tree that is lower than this many metres has fewer layers of leaves, in proportion.
const FULL_HEIGHT: f32 = 10.0;
/// The table of light has this many entries for each unit of optical depth, and this many in all.
const TABLE_STEPS: f32 = 128.0;
const TABLE_LENGTH: usize = 800;

columns! {
    /// The light over a terrain, and all that it was worked out from.
    pub struct LightMap {
        /// A square of texels. 255 is the light in the open.
        pub texels: Buffer<u8>,
        pub measured: MeasuredForest,
        /// One for each tree, or none.
        pub deformations: Buffer<PackedDeformation>,
        /// The farthest that any tree's shade reaches from its root.
        pub reach: f32,
    }
}

impl LightMap {
    /// The light under `forest`. Rows that it has in common with an `earlier` map of the same terrain are copied.
    pub fn new(
        forest: &WithExtras<Forest>,
        terrain_size: Vec2,
        earlier: Option<&Self>,
        threads: &impl Threads,
    ) -> Result<Self> {
        let side = ((terrain_size.max_element() / FINEST_TEXEL) as usize).clamp(1, MAX_SIDE);
        let texel_size = terrain_size / side as f32;
        let measured = MeasuredForest::new(forest, earlier.map(|earlier| &earlier.measured));
        let widest_shade = SHADE_REACH * MAX_WIDENING * measured.largest_radius();
        let mut map = Self {
            texels: Buffer::default(),
            measured,
            deformations: PackedDeformation::column(&forest.extras.sites),
            reach: widest_shade.max(texel_size.max_element()),
        };
        let earlier = earlier.filter(|earlier| earlier.measured.is_comparable(&map.measured));
        let margin = earlier.map_or(map.reach, |earlier| earlier.reach.max(map.reach));

        let light_at =
            |step: usize| (255.0 * portable::exp(-(step as f32) / TABLE_STEPS)).round() as u8;
        let table: Vec<u8> = (0..TABLE_LENGTH).map(light_at).collect();
        let mut texels = vec![0; side * side];
        let bands = texels.chunks_mut(BAND_ROWS * side).enumerate();
        threads.map(bands, |(index, texels)| {
            let first_row = Vec2::new(0.0, (index * BAND_ROWS) as f32);
            let corner = first_row * texel_size - terrain_size / 2.0;
            let far_corner = corner + Vec2::new(side as f32, BAND_ROWS as f32) * texel_size;
            let cells = || {
                forest
                    .sites
                    .cells
                    .touching(corner - margin, far_corner + margin)
            };
            if let Some(earlier) = earlier
                && cells().all(|cell| map.has_same_cell(earlier, cell))
            {
                texels.copy_from_slice(&earlier.texels[index * BAND_ROWS * side..][..texels.len()]);
                return Ok(());
            }

            let mut band = Band {
                corner,
                texel_size,
                side,
                depths: vec![0.0; texels.len()],
            };
            for tree in cells().flat_map(|cell| forest.sites.cells.sites(cell)) {
                let z = forest.sites.sites[tree].position.z;
                if z > corner.y - margin && z < far_corner.y + margin {
                    band.add(&map.shade_of(tree));
                }
            }
            for (texel, depth) in texels.iter_mut().zip(band.depths) {
                *texel = table[((depth * TABLE_STEPS) as usize).min(TABLE_LENGTH - 1)];
            }
            Ok(())
        })?;
        map.texels = texels.into();
        Ok(map)
    }

    fn has_same_cell(&self, other: &Self, cell: usize) -> bool {
        self.measured.has_same_cell(&other.measured, cell)
            && self.deformation_bytes(cell) == other.deformation_bytes(cell)
    }

    fn deformation_bytes(&self, cell: usize) -> &[u8] {
        let rows = self.measured.forest.sites.cells.sites(cell);
        cast_slice(self.deformations.get(rows).unwrap_or_default())
    }

    #[inline]
    fn shade_of(&self, tree: usize) -> Shade {
        let site = &self.measured.forest.sites.sites[tree];
        let size = self.measured.size(tree);
        let deformation = self.deformations.get(tree);
        let width = deformation.map_or(1.0, |packed| packed.unpack().mean_width());
        Shade {
            center: site.position.xz(),
            radius: SHADE_REACH * size.radius() * width.min(MAX_WIDENING) * site.scale,
            depth: PEAK_DEPTH * (size.height() * site.scale / FULL_HEIGHT).min(1.0),
        }
    }
}

/// The shade of one tree.
struct Shade {
    center: Vec2,
    radius: f32,
    /// The optical depth at its middle.
    depth: f32,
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
