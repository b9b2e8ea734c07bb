//! The `spinney` command.

mod arguments;
mod commands;
mod installation;
mod progress;
mod report;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use report::Report;
use std::process::ExitCode;

fn main() -> ExitCode {
    quiet_mesa();
    let arguments = Arguments::parse();
    // A worker ends with its host, and says nothing.
    let quiet = matches!(arguments.command, Some(Command::Plugin(commands::plugin::Plugin::Serve { .. })));
    let _ = ctrlc::set_handler(move || {
        if !quiet {
            interrupted()
        }
    });
    let common = &arguments.common;
    let mut report = Report::new(common.json);
    let result = match &arguments.command {
        None => commands::open::run(arguments.scene.as_deref(), common, &mut report),
        Some(Command::Build(build)) => build.run(common, &mut report),
        Some(Command::Render(render)) => render.run(common, &mut report),
        Some(Command::Export(export)) => export.run(common, &mut report),
        Some(Command::Watch(watch)) => watch.run(common, &mut report),
        Some(Command::Check(check)) => check.run(common, &mut report),
        Some(Command::Compare(compare)) => compare.run(common, &mut report),
        Some(Command::Unpack(unpack)) => unpack.run(&mut report),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "spinney", &mut script);
            report.lines.push(String::from_utf8_lossy(&script).into_owned());
            Ok(())
        }
        Some(Command::Plugin(plugin)) => plugin.run(common, &mut report),
    };
    report.add(result.err());
    let ok = report.ok();
    match report.print() {
        Ok(()) if ok => ExitCode::SUCCESS,
        Ok(()) => ExitCode::FAILURE,
        Err(error) => {
            report::explain(&error);
            ExitCode::FAILURE
        }
    }
}

/// Ends the process, and leaves no file half written.
fn interrupted() {
    spinney_engine::files::remove_unfinished();
    report::explain(&spinney_engine::Diagnostic::error("interrupted"));
    // SAFETY: it only ends the process, without the destructors of drivers that other threads are still using.
    #[allow(unsafe_code)]
    unsafe {
        libc::_exit(130)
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
