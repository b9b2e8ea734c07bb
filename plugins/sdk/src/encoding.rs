//! Recognises the encoding of a text file from its first bytes.

/// How UTF-8 starts when it has a byte-order mark.
pub const UTF8_BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The order of the two bytes of a UTF-16 code unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    /// The low byte comes first, as Windows writes it.
    LittleEndian,
    /// The high byte comes first.
    BigEndian,
}

/// The byte order of `bytes`, if they start like UTF-16: with a byte-order mark, or with an ASCII
/// character and then a Latin one, each of which has a zero high byte.
pub fn detect_utf16(bytes: &[u8]) -> Option<ByteOrder> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=255, 0, ..] => Some(ByteOrder::LittleEndian),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=255, ..] => Some(ByteOrder::BigEndian),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf16_is_recognised_with_or_without_a_mark() {
        for text in ["solid", "#é", "\u{feff}木"] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            assert_eq!(detect_utf16(&little), Some(ByteOrder::LittleEndian));
            assert_eq!(detect_utf16(&big), Some(ByteOrder::BigEndian));
            assert_eq!(detect_utf16(text.as_bytes()), None);
        }
    }

    #[test]
    fn a_binary_header_that_is_padded_with_zeros_is_no_text() {
        assert_eq!(detect_utf16(b"a\0\0\0\0\0"), None);
    }
}
