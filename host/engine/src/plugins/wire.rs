//! Tables between the host and a worker: through a pipe, with large columns in shared memory.
#![allow(unsafe_code)]

use spinney_sdk::{Buffer, Column, Declaration, Field, Result, Table, bytemuck, columns};
use std::io::{self, Read, Write};
use std::path::PathBuf;

/// A column of this many bytes goes through shared memory.
const LARGE: usize = 1 << 18;
/// No text and no column in the pipe is longer, unless shared memory is full. More means that the pipe is corrupt.
const LONGEST: u64 = 1 << 32;
const SHARED: u64 = u64::MAX;
/// How the names of a worker's temporary files start, before its process id.
pub const PREFIX: &str = "spinney-worker-";

/// A message: what it is, and the call or the question that it belongs to.
pub fn message(what: &str, id: u64) -> Table {
    Table::default()
        .with("what", &what.to_owned())
        .with("id", &id)
}

pub fn heading(message: &Table) -> (String, u64) {
    (
        message.get("what").unwrap_or_default(),
        message.get("id").unwrap_or_default(),
    )
}

fn shared_folder() -> PathBuf {
    Some(PathBuf::from("/dev/shm"))
        .filter(|folder| folder.is_dir())
        .unwrap_or_else(std::env::temp_dir)
}

/// Removes the temporary files that the worker with this process id has left, or never took.
pub fn sweep(worker: u32) {
    let stale = |file: &std::fs::DirEntry| {
        file.file_name()
            .to_string_lossy()
            .starts_with(&format!("{PREFIX}{worker}-"))
    };
    [shared_folder(), std::env::temp_dir()]
        .iter()
        .flat_map(|folder| folder.read_dir())
        .flatten()
        .flatten()
        .filter(stale)
        .for_each(|file| _ = std::fs::remove_file(file.path()));
}

/// `table` as it goes into the pipe to or from the worker with this process id.
pub fn encode(table: &Table, worker: u32) -> Vec<u8> {
    let mut out = (table.columns.len() as u64).to_le_bytes().to_vec();
    let put = |out: &mut Vec<u8>, bytes: &[u8]| {
        out.extend((bytes.len() as u64).to_le_bytes().iter().chain(bytes))
    };
    let share = |bytes: &[u8]| -> io::Result<PathBuf> {
        let mut file = tempfile::Builder::new()
            .prefix(&format!("{PREFIX}{worker}-"))
            .tempfile_in(shared_folder())?;
        file.write_all(bytes)?;
        Ok(file.keep()?.1)
    };
    // In parallel: these copies are most of what a worker costs.
    let large: Vec<&Column> = table
        .columns
        .iter()
        .filter(|column| column.bytes.len() >= LARGE)
        .collect();
    let shared: Vec<io::Result<PathBuf>> = std::thread::scope(|scope| {
        let start = |column| std::thread::Builder::new().spawn_scoped(scope, move || share(column));
        let threads: Vec<_> = large
            .iter()
            .skip(1)
            .map(|column| start(&column.bytes))
            .collect();
        let others = threads
            .into_iter()
            .map(|thread| thread?.join().unwrap_or(Err(io::ErrorKind::Other.into())));
        large
            .first()
            .map(|column| share(&column.bytes))
            .into_iter()
            .chain(others)
            .collect()
    });
    let mut shared = shared.into_iter();
    for Column {
        name,
        layout,
        bytes,
    } in &table.columns
    {
        put(&mut out, name.as_bytes());
        put(&mut out, layout.as_bytes());
        match (bytes.len() >= LARGE).then(|| shared.next()).flatten() {
            Some(Ok(path)) => {
                out.extend(SHARED.to_le_bytes());
                put(
                    &mut out,
                    path.file_name().unwrap_or_default().as_encoded_bytes(),
                );
            }
            _ => put(&mut out, bytes),
        }
    }
    out
}

pub fn decode(pipe: &mut impl Read) -> io::Result<Table> {
    fn number(pipe: &mut impl Read) -> io::Result<u64> {
        let mut bytes = [0; 8];
        pipe.read_exact(&mut bytes)
            .map(|()| u64::from_le_bytes(bytes))
    }
    fn bytes(pipe: &mut impl Read, length: u64) -> io::Result<Buffer<u8>> {
        if length > LONGEST {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let mut aligned = Aligned(vec![0; length.div_ceil(8) as usize], length as usize);
        pipe.read_exact(&mut bytemuck::cast_slice_mut(&mut aligned.0)[..length as usize])?;
        Ok(Buffer::owned_by(aligned))
    }
    fn text(pipe: &mut impl Read) -> io::Result<String> {
        number(pipe)
            .and_then(|length| bytes(pipe, length))
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }
    let mut table = Table::default();
    for _ in 0..number(pipe)? {
        let (name, layout) = (text(pipe)?, text(pipe)?.into());
        let bytes = match number(pipe)? {
            SHARED => map(&text(pipe)?)?,
            length => bytes(pipe, length)?,
        };
        table.columns.push(Column {
            name,
            layout,
            bytes,
        });
    }
    Ok(table)
}

fn map(name: &str) -> io::Result<Buffer<u8>> {
    if !name.starts_with(PREFIX) || name.contains(['/', '\\']) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let path = shared_folder().join(name);
    let file = std::fs::File::open(&path)?;
    std::fs::remove_file(&path)?;
    // SAFETY: the sender has closed the file, and it has no name any more, so nothing changes it.
    Ok(Buffer::owned_by(unsafe {
        memmap2::MmapOptions::new().populate().map(&file)
    }?))
}

/// Bytes that are aligned for any record, and how many there are.
struct Aligned(Vec<u64>, usize);

impl std::ops::Deref for Aligned {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.0)[..self.1]
    }
}

/// A [`Declaration`] as columns.
#[derive(Clone, Debug)]
pub struct Declared(pub Declaration);

impl Field for Declared {
    fn put(&self, name: &str, table: &mut Table) {
        let Declaration {
            name: own,
            kind,
            help,
            unit,
            default,
            options,
            min,
            max,
            fields,
        } = &self.0;
        let texts: Vec<String> = [own, help, unit, default]
            .into_iter()
            .chain(options)
            .cloned()
            .collect();
        let fields: Vec<Self> = fields.iter().cloned().map(Self).collect();
        Table::default()
            .with("texts", &texts)
            .with("kind", kind)
            .with("min", min)
            .with("max", max)
            .with("fields", &fields)
            .put(name, table);
    }

    fn take(name: &str, table: &Table) -> Result<Self> {
        let table: Table = table.get(name)?;
        let mut texts = table.get::<Vec<String>>("texts")?.into_iter();
        let [name, help, unit, default] = std::array::from_fn(|_| texts.next().unwrap_or_default());
        let fields = table
            .get::<Vec<Self>>("fields")?
            .into_iter()
            .map(|field| field.0)
            .collect();
        Ok(Self(Declaration {
            name,
            kind: table.get("kind")?,
            help,
            unit,
            default,
            options: texts.collect(),
            min: table.get("min")?,
            max: table.get("max")?,
            fields,
        }))
    }
}

columns! {
    /// What a worker says of a node type.
    pub struct Described {
        pub name: String,
        pub help: String,
        pub parameters: Vec<Declared>,
        /// The name and the kind of each output.
        pub outputs: Vec<Vec<String>>,
        pub opens: Vec<String>,
        pub default_view: u8,
    }
}
