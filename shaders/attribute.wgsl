// The colours of `--color-by`. They mirror `color_scale.rs` and `tree/attribute.rs` in the renderer.

// Whether an attribute is shown. The renderer sets it when it compiles a shader, so a test of it costs nothing.
override shows_attribute: bool = false;

// In linear light, the colour of whatever has no value.
const ATTRIBUTE_GREY = vec3f(0.262);
// In a segment's or a leaf's record, the ramp starts at this number. 0 stands for no value.
const ATTRIBUTE_RAMP_START = 1.0 / 64.0;

// In linear light, the colour of the ramp at `position`, from 0 to 1.
fn attribute_ramp(position: f32) -> vec3f {
    var stops = array(0x440154u, 0x472d7bu, 0x3b528bu, 0x2c728eu, 0x21918cu, 0x28ae80u, 0x5ec962u, 0xaddc30u, 0xfde725u);
    let scaled = saturate(position) * 8.0;
    let below = min(u32(scaled), 7u);
    let srgb = mix(unpack4x8unorm(stops[below]).bgr, unpack4x8unorm(stops[below + 1u]).bgr, scaled - f32(below));
    return select(pow((srgb + 0.055) / 1.055, vec3f(2.4)), srgb / 12.92, srgb <= vec3f(0.04045));
}

// The colour of a segment or leaf. `value` is the number that otherwise holds its reuse, and `tint` is its tree's.
fn attribute_color(value: f32, tint: vec3f) -> vec3f {
    if value < ATTRIBUTE_RAMP_START / 2.0 {
        return tint;
    }
    return attribute_ramp((value - ATTRIBUTE_RAMP_START) / (1.0 - ATTRIBUTE_RAMP_START));
}
