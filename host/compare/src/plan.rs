//! What is compared.

use serde::{Deserialize, Serialize};
use spinney_engine::Diagnostic;
use spinney_engine::scene::Setting;
use spinney_sdk::Seed;
use std::path::Path;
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
        let example =
            || "expected NODE.PARAMETER=VALUE,VALUE, such as '*.branches=1000,10000'".to_owned();
        let (parameter, list) = text
            .parse::<Setting>()
            .ok()
            .and(text.split_once('='))
            .ok_or_else(example)?;
        let (mut depth, mut quoted) = (0, false);
        let separates = |c: char| {
            quoted ^= c == '"';
            depth +=
                i32::from("([{".contains(c) && !quoted) - i32::from(")]}".contains(c) && !quoted);
            c == ',' && depth == 0 && !quoted
        };
        let values: Vec<String> = list
            .split(separates)
            .map(|value| value.trim().to_owned())
            .collect();
        if values.iter().any(String::is_empty) {
            Err(example())
        } else {
            Ok(Self {
                parameter: parameter.to_owned(),
                values,
            })
        }
    }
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
        let shard = text.split_once('/').and_then(|(number, count)| {
            Some(Self {
                number: number.parse().ok()?,
                count: count.parse().ok()?,
            })
        });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.number))
            .ok_or("expected K/N with K from 1 to N, such as 1/4".to_owned())
    }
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
    /// The command that repeats it.
    pub command: String,
    /// How many shards it was run in.
    pub shards: usize,
}

impl Plan {
    /// Refuses one with no cases, or too many.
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
        self.sweeps.iter().fold(
            self.nodes.len().saturating_mul(self.seeds.len()),
            |count, sweep| count.saturating_mul(sweep.values.len()),
        )
    }

    /// The node, the seed and the value of each sweep of the case with this index. The nodes change fastest.
    pub(crate) fn case(&self, index: usize) -> (&str, u64, Vec<String>) {
        let mut rest = index / self.nodes.len() / self.seeds.len();
        let digit = |sweep: &Sweep| {
            let value = sweep.values[rest % sweep.values.len()].clone();
            rest /= sweep.values.len();
            value
        };
        let mut values: Vec<String> = self.sweeps.iter().rev().map(digit).collect();
        values.reverse();
        (
            &self.nodes[index % self.nodes.len()],
            self.seeds[index / self.nodes.len() % self.seeds.len()],
            values,
        )
    }

    /// The same for all runs that would give the same results.
    pub(crate) fn fingerprint(&self) -> u64 {
        let essence = Self {
            command: String::new(),
            shards: 0,
            ..self.clone()
        };
        Seed(0)
            .named(&serde_json::to_string(&essence).unwrap_or_default())
            .0
    }

    /// Keeps it in a folder of results.
    pub fn save(&self, folder: &Path) -> Result<(), Diagnostic> {
        crate::write(&folder.join("plan.json"), self)
    }

    /// The one that a folder of results holds.
    pub fn load(folder: &Path) -> Option<Self> {
        crate::read::<Self>(&folder.join("plan.json"))
            .filter(|plan| plan.shards > 0 && plan.check().is_ok())
    }
}
