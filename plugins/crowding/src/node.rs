//! The `Crowding` node. After a change to the forest, it reshapes only the cells that the change can affect.

use crate::crowns::{Crown, CrownGrid};
use crate::response::Response;
use crate::room::{self, RoomFinder};
use spinney_sdk::bytemuck::{cast_slice, zeroed_vec};
use spinney_sdk::data::{CrownSize, Forest, PackedDeformation, WithExtras};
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
    /// A forest with the deformations of its trees, and all that they were made from.
    struct Memory {
        pub forest: Forest,
        pub trunks: Vec<Buffer<u32>>,
        pub sizes: Buffer<CrownSize>,
        pub deformations: Buffer<PackedDeformation>,
        /// The farthest that any two of its trees affect each other.
        pub range: f32,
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
        let trunks = CrownSize::sample_trunks(forest);
        let sizes = match &before {
            Some(before) if before.has_samples(forest, &trunks) => before.sizes.clone(),
            _ => CrownSize::of_species(forest, &trunks).into(),
        };
        let before = before.filter(|before| before.is_comparable(forest, &sizes));
        let range = room::greatest_range(largest_radius(forest, &sizes));
        let is_stale = match &before {
            Some(before) => before.stale_cells(forest, range, cx)?,
            None => vec![true; forest.sites.cells.ends.len()],
        };

        let mut deformations: Vec<PackedDeformation> = zeroed_vec(forest.trees.len());
        let by_cell = forest.sites.cells.split(&mut deformations);
        cx.map(by_cell.into_iter().enumerate(), |(cell, deformations)| {
            match &before {
                Some(before) if !is_stale[cell] => {
                    let rows = before.forest.sites.cells.sites(cell);
                    deformations.copy_from_slice(&before.deformations[rows]);
                }
                _ => self.shape_cell(cell, &sizes, range, deformations),
            }
            Ok(())
        })?;
        let shaped_cells = is_stale.iter().filter(|&&is_stale| is_stale).count();
        cx.stat("shaped_cells", shaped_cells as f64);

        let deformations = Buffer::from(deformations);
        let mut crowded = self.forest.clone();
        let of_sites = &mut crowded.extras.sites;
        of_sites.set_column(PackedDeformation::COLUMN, &deformations);
        cx.output(0, &crowded);
        cx.remember(&Memory {
            forest: forest.clone(),
            trunks: trunks.into_iter().map(Buffer::from).collect(),
            sizes,
            deformations,
            range,
        });
        Ok(())
    }
}

impl Crowding {
    /// Sets the `deformations` of one cell's trees.
    fn shape_cell(
        &self,
        cell: usize,
        sizes: &[CrownSize],
        range: f32,
        deformations: &mut [PackedDeformation],
    ) {
        if deformations.is_empty() {
            return;
        }
        let forest = &self.forest.data;
        let response = Response {
            strength: self.strength,
            rise: self.rise,
            bare: self.bare,
        };
        let grid = CrownGrid::around(forest, sizes, cell, range);
        let mut finder = RoomFinder::new(&grid);
        for (index, packed) in forest.sites.cells.sites(cell).zip(deformations) {
            let tree = Crown::of(forest, sizes, index);
            if !(tree.radius > 0.0 && tree.height > 0.0) {
                continue;
            }
            let turn = portable::on_circle(forest.sites.sites[index].yaw.to_radians());
            let room = finder.room(&tree, turn);
            let size = &sizes[forest.species(index)];
            *packed = PackedDeformation::new(&response.deformation(&tree, size, &room));
        }
    }
}

fn largest_radius(forest: &Forest, sizes: &[CrownSize]) -> f32 {
    let radii = (0..forest.trees.len()).map(|tree| Crown::of(forest, sizes, tree).radius);
    radii.fold(0.0, f32::max)
}

impl Memory {
    /// Whether its sizes were measured on these very trunks.
    fn has_samples(&self, forest: &Forest, trunks: &[Vec<u32>]) -> bool {
        let own_trunks = self.trunks.iter().map(|own| &own[..]);
        self.forest.shares_cache_with(forest)
            && self.forest.jitter == forest.jitter
            && own_trunks.eq(trunks.iter().map(Vec::as_slice))
    }

    /// Whether its deformations hold for `forest` wherever the sites are the same.
    fn is_comparable(&self, forest: &Forest, sizes: &[CrownSize]) -> bool {
        let old = &self.forest.sites.cells;
        let new = &forest.sites.cells;
        old.size == new.size && old.counts == new.counts && *self.sizes == *sizes
    }

    /// For each cell, whether a tree has come, gone or changed within `range` of it.
    fn stale_cells(&self, forest: &Forest, range: f32, cx: &Context) -> Result<Vec<bool>> {
        let cells = &forest.sites.cells;
        let has_changed = cx.map(0..cells.ends.len(), |cell| {
            Ok(cell_bytes(&self.forest, cell) != cell_bytes(forest, cell))
        })?;

        let range = range.max(self.range);
        let mut is_stale = vec![false; has_changed.len()];
        for cell in (0..has_changed.len()).filter(|&cell| has_changed[cell]) {
            let corner = cells.corner(cell);
            for near in cells.touching(corner - range, corner + cells.cell_size() + range) {
                is_stale[near] = true;
            }
        }
        Ok(is_stale)
    }
}

/// The sites of a cell, and their species.
fn cell_bytes(forest: &Forest, cell: usize) -> [&[u8]; 2] {
    let rows = forest.sites.cells.sites(cell);
    let species = forest.sites.species.as_deref().unwrap_or_default();
    [
        cast_slice(&forest.sites.sites[rows.clone()]),
        cast_slice(&species[rows]),
    ]
}
