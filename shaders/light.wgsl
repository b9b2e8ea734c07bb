// From a surface to the colour of a pixel.
#include "common.wgsl"

const EXPOSURE = 0.95;

fn sun_light() -> vec3f {
    return mix(vec3f(3.0, 1.35, 0.5), vec3f(3.1, 2.8, 2.3), smoothstep(0.0, 0.5, view.sun.y));
}

// The colour of the air, looking along `direction`.
fn air(direction: vec3f) -> vec3f {
    let horizon = vec3f(0.56, 0.7, 0.88);
    let zenith = vec3f(0.07, 0.2, 0.62);
    let glow = pow(0.5 + 0.5 * dot(direction, view.sun), 10.0);
    return mix(zenith, horizon, exp(-5.0 * max(direction.y, 0.0))) + 0.12 * glow * sun_light();
}

// Compresses highlights, and encodes as sRGB.
fn display(light: vec3f) -> vec3f {
    let exposed = light * EXPOSURE;
    let mapped = 1.0 - exp(-exposed * (1.0 + 0.6 * exposed));
    return select(1.055 * pow(mapped, vec3f(1.0 / 2.4)) - 0.055, 12.92 * mapped, mapped < vec3f(0.0031308));
}

// A number from 0 to 1 that is evenly spread over any few pixels.
fn dither(pixel: vec2f) -> f32 {
    return fract(dot(pixel, vec2f(0.7548777, 0.5698403)));
}

// The samples that a surface covers: as many as its alpha says on average, so that what is thinner than a sample
// still covers its share, and different ones for each element, so that those behind fill the gaps.
fn covered(surface: Surface, pixel: vec2f) -> u32 {
    let samples = u32(view.samples);
    let count = u32(surface.alpha * view.samples + 0.02 + 0.96 * fract(dither(pixel) + surface.random));
    let bits = ((1u << count) - 1u) << (u32(surface.random * 64.0) % samples);
    return (bits | (bits >> samples)) & ((1u << samples) - 1u);
}

struct Shaded {
    @location(0) color: vec4f,
    @builtin(sample_mask) samples: u32,
}

fn shade(surface: Surface, pixel: vec2f) -> Shaded {
    let samples = covered(surface, pixel);
    if samples == 0u {
        discard;
    }
    let facing = dot(surface.normal, view.sun);
    let through = surface.translucency * vec3f(1.1, 1.0, 0.4) * (0.22 - 0.1 * facing);
    let direct = sun_light() * surface.sun * (max(facing, 0.0) + through);
    let ambient = mix(vec3f(0.38, 0.38, 0.26), vec3f(0.62, 0.76, 1.0), 0.5 + 0.5 * surface.normal.y) * surface.sky;
    let haze = 1.0 - exp(-distance(view.eye.xyz, surface.position) / view.fog_distance);
    let direction = -toward_eye(surface.position);
    let behind = air(vec3f(direction.x, 0.0, direction.z)) * mix(vec3f(0.5, 0.62, 0.8), vec3f(1.0), haze);
    return Shaded(vec4f(display(mix(surface.albedo * (direct + ambient), behind, haze)), 1.0), samples);
}

// What a bake writes. Its clear colour is 0, so the smaller mip levels hold both multiplied by alpha.
struct Baked {
    @location(0) albedo_and_alpha: vec4f,
    @location(1) normal_and_sky: vec4f,
}

fn bake(surface: Surface, pixel: vec2f) -> Baked {
    if covered(surface, pixel) == 0u {
        discard;
    }
    return Baked(vec4f(surface.albedo, 1.0), vec4f(0.5 + 0.5 * surface.normal, surface.sky));
}
