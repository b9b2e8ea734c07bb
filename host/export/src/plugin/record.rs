//! Remembers which companions an export has written.
//!
//! A plugin's format has no place that the host knows of for a stamp. So the checksums are kept in a hidden file beside
//! the main one: `.oak.swc.spinney` for `oak.swc`.

use crate::companion::{Format, is_free_or};
use spinney_engine::files::{self, Files};
use spinney_engine::{Diagnostic, Inputs};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Record<'a> {
    path: PathBuf,
    inputs: &'a Inputs,
    /// The checksum of each companion, by its name.
    checksums: BTreeMap<String, String>,
}

impl<'a> Record<'a> {
    /// The record of the earlier exports to `main_file`. It is empty if there were none.
    pub fn of(main_file: &Path, inputs: &'a Inputs) -> Self {
        let name = main_file.file_name().unwrap_or_default().to_string_lossy();
        let path = main_file.with_file_name(format!(".{name}.spinney"));
        let content = Files::default().read(&path).unwrap_or_default();

        let mut checksums = BTreeMap::new();
        if Format::Text.is_stamped(&content) {
            for line in String::from_utf8_lossy(&content).lines() {
                if let Some((checksum, name)) = line.split_once('\t') {
                    checksums.insert(name.to_owned(), checksum.to_owned());
                }
            }
        }
        Self {
            path,
            inputs,
            checksums,
        }
    }

    /// Whether writing `content` to the companion at `path` loses nothing.
    pub fn may_write(&self, path: &Path, content: &[u8]) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let recorded = self.checksums.get(&*name);
        is_free_or(path, self.inputs, |old| {
            old == content || recorded == Some(&checksum(old))
        })
    }

    /// Notes a companion that has been written, and saves the record unless a user's file has its name.
    pub fn add(&mut self, name: &str, content: &[u8]) -> Result<(), Diagnostic> {
        self.checksums.insert(name.to_owned(), checksum(content));
        if !is_free_or(&self.path, self.inputs, |old| Format::Text.is_stamped(old)) {
            return Ok(());
        }
        let lines = self
            .checksums
            .iter()
            .map(|(name, checksum)| format!("{checksum}\t{name}\n"));
        let stamped = Format::Text.stamp(lines.collect::<String>().as_bytes());
        files::write(&self.path, |out| out.write_all(&stamped)).map_err(Diagnostic::error)
    }
}

fn checksum(content: &[u8]) -> String {
    format!("{:08x}-{}", crc32fast::hash(content), content.len())
}
