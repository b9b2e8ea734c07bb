// The instanced interface, in which one draw has the segments or leaves of many trees. docs/shaders.md describes it.
// `common.wgsl` includes this file. The renderer's `expand_parts.wgsl` packs what is unpacked here.
#if instanced

// What is the same for the whole level. Only its `marking` is set.
@group(1) @binding(0) var<uniform> level_draw: Draw;

// The draw of the one element in hand. It is valid after `unpack_draw`.
var<private> draw: Draw;

// Fills `draw` from an element's `packed_draw`. A level's `vertex` calls it first, and the renderer calls it before
// `surface`.
fn unpack_draw(packed: vec4u) {
    let color_layer = packed.y & 0xffu;
    let normal_layer = (packed.y >> 8u) & 0xffu;
    let has_leaf_normals = (packed.y >> 16u) & 1u;
    let random = packed.y >> 20u;
    let red_and_green = unpack2x16float(packed.z);
    let blue_and_leaf_width = unpack2x16float(packed.w);

    // The element is in the world already, so its tree neither moves nor turns it.
    draw.tree.scale = 1.0;
    draw.tree.turn = vec2f(1.0, 0.0);
    draw.tree.radii = vec2f(1.0);
    draw.tree.fade = unpack2x16unorm(packed.x);
    draw.tree.tint = vec3f(red_and_green, blue_and_leaf_width.x);
    draw.tree.random = f32(random) / 4096.0;

    // Of its species' textures, it has brought the ones that it shows. A facet's tint includes the colour of the leaves.
    draw.layers = vec4f(f32(color_layer));
    draw.bark_normals = f32(normal_layer) + 0.25 * f32(has_leaf_normals);
    draw.leaf_width = blue_and_leaf_width.y;
    draw.leaf_color = vec3f(1.0);

    // It has been chosen, and enlarged if it stands for others.
    draw.kept = 1.0;
    draw.thickest = 1e30;
    draw.marking = level_draw.marking;
}

#endif
