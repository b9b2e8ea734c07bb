//! The way to the trunk from every point, through the crown: a distance field made by fast marching (Sethian 1996).

use spinney_sdk::data::Volume;
use spinney_sdk::glam::{IVec3, Vec3, Vec3A, Vec4};

/// How many times longer a way counts outside the crown.
const OUTSIDE: f32 = 8.0;

pub struct Field {
    /// The centre of the first cell.
    origin: Vec3,
    pub cell: f32,
    counts: IVec3,
    /// The direction to go, and the length of the way.
    values: Vec<Vec4>,
}

impl Field {
    /// The ways to `entry`, with this many `cells` along the crown's longest side. With a `leader` toward 1, the way
    /// down the axis above it counts ever less.
    pub fn new(volume: &Volume, entry: Vec3, cells: f32, leader: f32) -> Self {
        let cell = volume.size().max_element() / cells;
        // The entry is the centre of a cell, and there is a cell to spare on every side.
        let start = ((entry - volume.origin) / cell).ceil().as_ivec3() + 1;
        let (origin, counts) = (
            entry - start.as_vec3() * cell,
            (volume.size() / cell).ceil().as_ivec3() + 4,
        );
        let strides = [1, counts.x as usize, (counts.x * counts.y) as usize];
        let cost = |at: IVec3| {
            let center = origin + at.as_vec3() * cell;
            if at.cmpeq(IVec3::ZERO).any() || at.cmpeq(counts - 1).any() {
                return f32::INFINITY;
            }
            // Dearer near the surface, which keeps limbs in the middle of narrow parts.
            let probes = [
                Vec3::ONE,
                Vec3::new(1.0, -1.0, -1.0),
                Vec3::new(-1.0, 1.0, -1.0),
                Vec3::new(-1.0, -1.0, 1.0),
            ];
            let outside = probes
                .into_iter()
                .filter(|&probe| !volume.contains(center + probe * 0.5 * cell))
                .count();
            let axis = [1.0, 0.6, 0.35]
                .get((at - start).with_y(0).length_squared() as usize)
                .unwrap_or(&0.0);
            let share = (outside + 2 * usize::from(!volume.contains(center))) as f32 / 6.0;
            cell * (1.0 + (OUTSIDE - 1.0) * share * share) * (1.0 - 0.7 * leader * axis)
        };
        let rows = (0..counts.z).flat_map(|z| (0..counts.y).map(move |y| (y, z)));
        let mut costs: Vec<f32> = rows
            .flat_map(|(y, z)| (0..counts.x).map(move |x| IVec3::new(x, y, z)))
            .map(cost)
            .collect();

        let mut ways = vec![f32::INFINITY; costs.len()];
        let mut values = vec![Vec4::ZERO; costs.len()];
        // Buckets narrower than the cheapest step keep the front in order well enough, and are quicker than a heap.
        let (mut front, mut bucket) = (
            vec![vec![
                start.dot(IVec3::from(strides.map(|s| s as i32))) as usize
            ]],
            0,
        );
        while bucket < front.len() {
            let Some(index) = front[bucket].pop() else {
                bucket += 1;
                continue;
            };
            let way = values[index].w;
            // An infinite cost marks the border, and the cells that are done.
            if std::mem::replace(&mut costs[index], f32::INFINITY).is_infinite() {
                continue;
            }
            ways[index] = way;
            let fall = |stride: usize| match (ways[index - stride], ways[index + stride]) {
                (low, high) if low <= high => -(way - low).max(0.0),
                (_, high) => (way - high).max(0.0),
            };
            values[index] = Vec3::from(strides.map(fall))
                .normalize_or_zero()
                .extend(way);
            for next in strides
                .into_iter()
                .flat_map(|stride| [index - stride, index + stride])
            {
                if costs[next].is_finite() {
                    let way = arrival(
                        strides.map(|stride| ways[next - stride].min(ways[next + stride])),
                        costs[next],
                    );
                    // Until a cell is done, its value holds the best way so far.
                    if values[next].w == 0.0 || way < values[next].w {
                        values[next].w = way;
                        let later = ((way * 8.0 / cell) as usize).max(bucket);
                        front.resize(front.len().max(later + 1), Vec::new());
                        front[later].push(next);
                    }
                }
            }
        }
        Self {
            origin,
            cell,
            counts,
            values,
        }
    }

    /// The direction to go from the cell of `point`: a unit long, or 0 at the entry.
    #[inline]
    pub fn roughly(&self, point: Vec3A) -> Vec3A {
        let place = ((point - Vec3A::from(self.origin)) / self.cell + 0.5)
            .clamp(Vec3A::ONE, self.counts.as_vec3a() - 2.0)
            .as_ivec3();
        Vec3A::from_vec4(
            self.values[((place.z * self.counts.y + place.y) * self.counts.x + place.x) as usize],
        )
    }

    /// The direction to go from `point`, at most a unit long, and the length of the way.
    #[inline]
    pub fn at(&self, point: Vec3) -> (Vec3, f32) {
        let place = (Vec3A::from(point - self.origin) / self.cell)
            .clamp(Vec3A::ONE, self.counts.as_vec3a() - 2.001);
        let (low, (row, layer)) = (
            place.as_ivec3(),
            (self.counts.x, self.counts.x * self.counts.y),
        );
        let (first, blend) = (low.z * layer + low.y * row + low.x, place - low.as_vec3a());
        let along = |at: i32| self.values[at as usize].lerp(self.values[at as usize + 1], blend.x);
        let across = |at: i32| along(at).lerp(along(at + row), blend.y);
        let value = across(first).lerp(across(first + layer), blend.z);
        (value.truncate(), value.w)
    }
}

/// The length of the way from a cell that costs `cost`, given the shorter way of its neighbours on each axis.
fn arrival([a, b, c]: [f32; 3], cost: f32) -> f32 {
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    let (middle, high) = (a.min(b).max(a.max(b).min(c)) - low, high - low);
    if cost <= middle {
        return low + cost;
    }
    let two = (middle + (2.0 * cost * cost - middle * middle).sqrt()) / 2.0;
    let (sum, squares) = (middle + high, middle * middle + high * high);
    low + if two <= high {
        two
    } else {
        (sum + (sum * sum - 3.0 * (squares - cost * cost)).max(0.0).sqrt()) / 3.0
    }
}
