//! The `Edits` node: changes to single limbs, which are found by their names.

use crate::anchor;
use crate::node::{Modifier, OUTPUTS};
use spinney_sdk::data::{Frame, Leaf, Plant, Segment, WithExtras};
use spinney_sdk::glam::{Quat, Vec3};
use spinney_sdk::modify::LimbNames;
use spinney_sdk::{Context, Error, Node, Port, Records, Result, Threads, parameters, portable};
use std::collections::BTreeMap;

/// A limb whose direction is within this sine of the vertical has no side that it leans to.
const UPRIGHT: f32 = 1e-3;

parameters! {
    /// A change to one limb, with all the wood and the leaves that grow from it.
    #[derive(Clone, Debug)]
    pub struct Edit {
        /// The limb's name. `1.12` is the twelfth limb on the first stem.
        pub limb: String,
        /// Whether the limb is cut off.
        pub remove: bool = false,
        /// How far it is turned toward the sky, or below 0 toward the ground.
        pub lift: f32 = 0 => range(-180, 180).unit("°"),
        /// How far it is turned about its parent, anticlockwise as seen from the parent's tip.
        pub turn: f32 = 0 => range(-360, 360).unit("°"),
        /// The factor on its length.
        pub length: f32 = 1 => range(0.01, 10),
        /// The factor on its thickness.
        pub thickness: f32 = 1 => range(0.01, 10),
    }
}

parameters! {
    pub struct EditList {
        /// The changes. All their names are those of the plant as it comes in.
        edits: Records<Edit>,
    }
}

pub type Edits = Modifier<EditList>;

impl Node for Edits {
    const NAME: &str = "Edits";
    const HELP: &str =
        "Removes, turns, shortens or thickens single limbs, each with all that grows from it.";
    const OUTPUTS: &[Port] = OUTPUTS;

    fn run(&self, cx: &Context) -> Result<()> {
        let mut plant = self.plant.clone();
        for name in edit(&mut plant, &self.settings.edits.0, cx)? {
            let message = format!("the plant has no limb `{name}`, so its edit does nothing");
            let help = "the edit acts again if the limb comes back";
            cx.warn(&Error::new(message).help(help).parameter("edits"));
        }
        cx.output(0, &plant);
        Ok(())
    }
}

/// Makes the `edits`, and returns the names among them that are no limb's.
pub fn edit<'a>(
    plant: &mut WithExtras<Plant>,
    edits: &'a [Edit],
    threads: &impl Threads,
) -> Result<Vec<&'a str>> {
    let names = plant.store_limb_names();
    let mut missing = Vec::new();
    let mut removed = Vec::new();
    let mut reshaped = Vec::new();
    for edit in edits {
        check_name(&edit.limb)?;
        match names.find(&edit.limb) {
            None => missing.push(edit.limb.as_str()),
            Some(first) if edit.remove => removed.push(first),
            Some(first) => reshaped.push((first, edit)),
        }
    }

    if !reshaped.is_empty() {
        reshape(plant, &names, &reshaped, threads)?;
    }
    if !removed.is_empty() {
        let mut shares = vec![1.0; plant.segments.len()];
        for first in removed {
            shares[first] = 0.0;
        }
        plant.cut(|row, _| shares[row], threads)?;
    }
    Ok(missing)
}

/// Makes each of the `edits` to the limb that starts with the segment beside it.
fn reshape(
    plant: &mut WithExtras<Plant>,
    names: &LimbNames,
    edits: &[(usize, &Edit)],
    threads: &impl Threads,
) -> Result<()> {
    let is_anchored = anchor::anchored(plant);
    let old = plant.segments.clone();

    let mut changes: BTreeMap<usize, Change> = BTreeMap::new();
    let mut add = |row: usize, frame: Frame, thickness: f32| {
        let total = changes.entry(row).or_insert(Change::NONE);
        *total = Change { frame, thickness }.after(total);
    };
    for &(first, edit) in edits {
        let is_in_limb = |row: usize| names.first_segment(row) == first;
        let tip = (first..old.len())
            .rfind(|&row| is_in_limb(row))
            .unwrap_or(first);
        let turn = turn_of(edit, &old, first, tip);
        let about = |row: usize| Frame::about(old[row].start, turn, edit.length);

        if names.order(first) > 0 || !is_anchored[first] {
            add(first, about(first), edit.thickness);
            continue;
        }
        // A stem with roots turns above them.
        add(first, Frame::IDENTITY, edit.thickness);
        let holds = |parent: usize| is_anchored[parent] && is_in_limb(parent);
        for row in first..old.len() {
            if !is_anchored[row] && old[row].parent_index().is_some_and(holds) {
                add(row, about(row), 1.0);
            }
        }
    }

    apply(plant, &changes, threads)?;
    // A root that an edit has turned is to stay as it is now.
    let edited = plant.segments.clone();
    anchor::spread_roots(plant, |first| {
        changes.get(&first).map_or(1.0, |change| change.thickness)
    });
    anchor::keep_ends_buried(plant, &edited);
    Ok(())
}

fn check_name(name: &str) -> Result<()> {
    if LimbNames::is_name(name) {
        return Ok(());
    }
    Err(Error::new(format!("`{name}` is not the name of a limb"))
        .help("a name is numbers from 1 with dots between them, such as \"1.12.3\"")
        .parameter("edits"))
}

/// How `edit` turns the limb that runs from the segment `first` to the segment `tip`.
fn turn_of(edit: &Edit, segments: &[Segment], first: usize, tip: usize) -> Quat {
    let base = &segments[first];
    let heading = (segments[tip].end - base.start).normalize_or(Vec3::Y);
    let parent_axis = base
        .parent_index()
        .map_or(Vec3::Y, |parent| segments[parent].direction());

    // The lift comes second, so that it is toward the sky wherever the limb is turned.
    let turn = rotation(parent_axis, edit.turn);
    let level_axis = (turn * heading).cross(Vec3::Y);
    let lift_axis = if level_axis.length() > UPRIGHT {
        level_axis.normalize()
    } else {
        turn * Vec3::Z
    };
    rotation(lift_axis, edit.lift) * turn
}

fn rotation(axis: Vec3, degrees: f32) -> Quat {
    let half_angle = portable::on_circle(0.5 * degrees.to_radians());
    Quat::from_vec4((axis * half_angle.y).extend(half_angle.x))
}

/// What happens to a subtree.
#[derive(Clone, Copy)]
struct Change {
    /// It moves points, and leaves the radii alone.
    frame: Frame,
    /// The factor on the radii.
    thickness: f32,
}

impl Change {
    const NONE: Self = Self {
        frame: Frame::IDENTITY,
        thickness: 1.0,
    };

    /// `earlier`, and then this.
    fn after(&self, earlier: &Self) -> Self {
        Self {
            frame: self.frame.frame(&earlier.frame),
            thickness: self.thickness * earlier.thickness,
        }
    }
}

/// Each change with those of its ancestors on top.
struct TotalChanges {
    totals: Vec<Change>,
    /// For each segment, an index into the totals, if any change reaches it.
    of_segments: Vec<Option<u32>>,
}

impl TotalChanges {
    fn of(segments: &[Segment], changes: &BTreeMap<usize, Change>) -> Self {
        let mut totals: Vec<Change> = Vec::with_capacity(changes.len());
        let mut of_segments: Vec<Option<u32>> = Vec::with_capacity(segments.len());
        let mut pending = changes.iter().peekable();
        for (index, segment) in segments.iter().enumerate() {
            let mut total = segment
                .parent_index()
                .and_then(|parent| of_segments[parent]);
            if let Some((_, own)) = pending.next_if(|&(&first, _)| first == index) {
                let inherited = total.map_or(Change::NONE, |total| totals[total as usize]);
                total = Some(totals.len() as u32);
                totals.push(inherited.after(own));
            }
            of_segments.push(total);
        }
        Self {
            totals,
            of_segments,
        }
    }

    #[inline]
    fn reaching(&self, segment: usize) -> Option<&Change> {
        self.of_segments[segment].map(|total| &self.totals[total as usize])
    }

    fn changed_segments(&self, old_segments: &[Segment]) -> Vec<Segment> {
        let mut segments = old_segments.to_vec();
        for (index, old) in old_segments.iter().enumerate() {
            let Some(change) = self.reaching(index) else {
                continue;
            };
            segments[index].start = match old.parent_index() {
                // Rounding must not open a joint.
                Some(parent) if old_segments[parent].end == old.start => segments[parent].end,
                _ => change.frame.point(old.start),
            };
            segments[index].end = change.frame.point(old.end);
            segments[index].radius *= change.thickness;
        }
        segments
    }

    #[inline]
    fn changed_leaf(&self, mut leaf: Leaf) -> Leaf {
        if let Some(change) = leaf.parent_index().and_then(|row| self.reaching(row)) {
            let size = leaf.frame.scale;
            leaf.frame = change.frame.frame(&leaf.frame);
            // Facets share their corners, so only they grow with the wood.
            if leaf.apex().is_none() {
                leaf.frame.scale = size;
            }
        }
        leaf
    }
}

/// Makes each change to the subtree of the segment whose index is its key.
fn apply(
    plant: &mut Plant,
    changes: &BTreeMap<usize, Change>,
    threads: &impl Threads,
) -> Result<()> {
    let totals = TotalChanges::of(&plant.segments, changes);
    let (segments, leaves) = threads.join(
        || Ok(totals.changed_segments(&plant.segments)),
        || {
            Ok(plant
                .leaves
                .iter()
                .map(|&leaf| totals.changed_leaf(leaf))
                .collect())
        },
    )?;
    plant.segments = segments.into();
    plant.leaves = leaves;
    Ok(())
}
