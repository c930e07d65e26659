// Random points in cells, and the walk over the cells around one.

// Two numbers in 0..1, of 16 bits each.
fn unit_pair(bits: u32) -> vec2f {
    return (vec2f(vec2i(vec2u(bits >> 16u, bits & 0xffffu))) + 0.5) * (1.0 / 65536.0);
}

fn unit_point_1d(bits: u32) -> f32 {
    return unit_pair(bits).x;
}

fn unit_point_2d(bits: u32) -> vec2f {
    return unit_pair(bits);
}

fn unit_point_3d(bits: u32) -> vec3f {
    return vec3f(unit_pair(bits), unit_pair(more_bits(bits)).x);
}

fn unit_point_4d(bits: u32) -> vec4f {
    return vec4f(unit_pair(bits), unit_pair(more_bits(bits)));
}

// How many cells lie within `ring` cells of one.
fn cube_size_nd(ring: i32) -> i32 {
    let side = 2 * ring + 1;
    return side * select(1, side, DIMS > 1) * select(1, side, DIMS > 2) * select(1, side, DIMS > 3);
}

fn next_offset_1d(offset: i32, ring: i32) -> i32 {
    return offset + 1;
}

// Counts through a cube like an odometer, x first.
fn next_offset_2d(offset: vec2i, ring: i32) -> vec2i {
    return select(offset + vec2i(1, 0), vec2i(-ring, offset.y + 1), offset.x == ring);
}

// Counts through a cube like an odometer, x first.
fn next_offset_3d(offset: vec3i, ring: i32) -> vec3i {
    let carry = select(offset.yz + vec2i(1, 0), vec2i(-ring, offset.z + 1), offset.y == ring);
    return select(offset + vec3i(1, 0, 0), vec3i(-ring, carry), offset.x == ring);
}

// Counts through a cube like an odometer, x first.
fn next_offset_4d(offset: vec4i, ring: i32) -> vec4i {
    let far_carry = select(offset.zw + vec2i(1, 0), vec2i(-ring, offset.w + 1), offset.z == ring);
    let carry = select(offset.yzw + vec3i(1, 0, 0), vec3i(-ring, far_carry), offset.y == ring);
    return select(offset + vec4i(1, 0, 0, 0), vec4i(-ring, carry), offset.x == ring);
}

// Where the point of q's cell lies within it, at full jitter.
fn cell_point_nd(q: Point, lattice: Lattice) -> Point {
    return unit_point_nd(lattice_bits_nd(Cell(floor(confine_nd(q))), lattice));
}
