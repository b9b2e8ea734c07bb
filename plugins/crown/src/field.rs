//! The shortest path to the trunk from every point, through the crown: a distance field made by
//! fast marching (Sethian 1996).

use spinney_sdk::data::Volume;
use spinney_sdk::glam::{IVec3, Vec3, Vec3A, Vec4};

/// How many times longer a path counts outside the crown.
const OUTSIDE_COST: f32 = 8.0;
/// The largest share by which a leader shortens the path down the axis.
const LEADER_DISCOUNT: f32 = 0.7;
/// The share of that discount that a cell gets, by its squared distance from the axis in cells.
const LEADER_FALLOFF: [f32; 3] = [1.0, 0.6, 0.35];
/// Four corners of a cell, which form a tetrahedron. They tell how much of the cell is outside the
/// crown.
const CORNERS: [Vec3; 4] = [
    Vec3::ONE,
    Vec3::new(1.0, -1.0, -1.0),
    Vec3::new(-1.0, 1.0, -1.0),
    Vec3::new(-1.0, -1.0, 1.0),
];
/// The front is kept in buckets by distance, this many to a cell. Buckets narrower than the
/// cheapest step keep it in order well enough, and are quicker than a heap.
const BUCKETS_PER_CELL: f32 = 8.0;
/// How many cells from the grid's end interpolation stops. It is a little over 2, so that the next
/// cell is not the border.
const INTERPOLATION_MARGIN: f32 = 2.001;

/// The path from a point to the trunk.
#[derive(Clone, Copy)]
pub struct Path {
    /// Its first direction, at most one unit long.
    pub direction: Vec3,
    pub length: f32,
}

pub struct DistanceField {
    /// The centre of the first cell.
    origin: Vec3,
    pub cell_size: f32,
    counts: IVec3,
    /// Each cell's [`Path`] as direction and then length, so that both are interpolated at once.
    paths: Vec<Vec4>,
}

impl DistanceField {
    /// The paths to `entry`, with this many `cells` along the crown's longest side. The nearer
    /// `leader` is to 1, the more they prefer the axis above the entry.
    pub fn new(volume: &Volume, entry: Vec3, cells: f32, leader: f32) -> Self {
        // The entry is the centre of a cell, and there is a cell to spare on every side.
        let cell_size = volume.size().max_element() / cells;
        let entry_cell = ((entry - volume.origin) / cell_size).ceil().as_ivec3() + 1;
        let mut field = Self {
            origin: entry - entry_cell.as_vec3() * cell_size,
            cell_size,
            counts: (volume.size() / cell_size).ceil().as_ivec3() + 4,
            paths: Vec::new(),
        };

        let counts = field.counts;
        let mut costs = Vec::with_capacity(counts.element_product() as usize);
        for z in 0..counts.z {
            for y in 0..counts.y {
                for x in 0..counts.x {
                    costs.push(field.crossing_cost(
                        IVec3::new(x, y, z),
                        entry_cell,
                        volume,
                        leader,
                    ));
                }
            }
        }
        field.paths = field.march(costs, entry_cell);
        field
    }

    /// The direction to go from the cell of `point`, without interpolation. It is 0 at the entry.
    #[inline]
    pub fn nearest_direction(&self, point: Vec3A) -> Vec3A {
        let place = (point - Vec3A::from(self.origin)) / self.cell_size + 0.5;
        let cell = place
            .clamp(Vec3A::ONE, self.counts.as_vec3a() - 2.0)
            .as_ivec3();
        Vec3A::from_vec4(self.paths[self.index(cell)])
    }

    /// The path from `point`, interpolated trilinearly.
    #[inline]
    pub fn path_from(&self, point: Vec3) -> Path {
        let place = Vec3A::from(point - self.origin) / self.cell_size;
        let place = place.clamp(Vec3A::ONE, self.counts.as_vec3a() - INTERPOLATION_MARGIN);
        let cell = place.as_ivec3();
        let blend = place - cell.as_vec3a();

        let [_, row, layer] = self.strides();
        let along_x = |index: usize| self.paths[index].lerp(self.paths[index + 1], blend.x);
        let along_y = |index: usize| along_x(index).lerp(along_x(index + row), blend.y);
        let first = self.index(cell);
        Path::unpack(along_y(first).lerp(along_y(first + layer), blend.z))
    }

    #[inline]
    fn index(&self, cell: IVec3) -> usize {
        ((cell.z * self.counts.y + cell.y) * self.counts.x + cell.x) as usize
    }

    /// How far apart the indices of neighbouring cells are, along each axis.
    #[inline]
    fn strides(&self) -> [usize; 3] {
        [
            1,
            self.counts.x as usize,
            (self.counts.x * self.counts.y) as usize,
        ]
    }

    /// The length that crossing `cell` counts as. It is infinite on the grid's border.
    #[inline]
    fn crossing_cost(&self, cell: IVec3, entry_cell: IVec3, volume: &Volume, leader: f32) -> f32 {
        if cell.cmpeq(IVec3::ZERO).any() || cell.cmpeq(self.counts - 1).any() {
            return f32::INFINITY;
        }

        // The cost rises near the surface, which keeps limbs in the middle of narrow parts.
        // Of the six votes, each corner has one and the centre has two.
        let center = self.origin + cell.as_vec3() * self.cell_size;
        let mut votes_outside = 2 * u32::from(!volume.contains(center));
        for corner in CORNERS {
            votes_outside += u32::from(!volume.contains(center + corner * 0.5 * self.cell_size));
        }
        let outside = votes_outside as f32 / 6.0;
        let surface_factor = 1.0 + (OUTSIDE_COST - 1.0) * outside * outside;

        let from_axis = (cell - entry_cell).with_y(0).length_squared() as usize;
        let falloff = LEADER_FALLOFF.get(from_axis).unwrap_or(&0.0);
        let leader_factor = 1.0 - LEADER_DISCOUNT * leader * falloff;

        self.cell_size * surface_factor * leader_factor
    }

    /// Settles the cells in the order of their distance from `entry_cell`, and returns their paths.
    fn march(&self, mut costs: Vec<f32>, entry_cell: IVec3) -> Vec<Vec4> {
        let strides = self.strides();
        // The distance of each settled cell, and infinity for the others.
        let mut settled = vec![f32::INFINITY; costs.len()];
        // Until a cell is settled, its path holds the best length so far, or 0 if it has not been
        // reached.
        let mut paths = vec![Vec4::ZERO; costs.len()];
        let mut front = vec![vec![self.index(entry_cell)]];
        let mut bucket = 0;
        while bucket < front.len() {
            let Some(index) = front[bucket].pop() else {
                bucket += 1;
                continue;
            };
            // An infinite cost marks the border and the settled cells.
            if costs[index].is_infinite() {
                continue;
            }
            costs[index] = f32::INFINITY;

            let distance = Path::unpack(paths[index]).length;
            settled[index] = distance;
            let slopes = strides
                .map(|stride| descent(distance, settled[index - stride], settled[index + stride]));
            paths[index] = Vec3::from(slopes).normalize_or_zero().extend(distance);

            // Offer each neighbour a path through the settled cells.
            for stride in strides {
                for next in [index - stride, index + stride] {
                    if !costs[next].is_finite() {
                        continue;
                    }
                    let nearest =
                        strides.map(|step| settled[next - step].min(settled[next + step]));
                    let offered = solve_eikonal(nearest, costs[next]);
                    let best = Path::unpack(paths[next]).length;
                    if best == 0.0 || offered < best {
                        paths[next] = Vec3::ZERO.extend(offered);
                        let later =
                            ((offered * BUCKETS_PER_CELL / self.cell_size) as usize).max(bucket);
                        front.resize(front.len().max(later + 1), Vec::new());
                        front[later].push(next);
                    }
                }
            }
        }
        paths
    }
}

impl Path {
    #[inline]
    fn unpack(packed: Vec4) -> Self {
        Self {
            direction: packed.truncate(),
            length: packed.w,
        }
    }
}

/// How steeply the distance falls along one axis from a cell, signed toward the nearer of its two
/// neighbours.
#[inline]
fn descent(distance: f32, before: f32, after: f32) -> f32 {
    if before <= after {
        -(distance - before).max(0.0)
    } else {
        (distance - after).max(0.0)
    }
}

/// The distance of a cell that costs `cost` to cross, given the distance of its nearer neighbour on
/// each axis.
#[inline]
fn solve_eikonal([a, b, c]: [f32; 3], cost: f32) -> f32 {
    // Sort the three, and measure the larger two from the lowest.
    let lowest = a.min(b).min(c);
    let middle = a.min(b).max(a.max(b).min(c)) - lowest;
    let highest = a.max(b).max(c) - lowest;

    // The front arrives along one axis, or two, or all three.
    if cost <= middle {
        return lowest + cost;
    }
    let from_two = (middle + (2.0 * cost * cost - middle * middle).sqrt()) / 2.0;
    if from_two <= highest {
        return lowest + from_two;
    }
    let sum = middle + highest;
    let sum_of_squares = middle * middle + highest * highest;
    let discriminant = sum * sum - 3.0 * (sum_of_squares - cost * cost);
    lowest + (sum + discriminant.max(0.0).sqrt()) / 3.0
}
