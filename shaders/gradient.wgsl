// Random directions of one length, spread evenly.

// The top bits pick an angle in half a circle, and the lowest bit picks the half. The polynomials are
// minimax fits to a quarter wave, scaled so that the length stays within 0.9998..1.
fn circle(bits: u32) -> vec2f {
    let t = f32(i32(bits)) * (1.0 / 2147483648.0);
    let s = t * t;
    let x = 0.9998933 + s * (-1.2333612 + s * (0.2525556 - s * 0.0190944));
    let y = t * (1.570163 + s * (-0.642049 + s * 0.0718537));
    return vec2f(bitcast<f32>(bitcast<u32>(x) ^ (bits << 31u)), y);
}

// Bits 1 to 16, which barely move the angle of `circle`, as -1..1.
fn middle_bits(bits: u32) -> f32 {
    return f32(i32(bits << 15u)) * (1.0 / 2147483648.0);
}

// On a line, one length would leave two slopes, so these are uniform in -1..1.
fn gradient_1d(bits: u32) -> f32 {
    return f32(i32(bits)) * (1.0 / 2147483648.0);
}

fn gradient_2d(bits: u32) -> vec2f {
    return circle(bits);
}

// A sphere's height is uniform.
fn gradient_3d(bits: u32) -> vec3f {
    let z = middle_bits(bits);
    return vec3f(circle(bits) * sqrt(max(1.0 - z * z, 0.0)), z);
}

// Two circles, with the square of the length split uniformly between them.
fn gradient_4d(bits: u32) -> vec4f {
    let split = 0.5 * middle_bits(bits);
    return vec4f(circle(bits) * sqrt(0.5 + split), circle(more_bits(bits)) * sqrt(0.5 - split));
}
