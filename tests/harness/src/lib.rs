//! Runs the `spinney` executable in the ways that both the tests and the benchmarks need.

mod vulkan_shim;

pub use vulkan_shim::VulkanShim;

use serde_json::Value;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// How long to wait for something that takes a moment on a fast machine.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// A process that is killed when this is dropped.
pub struct Running {
    /// The process.
    pub child: Child,
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A running `spinney watch`.
pub struct Watch {
    /// Its process.
    pub process: Running,
    lines: Receiver<String>,
}

impl Watch {
    /// Starts `command`, which must be a `spinney watch` without `--json`.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let mut child = command
            .arg("--json")
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            output
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Ok(Self {
            process: Running { child },
            lines,
        })
    }

    /// Waits for the JSON of its next build.
    pub fn next_build(&self) -> io::Result<Value> {
        let line = self
            .lines
            .recv_timeout(PATIENCE)
            .map_err(io::Error::other)?;
        Ok(serde_json::from_str(&line)?)
    }
}

/// A limit that the system puts on a process.
#[derive(Clone, Copy)]
pub enum Limit {
    /// On its address space.
    MemoryKilobytes(u64),
    /// On the size of a file that it writes, in the shell's blocks. A write past it fails, as on a full disk.
    FileBlocks(u64),
}

impl Limit {
    /// The memory within which input past one of Spinney's own limits must be refused.
    pub const TWO_GIGABYTES: Self = Self::MemoryKilobytes(2_000_000);
}

/// A command that runs `executable` under `limit`, with the arguments that are added to it. It needs a Unix shell.
pub fn limited(executable: &Path, limit: Limit) -> Command {
    let option = match limit {
        Limit::MemoryKilobytes(kilobytes) => format!("-v {kilobytes}"),
        Limit::FileBlocks(blocks) => format!("-f {blocks}"),
    };
    // Without the trap, a write past the limit would kill the process.
    let script = format!(r#"trap '' XFSZ; ulimit {option}; exec "$0" "$@""#);
    let mut command = Command::new("sh");
    command.args(["-c", &script]).arg(executable);
    command
}
