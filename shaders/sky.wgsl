// The sun and the sky.
#include "common.wgsl"

// The sun's colour, which reddens toward the horizon.
fn sun_light() -> vec3f {
    return mix(vec3f(3.0, 1.3, 0.45), vec3f(3.2, 2.85, 2.3), smoothstep(0.0, 0.55, view.sun.y));
}

// The brightness of the sky, relative to noon.
fn daylight() -> f32 {
    return mix(0.55, 1.0, smoothstep(0.0, 0.4, view.sun.y));
}

// The colour of the air, looking along `direction`.
fn air(direction: vec3f) -> vec3f {
    let horizon = mix(vec3f(0.9, 0.72, 0.62), vec3f(0.6, 0.73, 0.9), smoothstep(0.0, 0.35, view.sun.y));
    let zenith = vec3f(0.09, 0.23, 0.58);
    let glow = pow(0.5 + 0.5 * dot(direction, view.sun), 10.0);
    return mix(zenith, horizon, exp(-5.5 * max(direction.y, 0.0))) * daylight() + 0.14 * glow * sun_light();
}

// The clouds are the noise in the alpha of the ground's detail texture.
fn cloudiness(place: vec2f) -> f32 {
    return textureSampleLevel(normals, repeating, place, 0, 0.0).a;
}

// The air with the sun's disc and a layer of clouds.
fn sky(direction: vec3f) -> vec3f {
    let place = direction.xz / (max(direction.y, 0.0) + 0.12) * 0.075 + vec2f(0.31, 0.17) - view.wind * view.time * 2e-4;
    let density = 0.78 * cloudiness(place) + 0.22 * cloudiness(place.yx * 4.3);
    let cover = smoothstep(0.49, 0.64, density) * smoothstep(0.0, 0.12, direction.y);
    let cloud = (sun_light() * 0.3 + 0.45 * daylight()) * mix(1.0, 0.62, smoothstep(0.6, 0.78, density));
    let disc = smoothstep(0.9997, 0.9999, dot(direction, view.sun)) * sun_light() * 4.0;
    return mix(air(direction) + disc, cloud, 0.85 * cover);
}
