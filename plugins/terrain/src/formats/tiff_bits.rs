//! Changes a TIFF's tags, so that the decoder unpacks what it cannot interpret: a palette, or samples of an unusual
//! number of bits.

use tiff::tags::Tag;

/// TIFF's code for a 32-bit field.
const LONG: u64 = 4;

/// A copy of the file in which those of the tags that its first picture has are changed.
pub fn with_tags(bytes: &[u8], changes: &[(Tag, u32)]) -> Option<Vec<u8>> {
    let mut file = File {
        is_big_endian: bytes.starts_with(b"MM"),
        bytes: bytes.to_vec(),
    };
    // BigTIFF has wider offsets and counts.
    let is_big_tiff = file.get(2, 2)? == 43;
    let offset_size = if is_big_tiff { 8 } else { 4 };
    let count_size = if is_big_tiff { 8 } else { 2 };
    let entry_size = 4 + 2 * offset_size;
    let directory = usize::try_from(file.get(offset_size, offset_size)?).ok()?;

    for index in 0..usize::try_from(file.get(directory, count_size)?).ok()? {
        let entry = directory + count_size + index * entry_size;
        let tag = Tag::from_u16_exhaustive(file.get(entry, 2)? as u16);
        let Some(&(_, value)) = changes.iter().find(|change| change.0 == tag) else {
            continue;
        };
        file.set(entry + 2, 2, LONG)?;
        file.set(entry + 4, offset_size, 1)?;
        file.set(entry + 4 + offset_size, 4, value.into())?;
    }
    Some(file.bytes)
}

/// The samples in rows of packed bits. Each row starts at a whole byte, and each sample with its highest bit.
pub fn unpack(packed: &[u8], bits: usize, columns: usize) -> Vec<u32> {
    let mut samples = Vec::new();
    for row in packed.chunks_exact((columns * bits).div_ceil(8)) {
        for column in 0..columns {
            let mut sample = 0;
            for bit in column * bits..(column + 1) * bits {
                sample = sample << 1 | u32::from(row[bit / 8] >> (7 - bit % 8) & 1);
            }
            samples.push(sample);
        }
    }
    samples
}

struct File {
    bytes: Vec<u8>,
    is_big_endian: bool,
}

impl File {
    fn get(&self, start: usize, size: usize) -> Option<u64> {
        let mut field = self.bytes.get(start..)?.get(..size)?.to_vec();
        if self.is_big_endian {
            field.reverse();
        }
        field.resize(8, 0);
        Some(u64::from_le_bytes(field.try_into().ok()?))
    }

    fn set(&mut self, start: usize, size: usize, value: u64) -> Option<()> {
        let field = self.bytes.get_mut(start..)?.get_mut(..size)?;
        field.copy_from_slice(&value.to_le_bytes()[..size]);
        if self.is_big_endian {
            field.reverse();
        }
        Some(())
    }
}
