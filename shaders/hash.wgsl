// Integer hashes. They give the same bits on every device.

// A two-round mixer, with constants from the Hash Prospector's search.
fn mix_bits(bits: u32) -> u32 {
    let once = (bits ^ (bits >> 16u)) * 0x21f0aaadu;
    let twice = (once ^ (once >> 15u)) * 0x735a2d97u;
    return twice ^ (twice >> 15u);
}

// Fresh bits from used ones. The step keeps 0 from giving 0.
fn more_bits(bits: u32) -> u32 {
    return mix_bits(bits + 0x9e3779b9u);
}

fn mix_seeds(first: u32, second: u32) -> u32 {
    return mix_bits(more_bits(first) ^ second);
}

fn octave_seed(seed: u32, octave: f32) -> u32 {
    return select(mix_seeds(seed, ~u32(i32(octave))), seed, octave == 0.0);
}

fn cell_bits_1d(cell: i32, seed: u32) -> u32 {
    return mix_bits(u32(cell) * 0x8da6b343u + seed);
}

// What x and y give to a cell's hash.
fn plane_key(cell: vec2i, seed: u32) -> u32 {
    let axes = vec2u(cell) * vec2u(0x8da6b343u, 0xd8163841u) + seed;
    return axes.x ^ axes.y;
}

// What z gives to a cell's hash.
fn layer_key_3d(cell: vec3i, seed: u32) -> u32 {
    return u32(cell.z) * 0xcb1ab31fu + seed;
}

// What z and w give to a cell's hash.
fn layer_key_4d(cell: vec4i, seed: u32) -> u32 {
    let axes = vec2u(cell.zw) * vec2u(0xcb1ab31fu, 0x6c8e9cf5u) + seed;
    return axes.x ^ axes.y;
}

fn lattice_bits_2d(cell: vec2i, lattice: Lattice) -> u32 {
    return mix_bits(lattice_plane_key(cell, lattice));
}

fn lattice_bits_nd(cell: Cell, lattice: Lattice) -> u32 {
    return mix_bits(lattice_plane_key(cell.xy, lattice) ^ lattice_layer_key_nd(cell, lattice));
}

// The top 24 bits, which a float holds exactly, as 0..1.
fn unit_value(bits: u32) -> f32 {
    return f32(i32(bits >> 8u)) * (1.0 / 16777216.0);
}

// Keeps cells within the range of an i32.
fn confine_nd(q: Point) -> Point {
    return clamp(q, Point(-536870912.0), Point(536870912.0));
}

// White noise in 0..1, one value per cell.
fn hash_nd(q: Point, lattice: Lattice) -> f32 {
    return unit_value(lattice_bits_nd(Cell(floor(confine_nd(q))), lattice));
}

// White noise in 0..1, one value per exact position. The shift brings a float's high bits down.
fn exact_hash_nd(q: Point, lattice: Lattice) -> f32 {
    let signed = bitcast<Cell>(q);
    // Clears the sign of a zero. HLSL 2021 would refuse a `select` by a vector.
    let bits = signed * min(signed & Cell(0x7fffffff), Cell(1));
    return unit_value(lattice_bits_nd(bits ^ (bits >> Bits(15u)), lattice));
}
