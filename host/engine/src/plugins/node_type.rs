//! A plugin's node type, and the calls into it.
#![allow(unsafe_code)]

use super::remote::{Remote, RemoteState};
use super::wire::Described;
use spinney_sdk::{Declaration, Seed, Table, abi};
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::Arc;

type Prepare = unsafe extern "C" fn(*const abi::Host, abi::Table, *mut *mut c_void) -> bool;
type Run = unsafe extern "C" fn(*const abi::Host, *const c_void, u64, abi::Table) -> bool;
type Destroy = unsafe extern "C" fn(*mut c_void);

/// An output of a node type.
#[derive(Clone, Debug)]
pub struct Port {
    /// What follows the dot in `"node.port"`.
    pub name: String,
    /// The kind of data.
    pub kind: String,
}

/// What a plugin declares about a node type; see [`abi::Node`].
#[derive(Debug)]
pub struct NodeType {
    /// Its name in scenes.
    pub name: String,
    /// What it does.
    pub help: String,
    /// The name of its plugin.
    pub plugin: String,
    /// Its parameters and inputs.
    pub parameters: Vec<Declaration>,
    /// Its outputs: at least one.
    pub outputs: Vec<Port>,
    /// Extensions of files that stand for a scene of this one node.
    pub opens: Vec<String>,
    pub(crate) default_view: bool,
    /// A hash of the library, so that another build's outputs are not taken from the cache.
    pub build: u64,
    code: Code,
}

/// Where a node type's functions are.
#[derive(Debug)]
enum Code {
    Here(Prepare, Run, Option<Destroy>),
    /// In a worker, with this index among its library's.
    Remote(Arc<Remote>, u32),
}

/// Copies a struct that starts with its size, taking the fields that an older plugin lacks to be zero.
///
/// # Safety
/// `table` must be null or point at as many bytes as its first `u32` says, and zero must be valid for all of `T`.
pub(crate) unsafe fn sized<T: Copy>(table: *const T) -> Result<T, String> {
    if table.is_null() {
        return Err("has a null table".to_owned());
    }
    let mut copy = MaybeUninit::<T>::zeroed();
    // SAFETY: the caller's promise.
    unsafe {
        let size = (*table.cast::<u32>() as usize).min(size_of::<T>());
        std::ptr::copy_nonoverlapping(table.cast::<u8>(), copy.as_mut_ptr().cast(), size);
        Ok(copy.assume_init())
    }
}

impl NodeType {
    /// # Safety
    /// `table` must be null or keep the ABI's contract.
    pub(super) unsafe fn read(
        table: *const abi::Node,
        plugin: &str,
        build: u64,
    ) -> Result<Self, String> {
        // SAFETY: the caller's promise covers everything that the table points to.
        unsafe {
            let text = |text: abi::Str| text.text().into_owned();
            let list = |list: abi::Str| {
                list.text()
                    .split_terminator('|')
                    .map(str::to_owned)
                    .collect()
            };
            let field = |parameter: abi::Parameter| {
                let (name, plain) = (text(parameter.name), Declaration::of_kind(parameter.kind));
                let ranged = match (parameter.min, parameter.max) {
                    (0.0, 0.0) if parameter.kind == abi::parameter_kind::INTEGER => {
                        plain.range(i32::MIN, i32::MAX)
                    }
                    (0.0, 0.0) => plain,
                    (min, max) if min <= max => plain.range(min, max),
                    _ => return Err(format!("has a parameter `{name}` with an empty range")),
                };
                let [help, unit, default] =
                    [parameter.help, parameter.unit, parameter.default].map(text);
                Ok(Declaration {
                    name,
                    help,
                    unit,
                    default,
                    options: list(parameter.options),
                    ..ranged
                })
            };
            let parameter = |parameter: abi::Parameter| {
                let fields = parameter
                    .fields
                    .get()
                    .iter()
                    .map(|&p| sized(p).and_then(field));
                Ok(Declaration {
                    fields: fields.collect::<Result<_, _>>()?,
                    ..field(parameter)?
                })
            };
            let port = |port: abi::Port| Port {
                name: text(port.name),
                kind: text(port.kind),
            };

            let table = sized(table)?;
            let name = text(table.name);
            let (Some(prepare), Some(run), 1..) = (table.prepare, table.run, table.outputs.count)
            else {
                return Err(format!(
                    "has a node type `{name}` without `prepare`, `run` or an output"
                ));
            };
            Ok(Self {
                name,
                help: text(table.help),
                plugin: plugin.to_owned(),
                parameters: table
                    .parameters
                    .get()
                    .iter()
                    .map(|&p| sized(p).and_then(parameter))
                    .collect::<Result<_, _>>()?,
                outputs: table
                    .outputs
                    .get()
                    .iter()
                    .map(|&p| sized(p).map(port))
                    .collect::<Result<_, _>>()?,
                opens: list(table.opens),
                default_view: table.default_view != 0,
                build,
                code: Code::Here(prepare, run, table.destroy),
            })
        }
    }

    pub(super) fn remote(
        node: Described,
        plugin: &str,
        build: u64,
        remote: &Arc<Remote>,
        index: u32,
    ) -> Self {
        let port = |port: Vec<String>| Port {
            name: port.first().cloned().unwrap_or_default(),
            kind: port.get(1).cloned().unwrap_or_default(),
        };
        Self {
            name: node.name,
            help: node.help,
            plugin: plugin.to_owned(),
            parameters: node
                .parameters
                .into_iter()
                .map(|declared| declared.0)
                .collect(),
            outputs: node.outputs.into_iter().map(port).collect(),
            opens: node.opens,
            default_view: node.default_view != 0,
            build,
            code: Code::Remote(remote.clone(), index),
        }
    }

    /// Whether a node of this type cannot do without another node's output.
    pub(crate) fn needs_an_input(&self) -> bool {
        use abi::parameter_kind::{INPUT, SPECIES};
        self.parameters.iter().any(|parameter| {
            matches!(parameter.kind, INPUT | SPECIES) && parameter.default != "None"
        })
    }

    /// Calls the plugin's `prepare`.
    pub(crate) fn prepare(&self, host: &abi::Host, parameters: &Table) -> Option<State> {
        match self.code {
            Code::Remote(ref remote, index) => {
                RemoteState::new(remote, index, &self.plugin, host, parameters).map(State::Remote)
            }
            Code::Here(prepare, run, destroy) => {
                let mut pointer = std::ptr::null_mut();
                // SAFETY: the arguments live through the call.
                let prepared = parameters
                    .lend(|parameters| unsafe { prepare(host, parameters, &mut pointer) });
                prepared.then(|| State::Here(pointer, run, destroy))
            }
        }
    }
}

/// A prepared node.
pub(crate) enum State {
    Here(*mut c_void, Run, Option<Destroy>),
    Remote(RemoteState),
}

// SAFETY: the ABI lets any thread use a state.
unsafe impl Send for State {}
// SAFETY: the ABI lets several runs share a state.
unsafe impl Sync for State {}

impl State {
    /// Calls the plugin's `run`. `hints` must be lent for the call.
    pub(crate) fn run(&self, host: &abi::Host, seed: Seed, hints: abi::Table) -> bool {
        // SAFETY: the state is this function's own, and the arguments live through the call.
        unsafe {
            match self {
                Self::Here(pointer, run, _) => run(host, *pointer, seed.0, hints),
                Self::Remote(state) => state.run(host, seed, &Table::keep(hints)),
            }
        }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        if let Self::Here(pointer, _, Some(destroy)) = *self {
            // SAFETY: no run borrows the state any more.
            unsafe { destroy(pointer) }
        }
    }
}
