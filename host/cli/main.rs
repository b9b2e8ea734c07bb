//! The `spinney` command.

mod arguments;
mod commands;
mod installation;
mod progress;
mod report;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use report::Report;

fn main() {
    quiet_mesa();
    let arguments = Arguments::parse();
    // A worker ends with its host, and says nothing.
    let quiet = matches!(
        arguments.command,
        Some(Command::Plugin(commands::plugin::Plugin::Serve { .. }))
    );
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
            report
                .lines
                .push(String::from_utf8_lossy(&script).into_owned());
            Ok(())
        }
        Some(Command::Plugin(plugin)) => plugin.run(common, &mut report),
    };
    report.add(result.err());
    let ok = report.ok();
    let printed = report.print().inspect_err(report::explain).is_ok();
    exit(i32::from(!(ok && printed)))
}

/// Ends the process, and leaves no file half written.
fn interrupted() {
    spinney_engine::files::remove_unfinished();
    report::explain(&spinney_engine::Diagnostic::error("interrupted"));
    exit(130)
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
