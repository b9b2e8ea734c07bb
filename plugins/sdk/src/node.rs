//! Node types.

use crate::context::Context;
use crate::error::Result;
use crate::parameter::{Declaration, Parameters};
use crate::table::{Data, Table};

/// How a node is made from its parameters. Any [`Parameters`] has it; write it by hand to do work
/// once that many runs share, such as compiling a grammar.
pub trait Setup: Sized + Send + Sync + 'static {
    /// The parameters and inputs.
    fn declare() -> Vec<Declaration>;
    /// Reads their values, which the host has checked against the declarations.
    fn prepare(parameters: &Table, cx: &Context) -> Result<Self>;
}

impl<P: Parameters> Setup for P {
    fn declare() -> Vec<Declaration> {
        P::declarations()
    }

    fn prepare(parameters: &Table, _: &Context) -> Result<Self> {
        P::read(parameters)
    }
}

/// A node type: a pure function of its parameters, inputs, files and seed.
pub trait Node: Setup {
    /// Its name in scenes.
    const NAME: &str;
    /// What it does, in a sentence or two.
    const HELP: &str;
    /// Its outputs. A scene means the first unless it names another.
    const OUTPUTS: &[Port];
    /// Extensions of files that stand for a scene of this one node, as its first parameter. An entry
    /// such as `xml:arbaro` takes only the files with that XML root element.
    const OPENS: &[&str] = &[];
    /// Whether it is used without being named on the outputs that its first parameter accepts: to
    /// show them if it gives a Drawable, and in every comparison if it gives Measurements.
    const DEFAULT_VIEW: bool = false;

    /// Makes the outputs and hands them to [`Context::output`].
    fn run(&self, cx: &Context) -> Result<()>;
}

/// An output of a node type.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub(crate) name: &'static str,
    pub(crate) kind: &'static str,
}

impl Port {
    /// An output of the kind `D`.
    pub const fn of<D: Data>(name: &'static str) -> Self {
        Self {
            name,
            kind: D::KIND,
        }
    }
}
