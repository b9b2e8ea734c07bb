//! The `Crowding` node. After a change to the forest, it reshapes only the cells that the change can affect.

use crate::crowns::{Crown, CrownGrid};
use crate::response::Response;
use crate::room::{self, RoomFinder};
use spinney_sdk::bytemuck::zeroed_vec;
use spinney_sdk::data::{Forest, MeasuredForest, PackedDeformation, WithExtras};
use spinney_sdk::{
    Buffer, Context, Error, Node, Port, Result, Threads, columns, parameters, portable,
};

parameters! {
    pub struct Crowding {
        /// The trees of any instancer.
        forest: WithExtras<Forest>,
        /// How far they give way: 0 changes nothing.
        strength: f32 = 1 => range(0, 1),
        /// How much taller a fully crowded tree is, as a share of its height alone.
        rise: f32 = 0.25 => range(0, 1),
        /// The share of that height under which it loses its limbs and leaves.
        bare: f32 = 0.3 => range(0, 0.6),
    }
}

columns! {
    /// A forest with the deformations of its trees.
    struct Memory {
        pub measured: MeasuredForest,
        pub deformations: Buffer<PackedDeformation>,
        /// The radius of its widest crown.
        pub largest_radius: f32,
    }
}

impl Node for Crowding {
    const NAME: &str = "Crowding";
    const HELP: &str = "Makes each tree give way to its neighbours: narrower, taller and bare below in a stand, and reaching out into gaps and at the edge.";
    const OUTPUTS: &[Port] = &[Port::of::<Forest>("forest")];

    fn run(&self, cx: &Context) -> Result<()> {
        let forest = &self.forest.data;
        if self
            .forest
            .extras
            .sites
            .table()
            .has(PackedDeformation::COLUMN)
        {
            let note = "these trees are deformed already, and crowding replaces that";
            cx.note(&Error::new(note).parameter("forest"));
        }

        let before: Option<Memory> = cx.recall(&["forest"]);
        let measured = MeasuredForest::new(forest, before.as_ref().map(|before| &before.measured));
        let before = before.filter(|before| before.measured.is_comparable(&measured));
        let largest_radius = measured.largest_radius();
        let is_stale = match &before {
            Some(before) => before.stale_cells(&measured, largest_radius, cx)?,
            None => vec![true; forest.sites.cells.ends.len()],
        };

        let mut deformations: Vec<PackedDeformation> = zeroed_vec(forest.trees.len());
        let by_cell = forest.sites.cells.split(&mut deformations);
        cx.map(
            by_cell.into_iter().enumerate(),
            |(cell, deformations)| match &before {
                Some(before) if !is_stale[cell] => {
                    let rows = before.measured.forest.sites.cells.sites(cell);
                    deformations.copy_from_slice(&before.deformations[rows]);
                    Ok(())
                }
                _ => self.shape_cell(&measured, cell, largest_radius, deformations, cx),
            },
        )?;
        let shaped_cells = is_stale.iter().filter(|&&is_stale| is_stale).count();
        cx.stat("shaped_cells", shaped_cells as f64);

        // A forest in which no tree gives way stays exactly as it was.
        let deformations = Buffer::from(deformations);
        let mut crowded = self.forest.clone();
        let of_sites = &mut crowded.extras.sites;
        of_sites.remove(PackedDeformation::COLUMN);
        if !deformations.iter().all(PackedDeformation::is_none) {
            of_sites.set_column(PackedDeformation::COLUMN, &deformations);
        }
        cx.output(0, &crowded);
        cx.remember(&Memory {
            measured,
            deformations,
            largest_radius,
        });
        Ok(())
    }
}

impl Crowding {
    /// Sets the `deformations` of one cell's trees. `largest_radius` is that of the whole forest.
    fn shape_cell(
        &self,
        measured: &MeasuredForest,
        cell: usize,
        largest_radius: f32,
        deformations: &mut [PackedDeformation],
        cx: &Context,
    ) -> Result<()> {
        /// After how many trees it looks whether it has been cancelled.
        const TREES_BETWEEN_CHECKS: usize = 1024;

        if deformations.is_empty() {
            return Ok(());
        }
        let sites = &measured.forest.sites;
        let rows = sites.cells.sites(cell);
        let radii = rows.clone().map(|tree| Crown::of(measured, tree).radius);
        let margin = room::range(radii.fold(0.0, f32::max), largest_radius);
        let grid = CrownGrid::around(measured, cell, margin);

        let response = Response {
            strength: self.strength,
            rise: self.rise,
            bare: self.bare,
        };
        let mut finder = RoomFinder::new(&grid);
        for (index, packed) in rows.zip(deformations) {
            if index.is_multiple_of(TREES_BETWEEN_CHECKS) {
                cx.check_cancelled()?;
            }
            let tree = Crown::of(measured, index);
            if tree.radius > 0.0 && tree.height > 0.0 {
                let turn = portable::on_circle(sites.sites[index].yaw.to_radians());
                let room = finder.room(&tree, turn);
                let deformation = response.deformation(&tree, measured.size(index), &room);
                *packed = PackedDeformation::new(&deformation);
            }
        }
        Ok(())
    }
}

impl Memory {
    /// For each cell of the forest as it is `now`, whether a tree has come, gone or changed within range of it.
    fn stale_cells(
        &self,
        now: &MeasuredForest,
        largest_radius: f32,
        cx: &Context,
    ) -> Result<Vec<bool>> {
        let cells = &now.forest.sites.cells;
        let is_same = cx.map(0..cells.ends.len(), |cell| {
            Ok(self.measured.has_same_cell(now, cell))
        })?;

        let largest_radius = largest_radius.max(self.largest_radius);
        let range = room::range(largest_radius, largest_radius);
        let mut is_stale = vec![false; is_same.len()];
        for cell in (0..is_same.len()).filter(|&cell| !is_same[cell]) {
            let corner = cells.corner(cell);
            for near in cells.touching(corner - range, corner + cells.cell_size() + range) {
                is_stale[near] = true;
            }
        }
        Ok(is_stale)
    }
}
