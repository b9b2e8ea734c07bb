//! The parameters that change sites after they are made: strokes, and props to keep off.

use crate::bare::{BareGround, strips_of_paths, strips_under_props};
use crate::painter::Painter;
use crate::repaint::{PaintedSites, repaint};
use crate::sampling::MAX_SITES;
use crate::site::Planter;
use crate::stroke::Stroke;
use spinney_sdk::data::{Drawable, Mesh, Strip};
use spinney_sdk::{Buffer, Context, Data, Error, Records, Result, Table, parameters};

/// The automatic spacing of painted trees is at most this many metres, so that a brush also works
/// on bare ground.
pub const MAX_AUTOMATIC_PAINT_SPACING: f32 = 8.0;
/// The most places that the painting lattice may have over the whole terrain. Strokes cover only a
/// part of it.
const MAX_PAINT_PLACES: f32 = 10.0 * MAX_SITES as f32;

parameters! {
    pub struct Painting {
        /// The brush strokes that are applied to the sites, in order. The workbench's brushes write
        /// these.
        strokes: Records<Stroke>,
        /// The distance between painted trees at full density; without it, that of the other
        /// trees, up to 8 m.
        paint_spacing: Option<f32> => range(0.05, 1000).unit("m"),
        /// `Prop` nodes, or meshes, on which no tree stands. The ground under them is bare.
        avoid: Option<Vec<Table>> => accepts(&[Drawable::KIND, Mesh::KIND]),
    }
}

impl Painting {
    /// The parameters that may change without the sites being made again.
    pub const NAMES: [&str; 2] = ["strokes", "avoid"];

    /// The sites of `before`, with the strokes applied and none on bare ground. `before` has the
    /// unpainted sites, and what the last run made of them.
    pub fn apply(
        &self,
        before: &PaintedSites,
        automatic_spacing: f32,
        planter: &dyn Planter,
        cx: &Context,
    ) -> Result<PaintedSites> {
        let Records(strokes) = &self.strokes;
        let bare = BareGround {
            under_props: self.strips_under_props(before, cx)?,
            paths: strips_of_paths(strokes)?,
        };
        if strokes.is_empty() && bare.under_props.is_empty() {
            return Ok(PaintedSites::unpainted(before.unpainted.clone()));
        }

        let spacing = self.paint_spacing.unwrap_or(automatic_spacing);
        let area = before.unpainted.cells.size.element_product();
        if !strokes.is_empty() && area / spacing.powi(2) > MAX_PAINT_PLACES {
            return Err(Error::new("`paint_spacing` is too small for this terrain")
                .parameter("paint_spacing"));
        }
        let painter = Painter {
            cells: &before.unpainted.cells,
            spacing,
            seed: cx.seed.named("paint"),
            planter,
        };
        repaint(before, strokes, &bare, &painter, cx)
    }

    /// Covering a large model takes longer than a dab may, so the last run's strips are kept if only
    /// the strokes have changed.
    fn strips_under_props(&self, before: &PaintedSites, cx: &Context) -> Result<Buffer<Strip>> {
        let only_strokes_changed = cx.recall::<Table>(&["strokes"]).is_some();
        if only_strokes_changed {
            return Ok(before.under_props.clone());
        }
        strips_under_props(self.avoid.as_deref().unwrap_or_default())
    }
}
