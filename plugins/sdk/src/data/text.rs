//! Text as a node's output.

use crate::buffer::Buffer;
use crate::columns;
use crate::error::{Result, ensure};
use crate::table::Data;

columns! {
    /// Plain text.
    pub struct Text {
        /// The text in UTF-8.
        pub bytes: Buffer<u8>,
    }
}

impl Data for Text {
    const KIND: &str = "Text";

    fn check(&self) -> Result<()> {
        ensure(
            std::str::from_utf8(&self.bytes).is_ok(),
            "the text is not UTF-8",
        )
    }
}
