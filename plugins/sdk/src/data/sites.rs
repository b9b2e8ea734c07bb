//! Where trees stand.

use super::frame::Frame;
use super::terrain::Terrain;
use crate::buffer::Buffer;
use crate::error::{Result, ensure};
use crate::table::Data;
use crate::{columns, records};
use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec2, Vec3};
use std::ops::Range;

/// The place of one tree.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Site {
    /// Its root.
    pub position: Vec3,
    /// Its turn about +Y, in degrees.
    pub yaw: f32,
    /// The factor on its size.
    pub scale: f32,
}

records!(Site = "fffff");

impl Site {
    /// Whether all the numbers of `sites` are finite.
    pub fn are_finite(sites: &[Self]) -> bool {
        // With no early exit, so that it is vectorised.
        let numbers: &[f32] = bytemuck::cast_slice(sites);
        numbers
            .iter()
            .fold(true, |all, number| all & number.is_finite())
    }

    /// The frame that takes a plant to this site.
    #[inline]
    pub fn frame(&self) -> Frame {
        Frame::new(
            Quat::from_rotation_y(self.yaw.to_radians()),
            self.position,
            self.scale,
        )
    }
}

columns! {
    /// A grid over X and Z, centred on the origin, that says which sites lie in each cell.
    pub struct Cells {
        /// The extent of the whole grid.
        pub size: Vec2,
        /// How many cells it has along X and Z.
        pub counts: [u32; 2],
        /// For each cell, in rows from -Z to +Z, the index after its last site.
        pub ends: Buffer<u32>,
    }
}

impl Cells {
    /// The indices of the sites in a cell.
    pub fn sites(&self, cell: usize) -> Range<usize> {
        let start = if cell == 0 { 0 } else { self.ends[cell - 1] };
        start as usize..self.ends[cell] as usize
    }

    /// The extent of one cell.
    pub fn cell_size(&self) -> Vec2 {
        self.size / Vec2::new(self.counts[0] as f32, self.counts[1] as f32)
    }

    /// The least corner of a cell.
    pub fn corner(&self, cell: usize) -> Vec2 {
        let columns = self.counts[0] as usize;
        Vec2::new((cell % columns) as f32, (cell / columns) as f32) * self.cell_size()
            - self.size / 2.0
    }

    /// The cells that the rectangle from `min` to `max` touches.
    pub fn touching(&self, min: Vec2, max: Vec2) -> impl Iterator<Item = usize> + use<> {
        let [columns, rows] = self.counts.map(|count| count as usize);
        let column_and_row = |point: Vec2| {
            let grid = (point + self.size / 2.0) / self.cell_size();
            [
                (grid.x as usize).min(columns - 1),
                (grid.y as usize).min(rows - 1),
            ]
        };
        let [first_column, first_row] = column_and_row(min);
        let [last_column, last_row] = column_and_row(max);
        (first_row..=last_row).flat_map(move |row| {
            (first_column..=last_column).map(move |column| row * columns + column)
        })
    }

    /// Cuts an array with an item for each site into one slice for each cell.
    pub fn split<'a, T>(&self, mut items: &'a mut [T]) -> Vec<&'a mut [T]> {
        (0..self.ends.len())
            .filter_map(|cell| items.split_off_mut(..self.sites(cell).len()))
            .collect()
    }
}

columns! {
    /// Places for trees.
    pub struct Sites {
        /// The sites, cell by cell. Within a cell their order is random, so that the first few are
        /// a fair sample.
        pub sites: Buffer<Site>,
        /// The cells.
        pub cells: Cells,
        /// Each site's index among an instancer's `species`. Without it, they share the sites
        /// evenly, as they do those that have [`Sites::any_species`].
        pub species: Option<Buffer<u16>>,
        /// The ground that they stand on.
        pub terrain: Option<Terrain>,
    }
}

impl Sites {
    /// Values of `species` from this one up name no particular species. The instancer deals such
    /// sites out to all its species in turn.
    pub const TURNS: u16 = 1 << 15;

    /// The name of the attribute with each tree's age in years, and of the hint by which an
    /// instancer passes that on. See [`Context::age`](crate::Context::age).
    pub const AGE: &str = "age";
    /// The name of the attribute with each tree's height in metres, to which an instancer scales it.
    pub const HEIGHT: &str = "height";
    /// The name of the attribute with each stem's diameter at 1.3 m, in metres.
    pub const DIAMETER: &str = "diameter";

    /// The value of `species` that leaves the site with this index to be dealt out in turn.
    pub fn any_species(site: usize) -> u16 {
        /// Every number up to 12 divides this, so that up to 12 species get equal shares.
        const PERIOD: usize = 27_720;

        Self::TURNS + (site % PERIOD) as u16
    }

    /// One site, at the origin.
    pub fn origin() -> Self {
        Self {
            sites: vec![Site {
                position: Vec3::ZERO,
                yaw: 0.0,
                scale: 1.0,
            }]
            .into(),
            cells: Cells {
                size: Vec2::ONE,
                counts: [1, 1],
                ends: vec![1].into(),
            },
            species: None,
            terrain: None,
        }
    }
}

impl Data for Sites {
    const KIND: &str = "Sites";

    fn check(&self) -> Result<()> {
        self.check_lengths()?;
        ensure(Site::are_finite(&self.sites), "a site is not finite")?;
        self.terrain.as_ref().map_or(Ok(()), Terrain::check)
    }
}

impl Sites {
    /// All of [`Data::check`] but the sites' own numbers and the terrain.
    pub fn check_lengths(&self) -> Result<()> {
        let Cells { size, counts, ends } = &self.cells;
        ensure(
            size.is_finite() && size.min_element() > 0.0,
            "the cells have no area",
        )?;
        ensure(
            ends.len() == counts[0] as usize * counts[1] as usize,
            "the grid has not one end for each cell",
        )?;

        let covered = ends.is_sorted()
            && ends
                .last()
                .is_some_and(|&end| end as usize == self.sites.len());
        ensure(covered, "the cells do not hold each site once")?;

        let named = self
            .species
            .as_ref()
            .is_none_or(|species| species.len() == self.sites.len());
        ensure(named, "there is not one species for each site")
    }
}
