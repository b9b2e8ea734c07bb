//! What the macros expand to: the ABI's tables and functions for a [`Node`].
#![allow(unsafe_code)]

use crate::abi;
use crate::context::Context;
use crate::error::Result;
use crate::node::{Node, Port};
use crate::parameter::Declaration;
use crate::seed::Seed;
use crate::table::Table;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use crate::buffer::layout_size;
pub use crate::table::nested;

/// Exports [`Node`] types as this crate's plugin. Use it once, in a crate with `crate-type =
/// ["cdylib"]`.
#[macro_export]
macro_rules! export_plugin {
    ($($node:ty),+ $(,)?) => {
        /// This plugin's entry. Its symbol holds the crate's name, so that several plugins can be
        /// linked together.
        #[allow(unsafe_code)]
        #[unsafe(export_name = concat!("spinney_plugin_", env!("CARGO_CRATE_NAME")))]
        pub extern "C" fn entry() -> *const $crate::abi::Plugin {
            static PLUGIN: std::sync::LazyLock<$crate::glue::Exported> = std::sync::LazyLock::new(|| {
                let nodes = vec![$($crate::glue::node::<$node>()),+];
                $crate::glue::plugin(env!("CARGO_CRATE_NAME"), env!("CARGO_PKG_VERSION"), nodes)
            });
            &PLUGIN.0
        }
    };
}

/// A plugin's table, fit for a `static`.
pub struct Exported(pub abi::Plugin);

// SAFETY: it points only at leaked memory that never changes.
unsafe impl Send for Exported {}
// SAFETY: as for `Send`.
unsafe impl Sync for Exported {}

/// The table of a plugin.
pub fn plugin(name: &'static str, version: &'static str, nodes: Vec<abi::Node>) -> Exported {
    Exported(abi::Plugin {
        size: size_of::<abi::Plugin>() as u32,
        abi_version: abi::VERSION,
        name: name.into(),
        version: version.into(),
        nodes: leak_list(nodes),
    })
}

/// The table of a node type.
pub fn node<N: Node>() -> abi::Node {
    let port = |port: &Port| abi::Port {
        size: size_of::<abi::Port>() as u32,
        name: port.name.into(),
        kind: port.kind.into(),
    };
    abi::Node {
        size: size_of::<abi::Node>() as u32,
        default_view: N::DEFAULT_VIEW.into(),
        name: N::NAME.into(),
        help: N::HELP.into(),
        opens: leak(N::OPENS.join("|")),
        parameters: leak_list(N::declare().into_iter().map(parameter)),
        outputs: leak_list(N::OUTPUTS.iter().map(port)),
        prepare: Some(prepare::<N>),
        run: Some(run::<N>),
        destroy: Some(destroy::<N>),
    }
}

fn parameter(declaration: Declaration) -> abi::Parameter {
    abi::Parameter {
        size: size_of::<abi::Parameter>() as u32,
        kind: declaration.kind,
        name: leak(declaration.name),
        help: leak(declaration.help),
        unit: leak(declaration.unit),
        default: leak(declaration.default),
        options: leak(declaration.options.join("|")),
        min: declaration.min,
        max: declaration.max,
        fields: leak_list(declaration.fields.into_iter().map(parameter)),
    }
}

fn leak(text: String) -> abi::Str {
    (&*text.leak()).into()
}

fn leak_list<T>(items: impl IntoIterator<Item = T>) -> abi::Slice<*const T> {
    let pointers: Vec<*const T> = items
        .into_iter()
        .map(|item| Box::into_raw(Box::new(item)).cast_const())
        .collect();
    abi::Slice::new(pointers.leak())
}

/// Runs `work` for the node type `N`, and reports its error or its panic.
fn guard<N, T>(cx: &Context, work: impl FnOnce() -> Result<T>) -> Option<T> {
    crate::panic::note_places();
    let error = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return Some(value),
        Ok(Err(error)) => error,
        Err(payload) => crate::panic::error::<N>(&*payload),
    };
    cx.error(&error);
    None
}

unsafe extern "C" fn prepare<N: Node>(
    host: *const abi::Host,
    parameters: abi::Table,
    state: *mut *mut c_void,
) -> bool {
    // SAFETY: the host lends itself for this call.
    let cx = unsafe { Context::new(host, Seed(0), Table::default()) };
    // SAFETY: the host lends the parameters for this call.
    let parameters = unsafe { Table::keep(parameters) };
    let Some(node) = guard::<N, _>(&cx, || N::prepare(&parameters, &cx)) else {
        return false;
    };
    // SAFETY: the host passes a place for the state.
    unsafe { *state = Box::into_raw(Box::new(node)).cast() };
    true
}

unsafe extern "C" fn run<N: Node>(
    host: *const abi::Host,
    state: *const c_void,
    seed: u64,
    hints: abi::Table,
) -> bool {
    // SAFETY: the host lends itself and the hints for this call.
    let cx = unsafe { Context::new(host, Seed(seed), Table::keep(hints)) };
    // SAFETY: `state` is the box from `prepare`.
    let node = unsafe { &*state.cast::<N>() };
    guard::<N, _>(&cx, || node.run(&cx)).is_some()
}

unsafe extern "C" fn destroy<N: Node>(state: *mut c_void) {
    // SAFETY: `state` is the box from `prepare`, and no run uses it any more.
    let node = unsafe { Box::from_raw(state.cast::<N>()) };
    // There is nobody to report to here, and the panic hook has already printed the message.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(node)));
}
