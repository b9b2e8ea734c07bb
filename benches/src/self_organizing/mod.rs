//! `SelfOrganizing`'s growth against a plain serial version of the same model.

mod plain;

use crate::process::Result;
use crate::table::Table;
use crate::table::Target::AtLeast;
use crate::timing::{AllCores, best_of, seconds};
use plain::PlainTree;
use spinney_sdk::{Seed, Serial};
use spinney_self_organizing::{Habit, Surroundings, Tree};

const ROUNDS: usize = 7;
/// The default habit has a little over 100,000 live metamers after this many.
const CYCLES: u16 = 52;
const SEED: Seed = Seed(1);

pub fn run(table: &mut Table) -> Result<()> {
    let habit = Habit::default();
    let open_ground = Surroundings::default();
    let [plain_time, all_threads, one_thread] = best_of(ROUNDS, || {
        Ok([
            seconds(|| PlainTree::grow(&habit, CYCLES, SEED)),
            seconds(|| Tree::grow(&habit, &open_ground, CYCLES, SEED, &AllCores)),
            seconds(|| Tree::grow(&habit, &open_ground, CYCLES, SEED, &Serial)),
        ])
    })?;

    // Rounding makes the two trees differ a little, so their rates are compared.
    let plain = PlainTree::grow(&habit, CYCLES, SEED);
    let tree = Tree::grow(&habit, &open_ground, CYCLES, SEED, &Serial)?;
    let plain_rate = plain.made_metamers as f64 / plain_time;
    let rate = |time: f64| tree.made_metamers() as f64 / time;

    let job = format!("plain: metamers made, with {} live", plain.live_metamers());
    table.figure(&job, plain_rate / 1e6, "million/s");
    let job = format!(
        "SelfOrganizing: the same, with {} live",
        tree.live_metamers()
    );
    table.figure(&job, rate(all_threads) / 1e6, "million/s");
    table.figure("  its time", all_threads, "s");
    table.check(
        "  it is faster",
        rate(all_threads) / plain_rate,
        "x",
        AtLeast(3.0),
    );
    table.figure("  on one thread", rate(one_thread) / plain_rate, "x");
    Ok(())
}
