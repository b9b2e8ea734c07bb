//! The other names that a setting can be written with.

struct Aliases {
    setting: &'static str,
    names: &'static [&'static str],
}

/// Other programs' and authors' names for settings, in lower case and with `_` for a space.
const ALIASES: &[Aliases] = &[
    Aliases {
        setting: "axiom",
        names: &["premise", "start", "initiator", "omega", "ω", "w"],
    },
    Aliases {
        setting: "generations",
        names: &["iterations", "derivation_length", "n"],
    },
    Aliases {
        setting: "angle",
        names: &["δ", "delta"],
    },
    Aliases {
        setting: "step",
        names: &["step_size"],
    },
    Aliases {
        setting: "step_scale",
        names: &["step_size_scale"],
    },
    Aliases {
        setting: "ignore",
        names: &["context_ignore"],
    },
    Aliases {
        setting: "b",
        names: &["variable_b"],
    },
    Aliases {
        setting: "c",
        names: &["variable_c"],
    },
    Aliases {
        setting: "d",
        names: &["variable_d"],
    },
];

/// Further names, which are also likely names of constants. `depth = 2` is a setting only if
/// nothing uses `depth`.
const AMBIGUOUS_ALIASES: &[Aliases] = &[
    Aliases {
        setting: "axiom",
        names: &[
            "start_symbol",
            "start_string",
            "starting_string",
            "initial_string",
            "initial_word",
            "initial_state",
        ],
    },
    Aliases {
        setting: "generations",
        names: &[
            "order",
            "depth",
            "level",
            "levels",
            "generation",
            "iteration",
            "recursions",
            "recursion_depth",
            "number_of_iterations",
            "number_of_generations",
        ],
    },
    Aliases {
        setting: "angle",
        names: &[
            "θ",
            "theta",
            "α",
            "alpha",
            "turn_angle",
            "turning_angle",
            "rotation_angle",
            "angle_increment",
        ],
    },
    Aliases {
        setting: "step",
        names: &["step_length", "segment_length", "line_length"],
    },
];

/// The name of the setting that `written` may stand for. A name that is no alias comes back in
/// lower case, with `_` for each space.
pub fn setting_name(written: &str) -> String {
    let name = certain_setting_name(written);
    look_up(AMBIGUOUS_ALIASES, &name).map_or(name, str::to_owned)
}

/// Like [`setting_name`], without the aliases that could be the names of constants.
pub fn certain_setting_name(written: &str) -> String {
    let lower = written.to_lowercase();
    let words: Vec<&str> = lower.split_whitespace().collect();
    let name = words.join("_");
    look_up(ALIASES, &name).map_or(name, str::to_owned)
}

fn look_up(table: &[Aliases], name: &str) -> Option<&'static str> {
    let aliases = table.iter().find(|aliases| aliases.names.contains(&name))?;
    Some(aliases.setting)
}
