//! The host's services, made safe.
#![allow(unsafe_code)]

use crate::abi::{self, severity};
use crate::buffer::Buffer;
use crate::data::sites::Sites;
use crate::error::{Error, Result};
use crate::file::File;
use crate::parallel::Threads;
use crate::seed::Seed;
use crate::species::Species;
use crate::table::{Data, Field, Table};
use std::any::Any;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;

/// What the host lends to a node while it is prepared or run. Its [`Threads`] are the host's.
pub struct Context<'host> {
    host: &'host abi::Host,
    /// The source of all the node's randomness. It is 0 in
    /// [`Setup::prepare`](crate::Setup::prepare).
    pub seed: Seed,
    /// What an instancer asks of this run, such as a [`HeroRequest`](crate::data::HeroRequest).
    /// Usually empty.
    pub hints: Table,
}

// SAFETY: the ABI lets any thread call the host.
unsafe impl Sync for Context<'_> {}

/// Calls a function of the host.
macro_rules! call {
    ($cx:expr, $function:ident $(, $argument:expr)*) => {
        // SAFETY: `Context::new` was promised a valid host, and the arguments outlive the call.
        unsafe { ($cx.host.$function)($cx.host.context $(, $argument)*) }
    };
}

impl<'host> Context<'host> {
    /// # Safety
    /// `host` must keep the ABI's contract for `'host`.
    pub(crate) unsafe fn new(host: *const abi::Host, seed: Seed, hints: Table) -> Self {
        // SAFETY: the caller's promise.
        let host = unsafe { &*host };
        Self { host, seed, hints }
    }

    /// Whether the output with this index must be made.
    pub fn wants(&self, port: u32) -> bool {
        call!(self, wants, port)
    }

    /// Hands over the output with this index.
    pub fn output(&self, port: u32, data: &impl Data) {
        data.to_table()
            .lend(|table| call!(self, output, port, table));
    }

    /// The age in years that an instancer asks this plant to have, if it asks for one.
    pub fn age(&self) -> Result<Option<f32>> {
        self.hints.get(Sites::AGE)
    }

    /// Leaves something for the node's next run, to spare it work. The result must be the same
    /// without it.
    pub fn remember(&self, memory: &impl Field) {
        Table::default()
            .with("", memory)
            .lend(|table| call!(self, output, abi::MEMORY_PORT, table));
    }

    /// What the last run remembered, if no parameters other than these have changed since.
    pub fn recall<T: Field>(&self, parameters: &[&str]) -> Option<T> {
        let changed: String = self.hints.get("changed").ok()?;
        if changed
            .split_terminator('|')
            .any(|name| !parameters.contains(&name))
        {
            return None;
        }
        self.hints.get("memory").ok()
    }

    /// Adds a figure to the node's `stats`. With a dot in its name it is nested. The inspector
    /// shows `values.NAME` as the value of the unset parameter NAME, and `NAME.KEY` as a number of
    /// the named numbers NAME.
    pub fn stat(&self, name: &str, value: f64) {
        call!(self, stat, name.into(), value);
    }

    /// The bytes of a file.
    pub fn read(&self, file: &File) -> Result<Buffer<u8>> {
        self.read_file(file, false)?.get("bytes")
    }

    /// The text of a file, whatever its encoding.
    pub fn read_text(&self, file: &File) -> Result<String> {
        self.read_file(file, true)?.get("bytes")
    }

    /// The bytes of a picture file in a format that the host decodes. Only its signature is
    /// looked at.
    pub fn read_picture(&self, file: &File) -> Result<Buffer<u8>> {
        /// How PNG, JPEG, and TIFF and BigTIFF in both byte orders start.
        const SIGNATURES: [&[u8]; 6] = [
            b"\x89PNG",
            b"\xff\xd8\xff",
            b"II*\0",
            b"MM\0*",
            b"II+\0",
            b"MM\0+",
        ];

        let bytes = self.read(file)?;
        let has_signature = SIGNATURES.iter().any(|start| bytes.starts_with(start));
        let is_webp = bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP");
        // TGA has no signature.
        let is_tga = file.path.to_lowercase().ends_with(".tga");
        if has_signature || is_webp || is_tga {
            return Ok(bytes);
        }
        let message = format!(
            "{} is neither a PNG nor a JPEG, TGA, WebP or TIFF picture",
            file.path
        );
        Err(Error::new(message).parameter(&file.parameter))
    }

    fn read_file(&self, file: &File, as_text: bool) -> Result<Table> {
        let mut table = Table::default();
        call!(
            self,
            read_file,
            file.path.as_str().into(),
            as_text,
            receiver(&mut table)
        );
        match table.get::<Option<String>>("error")? {
            Some(reason) => Err(Error::new(reason).parameter(&file.parameter)),
            None => Ok(table),
        }
    }

    /// Runs a species with another seed, and returns its output: a Plant, unless it follows a hint.
    pub fn grow(&self, species: Species, seed: Seed, hints: &Table) -> Result<Table> {
        let mut table = Table::default();
        let grown = hints.lend(|hints| {
            call!(
                self,
                grow,
                species.handle,
                seed.bits(),
                hints,
                receiver(&mut table)
            )
        });
        if grown {
            Ok(table)
        } else {
            Err(Error::stopped())
        }
    }

    /// Reports an error and goes on, so that the user sees several at once. The node must then
    /// fail.
    pub fn error(&self, error: &Error) {
        self.report(severity::ERROR, error);
    }

    /// Reports something that is probably a mistake.
    pub fn warn(&self, warning: &Error) {
        self.report(severity::WARNING, warning);
    }

    /// Reports something worth knowing.
    pub fn note(&self, note: &Error) {
        self.report(severity::NOTE, note);
    }

    fn report(&self, severity: u32, error: &Error) {
        if error.message.is_empty() {
            return;
        }
        let (file, bytes) = error.place.clone().unwrap_or_default();
        let report = abi::Report {
            size: size_of::<abi::Report>() as u32,
            severity,
            message: error.message.as_str().into(),
            help: error.help.as_str().into(),
            parameter: error.parameter.as_str().into(),
            file: file.as_str().into(),
            start: bytes.start,
            end: bytes.end,
        };
        call!(self, report, &report);
    }
}

impl Threads for Context<'_> {
    fn each(&self, count: usize, task: &(dyn Fn(usize) + Sync)) -> Result<()> {
        type Task<'a> = &'a (dyn Fn(usize) + Sync);
        unsafe extern "C" fn trampoline(task: *const c_void, index: usize) {
            // SAFETY: it points at `guarded` below, which outlives the loop.
            unsafe { (*task.cast::<Task>())(index) }
        }
        // A panic must not unwind through the host, so it is caught, and resumed after the loop.
        let panic: Mutex<Option<Box<dyn Any + Send>>> = Mutex::new(None);
        let guarded: Task = &|index| {
            if self.check_cancelled().is_err() {
                return;
            }
            let result = catch_unwind(AssertUnwindSafe(|| task(index)));
            if let Err(payload) = result
                && let Ok(mut panic) = panic.lock()
            {
                *panic = Some(payload);
            }
        };
        call!(
            self,
            parallel_for,
            count,
            trampoline,
            (&raw const guarded).cast()
        );
        if let Ok(Some(payload)) = panic.into_inner() {
            resume_unwind(payload);
        }
        self.check_cancelled()
    }

    fn check_cancelled(&self) -> Result<()> {
        if call!(self, cancelled) {
            Err(Error::stopped())
        } else {
            Ok(())
        }
    }

    fn progress(&self, fraction: f32) {
        call!(self, progress, fraction);
    }
}

/// A receiver that stores into `table`, which must stay in place until the host's call returns.
fn receiver(table: &mut Table) -> abi::Receiver {
    unsafe extern "C" fn receive(target: *mut c_void, table: abi::Table) {
        // SAFETY: `target` is the table above, and the host lends a valid one.
        unsafe { *target.cast::<Table>() = Table::keep(table) }
    }
    abi::Receiver {
        target: std::ptr::from_mut(table).cast(),
        receive,
    }
}
