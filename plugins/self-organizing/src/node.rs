//! The `SelfOrganizing` node.

use crate::calendar::Calendar;
use crate::foliage::Foliage;
use crate::habit::Habit;
use crate::surroundings::Surroundings;
use crate::tree::Tree;
use crate::wood::{Thickness, Wood};
use spinney_sdk::data::{Appearance, Look, Plant, Section, Volume, WithExtras};
use spinney_sdk::{
    Context, Data, Declaration, Error, Node, Parameters, Port, Result, Setup, Table, parameters,
};

parameters! {
    struct Site {
        /// The tree's age. With a fraction, the last year's shoots are partly grown.
        years: f32 = 30 => range(0, 1000),
        /// From this age on, growth slows: to a quarter at twice the age. The tree approaches the
        /// size that it would otherwise have had by then.
        slowing_age: f32 = 40 => range(1, 1000).unit("years"),
        /// Volumes that the tree grows around, and whose shade it avoids.
        obstacles: Vec<Table> = [] => accepts(&[Volume::KIND]),
        /// A volume that the branches stay inside. The trunk grows to it.
        crown: Option<Volume>,
    }
}

pub struct SelfOrganizing {
    years: f32,
    calendar: Calendar,
    habit: Habit,
    surroundings: Surroundings,
    thickness: Thickness,
    foliage: Foliage,
    look: Look,
}

impl Setup for SelfOrganizing {
    fn declare() -> Vec<Declaration> {
        let appearance = Appearance::declarations().into_iter();
        [
            Site::declarations(),
            Habit::declarations(),
            Thickness::declarations(),
            Foliage::declarations(),
            appearance.map(|each| each.group("Look")).collect(),
        ]
        .concat()
    }

    fn prepare(parameters: &Table, cx: &Context) -> Result<Self> {
        let site = Site::read(parameters)?;
        let habit = Habit::read(parameters)?;
        let obstacles = site.obstacles.iter().map(|table| table.get(""));
        let obstacles: Vec<Volume> = obstacles.collect::<Result<_>>()?;
        Ok(Self {
            years: site.years,
            calendar: Calendar {
                slowing_age: site.slowing_age,
            },
            surroundings: Surroundings::new(obstacles, site.crown, &habit, cx)?,
            habit,
            thickness: Thickness::read(parameters)?,
            foliage: Foliage::read(parameters)?,
            look: Appearance::read(parameters)?.look(cx)?,
        })
    }
}

impl Node for SelfOrganizing {
    const NAME: &str = "SelfOrganizing";
    const HELP: &str = "Grows a tree year by year from buds that compete for light, around \
                        obstacles or inside a crown.";
    const OUTPUTS: &[Port] = &[Port::of::<Plant>("plant")];

    fn run(&self, cx: &Context) -> Result<()> {
        cx.stat("values.years", self.years.into());
        let hinted_age = cx.age()?;
        let age = self.years.min(hinted_age.unwrap_or(self.years)).max(0.0);

        let cycles = self.calendar.cycles_at(age).ceil() as u16;
        let tree = Tree::grow(&self.habit, &self.surroundings, cycles, cx.seed, cx)?;
        cx.stat("metamers.live", tree.live_metamers() as f64);
        cx.stat("metamers.made", tree.made_metamers() as f64);
        let bare_trunk = self.surroundings.bare_trunk(&self.habit);
        cx.stat("values.bare_trunk", bare_trunk.into());
        if !tree.has_reached_crown() && age == self.years {
            let note = Error::new("the trunk has not reached the crown, so it has no branches")
                .help("raise `years`, or lower `internode` if the crown is very small");
            cx.note(&note.parameter("crown"));
        }

        cx.output(0, &self.plant(&tree, age)?);
        Ok(())
    }
}

impl SelfOrganizing {
    /// The plant that `tree` is at this `age`, which lies within its last cycle.
    fn plant(&self, tree: &Tree, age: f32) -> Result<WithExtras<Plant>> {
        let progress = 1.0 - (f32::from(tree.cycles) - self.calendar.cycles_at(age));
        let wood = Wood::of(tree, progress, &self.thickness);
        let leaves = self.foliage.place(tree, &wood, age)?;

        let mut lights = Vec::with_capacity(wood.segments.len());
        let mut ages = Vec::with_capacity(wood.segments.len());
        for &index in &wood.metamers {
            let metamer = &tree.metamers[index as usize];
            let cycle = tree.internodes[metamer.internode as usize].cycle;
            let age_at_birth = self.calendar.age_after(cycle.saturating_sub(1).into());
            lights.push(metamer.exposure * tree.shadows.light(metamer.voxel));
            ages.push(age - age_at_birth);
        }

        let mut plant = WithExtras::new(Plant {
            segments: wood.segments.into(),
            leaves: leaves.into(),
            look: self.look.clone(),
        });
        for (name, values) in [("light", lights), ("age", ages)] {
            let leaves = plant.data.leaves.iter();
            let on_leaves = leaves.map(|leaf| values[leaf.parent as usize]);
            plant.extras.leaves.set(name, on_leaves);
            plant.extras.segments.set(name, values);
        }
        let sections = wood.sections.into();
        plant.extras.segments.set_column(Section::COLUMN, &sections);
        Ok(plant)
    }
}
