//! Poisson disk sampling in parallel, after Wei, *Parallel Poisson disk sampling* (2008).
//!
//! The area is cut into tiles, filled in four phases so that no two neighbours are filled at once.
//! A tile respects the points of the neighbours before it. It also throws darts into those after
//! it, and then drops them, so that its edge is as crowded as its middle and no seam shows.

use crate::darts::DartGrid;
use crate::rectangle::Rectangle;
use spinney_sdk::data::Cells;
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Result, Seed, Threads};
use std::ops::Range;

/// About how many points a tile holds.
const POINTS_PER_TILE: f64 = 1024.0;
/// With a count, the radius is chosen to give this many points for each squared radius of area.
/// About 0.7 fit, but the last ones cost the most darts.
const COUNT_DENSITY: f64 = 0.5;
/// With a count, how many darts fall on each squared radius before a tile that is still short
/// lowers its radius.
const COUNT_DARTS: f32 = 60.0;
/// The factor by which it is then lowered.
const RADIUS_SHRINK: f32 = 0.9;
/// With a spacing, how many darts fall on each squared radius.
const SPACING_DARTS: f32 = 16.0;
/// How many points for each squared radius that leaves.
const SPACING_DENSITY: f64 = 0.62;
/// How many darts are tested together.
const BATCH: usize = 64;
const PHASES: usize = 4;
/// The progress bar's length in phases. The rest is left for making sites of the points.
const PROGRESS_LENGTH: f32 = 4.5;

/// How many points are wanted.
#[derive(Clone, Copy, Debug)]
pub enum Amount {
    /// Exactly this many.
    Count(u32),
    /// Nearly as many as fit this far apart.
    Spacing(f32),
}

impl Amount {
    /// About how many points an area of `size` gets.
    pub fn expected(self, size: Vec2) -> f64 {
        match self {
            Self::Count(count) => count.into(),
            Self::Spacing(spacing) => SPACING_DENSITY * area(size) / f64::from(spacing).powi(2),
        }
    }
}

fn area(size: Vec2) -> f64 {
    f64::from(size.x) * f64::from(size.y)
}

/// Points in tiles.
pub struct Spread {
    /// The tiles.
    pub cells: Cells,
    /// The points of each, in the order in which they fell.
    pub points: Vec<Vec<Vec2>>,
}

/// Spreads points over a rectangle of `size`, centred on the origin.
pub fn spread(size: Vec2, amount: Amount, seed: Seed, threads: &impl Threads) -> Result<Spread> {
    let expected = amount.expected(size).max(1.0);
    let radius = match amount {
        Amount::Count(_) => (COUNT_DENSITY * area(size) / expected).sqrt() as f32,
        Amount::Spacing(spacing) => spacing,
    };
    let tile_side = (area(size) / expected * POINTS_PER_TILE).sqrt() as f32;
    let counts = size
        .to_array()
        .map(|length| ((length / tile_side).round() as u32).max(1));
    let tile_count = counts[0] as usize * counts[1] as usize;
    let mut cells = Cells {
        size,
        counts,
        ends: Default::default(),
    };

    let mut points = vec![Vec::new(); tile_count];
    for phase in 0..PHASES {
        let tiles: Vec<usize> = (0..tile_count)
            .filter(|&tile| phase_of(&cells, tile) == phase)
            .collect();
        let filled = threads.map(&tiles, |&tile| {
            threads.progress((phase as f32 + tile as f32 / tile_count as f32) / PROGRESS_LENGTH);
            let quota = quota(amount, tile, tile_count);
            let sampler = TileSampler::new(&cells, tile, radius, quota, seed.child(tile as u64));
            Ok(sampler.fill(&points))
        })?;
        for (tile, tile_points) in tiles.into_iter().zip(filled) {
            points[tile] = tile_points;
        }
    }

    let mut ends = Vec::with_capacity(tile_count);
    let mut total = 0;
    for tile_points in &points {
        total += tile_points.len() as u32;
        ends.push(total);
    }
    cells.ends = ends.into();
    Ok(Spread { cells, points })
}

/// The phase in which a tile is filled, by its place in a repeating block of 2 by 2.
fn phase_of(cells: &Cells, tile: usize) -> usize {
    let columns = cells.counts[0] as usize;
    tile % columns % 2 + 2 * (tile / columns % 2)
}

/// How many points a tile must have, if the total is given. The quotas add up to it exactly.
fn quota(amount: Amount, tile: usize, tile_count: usize) -> Option<usize> {
    let Amount::Count(count) = amount else {
        return None;
    };
    let points_before = |tile: usize| tile * count as usize / tile_count;
    Some(points_before(tile + 1) - points_before(tile))
}

/// Throws the darts of one tile.
struct TileSampler<'a> {
    cells: &'a Cells,
    phase: usize,
    radius: f32,
    /// How many points the tile must have. Without it, a fixed number of darts is thrown.
    quota: Option<usize>,
    seed: Seed,
    tile: Rectangle,
    /// Where darts fall: up to a radius beyond the tile.
    target: Rectangle,
    /// Where points can be in a dart's way: up to a radius beyond that.
    surroundings: Rectangle,
}

impl<'a> TileSampler<'a> {
    fn new(cells: &'a Cells, index: usize, radius: f32, quota: Option<usize>, seed: Seed) -> Self {
        let half = cells.size / 2.0;
        let whole_area = Rectangle {
            min: -half,
            max: half,
        };
        let tile = Rectangle::of_cell(cells, index).intersection(whole_area);
        let target = tile.widened(radius).intersection(whole_area);
        Self {
            cells,
            phase: phase_of(cells, index),
            radius,
            quota,
            seed,
            tile,
            target,
            surroundings: target.widened(radius).intersection(whole_area),
        }
    }

    /// The tile's points, given those of all tiles that are filled so far.
    fn fill(&self, points_by_tile: &[Vec<Vec2>]) -> Vec<Vec2> {
        let Rectangle { min, max } = self.surroundings;
        let nearby = self
            .cells
            .touching(min, max)
            .flat_map(|tile| &points_by_tile[tile]);
        let obstacles: Vec<Vec2> = nearby
            .copied()
            .filter(|&point| self.surroundings.contains(point))
            .collect();

        let squared_radii = (self.target.size() / self.radius)
            .max(Vec2::ONE)
            .element_product();
        let darts_on_each = match self.quota {
            Some(_) => COUNT_DARTS,
            None => SPACING_DARTS,
        };
        let darts_per_attempt = (squared_radii * darts_on_each) as u64;

        // Each further attempt keeps the points so far, and lets new ones come closer.
        let mut points = Vec::with_capacity(self.quota.unwrap_or(0));
        let mut radius = self.radius;
        let mut first_dart = 0;
        loop {
            let mut grid = DartGrid::new(self.surroundings, radius);
            for &point in obstacles.iter().chain(&points) {
                grid.insert(point);
            }
            self.throw(
                first_dart..first_dart + darts_per_attempt,
                &mut grid,
                &mut points,
            );
            if self.quota.is_none_or(|quota| points.len() == quota) {
                return points;
            }
            first_dart += darts_per_attempt;
            radius *= RADIUS_SHRINK;
        }
    }

    /// Throws the darts with these numbers, or as many as fill the quota.
    fn throw(&self, darts: Range<u64>, grid: &mut DartGrid, points: &mut Vec<Vec2>) {
        for first in darts.clone().step_by(BATCH) {
            // Most darts miss. A whole batch is first tested without any branch, so that the
            // processor has nothing to mispredict.
            let mut hits = [Vec2::ZERO; BATCH];
            let mut hit_count = 0;
            for number in first..darts.end.min(first + BATCH as u64) {
                let point = self.dart(number);
                // The remainder changes nothing, but spares a bounds check.
                hits[hit_count % BATCH] = point;
                hit_count += usize::from(grid.is_free(point));
            }

            // The few that are left may be in each other's way, so they are tested again in turn.
            for &point in &hits[..hit_count] {
                if Some(points.len()) == self.quota {
                    return;
                }
                if !grid.is_free(point) {
                    continue;
                }
                if self.tile.contains(point) {
                    points.push(point);
                    grid.insert(point);
                } else if self.is_in_later_tile(point) {
                    grid.insert(point);
                }
            }
        }
    }

    /// Where the dart with this number falls. Each half of one seed gives a coordinate.
    #[inline]
    fn dart(&self, number: u64) -> Vec2 {
        let seed = self.seed.child(number);
        let random = Vec2::new(seed.unit(), Seed(seed.bits() << 32).unit());
        self.target.min + self.target.size() * random
    }

    fn is_in_later_tile(&self, point: Vec2) -> bool {
        let mut tiles = self.cells.touching(point, point);
        tiles.all(|tile| phase_of(self.cells, tile) > self.phase)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinney_sdk::Serial;

    fn points(size: Vec2, amount: Amount) -> Vec<Vec2> {
        spread(size, amount, Seed(3), &Serial)
            .unwrap()
            .points
            .concat()
    }

    fn least_distance(points: &[Vec2]) -> f32 {
        let mut sorted = points.to_vec();
        sorted.sort_by(|a, b| a.x.total_cmp(&b.x));
        let mut least = f32::MAX;
        for (index, a) in sorted.iter().enumerate() {
            for b in &sorted[index + 1..] {
                if b.x - a.x > least {
                    break;
                }
                least = least.min(a.distance(*b));
            }
        }
        least
    }

    #[test]
    fn the_count_is_exact_and_every_point_is_inside() {
        for size in [Vec2::splat(100.0), Vec2::new(5000.0, 3.0)] {
            for count in [0, 1, 2, 7, 1023, 2500, 10_007] {
                let points = points(size, Amount::Count(count));
                assert_eq!(points.len(), count as usize);
                assert!(
                    points
                        .iter()
                        .all(|point| point.abs().cmple(size / 2.0).all())
                );
            }
        }
    }

    #[test]
    fn counted_points_keep_seven_tenths_of_their_mean_spacing() {
        assert!(least_distance(&points(Vec2::splat(200.0), Amount::Count(40_000))) > 0.7);
    }

    #[test]
    fn the_spacing_holds_across_tiles_and_leaves_little_room() {
        let size = Vec2::new(600.0, 400.0);
        let amount = Amount::Spacing(2.0);
        let spaced = points(size, amount);
        assert!(least_distance(&spaced) >= 2.0);
        assert!(
            (spaced.len() as f64 / amount.expected(size) - 1.0).abs() < 0.03,
            "{}",
            spaced.len()
        );
        assert_eq!(points(Vec2::splat(10.0), Amount::Spacing(1000.0)).len(), 1);
    }

    #[test]
    fn no_seam_shows_between_tiles() {
        // Folded onto one pair of tiles, in bands as wide as the mean spacing: the scale of a gap
        // that shows.
        let spread = spread(
            Vec2::splat(1024.0),
            Amount::Count(1 << 20),
            Seed(5),
            &Serial,
        )
        .unwrap();
        let period = 2.0 * spread.cells.cell_size().x;
        let mut bands = [0.0f32; 64];
        for point in spread
            .points
            .concat()
            .iter()
            .filter(|point| point.x.abs() < 512.0 - period)
        {
            bands[((point.x + 512.0) % period / period * 64.0) as usize] += 1.0;
        }
        let mean = bands.iter().sum::<f32>() / 64.0;
        let worst = bands
            .iter()
            .map(|band| (band / mean - 1.0).abs())
            .fold(0.0, f32::max);
        assert!(worst < 0.07, "{worst}: {bands:?}");
    }

    #[test]
    fn no_direction_is_favoured_among_neighbours() {
        let points = points(Vec2::splat(70.0), Amount::Count(4900));
        let mut sectors = [0.0f32; 12];
        for (index, a) in points.iter().enumerate() {
            for offset in points[..index]
                .iter()
                .map(|b| *a - *b)
                .filter(|offset| offset.length() < 1.5)
            {
                // Sectors of 15 degrees, centred on the axes. Opposite directions count as one.
                let degrees = (offset.to_angle().to_degrees() + 187.5).rem_euclid(180.0);
                sectors[degrees as usize / 15] += 1.0;
            }
        }
        let mean = sectors.iter().sum::<f32>() / 12.0;
        assert!(
            sectors
                .iter()
                .all(|sector| (sector / mean - 1.0).abs() < 0.1),
            "{sectors:?}"
        );
    }
}
