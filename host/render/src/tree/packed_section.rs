//! A segment's section in 32 bits, as `section.wgsl` unpacks it.

use spinney_sdk::data::Section;

/// The flare's length is kept as a logarithm, with this many steps for each doubling.
const STEPS_FOR_A_DOUBLING: f32 = 6.0;
/// The step that stands for a length of 1. Step 0 stands for 0.
const STEP_OF_ONE: f32 = 48.0;

/// A plain section gives 0.
#[inline]
pub fn pack_section(section: &Section) -> u32 {
    if section.is_plain() {
        return 0;
    }
    let six_bits = |number: f32| number.round().clamp(0.0, 63.0) as u32;

    let mut length_step = 0;
    if section.flare_length > 0.0 {
        let step = STEP_OF_ONE + STEPS_FOR_A_DOUBLING * section.flare_length.log2();
        length_step = six_bits(step).max(1);
    }
    let mut depths = [0.0; 2];
    if section.lobes > 0 {
        depths = section.lobe_depths;
    }
    six_bits(section.flare * 64.0)
        | length_step << 6
        | section.lobes << 12
        | six_bits(depths[0] * 100.0) << 17
        | six_bits(depths[1] * 100.0) << 23
        | ((section.unevenness * 7.0).round() as u32) << 29
}
