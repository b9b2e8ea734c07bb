//! Applies dabs to the trees of one cell. The result depends on nothing outside that cell.
//!
//! All strokes paint on one jittered lattice, with a spot for a tree in each square. So painting
//! the same ground twice adds nothing.

use crate::buckets::{Buckets, Tree};
use crate::rectangle::Rectangle;
use crate::site::{Planter, SiteRow};
use crate::stroke::{Dab, Stroke, Tool};
use spinney_sdk::data::{Cells, Sites};
use spinney_sdk::glam::{IVec2, Vec2, Vec3Swizzles};
use spinney_sdk::{Result, Seed, bytemuck};
use std::collections::HashSet;

/// A new tree removes the others within this share of the spacing.
const CLEARANCE: f32 = 0.62;
/// How far a spot may be from the middle of its square, as a share of the spacing.
const JITTER: f32 = 0.36;
/// The eraser looks this many metres beyond its radius, so that rounding hides no tree on its rim.
const ERASER_MARGIN: f32 = 0.01;
/// The side of a bucket, in spacings.
const BUCKET_SIDE: f32 = 4.0;
/// A cell has at most this many buckets for each dab, so that a large cell with few dabs does not
/// spend its time on empty buckets.
const BUCKETS_PER_DAB: f32 = 16.0;
const MAX_BUCKETS_A_SIDE: f32 = 1024.0;
/// The offsets of a square and its eight neighbours, nearest first.
const NEIGHBOURHOOD: [[i32; 2]; 9] = [
    [0, 0],
    [0, -1],
    [-1, 0],
    [1, 0],
    [0, 1],
    [-1, -1],
    [1, -1],
    [-1, 1],
    [1, 1],
];

pub struct Painter<'a> {
    pub cells: &'a Cells,
    /// The side of a square of the lattice.
    pub spacing: f32,
    pub seed: Seed,
    pub planter: &'a dyn Planter,
}

impl Painter<'_> {
    /// For each cell, the dabs that can change it, in order. Paths are left out: they are cleared
    /// after all the dabs, as bare ground.
    pub fn dabs_by_cell<'s>(&self, strokes: &'s [Stroke]) -> Result<Vec<Vec<Dab<'s>>>> {
        let mut by_cell = vec![Vec::new(); self.cells.ends.len()];
        for (index, stroke) in strokes.iter().enumerate() {
            if stroke.tool() == Tool::Path {
                continue;
            }
            for dab in stroke.dabs(index)? {
                let bounds = dab.bounds(self.clearance());
                for cell in self.cells.touching(bounds.min, bounds.max) {
                    by_cell[cell].push(dab);
                }
            }
        }
        Ok(by_cell)
    }

    /// Applies `dabs` to the `sites` of a cell, except the first `done`, which have been applied
    /// already.
    pub fn paint_cell(
        &self,
        cell: usize,
        sites: &[SiteRow],
        dabs: &[Dab],
        done: usize,
    ) -> Vec<SiteRow> {
        let (earlier, dabs) = dabs.split_at(done);
        let mut hand_placed = HashSet::new();
        for dab in earlier {
            if dab.stroke.tool() == Tool::Place && self.is_on_terrain(dab.to) {
                hand_placed.insert(place_key(dab.to));
            }
        }
        let mut trees = self.empty_buckets(cell, dabs.len());
        for planted in sites {
            trees.add(planted.site.position.xz(), planted.species);
        }

        for dab in dabs {
            match dab.stroke.tool() {
                Tool::Paint => self.fill(dab, cell, &mut trees),
                Tool::Erase => self.erase(dab, &mut trees),
                Tool::Place => self.place(dab, cell, &mut trees, &mut hand_placed),
                Tool::Path => {}
            }
        }

        // Most painted trees are replaced by the next dab, so only those that are left get a site.
        let with_site = |tree: Tree| match sites.get(tree.order) {
            Some(&old) => old,
            None => self.planter.plant(tree.place, tree.species),
        };
        trees.into_trees().into_iter().map(with_site).collect()
    }

    fn empty_buckets(&self, cell: usize, dab_count: usize) -> Buckets {
        let size = self.cells.cell_size();
        let max_a_side = (BUCKETS_PER_DAB * dab_count as f32)
            .sqrt()
            .clamp(1.0, MAX_BUCKETS_A_SIDE);
        let counts =
            (size / (BUCKET_SIDE * self.spacing)).clamp(Vec2::ONE, Vec2::splat(max_a_side));
        Buckets::new(self.cells.corner(cell), size, counts.as_uvec2())
    }

    /// The `paint` tool: plants a tree on each spot that the dab paints.
    fn fill(&self, dab: &Dab, cell: usize, trees: &mut Buckets) {
        trees.remove(dab.bounds(self.clearance()), |tree| {
            self.is_displaced(tree.place, dab)
        });

        let around_cell = Rectangle::of_cell(self.cells, cell).widened(self.clearance());
        let area = dab.bounds(0.0).intersection(around_cell);
        let first = self.square(area.min);
        let last = self.square(area.max);
        for row in first.y..=last.y {
            for column in first.x..=last.x {
                let spot = self.spot(IVec2::new(column, row));
                if self.paints(dab, spot) {
                    self.plant(dab, cell, spot, trees);
                }
            }
        }
    }

    /// Whether the tree at `place` must make way for one that `dab` paints.
    #[inline]
    fn is_displaced(&self, place: Vec2, dab: &Dab) -> bool {
        // A painted tree makes way only for one on its own spot.
        let square = self.square(place);
        if self.spot(square) == place {
            return self.paints(dab, place);
        }
        NEIGHBOURHOOD.into_iter().any(|offset| {
            let spot = self.spot(square + IVec2::from(offset));
            self.are_too_close(spot, place) && self.paints(dab, spot)
        })
    }

    /// The `erase` tool.
    fn erase(&self, dab: &Dab, trees: &mut Buckets) {
        let Stroke {
            species, density, ..
        } = *dab.stroke;
        trees.remove(dab.bounds(ERASER_MARGIN), |tree| {
            let is_of_species = species.is_none_or(|species| species == u32::from(tree.species));
            is_of_species
                && dab.covers(tree.place)
                && self.seed_at(tree.place).child(1).unit() < density
        });
    }

    /// The `place` tool. A tree that was placed by hand makes way only for one on exactly the same
    /// place.
    fn place(&self, dab: &Dab, cell: usize, trees: &mut Buckets, hand_placed: &mut HashSet<u64>) {
        if !self.is_on_terrain(dab.to) {
            return;
        }
        trees.remove(dab.bounds(self.clearance()), |tree| {
            let is_too_close = self.are_too_close(tree.place, dab.to);
            tree.place == dab.to || (is_too_close && !hand_placed.contains(&place_key(tree.place)))
        });
        self.plant(dab, cell, dab.to, trees);
        hand_placed.insert(place_key(dab.to));
    }

    /// Adds the tree of `dab` at `place`, if that is in `cell`.
    fn plant(&self, dab: &Dab, cell: usize, place: Vec2, trees: &mut Buckets) {
        if self.cells.touching(place, place).next() != Some(cell) {
            return;
        }
        let species = match dab.stroke.species {
            Some(species) => species as u16,
            None => Sites::any_species(self.seed_at(place).child(2).bits() as usize),
        };
        trees.add(place, species);
    }

    /// Whether `dab` paints a tree on `spot`.
    #[inline]
    fn paints(&self, dab: &Dab, spot: Vec2) -> bool {
        self.is_on_terrain(spot)
            && dab.covers(spot)
            && self.seed_at(spot).unit() < dab.stroke.density
    }

    /// The square of the lattice that holds `place`.
    #[inline]
    fn square(&self, place: Vec2) -> IVec2 {
        (place / self.spacing).floor().as_ivec2()
    }

    /// Where the tree of a square stands.
    #[inline]
    fn spot(&self, square: IVec2) -> Vec2 {
        let corner = square.as_vec2();
        let jitter = JITTER * self.seed_at(corner).in_cube().xy();
        (corner + 0.5 + jitter) * self.spacing
    }

    #[inline]
    fn clearance(&self) -> f32 {
        CLEARANCE * self.spacing
    }

    #[inline]
    fn are_too_close(&self, one: Vec2, other: Vec2) -> bool {
        one.distance_squared(other) < self.clearance() * self.clearance()
    }

    #[inline]
    fn seed_at(&self, place: Vec2) -> Seed {
        self.seed.child(bytemuck::cast(place))
    }

    #[inline]
    fn is_on_terrain(&self, place: Vec2) -> bool {
        place.abs().cmple(self.cells.size / 2.0).all()
    }
}

/// A number that equal places share. Adding 0 turns -0 into 0.
fn place_key(place: Vec2) -> u64 {
    bytemuck::cast(place + 0.0)
}
