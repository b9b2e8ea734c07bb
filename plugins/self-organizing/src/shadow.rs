//! Shadow propagation: each metamer darkens a pyramid of voxels under its tip.
//!
//! Shadows are whole numbers. So taking one away restores the grid exactly, the order of the
//! changes makes no difference, and the processor adds eight voxels at once.

use crate::habit::Habit;
use spinney_sdk::glam::{IVec3, Vec3A};
use spinney_sdk::{Error, Result, Threads};

/// How many layers a pyramid has. Layer `q` under the apex is a square of `2q + 1` voxels a side.
const LAYERS: usize = 7;
/// The shadow of a metamer in its own voxel. A voxel holds a thousand times as much, and buds
/// stop growing long before that.
const OWN_SHADOW: u16 = 64;
/// How many voxels the processor adds at once.
const LANES: usize = 8;
/// How far the grid reaches beyond any tip. It covers the widest row of a pyramid, rounded up to
/// whole [`LANES`].
const MARGIN: i32 = 10;
/// When the grid must grow, it grows by one part in this many more, so that it seldom has to.
const SPARE_ROOM_DIVISOR: i32 = 4;
/// The most voxels in the box around a tree.
const MAX_VOXELS: i64 = 400 * 400 * 400;
/// With fewer changes than this, waking other threads costs more than it saves.
const MIN_PARALLEL_CHANGES: usize = 2000;
/// How many layers of the grid one task updates.
const LAYERS_PER_TASK: usize = 4;

/// A cube of one internode a side. Voxel (0, 0, 0) stands on the ground, around the root.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Voxel {
    pub x: i16,
    pub y: i16,
    pub z: i16,
}

impl Voxel {
    /// The voxel of a point that is not under the ground.
    #[inline]
    pub fn at(point: Vec3A) -> Self {
        /// Makes every coordinate positive, so that dropping the fraction rounds it down.
        const BIAS: i32 = 1 << 14;

        let biased = point + (Vec3A::new(0.5, 0.0, 0.5) + BIAS as f32);
        let place = biased.as_ivec3() - BIAS;
        Self {
            x: place.x as i16,
            y: place.y as i16,
            z: place.z as i16,
        }
    }

    #[inline]
    fn place(self) -> IVec3 {
        IVec3::new(self.x.into(), self.y.into(), self.z.into())
    }
}

/// The apexes of the pyramids that are to be added or taken away, layer by layer.
#[derive(Default)]
struct Apexes {
    /// For each layer of the grid, the indices of voxels within it.
    layers: Vec<Vec<u32>>,
}

/// The shadow in each voxel around a tree.
pub struct ShadowGrid {
    /// Rows along X, for each Z within each Y.
    shadows: Vec<u16>,
    /// The first voxel.
    corner: IVec3,
    /// How many voxels there are along each axis.
    size: IVec3,
    /// The corners of the box around the root and every apex so far.
    min_apex: IVec3,
    max_apex: IVec3,
    /// What a pyramid adds in each of its layers.
    weights: [u16; LAYERS],
    /// The share of full light that a shadow of 1 takes.
    light_per_shadow: f32,
    added: Apexes,
    removed: Apexes,
}

impl ShadowGrid {
    /// A grid without any shadow.
    pub fn new(habit: &Habit) -> Self {
        let mut weights = [0; LAYERS];
        let mut exact_weight = f32::from(OWN_SHADOW);
        for weight in &mut weights {
            *weight = exact_weight.round() as u16;
            exact_weight /= habit.shadow_falloff;
        }
        Self {
            shadows: Vec::new(),
            corner: IVec3::ZERO,
            size: IVec3::ZERO,
            min_apex: IVec3::ZERO,
            max_apex: IVec3::ZERO,
            weights,
            light_per_shadow: habit.shadow / f32::from(OWN_SHADOW),
            added: Apexes::default(),
            removed: Apexes::default(),
        }
    }

    /// The light, from 0 to 1, of a bud that casts a shadow from `voxel`: the paper's Q.
    #[inline]
    pub fn light(&self, voxel: Voxel) -> f32 {
        let from_others = self.shadows[self.index(voxel.place())].saturating_sub(OWN_SHADOW);
        let light = 1.0 - f32::from(from_others) * self.light_per_shadow;
        if light > 0.0 { light } else { 0.0 }
    }

    /// How much the light rises across `voxel`, along each axis.
    #[inline]
    pub fn light_gradient(&self, voxel: Voxel) -> Vec3A {
        let center = self.index(voxel.place());
        let rise = |stride: usize| {
            f32::from(self.shadows[center - stride]) - f32::from(self.shadows[center + stride])
        };
        let row_length = self.size.x as usize;
        Vec3A::new(rise(1), rise(self.layer_length()), rise(row_length)) * self.light_per_shadow
    }

    /// The highest layer in which there has been a metamer.
    pub fn top_layer(&self) -> i32 {
        self.max_apex.y
    }

    /// Adds the shadows of metamers in the voxels `added`, and takes away those of `removed`.
    pub fn update(
        &mut self,
        added: impl Iterator<Item = Voxel> + Clone,
        removed: &[Voxel],
        threads: &impl Threads,
    ) -> Result<()> {
        self.make_room(added.clone())?;
        let layout = Layout {
            corner: self.corner,
            size: self.size,
        };
        let change_count =
            self.added.fill(added, layout) + self.removed.fill(removed.iter().copied(), layout);

        // Each layer gathers from the apexes above it, so no two tasks write to the same voxel.
        let layer_length = self.layer_length();
        let pyramids = Pyramids {
            added: &self.added,
            removed: &self.removed,
            weights: self.weights,
            row_length: self.size.x as usize,
        };
        let update_slab = |(slab_index, slab): (usize, &mut [u16])| {
            for (offset, layer) in slab.chunks_mut(layer_length).enumerate() {
                pyramids.update_layer(slab_index * LAYERS_PER_TASK + offset, layer);
            }
            Ok(())
        };
        let slabs = self.shadows.chunks_mut(LAYERS_PER_TASK * layer_length);
        if change_count < MIN_PARALLEL_CHANGES {
            return slabs.enumerate().try_for_each(update_slab);
        }
        threads.map(slabs.enumerate(), update_slab)?;
        Ok(())
    }

    #[inline]
    fn layer_length(&self) -> usize {
        self.size.x as usize * self.size.z as usize
    }

    #[inline]
    fn index(&self, place: IVec3) -> usize {
        let offset = place - self.corner;
        ((offset.y * self.size.z + offset.z) * self.size.x + offset.x) as usize
    }

    /// Enlarges the grid until it holds the pyramids of `voxels`.
    fn make_room(&mut self, voxels: impl Iterator<Item = Voxel>) -> Result<()> {
        for voxel in voxels {
            self.min_apex = self.min_apex.min(voxel.place());
            self.max_apex = self.max_apex.max(voxel.place());
        }
        let min = self.min_apex;
        let max = self.max_apex;

        // Under the ground, only the layer that a gradient reads is needed.
        let needed_corner = (min - MARGIN).with_y(-1);
        let needed_end = max + MARGIN;
        let old_end = self.corner + self.size;
        if needed_corner.cmpge(self.corner).all() && needed_end.cmple(old_end).all() {
            return Ok(());
        }
        if (needed_end - needed_corner).as_i64vec3().element_product() > MAX_VOXELS {
            let message = "the tree grows past the limit of 64 million cubic internodes";
            let error = Error::new(message).help("lower `years`, or shorten the shoots");
            return Err(error.parameter("years"));
        }

        let corner = self.corner.min(needed_corner + min / SPARE_ROOM_DIVISOR);
        let size = old_end.max(needed_end + max / SPARE_ROOM_DIVISOR) - corner;
        let new_shadows = vec![0; size.element_product() as usize];
        let old_shadows = std::mem::replace(&mut self.shadows, new_shadows);
        let old_corner = std::mem::replace(&mut self.corner, corner);
        let old_size = std::mem::replace(&mut self.size, size);
        for (row_index, row) in (0..).zip(old_shadows.chunks(old_size.x.max(1) as usize)) {
            // Memory that is never written costs nothing, and many rows are empty.
            if row.iter().fold(0, |bits, shadow| bits | shadow) != 0 {
                let offset = IVec3::new(0, row_index / old_size.z, row_index % old_size.z);
                let start = self.index(old_corner + offset);
                self.shadows[start..][..row.len()].copy_from_slice(row);
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Layout {
    corner: IVec3,
    size: IVec3,
}

impl Apexes {
    /// Replaces them with `voxels`, and returns how many those are.
    fn fill(&mut self, voxels: impl Iterator<Item = Voxel>, layout: Layout) -> usize {
        self.layers.resize(layout.size.y as usize, Vec::new());
        self.layers.iter_mut().for_each(Vec::clear);
        let mut count = 0;
        for voxel in voxels {
            let offset = voxel.place() - layout.corner;
            self.layers[offset.y as usize].push((offset.z * layout.size.x + offset.x) as u32);
            count += 1;
        }
        count
    }

    fn in_layer(&self, layer: usize) -> &[u32] {
        self.layers.get(layer).map_or(&[], Vec::as_slice)
    }
}

/// One cycle's changes to the grid.
struct Pyramids<'a> {
    added: &'a Apexes,
    removed: &'a Apexes,
    weights: [u16; LAYERS],
    row_length: usize,
}

impl Pyramids<'_> {
    fn update_layer(&self, layer_index: usize, layer: &mut [u16]) {
        // With the sizes as constants, each square becomes a few vector instructions a row.
        self.add_squares::<0, 1>(layer_index, layer);
        self.add_squares::<1, LANES>(layer_index, layer);
        self.add_squares::<2, LANES>(layer_index, layer);
        self.add_squares::<3, LANES>(layer_index, layer);
        self.add_squares::<4, { 2 * LANES }>(layer_index, layer);
        self.add_squares::<5, { 2 * LANES }>(layer_index, layer);
        self.add_squares::<6, { 2 * LANES }>(layer_index, layer);
    }

    /// Adds what falls on a layer from the apexes that are `DEPTH` layers above it. Each row of a
    /// square is padded with zeros to `WIDTH` voxels.
    fn add_squares<const DEPTH: usize, const WIDTH: usize>(
        &self,
        layer_index: usize,
        layer: &mut [u16],
    ) {
        let side = 2 * DEPTH + 1;
        let weight = self.weights[DEPTH];
        for (apexes, change) in [(self.added, weight), (self.removed, weight.wrapping_neg())] {
            let mut row_change = [0; WIDTH];
            row_change[..side].fill(change);
            for &apex in apexes.in_layer(layer_index + DEPTH) {
                let first = apex as usize - DEPTH * self.row_length - DEPTH;
                for row_index in 0..side {
                    let start = first + row_index * self.row_length;
                    let row = &mut layer[start..start + WIDTH];
                    for (shadow, change) in row.iter_mut().zip(row_change) {
                        *shadow = shadow.wrapping_add(change);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::{Seed, Serial};

    fn grid() -> ShadowGrid {
        ShadowGrid::new(&Habit {
            shadow: 0.2,
            shadow_falloff: 2.0,
            ..Habit::default()
        })
    }

    fn voxel(x: i16, y: i16, z: i16) -> Voxel {
        Voxel { x, y, z }
    }

    #[test]
    fn a_shadow_is_a_pyramid_that_halves_in_each_layer() {
        let mut grid = grid();
        let apex = voxel(3, 9, -2);
        grid.update([apex].into_iter(), &[], &Serial).unwrap();
        for depth in -1..=8 {
            for x in -8..=8 {
                for z in -8..=8 {
                    let is_inside = depth < 7 && i32::abs(x) <= depth && i32::abs(z) <= depth;
                    let expected = if is_inside { OWN_SHADOW >> depth } else { 0 };
                    let place = apex.place() + IVec3::new(x, -depth, z);
                    assert_eq!(grid.shadows[grid.index(place)], expected, "{place}");
                }
            }
        }
    }

    #[test]
    fn a_bud_is_shaded_by_others_and_not_by_itself() {
        let mut grid = grid();
        let [upper, lower] = [voxel(0, 5, 0), voxel(1, 4, 0)];
        grid.update([upper, lower].into_iter(), &[], &Serial)
            .unwrap();
        assert_eq!(grid.light(upper), 1.0);
        assert!((grid.light(lower) - 0.9).abs() < 1e-6);
        assert!(grid.light_gradient(lower).x > 0.0);
    }

    #[test]
    fn shedding_everything_restores_the_grid_even_after_it_has_grown() {
        let mut grid = grid();
        let mut all = Vec::new();
        for reach in [5, 20, 60] {
            let random = |index| {
                let point = Seed(reach).child(index).in_cube() * reach as f32;
                Voxel::at(point.with_y(point.y.abs()).into())
            };
            let added: Vec<Voxel> = (0..1500).map(random).collect();
            grid.update(added.iter().copied(), &[], &Serial).unwrap();
            all.extend(added);
        }
        assert!(grid.shadows.iter().any(|&shadow| shadow > 0));
        grid.update([].into_iter(), &all, &Serial).unwrap();
        assert!(grid.shadows.iter().all(|&shadow| shadow == 0));
    }

    #[test]
    fn a_tree_that_spans_too_many_voxels_is_refused() {
        let far = [voxel(500, 500, 500)].into_iter();
        let error = grid().update(far, &[], &Serial).unwrap_err();
        assert!(error.message.contains("64 million"), "{error}");
    }
}
