//! The input of a modifier that leaves the wood alone.

use super::edit::changed_leaves;
use crate::data::{Extras, Hero, Leaf, Look, Plant, Segment, WithExtras};
use crate::error::Result;
use crate::table::{Data, Field, Table, nested};

/// A plant whose look, leaves and attributes can be changed, but not its wood.
///
/// A modifier takes this in place of a Plant, changes a clone, and outputs that. Its generator's
/// branches are then shared among trees just as they are without the modifier.
///
/// The price is that under `BranchCache` it may hold a [`Hero`]. Positions are then relative to each
/// branch, parents count within it, and some branches are left out. So a change must not depend on
/// where in the tree a leaf or a segment is.
#[derive(Clone, Debug)]
pub struct FixedWood {
    geometry: Geometry,
    /// The attributes and the material.
    pub extras: Extras,
}

#[derive(Clone, Debug)]
enum Geometry {
    Whole(Plant),
    InParts(Hero),
}

impl FixedWood {
    /// The wood.
    pub fn segments(&self) -> &[Segment] {
        match &self.geometry {
            Geometry::Whole(plant) => &plant.segments,
            Geometry::InParts(hero) => &hero.parts.segments,
        }
    }

    /// The leaves.
    pub fn leaves(&self) -> &[Leaf] {
        match &self.geometry {
            Geometry::Whole(plant) => &plant.leaves,
            Geometry::InParts(hero) => &hero.parts.leaves,
        }
    }

    /// The colours and textures, to be read or changed.
    pub fn look_mut(&mut self) -> &mut Look {
        match &mut self.geometry {
            Geometry::Whole(plant) => &mut plant.look,
            Geometry::InParts(hero) => &mut hero.look,
        }
    }

    /// Replaces each leaf with what `change` gives for its index and for it, or removes it.
    #[track_caller]
    pub fn change_leaves(&mut self, change: impl FnMut(usize, &Leaf) -> Option<Leaf>) {
        self.extras.leaves.assert_fit(self.leaves().len(), "leaves");
        let (leaves, kept_rows) = changed_leaves(self.leaves(), change);
        self.extras.leaves = self.extras.leaves.select(&kept_rows);

        match &mut self.geometry {
            Geometry::Whole(plant) => plant.leaves = leaves.into(),
            Geometry::InParts(hero) => {
                let mut ends = hero.parts.ends.to_vec();
                for end in &mut ends {
                    end.leaves = kept_rows.partition_point(|&row| row < end.leaves) as u32;
                }
                hero.parts.ends = ends.into();
                hero.parts.leaves = leaves.into();
            }
        }
    }

    fn kind(&self) -> &'static str {
        match self.geometry {
            Geometry::Whole(_) => Plant::KIND,
            Geometry::InParts(_) => Hero::KIND,
        }
    }
}

impl From<WithExtras<Plant>> for FixedWood {
    fn from(plant: WithExtras<Plant>) -> Self {
        Self {
            geometry: Geometry::Whole(plant.data),
            extras: plant.extras,
        }
    }
}

impl From<WithExtras<Hero>> for FixedWood {
    fn from(hero: WithExtras<Hero>) -> Self {
        Self {
            geometry: Geometry::InParts(hero.data),
            extras: hero.extras,
        }
    }
}

/// It is stored with its kind, which is Plant or Hero.
impl Field for FixedWood {
    fn put(&self, name: &str, table: &mut Table) {
        self.kind().to_owned().put(&nested(name, "kind"), table);
        let extras = self.extras.clone();
        match &self.geometry {
            Geometry::Whole(plant) => {
                WithExtras::from_parts(plant.clone(), extras).put(name, table)
            }
            Geometry::InParts(hero) => {
                WithExtras::from_parts(hero.clone(), extras).put(name, table)
            }
        }
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let kind: String = table.get(&nested(name, "kind"))?;
        if kind == Hero::KIND {
            table.get::<WithExtras<Hero>>(name).map(Self::from)
        } else {
            table.get::<WithExtras<Plant>>(name).map(Self::from)
        }
    }
}

impl Data for FixedWood {
    const KIND: &str = Plant::KIND;
    const ACCEPTS: &[&str] = &[Plant::KIND, Hero::KIND];

    fn check(&self) -> Result<()> {
        match &self.geometry {
            Geometry::Whole(plant) => plant.check()?,
            Geometry::InParts(hero) => hero.check()?,
        }
        self.extras.check(&self.to_table())
    }

    fn to_table(&self) -> Table {
        Table::default().with("", self)
    }

    fn from_table(table: &Table) -> Result<Self> {
        table.get("")
    }
}
