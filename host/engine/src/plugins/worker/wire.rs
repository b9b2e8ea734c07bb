//! Sends tables between the host and a worker: through a pipe, with large columns in shared memory.
//!
//! A table is its number of columns, and then each column's name, layout and bytes. Each of those three is a length
//! and that many bytes. For a large column, the length is [`IN_SHARED_MEMORY`], and the name of a file follows.
#![allow(unsafe_code)]

use crate::plugins::library::{TEMPORARY_PREFIX, remove_leftovers};
use spinney_sdk::{Buffer, Column, Table, bytemuck};
use std::io::{self, Read, Write};
use std::path::PathBuf;

/// A column of at least this many bytes goes through shared memory.
const LARGE_COLUMN_BYTES: usize = 1 << 18;
/// A greater length means that the pipe is corrupt. Large columns come through it only if shared memory is full.
const MAX_LENGTH: u64 = 1 << 32;
/// Stands for the length of a column that is in shared memory.
const IN_SHARED_MEMORY: u64 = u64::MAX;

/// Removes the temporary files that the worker with this process id has left, or never took.
pub fn remove_temporary_files(worker: u32) {
    remove_leftovers(&shared_folder(), worker);
    remove_leftovers(&std::env::temp_dir(), worker);
}

/// A folder whose files are kept in memory, if there is one.
fn shared_folder() -> PathBuf {
    let in_memory = PathBuf::from("/dev/shm");
    if in_memory.is_dir() {
        in_memory
    } else {
        std::env::temp_dir()
    }
}

/// `table` as it goes into the pipe to or from the worker with this process id.
pub fn encode(table: &Table, worker: u32) -> Vec<u8> {
    let is_large = |column: &Column| column.bytes.len() >= LARGE_COLUMN_BYTES;
    let large_columns: Vec<&Column> = table
        .columns
        .iter()
        .filter(|column| is_large(column))
        .collect();
    let mut file_names = share_all(&large_columns, worker).into_iter();

    let mut out = (table.columns.len() as u64).to_le_bytes().to_vec();
    for column in &table.columns {
        put_bytes(&mut out, column.name.as_bytes());
        put_bytes(&mut out, column.layout.as_bytes());
        if is_large(column)
            && let Some(Ok(file_name)) = file_names.next()
        {
            out.extend(IN_SHARED_MEMORY.to_le_bytes());
            put_bytes(&mut out, file_name.as_bytes());
        } else {
            put_bytes(&mut out, &column.bytes);
        }
    }
    out
}

fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend((bytes.len() as u64).to_le_bytes());
    out.extend(bytes);
}

/// Copies each column into shared memory on a thread of its own, since these copies are most of what a worker costs.
fn share_all(columns: &[&Column], worker: u32) -> Vec<io::Result<String>> {
    let Some((first, others)) = columns.split_first() else {
        return Vec::new();
    };
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for column in others {
            threads.push(
                std::thread::Builder::new().spawn_scoped(scope, move || share(column, worker)),
            );
        }
        let mut file_names = vec![share(first, worker)];
        for thread in threads {
            file_names.push(
                thread.and_then(|thread| thread.join().unwrap_or(Err(io::ErrorKind::Other.into()))),
            );
        }
        file_names
    })
}

/// Copies a column into a new file in shared memory, and returns the file's name.
fn share(column: &Column, worker: u32) -> io::Result<String> {
    let prefix = format!("{TEMPORARY_PREFIX}{worker}-");
    let mut file = tempfile::Builder::new()
        .prefix(&prefix)
        .tempfile_in(shared_folder())?;
    file.write_all(&column.bytes)?;
    let (_, path) = file.keep()?;
    Ok(path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned())
}

/// The next table in the pipe.
pub fn decode(pipe: &mut impl Read) -> io::Result<Table> {
    let mut table = Table::default();
    for _ in 0..read_number(pipe)? {
        let name = read_text(pipe)?;
        let layout = read_text(pipe)?.into();
        let bytes = match read_number(pipe)? {
            IN_SHARED_MEMORY => take_shared(&read_text(pipe)?)?,
            length => read_bytes(pipe, length)?,
        };
        table.columns.push(Column {
            name,
            layout,
            bytes,
        });
    }
    Ok(table)
}

fn read_number(pipe: &mut impl Read) -> io::Result<u64> {
    let mut bytes = [0; size_of::<u64>()];
    pipe.read_exact(&mut bytes)?;
    Ok(u64::from_le_bytes(bytes))
}

fn read_text(pipe: &mut impl Read) -> io::Result<String> {
    let length = read_number(pipe)?;
    Ok(String::from_utf8_lossy(&read_bytes(pipe, length)?).into_owned())
}

fn read_bytes(pipe: &mut impl Read, length: u64) -> io::Result<Buffer<u8>> {
    if length > MAX_LENGTH {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let length = length as usize;
    let mut words = vec![0u64; length.div_ceil(size_of::<u64>())];
    pipe.read_exact(&mut bytemuck::cast_slice_mut(&mut words)[..length])?;
    Ok(Buffer::owned_by(AlignedBytes { words, length }))
}

/// Maps a file that [`share`] wrote, and removes its name.
fn take_shared(file_name: &str) -> io::Result<Buffer<u8>> {
    if !file_name.starts_with(TEMPORARY_PREFIX) || file_name.contains(['/', '\\']) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let path = shared_folder().join(file_name);
    let file = std::fs::File::open(&path)?;
    std::fs::remove_file(&path)?;
    // SAFETY: the sender has closed the file, and it has no name any more, so nothing changes it.
    let map = unsafe { memmap2::MmapOptions::new().populate().map(&file) }?;
    Ok(Buffer::owned_by(map))
}

/// Bytes that are aligned for any record.
struct AlignedBytes {
    words: Vec<u64>,
    length: usize,
}

impl std::ops::Deref for AlignedBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..self.length]
    }
}
