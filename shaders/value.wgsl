// Value noise: the hashes of a cell's corners, blended. q is in cells.

fn value_corner_nd(cell: Cell, corner: Cell, lattice: Lattice) -> f32 {
    return unit_value(lattice_bits_nd(cell + corner, lattice));
}

// Value noise in 0..1, from 2 hashes.
fn value_1d(q: f32, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let cell = i32(home);
    let local = confine_nd(q) - home;
    let blend = fade_nd(local);
    return mix(value_corner_nd(cell, 0, lattice), value_corner_nd(cell, 1, lattice), blend);
}

// Value noise in 0..1, from 4 hashes.
fn value_2d(q: vec2f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let cell = vec2i(home);
    let local = confine_nd(q) - home;
    let blend = fade_nd(local);
    let face = vec4f(
        value_corner_nd(cell, vec2i(0, 0), lattice),
        value_corner_nd(cell, vec2i(1, 0), lattice),
        value_corner_nd(cell, vec2i(0, 1), lattice),
        value_corner_nd(cell, vec2i(1, 1), lattice),
    );
    let edge = mix(face.xy, face.zw, blend.y);
    return mix(edge.x, edge.y, blend.x);
}

// Value noise in 0..1, from 8 hashes.
fn value_3d(q: vec3f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let cell = vec3i(home);
    let local = confine_nd(q) - home;
    let blend = fade_nd(local);
    let front = vec4f(
        value_corner_nd(cell, vec3i(0, 0, 0), lattice),
        value_corner_nd(cell, vec3i(1, 0, 0), lattice),
        value_corner_nd(cell, vec3i(0, 1, 0), lattice),
        value_corner_nd(cell, vec3i(1, 1, 0), lattice),
    );
    let back = vec4f(
        value_corner_nd(cell, vec3i(0, 0, 1), lattice),
        value_corner_nd(cell, vec3i(1, 0, 1), lattice),
        value_corner_nd(cell, vec3i(0, 1, 1), lattice),
        value_corner_nd(cell, vec3i(1, 1, 1), lattice),
    );
    let face = mix(front, back, blend.z);
    let edge = mix(face.xy, face.zw, blend.y);
    return mix(edge.x, edge.y, blend.x);
}

// Value noise in 0..1, from 16 hashes.
fn value_4d(q: vec4f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let cell = vec4i(home);
    let local = confine_nd(q) - home;
    let blend = fade_nd(local);
    let front = vec4f(
        value_corner_nd(cell, vec4i(0, 0, 0, 0), lattice),
        value_corner_nd(cell, vec4i(1, 0, 0, 0), lattice),
        value_corner_nd(cell, vec4i(0, 1, 0, 0), lattice),
        value_corner_nd(cell, vec4i(1, 1, 0, 0), lattice),
    );
    let back = vec4f(
        value_corner_nd(cell, vec4i(0, 0, 1, 0), lattice),
        value_corner_nd(cell, vec4i(1, 0, 1, 0), lattice),
        value_corner_nd(cell, vec4i(0, 1, 1, 0), lattice),
        value_corner_nd(cell, vec4i(1, 1, 1, 0), lattice),
    );
    let next_front = vec4f(
        value_corner_nd(cell, vec4i(0, 0, 0, 1), lattice),
        value_corner_nd(cell, vec4i(1, 0, 0, 1), lattice),
        value_corner_nd(cell, vec4i(0, 1, 0, 1), lattice),
        value_corner_nd(cell, vec4i(1, 1, 0, 1), lattice),
    );
    let next_back = vec4f(
        value_corner_nd(cell, vec4i(0, 0, 1, 1), lattice),
        value_corner_nd(cell, vec4i(1, 0, 1, 1), lattice),
        value_corner_nd(cell, vec4i(0, 1, 1, 1), lattice),
        value_corner_nd(cell, vec4i(1, 1, 1, 1), lattice),
    );
    let face = mix(mix(front, back, blend.z), mix(next_front, next_back, blend.z), blend.w);
    let edge = mix(face.xy, face.zw, blend.y);
    return mix(edge.x, edge.y, blend.x);
}
