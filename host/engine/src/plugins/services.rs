//! What the host does for a plugin during one call, as a Rust trait and as the ABI's table of C functions.
#![allow(unsafe_code)]

use rayon::prelude::*;
use spinney_scene::Severity;
use spinney_sdk::{Seed, Table, abi};
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ops::Range;

/// The services of [`abi::Host`], which documents each.
pub trait Services: Sync {
    fn read_file(&self, path: &str, as_text: bool) -> Table;
    fn progress(&self, fraction: f32);
    fn is_cancelled(&self) -> bool;
    fn report(&self, report: Report);
    fn stat(&self, name: &str, value: f64);
    fn wants(&self, port: u32) -> bool;
    fn output(&self, port: u32, table: Table);
    fn grow(&self, species: u32, seed: Seed, hints: &Table) -> Option<Table>;

    /// Whether the plugin's parallel loops get the thread pool. Otherwise they run on the calling thread.
    fn has_thread_pool(&self) -> bool {
        true
    }
}

/// A plugin's message for the user. See [`abi::Report`].
#[derive(Clone, PartialEq)]
pub struct Report {
    pub severity: Severity,
    pub message: String,
    pub help: String,
    /// The parameter that it is about, or nothing.
    pub parameter: String,
    /// The text file that it is about, or nothing.
    pub file: String,
    /// The place in that file.
    pub bytes: Range<usize>,
}

impl Report {
    /// An error that is the plugin's fault and not the user's. `fault` ends the sentence "the plugin `name` ...".
    pub fn plugin_fault(plugin: &str, fault: &str) -> Self {
        Self {
            severity: Severity::Error,
            message: format!("the plugin `{plugin}` {fault}"),
            help: String::new(),
            parameter: String::new(),
            file: String::new(),
            bytes: 0..0,
        }
    }
}

/// The severity with this number in the ABI.
pub fn severity_from_abi(number: u32) -> Severity {
    match number {
        abi::severity::ERROR => Severity::Error,
        abi::severity::WARNING => Severity::Warning,
        _ => Severity::Note,
    }
}

pub fn severity_to_abi(severity: Severity) -> u32 {
    match severity {
        Severity::Error => abi::severity::ERROR,
        Severity::Warning => abi::severity::WARNING,
        Severity::Note => abi::severity::NOTE,
    }
}

/// Lends `services` across the ABI for the length of `call`.
pub fn lend<R>(services: &dyn Services, call: impl FnOnce(&abi::Host) -> R) -> R {
    call(&abi::Host {
        size: size_of::<abi::Host>() as u32,
        // A `dyn` reference is two pointers wide, so the context points to the reference.
        context: (&raw const services).cast(),
        read_file,
        parallel_for,
        progress,
        cancelled,
        report,
        stat,
        wants,
        output,
        grow,
    })
}

/// Copies an ABI struct that starts with its size. The fields that an older plugin lacks are zero.
///
/// # Safety
/// `pointer` must be null or point at as many bytes as its first `u32` says, and zero must be valid for all of `T`.
pub unsafe fn read_sized<T: Copy>(pointer: *const T) -> Result<T, String> {
    if pointer.is_null() {
        return Err("has a null table".to_owned());
    }
    let mut copy = MaybeUninit::<T>::zeroed();
    // SAFETY: the caller's promise.
    unsafe {
        let size = (*pointer.cast::<u32>() as usize).min(size_of::<T>());
        std::ptr::copy_nonoverlapping(pointer.cast::<u8>(), copy.as_mut_ptr().cast(), size);
        Ok(copy.assume_init())
    }
}

/// # Safety
/// `context` must come from a call of [`lend`] that has not returned.
unsafe fn services<'a>(context: *const c_void) -> &'a dyn Services {
    // SAFETY: the caller's promise.
    unsafe { *context.cast::<&dyn Services>() }
}

/// # Safety
/// `receiver` must keep the ABI's contract.
unsafe fn deliver(table: &Table, receiver: abi::Receiver) {
    // SAFETY: the caller's promise.
    table.lend(|table| unsafe { (receiver.receive)(receiver.target, table) });
}

// A plugin calls the functions below. The ABI obliges it to pass the context that it was lent, and valid arguments.

unsafe extern "C" fn read_file(
    context: *const c_void,
    path: abi::Str,
    as_text: bool,
    receiver: abi::Receiver,
) {
    // SAFETY: the ABI's contract.
    unsafe {
        let content = services(context).read_file(&path.text(), as_text);
        deliver(&content, receiver);
    }
}

unsafe extern "C" fn parallel_for(
    context: *const c_void,
    count: usize,
    task: unsafe extern "C" fn(*const c_void, usize),
    argument: *const c_void,
) {
    // A pointer cannot be sent to other threads, and its address can.
    let address = argument.expose_provenance();
    // SAFETY: the ABI lets any thread call `task` with `argument` until this function returns.
    let run = |index: usize| unsafe { task(std::ptr::with_exposed_provenance(address), index) };
    // SAFETY: the ABI's contract.
    if unsafe { services(context) }.has_thread_pool() {
        (0..count).into_par_iter().for_each(run);
    } else {
        (0..count).for_each(run);
    }
}

unsafe extern "C" fn progress(context: *const c_void, fraction: f32) {
    // SAFETY: the ABI's contract.
    unsafe { services(context) }.progress(fraction.clamp(0.0, 1.0));
}

unsafe extern "C" fn cancelled(context: *const c_void) -> bool {
    // SAFETY: the ABI's contract.
    unsafe { services(context) }.is_cancelled()
}

unsafe extern "C" fn report(context: *const c_void, report: *const abi::Report) {
    // SAFETY: the ABI's contract.
    unsafe {
        let Ok(report) = read_sized(report) else {
            return;
        };
        services(context).report(Report {
            severity: severity_from_abi(report.severity),
            message: report.message.text().into_owned(),
            help: report.help.text().into_owned(),
            parameter: report.parameter.text().into_owned(),
            file: report.file.text().into_owned(),
            bytes: report.start..report.end,
        });
    }
}

unsafe extern "C" fn stat(context: *const c_void, name: abi::Str, value: f64) {
    // SAFETY: the ABI's contract.
    unsafe { services(context).stat(&name.text(), value) }
}

unsafe extern "C" fn wants(context: *const c_void, port: u32) -> bool {
    // SAFETY: the ABI's contract.
    unsafe { services(context) }.wants(port)
}

unsafe extern "C" fn output(context: *const c_void, port: u32, table: abi::Table) {
    // SAFETY: the ABI's contract.
    unsafe { services(context).output(port, Table::keep(table)) }
}

unsafe extern "C" fn grow(
    context: *const c_void,
    species: u32,
    seed: u64,
    hints: abi::Table,
    receiver: abi::Receiver,
) -> bool {
    // SAFETY: the ABI's contract.
    unsafe {
        let Some(plant) = services(context).grow(species, Seed(seed), &Table::keep(hints)) else {
            return false;
        };
        deliver(&plant, receiver);
        true
    }
}
