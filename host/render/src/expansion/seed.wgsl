// The SDK's `Seed`, so that a tree gets the very branches that an `Assembler` gives it.
// WGSL has no integer of 64 bits, so a seed is two words, the low one first.

// The high word of a product.
fn multiply_high(a: u32, b: u32) -> u32 {
    let a_halves = vec2u(a & 0xffffu, a >> 16u);
    let b_halves = vec2u(b & 0xffffu, b >> 16u);
    let lower = a_halves.y * b_halves.x + ((a_halves.x * b_halves.x) >> 16u);
    let upper = a_halves.x * b_halves.y + (lower & 0xffffu);
    return a_halves.y * b_halves.y + (lower >> 16u) + (upper >> 16u);
}

fn multiply_64(a: vec2u, b: vec2u) -> vec2u {
    return vec2u(a.x * b.x, multiply_high(a.x, b.x) + a.x * b.y + a.y * b.x);
}

fn add_64(a: vec2u, b: vec2u) -> vec2u {
    let low = a.x + b.x;
    let carry = u32(low < a.x);
    return vec2u(low, a.y + b.y + carry);
}

// `z ^ (z >> bits)`, for 1 to 31 bits.
fn xor_shift_64(z: vec2u, bits: u32) -> vec2u {
    return z ^ vec2u((z.x >> bits) | (z.y << (32u - bits)), z.y >> bits);
}

// `Seed::child`.
fn child_seed(seed: vec2u, salt: u32) -> vec2u {
    var z = add_64(seed, multiply_64(vec2u(salt + 1u, 0u), vec2u(0x7f4a7c15u, 0x9e3779b9u)));
    z = multiply_64(xor_shift_64(z, 30u), vec2u(0x1ce4e5b9u, 0xbf58476du));
    z = multiply_64(xor_shift_64(z, 27u), vec2u(0x133111ebu, 0x94d049bbu));
    return xor_shift_64(z, 31u);
}

// `Seed::below`.
fn seed_below(seed: vec2u, count: u32) -> u32 {
    return multiply_high(seed.y, count);
}
