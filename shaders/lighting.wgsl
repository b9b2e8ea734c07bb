// From the stored surfaces to the colours of the picture: sun, shadows, sky light, haze and tone mapping.
#include "screen.wgsl"
#include "ground.wgsl"
#include "sky.wgsl"
#include "attribute.wgsl"

const EXPOSURE = 0.92;
// The metres over which the haze thins to 37%.
const AIR_HEIGHT = 1200.0;
// While an attribute is shown, the white light that every surface gets, and the most that the sky and the sun add. A
// well lit surface then has about the legend's colour.
const ATTRIBUTE_LIGHT = vec3f(0.22, 0.38, 0.5);
// The sun comes through a closed canopy in flecks. Their noise repeats after this many heights of a tree, and they are where
// it is between these values.
const FLECK_REPEAT = 0.8;
const FLECK_VALUES = vec2f(0.525, 0.585);
// Under a closed canopy, the exposure is this many times greater, as an eye's would be.
const SHADE_EXPOSURE = 1.75;
// There the air hides 63% of what is this many heights of a tree away.
const MIST_DISTANCE = 22.0;

// How many stored samples a pixel of the picture has along a side. The renderer sets it when it compiles the shader.
override samples_per_side: i32 = 1;

struct Cascades {
    to_map: array<mat4x4f, 3>,
    // The metres that a texel of each covers, or 0 if it is unused.
    texels: vec4f,
}

@group(3) @binding(0) var albedos: texture_2d<f32>;
@group(3) @binding(1) var facings: texture_2d<f32>;
@group(3) @binding(2) var depths: texture_2d<f32>;
@group(3) @binding(3) var shadows: texture_depth_2d_array;
@group(3) @binding(4) var comparing: sampler_comparison;
@group(3) @binding(5) var<uniform> cascades: Cascades;

// The share of the sun that the trees let through, or `beyond` outside the cascades.
fn sunlit(position: vec3f, normal: vec3f, foliage: f32, chance: vec3f, beyond: f32) -> f32 {
    var index = -1;
    var texel = 0.0;
    var at = vec3f(0.0);
    for (var cascade = 2; cascade >= 0; cascade--) {
        let size = cascades.texels[cascade];
        let here = (cascades.to_map[cascade] * vec4f(position + (normal * (1.5 - 1.2 * foliage) + view.sun * (1.5 - 0.6 * foliage)) * size + view.sun * foliage * 0.02 * view.tree_height, 1.0)).xyz;
        // Each gives way to the next over its outer tenth.
        if size > 0.0 && max(abs(here.x), abs(here.y)) < 0.99 - 0.1 * chance.x {
            index = cascade;
            texel = size;
            at = here;
        }
    }
    // Two samples on opposite sides, at a random angle, soften the edge.
    let turn = 2.0 * PI * chance.y;
    let spread = vec2f(cos(turn), sin(turn)) * (0.4 + 0.9 * chance.z) / f32(textureDimensions(shadows).x);
    let uv = vec2f(0.5, -0.5) * at.xy + 0.5;
    let depth = max(at.z, 1e-6);
    let lit = textureSampleCompareLevel(shadows, comparing, uv + spread, max(index, 0), depth)
        + textureSampleCompareLevel(shadows, comparing, uv - spread, max(index, 0), depth);
    return select(beyond, lit / 2.0, index >= 0);
}

// The share of the sun that comes through gaps in the foliage which are too small for a shadow map. It is 0 except
// well under a closed canopy.
fn flecks(position: vec3f, land: Land, height: f32) -> f32 {
    let is_under = smoothstep(0.25, 0.5, (min(land.canopy, land.crown_shadow) - height) / view.tree_height);
    // The pattern is the same all along a ray of the sun, and sways with the wind.
    let sway = view.wind * 0.015 * sin(view.time * 1.7 + position.zx * 0.4);
    let place = position.xz - view.sun.xz * position.y / max(view.sun.y, 0.1) + sway;
    let uv = place / (FLECK_REPEAT * view.tree_height);
    let gaps = 0.55 * cloudiness(uv) + 0.45 * cloudiness(uv.yx * 3.3);
    return is_under * smoothstep(FLECK_VALUES.x, FLECK_VALUES.y, gaps);
}

// How deep the camera is under the canopy, from 0 to 1.
fn camera_shade() -> f32 {
    let land = land_at(view.eye.xz);
    return smoothstep(0.1, 0.65, (land.canopy - (view.eye.y - land.ground)) / view.tree_height);
}

fn encode_srgb(light: vec3f) -> vec3f {
    return select(1.055 * pow(light, vec3f(1.0 / 2.4)) - 0.055, 12.92 * light, light < vec3f(0.0031308));
}

// Compresses highlights, and encodes as sRGB.
fn display(light: vec3f) -> vec3f {
    let exposed = light * EXPOSURE;
    let mapped = 1.0 - exp(-exposed * (1.0 + 0.6 * exposed));
    return encode_srgb(mapped);
}

// The light that leaves the surface stored at `pixel`, before haze. `direction` is from the camera to it.
fn lit(pixel: vec2i, position: vec3f, direction: vec3f, chance: vec3f) -> vec3f {
    let stored = textureLoad(albedos, pixel, 0);
    let facing = textureLoad(facings, pixel, 0);
    let foliage = stored.a;
    let normal = 2.0 * facing.xyz - 1.0;

    let land = land_at(position.xz);
    // Far cells are coarse, and may lie below the ground that the map knows.
    let height = max(position.y - land.ground, 0.0) + max(distance(view.chooser, position) / (view.split * GRID) * 0.1 - 1.0, 0.0);
    // The sun is hidden by hills and by trees. Beyond the cascades, the map of the crowns stands in for their shadows.
    let soft = 0.22 * view.tree_height;
    let hills = 1.0 - smoothstep(0.0, 1.5 * soft + 2.0, land.hill_shadow - height - 1.0);
    let crowns = 1.0 - smoothstep(0.0, 1.6 * soft, land.crown_shadow - height - 0.1 * soft);
    let through_crowns = sunlit(position, normal, foliage, chance, crowns * mix(1.0, 0.35 + 0.75 * facing.a, foliage));
    let sun = hills * max(through_crowns, 0.7 * flecks(position, land, height) * facing.a);
    // The sky is hidden by the surface's own tree, and more the deeper it lies under the canopy.
    let under = max(1.25 * land.canopy - height, 0.0) / view.tree_height;
    let sky = mix(0.12, 1.0, facing.a) * mix(0.5, 1.0, exp(-2.6 * under));

    // A leaf's light is linear in its normal, so that a mean of normals gives the mean of their light.
    let toward = dot(normal, view.sun);
    let behind = pow(0.5 + 0.5 * dot(direction, view.sun), 3.0);
    let leaf = 0.46 + 0.46 * toward + vec3f(1.0, 0.95, 0.3) * 0.6 * behind;
    let direct = mix(vec3f(max(toward, 0.0)), leaf, foliage) * sun;
    if shows_attribute {
        let from_sun = mix(max(toward, 0.0), 0.5 + 0.5 * toward, foliage) * sun;
        return stored.rgb * stored.rgb * min(dot(ATTRIBUTE_LIGHT, vec3f(1.0, sky, from_sun)), 1.0);
    }
    // Sunlight that other leaves have passed on.
    let scattered = vec3f(0.06, 0.065, 0.03) * hills * sqrt(sky) * (1.2 + 0.2 * foliage);
    let ambient = mix(vec3f(0.3, 0.28, 0.2), vec3f(0.56, 0.7, 0.95), 0.5 + 0.5 * normal.y) * sky * daylight();
    return stored.rgb * stored.rgb * (sun_light() * (direct + scattered) + ambient);
}

// The light of the air along a pixel's ray. It changes so slowly that a pixel's samples share it.
struct Air {
    sky: vec3f,
    horizon: vec3f,
    // `camera_shade`, and the colour of the sunlit mist under the canopy.
    shade: f32,
    mist: vec3f,
}

// The ray through a place in the geometry buffer, to a depth of one metre.
fn ray_through(pixel: vec2f) -> vec3f {
    let place = 2.0 * pixel / vec2f(textureDimensions(depths)) - 1.0;
    return view.forward + place.x * view.right - place.y * view.up;
}

// The colour, in sRGB, of one stored sample.
fn sample_color(pixel: vec2i, pixel_air: Air) -> vec3f {
    let center = vec2f(pixel) + 0.5;
    let ray = ray_through(center);
    let direction = normalize(ray);
    let depth = textureLoad(depths, pixel, 0).r;
    let chance = dither(center, 0.0);
    // Haze and tone mapping would take an attribute's colours away from the legend's.
    if shows_attribute && depth > 0.0 {
        return encode_srgb(lit(pixel, view.eye.xyz + ray * depth, direction, chance));
    }
    var light: vec3f;
    if depth > 0.0 {
        // The mean density of air that thins with height.
        let climb = ray.y * depth / AIR_HEIGHT;
        let lowest = max(view.eye.y + min(ray.y * depth, 0.0) - view.ground_low, 0.0) / AIR_HEIGHT;
        let density = exp(-lowest) * (1.0 - exp(-abs(climb) - 1e-3)) / (abs(climb) + 1e-3);
        let haze = 1.0 - exp(-density * depth * length(ray) / view.fog_distance * vec3f(0.8, 1.0, 1.35));
        light = mix(lit(pixel, view.eye.xyz + ray * depth, direction, chance), pixel_air.horizon * mix(vec3f(0.4, 0.5, 0.66), vec3f(1.0), haze.g), haze);
        let misted = pixel_air.shade * (1.0 - exp(-min(depth / view.tree_height, 6.0) / MIST_DISTANCE));
        light = mix(light, pixel_air.mist, misted);
    } else {
        light = pixel_air.sky;
    }
    return display(light * mix(1.0, SHADE_EXPOSURE, pixel_air.shade)) + (chance.x - 0.5) / 255.0;
}

@fragment
fn fragment(in: Screen) -> @location(0) vec4f {
    let direction = normalize(ray_through(in.clip.xy * f32(samples_per_side)));
    let toward_sun = 0.5 + 0.5 * dot(direction, view.sun);
    let mist = vec3f(0.05, 0.075, 0.07) * daylight() + vec3f(0.1, 0.11, 0.06) * sun_light() * toward_sun * toward_sun;
    let pixel_air = Air(sky(direction), air(vec3f(direction.x, 0.0, direction.z)), camera_shade(), mist);

    let first = vec2i(in.clip.xy) * samples_per_side;
    let count = samples_per_side * samples_per_side;
    var sum = vec3f(0.0);
    for (var index = 0; index < count; index++) {
        sum += sample_color(first + vec2i(index % samples_per_side, index / samples_per_side), pixel_air);
    }
    return vec4f(sum / f32(count), 1.0);
}
