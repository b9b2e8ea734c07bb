//! Unpacks a TIFF's LZW. The decoder's own reader stops too early in some sound chunks, most often in tiles at the
//! right edge. So it is shown a file that claims to have no compression, and is handed each chunk unpacked.

use std::io::{Cursor, Read, Result, Seek, SeekFrom};
use weezl::decode::Decoder;
use weezl::{BitOrder, LzwStatus};

/// What the decoder reads from.
pub struct Source<'a> {
    pub file: Cursor<&'a [u8]>,
    /// While this is set it is read instead, wherever the decoder seeks.
    pub chunk: Option<Cursor<Vec<u8>>>,
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        match &mut self.chunk {
            Some(chunk) => chunk.read(buffer),
            None => self.file.read(buffer),
        }
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, position: SeekFrom) -> Result<u64> {
        self.file.seek(position)
    }
}

/// As much of the first `length` bytes as can be unpacked.
pub fn unpack(mut packed: &[u8], length: usize) -> Vec<u8> {
    let mut decoder = Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
    let mut bytes = vec![0; length];
    let mut filled = 0;
    // A call may only take a code that clears the table, so the end is where two in a row do nothing.
    let mut was_idle = false;
    while filled < length {
        let step = decoder.decode_bytes(packed, &mut bytes[filled..]);
        packed = &packed[step.consumed_in..];
        filled += step.consumed_out;
        let is_idle = step.consumed_in + step.consumed_out == 0;
        if matches!(step.status, Ok(LzwStatus::Done) | Err(_)) || (is_idle && was_idle) {
            break;
        }
        was_idle = is_idle;
    }
    bytes.truncate(filled);
    bytes
}
