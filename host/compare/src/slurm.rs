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

/// The most tasks in a job array. Slurm's `MaxArraySize` is 1,001 by default, and every index must be below it.
const MAX_TASKS: usize = 1000;

/// A script that runs `command` in `folder` as this many shards. No name reaches a line that Slurm reads.
///
/// With more shards than an array may have tasks, each task runs several, one after another.
pub fn job_script(command: &[String], folder: &str, shards: usize) -> String {
    let words: Vec<String> = command.iter().map(|word| shell_word(word)).collect();
    let command = words.join(" ");
    let folder = shell_word(folder);
    let tasks = shards.min(MAX_TASKS);
    format!(
        r#"#!/bin/sh
#SBATCH --job-name=spinney-compare
#SBATCH --array=1-{tasks}
# Timings need a machine to themselves.
#SBATCH --exclusive
# Submit it with `sbatch --wait`, and then run `spinney compare --merge -o FOLDER`.
set -eu
cd {folder}
shard=$SLURM_ARRAY_TASK_ID
while [ "$shard" -le {shards} ]; do
  {command} --shard "$shard/{shards}"
  shard=$((shard + {tasks}))
done
"#
    )
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    /// The shards that the task with this index runs.
    fn run_task(script: &str, task: usize) -> String {
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", script])
            .env("SLURM_ARRAY_TASK_ID", task.to_string());
        String::from_utf8(shell.output().unwrap().stdout).unwrap()
    }

    #[test]
    fn an_array_fits_slurms_default_limit_and_still_runs_every_shard() {
        let script = job_script(&["echo".to_owned()], ".", 2001);
        assert!(script.contains("--array=1-1000\n"), "{script}");
        assert_eq!(
            run_task(&script, 1),
            "--shard 1/2001\n--shard 1001/2001\n--shard 2001/2001\n"
        );
        assert_eq!(
            run_task(&script, 1000),
            "--shard 1000/2001\n--shard 2000/2001\n"
        );

        let script = job_script(&["echo".to_owned()], ".", 3);
        assert!(script.contains("--array=1-3\n"), "{script}");
        assert_eq!(run_task(&script, 2), "--shard 2/3\n");
    }
}
