//! NumPy's array format.

use spinney_sdk::data::Volume;
use spinney_sdk::glam::UVec3;
use std::io::{Result, Write};

/// The signature, and version 1.0 of the format.
const SIGNATURE: &[u8] = b"\x93NUMPY\x01\x00";
/// The header's length with its padding and its newline. The array then starts at byte 128.
const HEADER_LENGTH: u16 = 118;

/// Booleans, indexed by X, Y and Z.
pub fn volume(volume: &Volume, out: &mut dyn Write) -> Result<()> {
    let [columns, rows, layers] = volume.counts;
    let header = format!(
        "{{'descr': '|b1', 'fortran_order': True, 'shape': ({columns}, {rows}, {layers}), }}"
    );
    out.write_all(SIGNATURE)?;
    out.write_all(&HEADER_LENGTH.to_le_bytes())?;
    writeln!(
        out,
        "{header:<width$}",
        width = usize::from(HEADER_LENGTH) - 1
    )?;

    for z in 0..layers {
        for y in 0..rows {
            let row: Vec<u8> = (0..columns)
                .map(|x| u8::from(volume.get(UVec3::new(x, y, z))))
                .collect();
            out.write_all(&row)?;
        }
    }
    Ok(())
}
