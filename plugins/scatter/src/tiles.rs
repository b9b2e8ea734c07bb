//! Poisson disk sampling in parallel, after Wei, *Parallel Poisson disk sampling* (2008).
//!
//! The area is cut into tiles, filled in four phases so that no two neighbours are filled at once. A tile respects
//! the points of the neighbours before it. It also throws darts into those after it, and then drops them, so that
//! its edge is as crowded as its middle and no seam shows.

use crate::darts::Board;
use spinney_sdk::data::Cells;
use spinney_sdk::glam::Vec2;
use spinney_sdk::{Result, Seed, Threads};

/// About how many points a tile holds.
const POINTS_PER_TILE: f64 = 1024.0;
/// Points for each square of the radius when the count is given. No more fit above 0.7, and the last cost the most.
const COUNT_DENSITY: f64 = 0.5;
/// How many darts fall on each square of the radius when the spacing is given, and how many points that leaves.
const SPACING_DARTS: f32 = 16.0;
const SPACING_DENSITY: f64 = 0.62;
/// How many darts fall on each square of the radius before a tile that is short of its count lowers the radius.
const PATIENCE: f32 = 60.0;
const VOLLEY: usize = 64;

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
    let side = (area(size) / expected * POINTS_PER_TILE).sqrt() as f32;
    let counts = size
        .to_array()
        .map(|length| ((length / side).round() as u32).max(1));
    let (columns, tiles) = (counts[0] as usize, counts[0] as usize * counts[1] as usize);
    let mut spread = Spread {
        cells: Cells {
            size,
            counts,
            ends: Default::default(),
        },
        points: vec![Vec::new(); tiles],
    };

    let phase_of = |tile: usize| tile % columns % 2 + 2 * (tile / columns % 2);
    for phase in 0..4 {
        let now: Vec<usize> = (0..tiles).filter(|&tile| phase_of(tile) == phase).collect();
        let filled = threads.map(&now, |&tile| {
            let quota = match amount {
                Amount::Count(count) => {
                    Some((tile + 1) * count as usize / tiles - tile * count as usize / tiles)
                }
                Amount::Spacing(_) => None,
            };
            threads.progress((phase as f32 + tile as f32 / tiles as f32) / 4.5);
            Ok(
                spread.fill(tile, radius, quota, seed.child(tile as u64), |other| {
                    phase_of(other) > phase
                }),
            )
        })?;
        now.into_iter()
            .zip(filled)
            .for_each(|(tile, points)| spread.points[tile] = points);
    }
    let mut end = 0;
    spread.cells.ends = spread
        .points
        .iter()
        .map(|points| {
            end += points.len() as u32;
            end
        })
        .collect();
    Ok(spread)
}

impl Spread {
    /// The points of `tile`: `quota` of them, or as many as a fixed number of darts gives.
    fn fill(
        &self,
        tile: usize,
        radius: f32,
        quota: Option<usize>,
        seed: Seed,
        later: impl Fn(usize) -> bool,
    ) -> Vec<Vec2> {
        let (cells, half) = (&self.cells, self.cells.size / 2.0);
        let (min, max) = (
            cells.corner(tile),
            (cells.corner(tile) + cells.cell_size()).min(half),
        );
        let within =
            |point: Vec2, min: Vec2, max: Vec2| point.cmpge(min).all() & point.cmplt(max).all();
        // Darts fall up to a radius beyond the tile, and are kept from points up to a radius beyond that.
        let (low, high) = ((min - radius).max(-half), (max + radius).min(half));
        let (outer_low, outer_high) = ((low - radius).max(-half), (high + radius).min(half));
        let neighbours = cells
            .touching(outer_low, outer_high)
            .flat_map(|other| &self.points[other]);
        let mut fixed: Vec<Vec2> = neighbours
            .copied()
            .filter(|&point| within(point, outer_low, outer_high))
            .collect();

        let mut points = Vec::with_capacity(quota.unwrap_or(0));
        let (mut radius, mut dart) = (radius, 0);
        let squares = ((high - low) / radius).max(Vec2::ONE).element_product();
        let darts = (squares
            * if quota.is_some() {
                PATIENCE
            } else {
                SPACING_DARTS
            }) as u64;
        loop {
            let mut board = Board::new(outer_low, outer_high, radius);
            fixed.iter().for_each(|&point| board.put(point));
            let (last, already) = (dart + darts, points.len());
            while dart < last && Some(points.len()) != quota {
                // Most darts miss. A volley is sifted with nothing to guess, and only the rest are tried in turn.
                let (mut volley, mut hits) = ([Vec2::ZERO; VOLLEY], 0);
                for bits in (dart..last.min(dart + VOLLEY as u64)).map(|dart| seed.child(dart)) {
                    let point =
                        low + (high - low) * Vec2::new(bits.unit(), Seed(bits.0 << 32).unit());
                    volley[hits % VOLLEY] = point;
                    hits += usize::from(board.is_free(point));
                }
                dart = last.min(dart + VOLLEY as u64);
                for &point in &volley[..hits] {
                    if Some(points.len()) == quota || !board.is_free(point) {
                        continue;
                    } else if within(point, min, max) {
                        points.push(point);
                        board.put(point);
                    } else if cells.touching(point, point).all(&later) {
                        board.put(point);
                    }
                }
            }
            if quota.is_none_or(|quota| points.len() == quota) {
                return points;
            }
            fixed.extend(&points[already..]);
            radius *= 0.9;
        }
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
        let (size, amount) = (Vec2::new(600.0, 400.0), Amount::Spacing(2.0));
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
        // Folded onto one pair of tiles, in bands as wide as the mean spacing: the scale of a gap that shows.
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
                sectors
                    [(offset.to_angle().to_degrees() + 187.5).rem_euclid(180.0) as usize / 15] +=
                    1.0;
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
