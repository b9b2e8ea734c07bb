//! A plugin in this process: reads its tables, and calls its C functions.
//!
//! An error here is the end of the sentence "the library ...".
#![allow(unsafe_code)]

use super::node_type::{NodeCode, NodeType, Plugin, Port, PreparedCode};
use super::services::{self, Services, read_sized};
use spinney_sdk::{Declaration, Seed, Table, abi};
use std::ffi::c_void;
use std::path::Path;
use std::sync::Arc;

/// The plugin that `entry`, which is linked into the executable, describes.
pub fn link(entry: extern "C" fn() -> *const abi::Plugin) -> Result<Plugin, String> {
    // SAFETY: a linked entry is one that the SDK made.
    unsafe { read_plugin(entry(), None, 0) }
}

/// `build` is a hash of the `library`.
///
/// # Safety
/// `table` must be null or keep the ABI's contract.
pub unsafe fn read_plugin(
    table: *const abi::Plugin,
    library: Option<&Path>,
    build: u64,
) -> Result<Plugin, String> {
    // SAFETY: the caller's promise. No pointer is followed before the version is known to be right.
    unsafe {
        let table = read_sized(table)?;
        if table.abi_version != abi::VERSION {
            return Err(format!(
                "was built for ABI version {}, and this Spinney has version {}",
                table.abi_version,
                abi::VERSION
            ));
        }
        let name = text(table.name);
        let mut nodes = Vec::new();
        for &node in table.nodes.get() {
            nodes.push(Arc::new(read_node_type(node, &name, build)?));
        }
        Ok(Plugin {
            name,
            version: text(table.version),
            library: library.map(Path::to_owned),
            isolated: false,
            nodes,
        })
    }
}

/// # Safety
/// `table` must be null or keep the ABI's contract.
unsafe fn read_node_type(
    table: *const abi::Node,
    plugin: &str,
    build: u64,
) -> Result<NodeType, String> {
    // SAFETY: the caller's promise covers everything that the table points to.
    unsafe {
        let table = read_sized(table)?;
        let name = text(table.name);
        let (Some(prepare), Some(run), 1..) = (table.prepare, table.run, table.outputs.count)
        else {
            return Err(format!(
                "has a node type `{name}` without `prepare`, `run` or an output"
            ));
        };

        let mut parameters = Vec::new();
        for &parameter in table.parameters.get() {
            let parameter = read_sized(parameter)?;
            let mut declaration = read_declaration(&parameter)?;
            for &field in parameter.fields.get() {
                declaration
                    .fields
                    .push(read_declaration(&read_sized(field)?)?);
            }
            parameters.push(declaration);
        }

        let mut outputs = Vec::new();
        for &port in table.outputs.get() {
            let port = read_sized(port)?;
            outputs.push(Port {
                name: text(port.name),
                kind: text(port.kind),
            });
        }

        Ok(NodeType {
            name,
            help: text(table.help),
            plugin: plugin.to_owned(),
            parameters,
            outputs,
            opens: list(table.opens),
            build,
            default_view: table.default_view != 0,
            code: Box::new(Functions {
                prepare,
                run,
                destroy: table.destroy,
            }),
        })
    }
}

/// A parameter's declaration, without the fields that it has if it is a record.
///
/// # Safety
/// `parameter` must keep the ABI's contract.
unsafe fn read_declaration(parameter: &abi::Parameter) -> Result<Declaration, String> {
    let mut declaration = Declaration::of_kind(parameter.kind);
    // SAFETY: the caller's promise.
    unsafe {
        declaration.name = text(parameter.name);
        declaration.help = text(parameter.help);
        declaration.unit = text(parameter.unit);
        declaration.default = text(parameter.default);
        declaration.options = list(parameter.options);
    }
    // A range from 0 to 0 is one that the plugin has left out.
    match (parameter.min, parameter.max) {
        (0.0, 0.0) if parameter.kind == abi::parameter_kind::INTEGER => {
            Ok(declaration.range(i32::MIN, i32::MAX))
        }
        (0.0, 0.0) => Ok(declaration),
        (min, max) if min <= max => Ok(declaration.range(min, max)),
        _ => Err(format!(
            "has a parameter `{}` with an empty range",
            declaration.name
        )),
    }
}

/// # Safety
/// `text` must keep the ABI's contract.
unsafe fn text(text: abi::Str) -> String {
    // SAFETY: the caller's promise.
    unsafe { text.text() }.into_owned()
}

/// The items of a text such as `obj|ply`.
///
/// # Safety
/// `list` must keep the ABI's contract.
unsafe fn list(list: abi::Str) -> Vec<String> {
    // SAFETY: the caller's promise.
    unsafe { list.text() }
        .split_terminator('|')
        .map(str::to_owned)
        .collect()
}

/// The C functions of a node type.
#[derive(Clone, Copy, Debug)]
struct Functions {
    prepare: unsafe extern "C" fn(*const abi::Host, abi::Table, *mut *mut c_void) -> bool,
    run: unsafe extern "C" fn(*const abi::Host, *const c_void, u64, abi::Table) -> bool,
    destroy: Option<unsafe extern "C" fn(*mut c_void)>,
}

impl NodeCode for Functions {
    fn prepare(
        &self,
        services: &dyn Services,
        parameters: &Table,
    ) -> Option<Box<dyn PreparedCode>> {
        let mut state = std::ptr::null_mut();
        let succeeded = services::lend(services, |host| {
            // SAFETY: the arguments live through the call.
            parameters.lend(|parameters| unsafe { (self.prepare)(host, parameters, &mut state) })
        });
        if !succeeded {
            return None;
        }
        Some(Box::new(NativeNode {
            functions: *self,
            state,
        }))
    }
}

struct NativeNode {
    functions: Functions,
    /// What the plugin's `prepare` made.
    state: *mut c_void,
}

// SAFETY: the ABI lets any thread use a state.
unsafe impl Send for NativeNode {}
// SAFETY: the ABI lets several runs share a state.
unsafe impl Sync for NativeNode {}

impl PreparedCode for NativeNode {
    fn run(&self, services: &dyn Services, Seed(seed): Seed, hints: &Table) -> bool {
        services::lend(services, |host| {
            // SAFETY: the state is this function's own, and the arguments live through the call.
            hints.lend(|hints| unsafe { (self.functions.run)(host, self.state, seed, hints) })
        })
    }
}

impl Drop for NativeNode {
    fn drop(&mut self) {
        if let Some(destroy) = self.functions.destroy {
            // SAFETY: no run borrows the state any more.
            unsafe { destroy(self.state) }
        }
    }
}
