//! A job array for Slurm.

/// `word` as a shell takes it literally.
pub fn shell_word(word: &str) -> String {
    let plain = !word.is_empty()
        && word
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_./:,".contains(c));
    if plain {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// A script that runs `command` in `folder` as this many shards. No name reaches a line that Slurm reads.
pub fn job_script(command: &[String], folder: &str, shards: usize) -> String {
    let command: Vec<String> = command.iter().map(|word| shell_word(word)).collect();
    format!(
        "#!/bin/sh\n#SBATCH --job-name=spinney-compare\n#SBATCH --array=1-{shards}\n\
         # Timings need a machine to themselves.\n#SBATCH --exclusive\n\
         # Submit it with `sbatch --wait`, and then run `spinney compare --merge -o FOLDER`.\n\
         set -eu\ncd {}\nexec {} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\"\n",
        shell_word(folder),
        command.join(" ")
    )
}
