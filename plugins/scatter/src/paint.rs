//! Painted strokes (Carey 2019, 4.8). What a stroke does to a cell depends on nothing outside that cell.

use crate::buckets::Buckets;
use spinney_sdk::data::{Cells, Site, Sites};
use spinney_sdk::glam::{IVec2, Vec2, Vec3Swizzles};
use spinney_sdk::{Error, Result, Seed, parameters};
use std::collections::HashSet;

/// A painted tree takes the place of those within this share of the spacing.
const ROOM: f32 = 0.62;
/// How far a painted tree may stand from the middle of its square, as a share of the spacing.
const JITTER: f32 = 0.36;
/// The side of a bucket, in spacings.
const BUCKET_SIDE: f32 = 4.0;
/// A cell has at most this many buckets for each dab, and at most this many along a side, so that a large cell with
/// few dabs does not spend its time on empty buckets.
const BUCKETS_PER_DAB: f32 = 16.0;
const MOST_BUCKETS: f32 = 1024.0;

parameters! {
    /// One stroke of a brush.
    pub struct Stroke {
        /// `paint` plants trees along the stroke, `erase` removes them, and `place` puts one at each point, in place of
        /// the scattered and painted trees that are too near.
        tool: String = paint => choices(&["paint", "erase", "place"]),
        /// The index of the species, from 0; without it, any.
        species: Option<u32> => range(0, 32_767),
        /// The radius of the brush.
        radius: f32 = 10 => range(0, 10_000).unit("m"),
        /// The share of the trees that fit which are painted, or of those there which are erased.
        density: f32 = 1 => range(0, 1),
        /// The X and the Z of each point in turn.
        points: Vec<f64> => range(-1e6, 1e6).unit("m"),
    }
}

/// A site with its species.
pub type Planted = (Site, u16);

/// One straight piece of a stroke.
#[derive(Clone, Copy)]
pub struct Dab<'a> {
    stroke: &'a Stroke,
    from: Vec2,
    to: Vec2,
}

impl Dab<'_> {
    fn covers(&self, point: Vec2) -> bool {
        let along = self.to - self.from;
        let share =
            ((point - self.from).dot(along) / (along.length_squared() + 1e-12)).clamp(0.0, 1.0);
        point.distance_squared(self.from + along * share) <= self.stroke.radius.powi(2)
    }

    fn bounds(&self, margin: f32) -> (Vec2, Vec2) {
        let reach = margin
            + if self.stroke.tool == "place" {
                0.0
            } else {
                self.stroke.radius
            };
        (
            self.from.min(self.to) - reach,
            self.from.max(self.to) + reach,
        )
    }

    /// A hash of `seed` and of all that decides what it does.
    pub fn hash(&self, seed: Seed) -> Seed {
        let Stroke {
            tool,
            species,
            radius,
            density,
            ..
        } = self.stroke;
        let numbers = [
            self.from.x,
            self.from.y,
            self.to.x,
            self.to.y,
            *radius,
            *density,
        ]
        .map(f32::to_bits);
        numbers.into_iter().fold(
            seed.named(tool).child(species.map_or(u64::MAX, u64::from)),
            |seed, bits| seed.child(bits.into()),
        )
    }
}

/// For each cell, the dabs that touch it, in order.
pub fn dabs<'a>(strokes: &'a [Stroke], cells: &Cells, spacing: f32) -> Result<Vec<Vec<Dab<'a>>>> {
    let mut touching = vec![Vec::new(); cells.ends.len()];
    for (index, stroke) in strokes.iter().enumerate() {
        let (pairs, []) = stroke.points.as_chunks() else {
            return Err(Error::new(format!(
                "stroke {} has an X without a Z in its `points`",
                index + 1
            ))
            .parameter("strokes"));
        };
        let point = |at: usize| Vec2::from(pairs[at].map(|number| number as f32));
        let places = stroke.tool == "place";
        // A line covers the dab at its start.
        for at in usize::from(!places && pairs.len() > 1)..pairs.len() {
            let dab = Dab {
                stroke,
                from: point(if places { at } else { at.saturating_sub(1) }),
                to: point(at),
            };
            let (min, max) = dab.bounds(ROOM * spacing);
            cells
                .touching(min, max)
                .for_each(|cell| touching[cell].push(dab));
        }
    }
    Ok(touching)
}

/// What turns a place into a site.
pub struct Painter<'a> {
    pub cells: &'a Cells,
    /// The side of a square that has room for one tree.
    pub spacing: f32,
    pub seed: Seed,
    pub site: &'a (dyn Fn(Vec2) -> Site + Sync),
}

impl Painter<'_> {
    /// Applies `dabs` to the trees of a cell, but for the first `done`, which `trees` already show.
    pub fn paint(
        &self,
        dabs: &[Dab],
        done: usize,
        cell: usize,
        trees: Vec<Planted>,
    ) -> Vec<Planted> {
        let (earlier, dabs) = dabs.split_at(done);
        let mut placed: HashSet<u64> = earlier
            .iter()
            .filter(|dab| dab.stroke.tool == "place" && self.on_terrain(dab.to))
            .map(|dab| key(dab.to))
            .collect();
        let mut buckets = self.buckets(cell, dabs.len());
        for (site, species) in &trees {
            buckets.add(site.position.xz(), *species);
        }

        for dab in dabs {
            match dab.stroke.tool.as_str() {
                "erase" => self.erase(dab, &mut buckets),
                "place" => self.place(dab, cell, &mut buckets, &mut placed),
                _ => self.fill(dab, cell, &mut buckets),
            }
        }

        // Most painted trees are replaced by the next dab, so only those that are left get a site.
        let planted = buckets
            .into_trees()
            .into_iter()
            .map(|tree| match trees.get(tree.order) {
                Some(&old) => old,
                None => ((self.site)(tree.place), tree.species),
            });
        planted.collect()
    }

    /// Empty buckets for a cell that is painted with this many dabs.
    fn buckets(&self, cell: usize, dabs: usize) -> Buckets {
        let size = self.cells.cell_size();
        let most = (BUCKETS_PER_DAB * dabs as f32)
            .sqrt()
            .clamp(1.0, MOST_BUCKETS);
        let counts = (size / (BUCKET_SIDE * self.spacing)).clamp(Vec2::ONE, Vec2::splat(most));
        Buckets::new(self.cells.corner(cell), size, counts.as_uvec2())
    }

    fn chance(&self, place: Vec2) -> Seed {
        self.seed.child(spinney_sdk::bytemuck::cast(place))
    }

    fn on_terrain(&self, place: Vec2) -> bool {
        place.abs().cmple(self.cells.size / 2.0).all()
    }

    /// Plants the tree of `dab` at `place`, if that is in `cell`.
    fn plant(&self, dab: &Dab, cell: usize, place: Vec2, trees: &mut Buckets) {
        if self.cells.touching(place, place).next() != Some(cell) {
            return;
        }
        let species = match dab.stroke.species {
            Some(species) => species as u16,
            None => Sites::any_species(self.chance(place).child(2).0 as usize),
        };
        trees.add(place, species);
    }

    fn erase(&self, dab: &Dab, trees: &mut Buckets) {
        let Stroke {
            species, density, ..
        } = *dab.stroke;
        trees.remove(dab.bounds(0.01), |tree| {
            species.is_none_or(|species| species == u32::from(tree.species))
                && dab.covers(tree.place)
                && self.chance(tree.place).child(1).unit() < density
        });
    }

    /// One of the trees that were `placed` before makes way only for one on its own spot.
    fn place(&self, dab: &Dab, cell: usize, trees: &mut Buckets, placed: &mut HashSet<u64>) {
        let room = ROOM * self.spacing;
        if self.on_terrain(dab.to) {
            trees.remove(dab.bounds(room), |tree| {
                let crowded = tree.place.distance_squared(dab.to) < room * room;
                tree.place == dab.to || crowded && !placed.contains(&key(tree.place))
            });
            self.plant(dab, cell, dab.to, trees);
            placed.insert(key(dab.to));
        }
    }

    fn fill(&self, dab: &Dab, cell: usize, trees: &mut Buckets) {
        let (room, corner, (min, max)) = (
            ROOM * self.spacing,
            self.cells.corner(cell),
            dab.bounds(0.0),
        );
        // One lattice for all strokes, so that painting twice adds nothing.
        let square = |point: Vec2| (point / self.spacing).floor().as_ivec2();
        let spot = |square: IVec2| {
            (square.as_vec2() + 0.5 + JITTER * self.chance(square.as_vec2()).in_cube().xy())
                * self.spacing
        };
        let is_painted = |place: Vec2| {
            self.on_terrain(place)
                && dab.covers(place)
                && self.chance(place).unit() < dab.stroke.density
        };
        trees.remove(dab.bounds(room), |tree| {
            let place = tree.place;
            let crowded = |new: Vec2| new.distance_squared(place) < room * room && is_painted(new);
            let own = square(place);
            let near = |step: i32| spot(own + IVec2::new(step % 3 - 1, step / 3 - 1));
            // A painted tree makes way only for one on its own spot.
            if spot(own) == place {
                is_painted(place)
            } else {
                [4, 1, 3, 5, 7, 0, 2, 6, 8]
                    .into_iter()
                    .map(near)
                    .any(crowded)
            }
        });
        let [low, high] = [
            min.max(corner - room),
            max.min(corner + self.cells.cell_size() + room),
        ]
        .map(square);
        let spots = (low.y..=high.y)
            .flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y)))
            .map(spot);
        for place in spots.filter(|&place| is_painted(place)) {
            self.plant(dab, cell, place, trees);
        }
    }
}

/// A number that equal places share. Adding 0 turns -0 into 0.
fn key(place: Vec2) -> u64 {
    spinney_sdk::bytemuck::cast(place + 0.0)
}

/// How many of `dabs`, from the first on, have this hash; 0 if no such run has.
pub fn count_with_hash(dabs: &[Dab], hash: u64) -> usize {
    let mut seed = Seed(0);
    for (index, dab) in dabs.iter().enumerate() {
        seed = dab.hash(seed);
        if seed.0 == hash {
            return index + 1;
        }
    }
    0
}
