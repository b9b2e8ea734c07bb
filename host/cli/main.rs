//! The `spinney` command.

mod arguments;
mod commands;
mod common;
mod frame_figures;
mod installation;
mod picture;
mod progress;
mod report;

use arguments::Arguments;
use clap::Parser;
use report::Report;
use spinney_engine::Diagnostic;

const SUCCESS: i32 = 0;
const FAILURE: i32 = 1;
/// The status that shells give a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

fn main() {
    quiet_mesa();
    let arguments = Arguments::parse();
    // A worker ignores Ctrl-C, and ends when its host does.
    let on_interrupt = if arguments.is_worker() {
        || ()
    } else {
        interrupted
    };
    let _ = ctrlc::set_handler(on_interrupt);

    let mut report = Report::new(arguments.common.json);
    let result = arguments.run(&mut report);
    report.add(result.err());

    let status = if report.ok() { SUCCESS } else { FAILURE };
    if let Err(error) = report.print() {
        report::print_diagnostic(&error);
        exit(FAILURE);
    }
    exit(status)
}

fn interrupted() {
    abandon(&Diagnostic::error("interrupted"), INTERRUPTED)
}

fn fail(error: Diagnostic) -> ! {
    abandon(&error, FAILURE)
}

/// Ends the process with an error, and leaves no file half written.
fn abandon(error: &Diagnostic, status: i32) -> ! {
    spinney_engine::files::remove_unfinished();
    report::print_diagnostic(error);
    exit(status)
}

/// Ends the process without the exit handlers of graphics drivers, which another thread may be using or unloading.
#[allow(unsafe_code)]
fn exit(status: i32) -> ! {
    // SAFETY: they only flush what a plugin in C has printed, and end the process.
    unsafe {
        libc::fflush(std::ptr::null_mut());
        libc::_exit(status)
    }
}

/// Outside a desktop, Mesa's device chooser prints errors about Wayland that look like ours. wgpu needs no chooser.
#[allow(unsafe_code)]
fn quiet_mesa() {
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has started.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
