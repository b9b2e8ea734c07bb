//! The encodings of text files.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use spinney_sdk::encoding::{ByteOrder, detect_utf16};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// The text in `bytes`: as its byte-order mark says, else UTF-16 if it starts like it, else UTF-8, else Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let (text, ..) = encoding_of(bytes).decode(bytes);
    text.into_owned()
}

/// `text` in the encoding of the file `like`, with a byte-order mark if that has one; in UTF-8 if it does not fit.
pub fn encode(text: &str, like: &[u8]) -> Vec<u8> {
    let mut text = text.to_owned();
    if Encoding::for_bom(like).is_some() {
        text.insert(0, BYTE_ORDER_MARK);
    }

    let encoding = encoding_of(like);
    if encoding == UTF_16LE {
        return text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    }
    if encoding == UTF_16BE {
        return text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    }
    let (bytes, _, lost_characters) = encoding.encode(&text);
    if lost_characters {
        text.into_bytes()
    } else {
        bytes.into_owned()
    }
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match detect_utf16(bytes) {
        Some(ByteOrder::LittleEndian) => UTF_16LE,
        Some(ByteOrder::BigEndian) => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "# forêt";
        let little_endian: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big_endian: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked_utf8 = [b"\xef\xbb\xbf", text.as_bytes()].concat();
        let marked_utf16 = [b"\xff\xfe", &little_endian[..]].concat();
        for bytes in [
            text.as_bytes(),
            b"# for\xeat",
            &little_endian,
            &big_endian,
            &marked_utf8,
            &marked_utf16,
        ] {
            assert_eq!(decode(bytes), text);
            assert_eq!(encode(text, bytes), bytes);
        }
    }
}
