//! Takes all the plots through the years.

use super::model::{Model, Year};
use super::plot::{Border, Plot, SQUARE_METRES_PER_HECTARE};
use super::tree::Tree;
use spinney_sdk::{Buffer, Result, Threads, columns};

columns! {
    /// A stand after a whole number of years, from which a later run can go on.
    pub struct Snapshot {
        pub years: u16,
        /// The trees, plot by plot.
        pub trees: Buffer<Tree>,
        /// How many each plot has.
        pub tree_counts: Buffer<u32>,
    }
}

pub struct Stand<'a> {
    model: &'a Model<'a>,
    pub plots: Vec<Plot>,
    /// What each plot gives its neighbours for the coming year.
    borders: Vec<Border>,
    /// How many whole years have passed.
    years: u16,
}

impl<'a> Stand<'a> {
    /// The stand at the start.
    pub fn planted(model: &'a Model<'a>, threads: &impl Threads) -> Result<Self> {
        let hectares = model.settings.size.element_product() / SQUARE_METRES_PER_HECTARE;
        let count = f64::from(model.settings.planted) * f64::from(hectares);
        model.check_tree_count(count, "planted")?;
        let plots = threads.map(0..model.plot_count(), |index| {
            Ok(Plot::planted(index, model))
        })?;
        Self::begin(model, plots, 0, threads)
    }

    /// The stand of a snapshot that was taken with the same model.
    pub fn resumed(
        model: &'a Model<'a>,
        snapshot: &Snapshot,
        threads: &impl Threads,
    ) -> Result<Self> {
        let mut plots = Vec::new();
        let mut rest = &snapshot.trees[..];
        for (index, &count) in snapshot.tree_counts.iter().enumerate() {
            let (own, others) = rest.split_at(count as usize);
            plots.push(Plot::with_trees(index, own.to_vec(), model));
            rest = others;
        }
        Self::begin(model, plots, snapshot.years, threads)
    }

    fn begin(
        model: &'a Model<'a>,
        mut plots: Vec<Plot>,
        years: u16,
        threads: &impl Threads,
    ) -> Result<Self> {
        let year = Year::new(model, years, 1.0);
        let borders = threads.map(&mut plots, |plot| Ok(plot.begin(model, year)))?;
        Ok(Self {
            model,
            plots,
            borders,
            years,
        })
    }

    pub fn snapshot(&self) -> Snapshot {
        let by_plot: Vec<&[Tree]> = self.plots.iter().map(|plot| &plot.trees[..]).collect();
        Snapshot {
            years: self.years,
            trees: by_plot.concat().into(),
            tree_counts: by_plot.iter().map(|trees| trees.len() as u32).collect(),
        }
    }

    /// Goes on until the stand is `years` old.
    pub fn grow_until(&mut self, years: u16, threads: &impl Threads) -> Result<()> {
        let first = self.years;
        while self.years < years {
            threads.progress(f32::from(self.years - first) / f32::from(years - first));
            self.live_through(1.0, threads)?;
            self.years += 1;
        }
        Ok(())
    }

    /// The plots after a further `share` of a year, from which the stand cannot go on.
    pub fn finish(mut self, share: f32, threads: &impl Threads) -> Result<Vec<Plot>> {
        if share > 0.0 {
            self.live_through(share, threads)?;
        }
        Ok(self.plots)
    }

    fn live_through(&mut self, duration: f32, threads: &impl Threads) -> Result<()> {
        let model = self.model;
        let year = Year::new(model, self.years, duration);
        let next_year = Year::new(model, self.years + 1, 1.0);
        let borders = &self.borders;

        // A plot begins its next year at once, while its trees are in the processor's cache.
        self.borders = threads.map(self.plots.iter_mut().enumerate(), |(index, plot)| {
            let neighbours: Vec<&Border> = neighbours_of(index, model)
                .map(|other| &borders[other])
                .collect();
            plot.live_through(year, &neighbours, model);
            Ok(plot.begin(model, next_year))
        })?;
        let count: usize = self.plots.iter().map(|plot| plot.trees.len()).sum();
        model.check_tree_count(count as f64, "years")
    }
}

/// The indices of the up to eight plots around one.
fn neighbours_of(plot: usize, model: &Model) -> impl Iterator<Item = usize> {
    let size = model.plots.cell_size();
    let middle = model.plots.corner(plot) + size / 2.0;
    let around = model.plots.touching(middle - size, middle + size);
    around.filter(move |&other| other != plot)
}
