//! The manual's examples do what their comments say.

use crate::*;

#[test]
fn every_example_gives_the_result_that_it_states() {
    for page in [
        include_str!("../../../../docs/grammars.md"),
        include_str!("../../../../docs/first-tree.md"),
    ] {
        let examples: Vec<&str> = page
            .split("```lsys\n")
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap())
            .collect();
        assert!(examples.len() >= 4);
        for example in examples {
            let (plant, stated) = (
                plant(example, 1),
                example
                    .lines()
                    .last()
                    .unwrap()
                    .replace("<!--", "#")
                    .replace(" -->", ""),
            );
            let (segments, leaves) = (plant.segments.len(), plant.leaves.len());
            let found = match stated.split_once(':').unwrap().0 {
                "# Word" => format!("# Word: {}", word(example)),
                "# Draws" => format!("# Draws: {segments} segments, {leaves} leaves"),
                _ => format!(
                    "# Draws at random: {}",
                    if leaves > 0 && length(&plant) != length(&crate::plant(example, 2)) {
                        "a different tree for each seed"
                    } else {
                        "?"
                    }
                ),
            };
            assert_eq!(stated, found, "{example}");
            assert_eq!(compile(example).warnings, [], "{example}");
        }
    }
}
