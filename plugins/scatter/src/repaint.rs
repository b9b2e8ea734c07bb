//! Keeps the brush quick: only the cells whose dabs or bare ground have changed since the last run
//! are painted, and the rest are copied.

use crate::bare::BareGround;
use crate::painter::Painter;
use crate::rows::{SiteRows, replace_cells};
use crate::site::SiteRow;
use crate::stroke::{Dab, Stroke};
use spinney_sdk::data::{Sites, Strip, WithExtras};
use spinney_sdk::glam::Vec3Swizzles;
use spinney_sdk::{Buffer, Context, Result, Seed, Threads, bytemuck, columns};

/// The hash of an empty list.
const NOTHING: Seed = Seed(0);

columns! {
    /// Sites before and after painting. A run leaves them for the next.
    pub struct PaintedSites {
        /// The sites before any stroke or prop.
        pub unpainted: WithExtras<Sites>,
        pub painted: WithExtras<Sites>,
        /// For each cell, a hash of the dabs that it was painted with.
        pub dab_hashes: Buffer<u64>,
        /// For each cell, a hash of the strips that it was cleared along.
        pub strip_hashes: Buffer<u64>,
        /// The strips that cover the props.
        pub under_props: Buffer<Strip>,
    }
}

impl PaintedSites {
    pub fn unpainted(sites: WithExtras<Sites>) -> Self {
        let no_hashes: Buffer<u64> = vec![NOTHING.bits(); sites.cells.ends.len()].into();
        Self {
            dab_hashes: no_hashes.clone(),
            strip_hashes: no_hashes,
            under_props: Buffer::default(),
            painted: sites.clone(),
            unpainted: sites,
        }
    }
}

/// The unpainted sites of `before`, painted with `strokes`, without those on `bare` ground.
pub fn repaint(
    before: &PaintedSites,
    strokes: &[Stroke],
    bare: &BareGround,
    painter: &Painter,
    cx: &Context,
) -> Result<PaintedSites> {
    let dabs_by_cell = painter.dabs_by_cell(strokes)?;
    let strips_by_cell = bare.clearings_by_cell(painter.cells);
    let dab_hashes = hashes_of(&dabs_by_cell, Dab::hash);
    let strip_hashes = hashes_of(&strips_by_cell, hash_strip);
    let has_changed = |&cell: &usize| {
        dab_hashes[cell] != before.dab_hashes[cell]
            || strip_hashes[cell] != before.strip_hashes[cell]
    };
    let changed: Vec<usize> = (0..dab_hashes.len()).filter(has_changed).collect();

    let unpainted = SiteRows::of(&before.unpainted);
    let painted = SiteRows::of(&before.painted);
    let repainted = cx.map(&changed, |&cell| {
        // If dabs and strips were only added, they are applied to the last result.
        let dabs = &dabs_by_cell[cell];
        let strips = &strips_by_cell[cell];
        let dabs_done = prefix_with_hash(dabs, before.dab_hashes[cell], Dab::hash);
        let strips_done = prefix_with_hash(strips, before.strip_hashes[cell], hash_strip);
        let (start, dabs_done, strips_done) = match dabs_done.zip(strips_done) {
            Some((dabs_done, strips_done)) => (&painted, dabs_done, strips_done),
            None => (&unpainted, 0, 0),
        };
        let mut rows = painter.paint_cell(cell, &start.in_cell(cell), dabs, dabs_done);

        // A new dab may have planted trees on an old strip.
        let has_new_dabs = dabs_done < dabs.len();
        clear(
            &mut rows,
            &strips[if has_new_dabs { 0 } else { strips_done }..],
        );
        Ok(rows)
    })?;
    cx.stat("painted_cells", changed.len() as f64);

    let mut replacements = vec![None; dab_hashes.len()];
    for (&cell, rows) in changed.iter().zip(&repainted) {
        replacements[cell] = Some(rows.as_slice());
    }
    let mut painted = replace_cells(&painted, &replacements, cx)?;
    painted.extras.bare = bare.strips();
    Ok(PaintedSites {
        unpainted: before.unpainted.clone(),
        painted,
        dab_hashes,
        strip_hashes,
        under_props: bare.under_props.clone(),
    })
}

/// Removes the sites that stand on any of `strips`.
fn clear(rows: &mut Vec<SiteRow>, strips: &[Strip]) {
    for strip in strips {
        rows.retain(|row| strip.distance(row.site.position.xz()) > 0.0);
    }
}

/// A hash of `earlier` and of `strip`.
fn hash_strip(strip: &Strip, earlier: Seed) -> Seed {
    let numbers: [u32; 5] = bytemuck::cast(*strip);
    let add = |hash: Seed, bits: u32| hash.child(bits.into());
    numbers.into_iter().fold(earlier, add)
}

/// A hash of each cell's list. `add` hashes one more item.
fn hashes_of<T>(by_cell: &[Vec<T>], add: impl Fn(&T, Seed) -> Seed) -> Buffer<u64> {
    let hash_of = |items: &Vec<T>| items.iter().fold(NOTHING, |hash, item| add(item, hash));
    by_cell.iter().map(|items| hash_of(items).bits()).collect()
}

/// How many of `items`, from the first on, have this hash, if any prefix has.
fn prefix_with_hash<T>(items: &[T], wanted: u64, add: impl Fn(&T, Seed) -> Seed) -> Option<usize> {
    let mut hash = NOTHING;
    for (count, item) in items.iter().enumerate() {
        if hash.bits() == wanted {
            return Some(count);
        }
        hash = add(item, hash);
    }
    (hash.bits() == wanted).then_some(items.len())
}
