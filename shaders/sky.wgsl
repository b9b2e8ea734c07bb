// The sky, as one triangle behind everything.
#include "light.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) direction: vec3f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Fragment {
    let corner = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return Fragment(vec4f(corner, 0.0, 1.0), view.forward + corner.x * view.right + corner.y * view.up);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let direction = normalize(in.direction);
    let disc = smoothstep(0.9998, 0.99992, dot(direction, view.sun));

    let overhead = direction.xz / (max(direction.y, 0.0) + 0.12) * vec2f(0.9, 1.6);
    let billow = 0.55 * noise(overhead) + 0.27 * noise(overhead * 2.3) + 0.12 * noise(overhead * 5.1) + 0.06 * noise(overhead * 11.0);
    let cloud = smoothstep(0.5, 0.8, billow) * smoothstep(0.0, 0.15, direction.y);
    let light = mix(air(direction), 0.3 * sun_light() + vec3f(0.4, 0.45, 0.6), 0.7 * cloud) + 6.0 * disc * sun_light();
    return vec4f(display(light) + (dither(in.clip.xy) - 0.5) / 255.0, 1.0);
}
