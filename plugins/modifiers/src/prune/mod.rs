//! The `Prune` node.

mod crossing;

use crate::node::{Modifier, OUTPUTS};
use crate::parallel::map_rows;
use bytemuck::Zeroable;
use crossing::Line;
use spinney_sdk::data::{Leaf, Plant, Segment, Volume, WithExtras};
use spinney_sdk::glam::Vec3;
use spinney_sdk::modify::{LimbNames, RootWood};
use spinney_sdk::{Context, Error, Node, Port, Result, Threads, parameters};

/// Less than this share of a segment is not worth keeping.
const MIN_SHARE: f32 = 0.01;

parameters! {
    /// What is cut off a plant.
    #[derive(Clone)]
    pub struct PruneSettings {
        /// Wood is cut where it leaves this volume. The stem and the limbs that lead into it stay.
        pub keep: Option<Volume>,
        /// Wood is cut where it enters this volume.
        pub remove: Option<Volume>,
        /// Limbs that start under this height go, but never a stem. With 0 none does.
        pub below: f32 = 0 => range(0, 200).unit("m"),
    }
}

pub type Prune = Modifier<PruneSettings>;

impl Node for Prune {
    const NAME: &str = "Prune";
    const HELP: &str =
        "Clips a plant to a volume, cuts a volume out of it, or takes off its low limbs.";
    const OUTPUTS: &[Port] = OUTPUTS;

    fn run(&self, cx: &Context) -> Result<()> {
        let mut plant = self.plant.clone();
        prune(&mut plant, &self.settings, cx)?;
        if plant.segments.is_empty() && !self.plant.segments.is_empty() {
            let help = "`keep` must hold some of the wood, and `remove` must not hold the foot";
            cx.warn(&Error::new("all of the plant's wood is cut off").help(help));
        }
        cx.output(0, &plant);
        Ok(())
    }
}

/// Cuts the wood and the leaves of `plant`. Its roots stay.
pub fn prune(
    plant: &mut WithExtras<Plant>,
    settings: &PruneSettings,
    threads: &impl Threads,
) -> Result<()> {
    let (names, keeps_leaves) = threads.join(
        || Ok(LimbNames::of(&plant.segments, &plant.extras.segments)),
        || map_rows(&plant.leaves, threads, |_, leaf| settings.allows_leaf(leaf)),
    )?;
    names.store(&mut plant.extras.segments);

    let roots = RootWood::of(&plant.extras.segments);
    // The height is meant for the grown plant, and would leave a sapling no limb.
    let below = settings.below * plant.extras.material(0).height_share();
    let mut spans = map_rows(&plant.segments, threads, |row, segment| {
        let is_stem = names.order(row) == 0;
        let is_low = below > 0.0 && segment.start.y < below;
        if roots.contains(row) {
            Span::up_to(1.0)
        } else if is_low && !is_stem && names.first_segment(row) == row {
            Span::up_to(0.0)
        } else {
            settings.span_in_volumes(segment, is_stem)
        }
    })?;
    if settings.keep.is_some() {
        keep_what_carries(&plant.segments, &mut spans);
    }
    plant.cut_with_leaves(
        |row, _| spans[row].wanted,
        |leaf| keeps_leaves[leaf],
        threads,
    )
}

/// Shares of a segment's length from its start.
#[derive(Clone, Copy, Zeroable)]
struct Span {
    /// Nothing beyond this may stay.
    limit: f32,
    /// This much is to stay. It is less than the limit where wood has not entered `keep`.
    wanted: f32,
}

impl Span {
    fn up_to(limit: f32) -> Self {
        let limit = if limit < MIN_SHARE { 0.0 } else { limit };
        Self {
            limit,
            wanted: limit,
        }
    }
}

/// Lengthens each span, within its limit, until it reaches all the wanted wood that grows from its
/// segment.
fn keep_what_carries(segments: &[Segment], spans: &mut [Span]) {
    for (row, segment) in segments.iter().enumerate().rev() {
        let Some(parent) = segment.parent_index() else {
            continue;
        };
        let Span { limit, wanted } = spans[parent];
        if wanted < limit && spans[row].wanted > 0.0 {
            let place = segments[parent].share_before(segment).max(MIN_SHARE);
            if place <= limit {
                spans[parent].wanted = wanted.max(place);
            }
        }
    }
}

impl PruneSettings {
    fn span_in_volumes(&self, segment: &Segment, is_stem: bool) -> Span {
        let line = Line::of(segment);
        let entry = |volume| line.entry(volume, 0.0, 1.0);
        let mut span = Span::up_to(
            self.remove
                .as_ref()
                .and_then(entry)
                .map_or(1.0, |at| at.before),
        );
        let Some(keep) = self.keep.as_ref().filter(|_| span.limit > 0.0) else {
            return span;
        };

        if line.is_plainly_inside(keep) {
            return span;
        }
        if is_stem {
            // A stem may pass through gaps, such as those between the tiers of a topiary.
            let last_inside = line.entry(keep, span.limit, 0.0);
            span.wanted = Span::up_to(last_inside.map_or(0.0, |at| at.after)).limit;
        } else if let Some(entry) = line.entry(keep, 0.0, span.limit) {
            let exit = line.exit(keep, entry.after, span.limit);
            span = Span::up_to(exit.map_or(span.limit, |at| at.before));
        } else {
            span.wanted = 0.0;
        }
        span
    }

    /// A leaf stays if its stalk and its middle do.
    fn allows_leaf(&self, leaf: &Leaf) -> bool {
        let middle = leaf.frame.point(Vec3::Y / 2.0);
        [leaf.frame.position, middle].into_iter().all(|point| {
            let is_kept = self.keep.as_ref().is_none_or(|keep| keep.contains(point));
            is_kept
                && !self
                    .remove
                    .as_ref()
                    .is_some_and(|remove| remove.contains(point))
        })
    }
}
