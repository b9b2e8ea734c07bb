// The ground, as square patches of one grid. Each has a skirt that hides the gap to a coarser neighbour.
#include "common.wgsl"

@group(2) @binding(0) var heights: texture_2d<f32>;
// The normal's X and Z, and how much of the sky the trees hide.
@group(2) @binding(1) var ground_map: texture_2d_array<f32>;
@group(2) @binding(2) var smooth_sampler: sampler;

struct Patch {
    // Its least corner and its size, as shares of the terrain.
    @location(1) corner_and_size: vec4f,
    // The terrain's size, the depth of the skirt, and the height of a crown.
    @location(2) terrain_skirt_crown: vec4f,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    // From a point to the place of the crown that shades it.
    @location(2) @interpolate(flat) toward_shade: vec2f,
}

fn height(uv: vec2f) -> f32 {
    let last = vec2f(textureDimensions(heights)) - 1.0;
    let cell = min(floor(uv * last), last - 1.0);
    let blend = uv * last - cell;
    let at = vec2i(cell);
    let near = mix(textureLoad(heights, at, 0).r, textureLoad(heights, at + vec2i(1, 0), 0).r, blend.x);
    let far = mix(textureLoad(heights, at + vec2i(0, 1), 0).r, textureLoad(heights, at + 1, 0).r, blend.x);
    return mix(near, far, blend.y);
}

@vertex
fn vertex(@location(0) grid: vec4f, square: Patch) -> Fragment {
    let uv = square.corner_and_size.xy + grid.xy * square.corner_and_size.zw;
    let size = square.terrain_skirt_crown.xy;
    let place = (uv - 0.5) * size;
    let position = vec3f(place.x, height(uv) - grid.z * square.terrain_skirt_crown.z, place.y);
    let toward_shade = view.sun.xz / max(view.sun.y, 0.3) * square.terrain_skirt_crown.w / size;
    return Fragment(view.to_clip * vec4f(position, 1.0), position, uv, toward_shade);
}

fn surface(in: Fragment) -> Surface {
    let here = textureSample(ground_map, smooth_sampler, in.uv, 0);
    let shade = textureSample(ground_map, smooth_sampler, in.uv + in.toward_shade, 0).b;
    let slope = here.rg * 2.0 - 1.0;
    let normal = normalize(vec3f(slope.x, sqrt(max(1.0 - dot(slope, slope), 0.0)), slope.y));

    // Fine detail fades out before it is smaller than a pixel.
    let near = clamp(1.0 - 6.0 * distance(view.eye.xyz, in.position) / view.focal, 0.0, 1.0);
    let fine = mix(0.5, 0.6 * noise(in.position.xz * 2.1) + 0.4 * noise(in.position.zx * 9.0), near);
    let patches = 0.6 * noise(in.position.xz / 47.0) + 0.4 * noise(in.position.zx / 9.0);
    let grass = mix(vec3f(0.07, 0.125, 0.03), vec3f(0.16, 0.175, 0.05), patches);
    let litter = mix(grass, vec3f(0.085, 0.065, 0.035), 0.6 * here.b);
    let rock = vec3f(0.13, 0.115, 0.095);
    let albedo = mix(rock, litter, smoothstep(0.66, 0.8, normal.y + 0.15 * (patches - 0.5))) * (0.75 + 0.5 * fine);
    let sun = 1.0 - 0.92 * smoothstep(0.25, 0.6, shade + 0.7 * shade * (fine - 0.5));
    return Surface(in.position, albedo, 1.0, normal, 1.0 - 0.45 * here.b, sun, 0.0, 0.0);
}
