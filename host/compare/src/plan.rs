//! What is compared.

use serde::{Deserialize, Serialize};
use spinney_engine::Diagnostic;
use spinney_engine::scene::Setting;
use spinney_sdk::Seed;

use std::str::FromStr;

/// The most cases in a comparison.
const MAX_CASES: usize = 100_000;

/// `NODE.PARAMETER=A,B,C`.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Sweep {
    /// `NODE.PARAMETER`.
    pub parameter: String,
    /// Its values.
    pub values: Vec<String>,
}

impl Sweep {
    /// What gives its parameter one of its values.
    pub fn setting(&self, value: &str) -> Result<Setting, Diagnostic> {
        Setting::parse("--sweep", &format!("{}={value}", self.parameter)).map_err(Diagnostic::error)
    }
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const EXPECTED: &str =
            "expected NODE.PARAMETER=VALUE,VALUE, such as '*.branches=1000,10000'";
        text.parse::<Setting>().map_err(|_| EXPECTED)?;
        let (parameter, list) = text.split_once('=').ok_or(EXPECTED)?;
        let values = split_values(list);
        if values.iter().any(String::is_empty) {
            return Err(EXPECTED.to_owned());
        }
        Ok(Self {
            parameter: parameter.to_owned(),
            values,
        })
    }
}

/// Splits a list at the commas that are outside brackets and quotes.
fn split_values(list: &str) -> Vec<String> {
    let mut values = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    let mut is_quoted = false;
    for (at, c) in list.char_indices() {
        match c {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ',' if depth == 0 => {
                values.push(list[start..at].trim().to_owned());
                start = at + 1;
            }
            _ => {}
        }
    }
    values.push(list[start..].trim().to_owned());
    values
}

/// `K/N`: every Nth case, from the Kth on.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    /// K, from 1.
    pub number: usize,
    /// N.
    pub count: usize,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const EXPECTED: &str = "expected K/N with K from 1 to N, such as 1/4";
        let (number, count) = text.split_once('/').ok_or(EXPECTED)?;
        match (number.parse(), count.parse()) {
            (Ok(number), Ok(count)) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err(EXPECTED.to_owned()),
        }
    }
}

/// What sets one case apart from the others.
pub(crate) struct CaseSetup<'a> {
    pub node: &'a str,
    pub seed: u64,
    /// The value of each sweep.
    pub values: Vec<String>,
}

/// All that decides the results, and how to get them again.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Plan {
    /// The scene's file name.
    pub scene: String,
    /// Its text.
    pub text: String,
    /// A hash of each file that it reads.
    pub files: Vec<u64>,
    /// The nodes that are compared.
    pub nodes: Vec<String>,
    /// The values that replace the scene's.
    pub settings: Vec<String>,
    /// The sweeps. Every combination of their values is measured.
    pub sweeps: Vec<Sweep>,
    /// The seeds.
    pub seeds: Vec<u64>,
    /// The size of the pictures.
    pub size: [u32; 2],
    /// The camera's name, unless it is the default.
    pub camera: Option<String>,
    /// The name, version and build of each plugin.
    pub plugins: Vec<[String; 3]>,
    /// The command that repeats it. Any `--measure` options come last.
    pub command: String,
    /// How many shards it was run in.
    pub shards: usize,
}

impl Plan {
    /// Refuses a plan with no cases, or with too many.
    pub fn check(&self) -> Result<(), Diagnostic> {
        match self.cases() {
            0 => Err(Diagnostic::error("the scene shows nothing to compare")),
            1..=MAX_CASES => Ok(()),
            _ => Err(Diagnostic::error(format!(
                "the sweeps, seeds and nodes make more than the limit of {MAX_CASES} cases"
            ))),
        }
    }

    /// How many cases there are.
    pub fn cases(&self) -> usize {
        let mut count = self.nodes.len().saturating_mul(self.seeds.len());
        for sweep in &self.sweeps {
            count = count.saturating_mul(sweep.values.len());
        }
        count
    }

    /// The case with this index. From one case to the next the node changes, then the seed, and then the sweeps' values
    /// from the last sweep to the first, like the digits of a counter.
    pub(crate) fn case(&self, index: usize) -> CaseSetup<'_> {
        let mut rest = index;
        let mut next_digit = |base: usize| {
            let digit = rest % base;
            rest /= base;
            digit
        };
        let node = &self.nodes[next_digit(self.nodes.len())];
        let seed = self.seeds[next_digit(self.seeds.len())];
        let mut values = Vec::new();
        for sweep in self.sweeps.iter().rev() {
            values.insert(0, sweep.values[next_digit(sweep.values.len())].clone());
        }
        CaseSetup { node, seed, values }
    }

    /// A hash that is the same for all runs that would give the same results.
    pub(crate) fn fingerprint(&self) -> u64 {
        // Of the command, only the measures are not in another field.
        let measures = self
            .command
            .find(" --measure ")
            .map_or("", |start| &self.command[start..]);
        let what_decides = Self {
            command: measures.to_owned(),
            shards: 0,
            ..self.clone()
        };
        let Seed(hash) = Seed(0).named(&serde_json::to_string(&what_decides).unwrap_or_default());
        hash
    }
}
