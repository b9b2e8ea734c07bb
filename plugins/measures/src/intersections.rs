//! Counts the places where a plant's wood passes through itself.

use spinney_sdk::data::{Segment, bounds};
use spinney_sdk::glam::{IVec3, Vec3};
use std::collections::HashMap;

/// The most cells along a side of the grid.
const MAX_CELLS: f32 = 200.0;
/// Two segments that are within this many times the sum of their radii along the wood overlap only because they meet.
const JOINT_RADII: f32 = 3.0;

/// How many pairs of segments overlap, leaving out those that are joined by a short way along the wood.
pub fn count(segments: &[Segment]) -> u32 {
    let grid = Grid::around(segments);
    let wood = Wood::new(segments);
    let boxes: Vec<CellBox> = segments
        .iter()
        .map(|segment| grid.cells_of(segment))
        .collect();

    let mut segments_by_cell: HashMap<IVec3, Vec<usize>> = HashMap::new();
    let mut count = 0;
    for (a, cells) in boxes.iter().enumerate() {
        for cell in cells.iter() {
            let earlier = segments_by_cell.entry(cell).or_default();
            for &b in earlier.iter() {
                // A pair is counted only in the first cell that both are in.
                let is_first_shared_cell = cells.min.max(boxes[b].min) == cell;
                if is_first_shared_cell
                    && overlap(&segments[a], &segments[b])
                    && !wood.are_joined(a, b)
                {
                    count += 1;
                }
            }
            earlier.push(a);
        }
    }
    count
}

/// The cells of a grid from `min` to `max`, both included.
pub struct CellBox {
    pub min: IVec3,
    pub max: IVec3,
}

impl CellBox {
    pub fn iter(&self) -> impl Iterator<Item = IVec3> + use<> {
        let Self { min, max } = *self;
        let row = move |y: i32, z: i32| (min.x..=max.x).map(move |x| IVec3::new(x, y, z));
        let layer = move |z: i32| (min.y..=max.y).flat_map(move |y| row(y, z));
        (min.z..=max.z).flat_map(layer)
    }
}

struct Grid {
    origin: Vec3,
    cell_size: f32,
}

impl Grid {
    /// A grid whose cells are about as large as a segment.
    fn around(segments: &[Segment]) -> Self {
        let (min, max) = bounds(segments.iter().map(|segment| segment.end));
        let total_extent: f32 = segments
            .iter()
            .map(|segment| segment.length() + 2.0 * segment.radius)
            .sum();
        let mean_extent = total_extent / segments.len().max(1) as f32;
        let least_size = (max - min).max_element() / MAX_CELLS;
        Self {
            origin: min,
            cell_size: mean_extent.max(least_size).max(1e-9),
        }
    }

    fn cells_of(&self, segment: &Segment) -> CellBox {
        CellBox {
            min: self.cell(segment.start.min(segment.end) - segment.radius),
            max: self.cell(segment.start.max(segment.end) + segment.radius),
        }
    }

    /// A point far outside the grid is taken to be in its margin, so that no segment covers too many cells.
    fn cell(&self, point: Vec3) -> IVec3 {
        const MARGIN: f32 = 2.0;
        let cell = ((point - self.origin) / self.cell_size).floor();
        cell.clamp(Vec3::splat(-MARGIN), Vec3::splat(MAX_CELLS + MARGIN))
            .as_ivec3()
    }
}

/// Distances along the wood.
struct Wood<'a> {
    segments: &'a [Segment],
    /// The length of wood between the root and each segment's start.
    start_depths: Vec<f32>,
}

/// A place on the way from a segment down to the ground.
#[derive(Clone, Copy)]
struct Place {
    /// The index of its segment, or -1 for the ground.
    segment: i32,
    /// The length of wood between the root and it.
    depth: f32,
}

impl<'a> Wood<'a> {
    fn new(segments: &'a [Segment]) -> Self {
        let mut start_depths: Vec<f32> = Vec::with_capacity(segments.len());
        for segment in segments {
            start_depths.push(segment.parent_index().map_or(0.0, |index| {
                let parent = &segments[index];
                start_depths[index] + parent.share_before(segment) * parent.length()
            }));
        }
        Self {
            segments,
            start_depths,
        }
    }

    fn end_of(&self, segment: usize) -> Place {
        Place {
            segment: segment as i32,
            depth: self.start_depths[segment] + self.segments[segment].length(),
        }
    }

    /// Whether the way along the wood between two segments is short.
    fn are_joined(&self, a: usize, b: usize) -> bool {
        let limit = JOINT_RADII * (self.segments[a].radius + self.segments[b].radius);
        let way_down = |from: usize, fork: f32| (self.start_depths[from] - fork).max(0.0);

        // Climb down toward the common ancestor. A parent comes before its children, so the later one must step.
        let mut earlier = self.end_of(a.min(b));
        let mut later = self.end_of(a.max(b));
        loop {
            // The fork is no farther from the root than either place.
            let fork = earlier.depth.min(later.depth);
            if way_down(a, fork) + way_down(b, fork) > limit {
                return false;
            }
            if earlier.segment == later.segment {
                return true;
            }
            later = Place {
                segment: self.segments[later.segment as usize].parent,
                depth: self.start_depths[later.segment as usize],
            };
            if later.segment < earlier.segment {
                std::mem::swap(&mut earlier, &mut later);
            }
        }
    }
}

fn overlap(a: &Segment, b: &Segment) -> bool {
    axis_distance(a, b) < a.radius + b.radius
}

/// The least distance between two segments' axes.
///
/// It starts from the point of `a` that is nearest to `b`'s line. Then it finds the nearest point of `b` to that, and the
/// nearest of `a` to that again, since each may have been clamped to its segment.
fn axis_distance(a: &Segment, b: &Segment) -> f32 {
    let u = a.end - a.start;
    let v = b.end - b.start;
    let offset = a.start - b.start;
    let clamped_ratio = |numerator: f32, denominator: f32| {
        if denominator > 1e-20 {
            (numerator / denominator).clamp(0.0, 1.0)
        } else {
            0.0
        }
    };

    let determinant = u.dot(u) * v.dot(v) - u.dot(v).powi(2);
    let first_along_a = clamped_ratio(
        u.dot(v) * v.dot(offset) - v.dot(v) * u.dot(offset),
        determinant,
    );
    let along_b = clamped_ratio(v.dot(offset + u * first_along_a), v.dot(v));
    let along_a = clamped_ratio(u.dot(v * along_b - offset), u.dot(u));
    (offset + u * along_a - v * along_b).length()
}
