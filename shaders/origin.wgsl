// Far positions, in fixed point. A vec2u holds 32 bits of fraction in x, and the signed whole part in y.
// Unlike a pair of floats, it is safe from a driver that reorders arithmetic.

fn far_negated(a: vec2u) -> vec2u {
    return vec2u(0u - a.x, ~a.y + u32(a.x == 0u));
}

fn far_sum(a: vec2u, b: vec2u) -> vec2u {
    let fraction = a.x + b.x;
    return vec2u(fraction, a.y + b.y + u32(fraction < a.x));
}

fn far_if_negative(test: vec2u, then: vec2u, otherwise: vec2u) -> vec2u {
    return select(otherwise, then, i32(test.y) < 0);
}

fn far_size(a: vec2u) -> vec2u {
    return far_if_negative(a, far_negated(a), a);
}

fn far_from(number: f32) -> vec2u {
    let size = min(abs(number), 2147483520.0);
    let far = vec2u(u32(fract(size) * 4294967296.0), u32(size));
    return select(far, far_negated(far), number < 0.0);
}

// Keep the branch. Without it, Mesa traces every path from an anchor back to the uniforms, which can take hours.
fn far_from_pair(high: f32, low: f32) -> vec2u {
    var far = far_from(high);
    if low != 0.0 {
        far = far_sum(far, far_from(low));
    }
    return far;
}

// The nearest float.
fn far_rounded(a: vec2u) -> f32 {
    let size = far_size(a);
    let number = f32(size.y) + f32(size.x) * (1.0 / 4294967296.0);
    return select(number, -number, i32(a.y) < 0);
}

fn far_fraction(a: vec2u) -> f32 {
    return f32(a.x) * (1.0 / 4294967296.0);
}

// The low and the high word of a product. b must be below 2²⁴.
fn wide_product(a: u32, b: u32) -> vec2u {
    let middle = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
    let other = (a & 0xffffu) * (b >> 16u) + (middle & 0xffffu);
    return vec2u(a * b, (a >> 16u) * (b >> 16u) + (middle >> 16u) + (other >> 16u));
}

// Multiplies by the factor's 24 bits into three words, and shifts those by its exponent.
fn far_times(a: vec2u, factor: f32) -> vec2u {
    let bits = bitcast<u32>(factor);
    let digits = (bits & 0x7fffffu) | 0x800000u;
    let turned = select(a, far_negated(a), factor < 0.0);
    // Read without its sign, a negative number is too large by 2⁶⁴. Taking that out leaves the sign of the product on top.
    let minus = 0u - (turned.y >> 31u);
    let low = wide_product(turned.x, digits);
    let high = far_sum(wide_product(turned.y, digits), vec2u(low.y, (0u - digits) & minus));
    let shift = u32(clamp(150 - i32((bits >> 23u) & 0xffu), 0, 95));
    let words = select(select(vec3u(high.y, minus, minus), vec3u(high, minus), shift < 64u), vec3u(low.x, high), shift < 32u);
    return (words.xy >> vec2u(shift & 31u)) | ((words.yz << vec2u(1u)) << vec2u(31u - (shift & 31u)));
}

// A second step makes up for the rounding of the reciprocal.
fn far_over(a: vec2u, divisor: f32) -> vec2u {
    let reciprocal = divide(1.0, divisor);
    let first = far_times(a, reciprocal);
    return far_sum(first, far_times(far_sum(a, far_times(first, -divisor)), reciprocal));
}

fn far_mix(a: vec2u, b: vec2u, amount: f32) -> vec2u {
    return far_sum(a, far_times(far_sum(b, far_negated(a)), amount));
}

// Rounds down to a multiple of 1, 2 or 3. The added multiple of 6 makes the whole part positive.
fn far_whole(a: vec2u, multiple: u32) -> vec2u {
    return vec2u(0u, a.y - (a.y + 2147483646u) % multiple);
}

// Projects a vector on its own direction, and corrects for that direction's length not being exactly 1.
fn far_hypot(a: vec2u, b: vec2u) -> vec2u {
    let rough = vec2f(far_rounded(a), far_rounded(b));
    let way = rough / max(length(rough), 1e-18);
    let along = far_sum(far_times(a, way.x), far_times(b, way.y));
    let squared = far_sum(far_times(far_from(way.x * 1048576.0), way.x), far_times(far_from(way.y * 1048576.0), way.y));
    let excess = far_rounded(far_sum(squared, far_from(-1048576.0))) / 1048576.0;
    return far_sum(along, far_times(along, -0.5 * excess));
}

// The magnitude, or 0 where a float holds that as precisely as it holds the positions near an origin.
fn far_distance(a: vec2u) -> vec2u {
    return select(far_size(a), vec2u(0u), abs(far_rounded(a)) <= 2.0);
}

fn far_squarable(a: vec2u) -> vec2u {
    return select(a, vec2u(0u), abs(far_rounded(a)) >= 1e9);
}

// Names a cell as 3D simplex noise does. Each of its coordinates must be a multiple of 3.
fn far_simplex_cell(cell: vec4i) -> vec4i {
    let stack = cell.x / 3 + cell.y / 3 + cell.z / 3;
    return vec4i(cell.x - stack, stack - cell.z, 3 * stack, 0);
}

// How far into a tile of this side the origin lies.
fn origin_in_tile(high: f32, low: f32, side: f32) -> f32 {
    let origin = far_from_pair(high, low);
    return far_rounded(far_sum(origin, far_times(far_whole(far_over(origin, side), 1u), -side)));
}
