//! NumPy's array format.

use spinney_sdk::data::Volume;
use spinney_sdk::glam::UVec3;
use std::io::{Result, Write};

/// Booleans, indexed by X, Y and Z.
pub fn volume(volume: &Volume, out: &mut dyn Write) -> Result<()> {
    let [columns, rows, layers] = volume.counts;
    let header = format!(
        "{{'descr': '|b1', 'fortran_order': True, 'shape': ({columns}, {rows}, {layers}), }}"
    );
    // With the ten bytes before it, the header is padded to 128.
    out.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(out, "{header:<117}")?;
    for (y, z) in (0..layers).flat_map(|z| (0..rows).map(move |y| (y, z))) {
        out.write_all(
            &(0..columns)
                .map(|x| u8::from(volume.get(UVec3::new(x, y, z))))
                .collect::<Vec<u8>>(),
        )?;
    }
    Ok(())
}
