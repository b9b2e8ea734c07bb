// What becomes of a surface in each kind of pass. The renderer adds this to a level's shader.
#include "common.wgsl"

// Discards a sample that the surface does not cover, or that another level has during a dissolve.
fn keep(surface: Surface, pixel: vec2f) {
    if !surface.solid || !is_shown(draw.tree.fade, dither(pixel, draw.tree.random)) {
        discard;
    }
}

// What `lighting.wgsl` reads.
struct Stored {
    // The root of the albedo, which spends the bits where they show.
    @location(0) albedo_and_foliage: vec4f,
    @location(1) normal_and_sky: vec4f,
    @location(2) depth: f32,
}

fn store(surface: Surface, pixel: vec2f) -> Stored {
    keep(surface, pixel);
    let albedo = mix(surface.albedo, draw.marking.rgb, draw.marking.a);
    let depth = dot(surface.position - view.eye.xyz, view.forward);
    return Stored(vec4f(sqrt(albedo), surface.foliage), vec4f(0.5 + 0.5 * surface.normal, surface.sky), max(depth, 1e-6));
}

// The depth for a shadow map.
fn shadow(surface: Surface, pixel: vec2f) -> f32 {
    keep(surface, pixel);
    return saturate((view.to_clip * vec4f(surface.position, 1.0)).z);
}

// What `atlas.wgsl` reads. The clear colour is 0, so the smaller mip levels hold everything multiplied by alpha.
struct Baked {
    @location(0) albedo_and_alpha: vec4f,
    @location(1) normal_and_sky: vec4f,
    @location(2) depth_and_foliage: vec2f,
}

fn bake(surface: Surface, pixel: vec2f) -> Baked {
    keep(surface, pixel);
    let tree = draw.tree;
    let toward = normalize(view.eye.xyz / tree.radii.xyx);
    let depth = dot((surface.position - tree.center) / tree.radii.xyx, toward);
    return Baked(vec4f(surface.albedo, 1.0), vec4f(0.5 + 0.5 * surface.normal, surface.sky), vec2f(0.5 + 0.5 * depth, surface.foliage));
}

// Added up for every fragment, hidden or clear: red at 10, yellow at 50, and white beyond 200.
fn overdraw() -> vec4f {
    return vec4f(0.1, 0.03, 0.008, 1.0);
}
