// A leaf as a quad cut into a sprig of leaflets. The vertex is from -1 to 1 across and from 0 to 1 along.
#include "common.wgsl"

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    // In lengths of the leaf.
    @location(2) uv: vec2f,
    @location(3) color_and_light: vec4f,
    @location(4) @interpolate(flat) random: f32,
}

const HALF_WIDTH = 0.33;

@vertex
fn vertex(@location(0) corner: vec4f, leaf: Leaf) -> Fragment {
    let uv = corner.xy * vec2f(HALF_WIDTH, 1.0);
    let stalk = leaf.position_and_size.xyz;
    let random = fract(dot(leaf.rotation, vec4f(127.1, 311.7, 74.7, 269.5)));
    // Enlarged about its middle, so that the crown keeps its size.
    let local = vec3f((uv - vec2f(0.0, 0.5)) * tree.enlarge + vec2f(0.0, 0.5), 0.0);
    let position = stalk + rotate(leaf.rotation, local) * leaf.position_and_size.w;

    // Lit mostly as a piece of the crown's surface, which gives the crown its volume.
    let face = rotate(leaf.rotation, vec3f(0.0, 0.0, 1.0));
    let outward = normalize((position - tree.crown_center) / tree.crown_radii + vec3f(0.0, 0.45, 0.0));
    let normal = normalize(outward + 0.75 * face * sign(dot(face, outward)));
    let color = tree.leaf_color * tint(tree.random, tree.root) * mix(vec3f(0.75, 0.82, 0.9), vec3f(1.3, 1.15, 1.0), random);
    return Fragment(view.to_clip * vec4f(position, 1.0), position, normal, uv, vec4f(color, crown_light(position)), random);
}

// How far `point` is inside a leaflet that starts at the origin and points along `direction`.
fn leaflet(point: vec2f, direction: vec2f) -> f32 {
    let along = dot(point, direction) / 0.38;
    return 0.36 * along * (1.0 - along) * (1.15 - 0.3 * along) - abs(dot(point, vec2f(direction.y, -direction.x)));
}

fn surface(in: Fragment) -> Surface {
    let uv = vec2f(abs(in.uv.x), in.uv.y);
    let slant = vec2f(0.84, 0.5426);
    let pair = clamp(round((uv.y - uv.x * slant.y / slant.x - 0.1) / 0.24), 0.0, 2.0);
    let blade = max(leaflet(uv - vec2f(0.0, 0.1 + 0.24 * pair), slant), leaflet(uv - vec2f(0.0, 0.62), vec2f(0.0, 1.0)));
    let inside = max(blade, min(0.006 - uv.x, 0.7 - uv.y));
    // Past a few pixels the shape is lost, and only its share of the quad is left.
    let pixel = length(fwidth(in.uv));
    let alpha = mix(clamp(0.5 + 2.0 * inside / pixel, 0.0, 1.0), 0.55, smoothstep(0.2, 0.5, pixel));
    let light = in.color_and_light.a;
    return Surface(in.position, in.color_and_light.rgb, alpha, normalize(in.normal), light, light, 1.0, in.random);
}
