//! Finds the stems that stand on the ground, and measures them.

use super::RootSettings;
use spinney_sdk::data::{Plant, Segment, WithExtras};
use spinney_sdk::glam::Vec3;
use spinney_sdk::modify::{LimbNames, RootWood, Taper};

/// A generator's own flare has ended at this height, in radii of the foot.
const ABOVE_FLARE: f32 = 3.0;
/// A stubby stem is measured at this share of its length instead.
const MAX_MEASURED_SHARE: f32 = 0.2;
/// A stem that is thinner there than this share of its foot has forked, rather than flared.
const MIN_RADIUS_SHARE: f32 = 0.5;
/// Two stems are in one clump if their feet are within this many of the thicker one's radii.
const CLUMP_RADII: f32 = 3.0;
/// The most stems that get surface roots. More would only be a tangle.
const MAX_ROOTED_STEMS: usize = 32;
/// Surface roots leave a stem this many flare heights above its foot.
const ROOT_JOINT_HEIGHT: f32 = 0.7;
/// A joint that the stem has within this share of that height serves, and no segment is split.
const JOINT_TOLERANCE: f32 = 0.2;
/// Roots are numbered from 1 more than a multiple of this, which is above the limbs' numbers.
const NUMBER_BLOCK: i32 = 1000;

/// A limb that rises from the ground.
pub struct Stem {
    /// Its segments, from the ground up.
    pub rows: Vec<usize>,
    /// Its limb number.
    pub number: i32,
    /// The highest number of the limbs that grow from it.
    last_limb_number: i32,
    /// Where it starts.
    pub foot: Vec3,
    /// Its radius above any flare that it has.
    pub radius: f32,
    /// The segment at whose end its surface roots start, if it gets any.
    pub root_carrier: Option<usize>,
}

impl Stem {
    /// Whether the foot of the thinner stem `other` is among this one's roots.
    fn touches(&self, other: &Self) -> bool {
        self.foot.distance(other.foot) < CLUMP_RADII * self.radius
    }

    /// The limb number of its first root.
    pub fn first_root_number(&self) -> i32 {
        let block = (self.last_limb_number - 1) / NUMBER_BLOCK + 1;
        block.saturating_mul(NUMBER_BLOCK).saturating_add(1)
    }
}

/// The stems that rise from the ground and have no roots yet, the thickest first.
pub fn find(plant: &WithExtras<Plant>, names: &LimbNames, taper: &Taper) -> Vec<Stem> {
    let segments = &*plant.segments;
    let roots = RootWood::of(&plant.extras.segments);

    // They are found in the order of their first rows.
    let mut stems: Vec<Stem> = Vec::new();
    let stem_with = |stems: &[Stem], row: usize| {
        let first = names.first_segment(row);
        stems.binary_search_by_key(&first, |stem| stem.rows[0]).ok()
    };
    for (row, segment) in segments.iter().enumerate() {
        match segment.parent_index() {
            None if !roots.contains(row) => stems.push(Stem {
                rows: vec![row],
                number: names.number(row),
                last_limb_number: 0,
                foot: segment.start,
                radius: segment.radius,
                root_carrier: None,
            }),
            Some(parent) if names.order(parent) == 0 => {
                let Some(stem) = stem_with(&stems, parent).map(|index| &mut stems[index]) else {
                    continue;
                };
                if names.order(row) == 0 {
                    stem.rows.push(row);
                } else {
                    stem.last_limb_number = stem.last_limb_number.max(names.number(row));
                }
            }
            _ => {}
        }
    }

    stems.retain(|stem| rises_from_ground(&segments[stem.rows[0]]));
    for stem in &mut stems {
        stem.radius = radius_above_flare(&stem.rows, segments, taper);
    }
    stems.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    stems
}

/// Sets the `root_carrier` of each stem that gets surface roots. It splits a long segment for that,
/// so that the stem can bend above its roots while they stay where they are.
pub fn make_root_joints(
    plant: &mut WithExtras<Plant>,
    stems: &mut [Stem],
    settings: &RootSettings,
) {
    if settings.spread == 0.0 || settings.count == 0 {
        return;
    }
    let mut rooted: Vec<usize> = Vec::new();
    let mut splits: Vec<(usize, f32)> = Vec::new();
    for index in 0..stems.len() {
        // The stems of a clump share the roots of the thickest.
        let is_in_clump = rooted
            .iter()
            .any(|&thicker| stems[thicker].touches(&stems[index]));
        if is_in_clump || rooted.len() == MAX_ROOTED_STEMS {
            continue;
        }
        rooted.push(index);

        let stem = &mut stems[index];
        let height = ROOT_JOINT_HEIGHT * settings.flare_height * stem.radius;
        let (carrier, share) = place_of_joint(&stem.rows, &plant.segments, height);
        stem.root_carrier = Some(carrier);
        if share < 1.0 {
            splits.push((carrier, share));
        }
    }
    splits.sort_by_key(|&(row, _)| row);
    plant.split(&splits);

    // The first and the last of the rows that an old row has become.
    let first_row = |row: usize| row + splits.partition_point(|&(split, _)| split < row);
    let new_rows = |&row: &usize| first_row(row)..first_row(row + 1);
    for stem in stems {
        stem.rows = stem.rows.iter().flat_map(new_rows).collect();
        stem.root_carrier = stem.root_carrier.map(first_row);
    }
}

/// The segment among `rows`, and the share of it, that is about `distance` from their start.
fn place_of_joint(rows: &[usize], segments: &[Segment], distance: f32) -> (usize, f32) {
    let mut to_go = distance;
    for &row in rows {
        let length = segments[row].length();
        if (to_go - length).abs() <= JOINT_TOLERANCE * distance {
            return (row, 1.0);
        }
        if to_go < length {
            return (row, to_go / length);
        }
        to_go -= length;
    }
    (rows[rows.len() - 1], 1.0)
}

fn rises_from_ground(first: &Segment) -> bool {
    first.radius > 0.0 && first.start.y <= first.radius && first.end.y >= first.start.y
}

fn radius_above_flare(rows: &[usize], segments: &[Segment], taper: &Taper) -> f32 {
    let foot_radius = segments[rows[0]].radius;
    let stem_length: f32 = rows.iter().map(|&row| segments[row].length()).sum();

    let mut to_go = (ABOVE_FLARE * foot_radius).min(MAX_MEASURED_SHARE * stem_length);
    for &row in rows {
        let length = segments[row].length();
        if to_go < length {
            let radius = taper.radius(row, to_go / length);
            return radius.min(foot_radius).max(MIN_RADIUS_SHARE * foot_radius);
        }
        to_go -= length;
    }
    foot_radius
}
