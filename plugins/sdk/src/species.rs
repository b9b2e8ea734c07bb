//! The handle by which an instancer names a generator.

/// A generator, with any modifiers after it, that an instancer can run again with [`Context::grow`](crate::Context::grow).
#[derive(Clone, Copy, Debug)]
pub struct Species {
    /// The host's number for the node.
    pub(crate) handle: u32,
}
