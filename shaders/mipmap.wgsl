// Halves a picture.

@group(0) @binding(0) var larger: texture_2d<f32>;

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let at = vec2i(pixel.xy) * 2;
    let top = textureLoad(larger, at, 0) + textureLoad(larger, at + vec2i(1, 0), 0);
    return (top + textureLoad(larger, at + vec2i(0, 1), 0) + textureLoad(larger, at + 1, 0)) / 4.0;
}
