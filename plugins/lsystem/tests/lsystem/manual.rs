//! The manual's examples do what their last lines say.

use crate::support::{compile, plant, total_length, word};

const PAGES: [&str; 2] = [
    include_str!("../../../../docs/grammars.md"),
    include_str!("../../../../docs/first-tree.md"),
];

/// The text of each `lsys` code block.
fn examples(page: &str) -> Vec<&str> {
    let starts = page.split("```lsys\n").skip(1);
    starts
        .map(|rest| rest.split("```").next().unwrap())
        .collect()
}

/// An example's last line, without the marks that make it a comment.
fn stated_result(example: &str) -> &str {
    let line = example.lines().last().unwrap();
    line.trim_start_matches("# ")
        .trim_start_matches("<!-- ")
        .trim_end_matches(" -->")
}

#[test]
fn every_example_gives_the_result_that_it_states() {
    for page in PAGES {
        let examples = examples(page);
        assert!(examples.len() >= 4);
        for example in examples {
            assert_eq!(compile(example).warnings, [], "{example}");
            let grown = plant(example, 1);
            let segments = grown.segments.len();
            let leaves = grown.leaves.len();

            let (kind, stated) = stated_result(example).split_once(": ").unwrap();
            match kind {
                "Word" => assert_eq!(stated, word(example), "{example}"),
                "Draws" => assert_eq!(stated, format!("{segments} segments, {leaves} leaves")),
                "Draws at random" => {
                    let other = plant(example, 2);
                    assert!(leaves > 0, "{example}");
                    assert_ne!(total_length(&grown), total_length(&other), "{example}");
                }
                _ => panic!("this example states no result: {example}"),
            }
        }
    }
}
