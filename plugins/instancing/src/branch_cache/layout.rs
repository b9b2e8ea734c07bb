//! Arranges the cache as a forest holds it: each slot is one run of branches, and comes after all
//! the slots that its exits lead to.

use super::cache::{Cache, ExitRule, generator_error};
use spinney_sdk::Result;
use spinney_sdk::data::{Branch, Link};

pub struct Layout {
    pub branches: Vec<Branch>,
    pub links: Vec<Link>,
    /// For each species, the run of branches that are its trunks.
    pub trunks: Vec<Link>,
}

pub fn arrange(cache: &Cache) -> Result<Layout> {
    let mut entries_by_slot = vec![Vec::new(); cache.slot_count as usize];
    for (index, entry) in (0..).zip(&cache.entries) {
        entries_by_slot[entry.slot as usize].push(index);
    }

    let mut builder = LayoutBuilder {
        cache,
        branches: Vec::with_capacity(cache.entries.len()),
        links: Vec::with_capacity(cache.rules.len()),
        runs: vec![Link::default(); entries_by_slot.len()],
        is_uniform: vec![false; entries_by_slot.len()],
        branch_of_entry: vec![0; cache.entries.len()],
    };
    for slot in slots_from_twigs_to_trunks(cache, &entries_by_slot)? {
        builder.add_slot(slot, &entries_by_slot[slot]);
    }

    let mut trunks = builder.runs;
    trunks.truncate(cache.species_count());
    Ok(Layout {
        branches: builder.branches,
        links: builder.links,
        trunks,
    })
}

struct LayoutBuilder<'a> {
    cache: &'a Cache,
    branches: Vec<Branch>,
    links: Vec<Link>,
    /// For each slot, its run of branches.
    runs: Vec<Link>,
    /// For each slot, whether all its entries are the same out to their tips. One branch then
    /// stands for them all.
    is_uniform: Vec<bool>,
    branch_of_entry: Vec<u32>,
}

impl LayoutBuilder<'_> {
    fn add_slot(&mut self, slot: usize, entries: &[u32]) {
        let is_uniform = !entries.is_empty()
            && entries
                .iter()
                .all(|&entry| self.are_identical(entries[0], entry));
        let kept = if is_uniform { &entries[..1] } else { entries };
        self.is_uniform[slot] = is_uniform;
        self.runs[slot] = Link {
            first: self.branches.len() as u32,
            count: kept.len() as u32,
        };

        for &entry in kept {
            self.branch_of_entry[entry as usize] = self.branches.len() as u32;
            self.branches.push(Branch {
                part: self.cache.entries[entry as usize].part,
                links: self.links.len() as u32,
            });
            for rule in self.cache.rules_of(entry) {
                self.links.push(self.link(rule));
            }
        }
    }

    /// Whether two entries have the same part, and the same uniform slot at each exit.
    fn are_identical(&self, first: u32, second: u32) -> bool {
        let cache = self.cache;
        if cache.entries[first as usize].part != cache.entries[second as usize].part {
            return false;
        }
        let mut exits = cache.rules_of(first).iter().zip(cache.rules_of(second));
        exits.all(|(one, other)| one.slot == other.slot && self.is_uniform[one.slot as usize])
    }

    fn link(&self, rule: &ExitRule) -> Link {
        let slot = rule.slot as usize;
        match rule.fixed_entry {
            Some(entry) if !self.is_uniform[slot] => Link {
                first: self.branch_of_entry[entry as usize],
                count: 1,
            },
            _ => self.runs[slot],
        }
    }
}

/// The slots, each after those that its exits lead to. This is Kahn's topological sort from the
/// trunks, reversed.
fn slots_from_twigs_to_trunks(cache: &Cache, entries_by_slot: &[Vec<u32>]) -> Result<Vec<usize>> {
    let mut references = vec![0u32; entries_by_slot.len()];
    for rule in &cache.rules {
        references[rule.slot as usize] += 1;
    }

    let mut order: Vec<usize> = (0..cache.species_count()).collect();
    let mut next = 0;
    while let Some(&slot) = order.get(next) {
        for &entry in &entries_by_slot[slot] {
            for rule in cache.rules_of(entry) {
                let target = rule.slot as usize;
                references[target] -= 1;
                if references[target] == 0 {
                    order.push(target);
                }
            }
        }
        next += 1;
    }

    // A slot that was never reached lies on a cycle.
    if order.len() != entries_by_slot.len() {
        return Err(generator_error("put a branch inside one of the same slot"));
    }
    order.reverse();
    Ok(order)
}
