//! Builds `vulkan_shim.c`, which makes the software driver do what only a graphics card does.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

const LOADER: &str = "libvulkan.so.1";

/// A folder with the shim under the name of the Vulkan loader. It needs Linux and a C compiler.
pub struct VulkanShim {
    folder: PathBuf,
}

impl VulkanShim {
    /// Compiles the shim into `folder`, which is made if it is missing.
    pub fn build(folder: &Path) -> io::Result<Self> {
        let real_loader = compiler(&[&format!("-print-file-name={LOADER}")])?;
        let define = format!("-DREAL_LOADER=\"{}\"", real_loader.trim());
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/src/vulkan_shim.c");
        let library = folder.join(LOADER);

        std::fs::create_dir_all(folder)?;
        let output = library.to_string_lossy();
        compiler(&["-O2", "-shared", "-fPIC", &define, source, "-o", &output])?;
        Ok(Self {
            folder: folder.to_owned(),
        })
    }

    /// Has `command` load the shim, with some of the settings that `vulkan_shim.c` lists.
    pub fn apply<'a>(
        &self,
        command: &'a mut Command,
        settings: &[(&str, &str)],
    ) -> &'a mut Command {
        command
            .env("LD_LIBRARY_PATH", &self.folder)
            .envs(settings.iter().copied())
    }
}

/// Runs the C compiler, and returns what it prints.
fn compiler(arguments: &[&str]) -> io::Result<String> {
    let output = Command::new("cc").args(arguments).output()?;
    if !output.status.success() {
        return Err(io::Error::other(String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
