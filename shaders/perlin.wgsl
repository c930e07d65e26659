// Gradient noise. q is in cells. With unit gradients the blend peaks at √dims / 2, in the middle of a cell.

fn perlin_corner_nd(cell: Cell, corner: Cell, local: Point, lattice: Lattice) -> f32 {
    return dot(gradient_nd(lattice_bits_nd(cell + corner, lattice)), local - Point(corner));
}

// Perlin noise in 0..1, 0.5 on lattice points, from 2 hashes.
fn perlin_1d(q: f32, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let cell = i32(home);
    let local = confine_nd(q) - home;
    let blend = fade_nd(local);
    return 0.5 + mix(perlin_corner_nd(cell, 0, local, lattice), perlin_corner_nd(cell, 1, local, lattice), blend);
}

// Perlin noise in 0..1, 0.5 on lattice points, from 4 hashes.
fn perlin_2d(q: vec2f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let cell = vec2i(home);
    let local = confine_nd(q) - home;
    let blend = fade_nd(local);
    let face = vec4f(
        perlin_corner_nd(cell, vec2i(0, 0), local, lattice),
        perlin_corner_nd(cell, vec2i(1, 0), local, lattice),
        perlin_corner_nd(cell, vec2i(0, 1), local, lattice),
        perlin_corner_nd(cell, vec2i(1, 1), local, lattice),
    );
    let edge = mix(face.xy, face.zw, blend.y);
    return 0.5 + 0.70710677 * mix(edge.x, edge.y, blend.x);
}

// Perlin noise in 0..1, 0.5 on lattice points, from 8 hashes.
fn perlin_3d(q: vec3f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let cell = vec3i(home);
    let local = confine_nd(q) - home;
    let blend = fade_nd(local);
    let front = vec4f(
        perlin_corner_nd(cell, vec3i(0, 0, 0), local, lattice),
        perlin_corner_nd(cell, vec3i(1, 0, 0), local, lattice),
        perlin_corner_nd(cell, vec3i(0, 1, 0), local, lattice),
        perlin_corner_nd(cell, vec3i(1, 1, 0), local, lattice),
    );
    let back = vec4f(
        perlin_corner_nd(cell, vec3i(0, 0, 1), local, lattice),
        perlin_corner_nd(cell, vec3i(1, 0, 1), local, lattice),
        perlin_corner_nd(cell, vec3i(0, 1, 1), local, lattice),
        perlin_corner_nd(cell, vec3i(1, 1, 1), local, lattice),
    );
    let face = mix(front, back, blend.z);
    let edge = mix(face.xy, face.zw, blend.y);
    return 0.5 + 0.57735026 * mix(edge.x, edge.y, blend.x);
}

// Perlin noise in 0..1, 0.5 on lattice points, from 16 hashes.
fn perlin_4d(q: vec4f, lattice: Lattice) -> f32 {
    let home = floor(confine_nd(q));
    let cell = vec4i(home);
    let local = confine_nd(q) - home;
    let blend = fade_nd(local);
    let front = vec4f(
        perlin_corner_nd(cell, vec4i(0, 0, 0, 0), local, lattice),
        perlin_corner_nd(cell, vec4i(1, 0, 0, 0), local, lattice),
        perlin_corner_nd(cell, vec4i(0, 1, 0, 0), local, lattice),
        perlin_corner_nd(cell, vec4i(1, 1, 0, 0), local, lattice),
    );
    let back = vec4f(
        perlin_corner_nd(cell, vec4i(0, 0, 1, 0), local, lattice),
        perlin_corner_nd(cell, vec4i(1, 0, 1, 0), local, lattice),
        perlin_corner_nd(cell, vec4i(0, 1, 1, 0), local, lattice),
        perlin_corner_nd(cell, vec4i(1, 1, 1, 0), local, lattice),
    );
    let next_front = vec4f(
        perlin_corner_nd(cell, vec4i(0, 0, 0, 1), local, lattice),
        perlin_corner_nd(cell, vec4i(1, 0, 0, 1), local, lattice),
        perlin_corner_nd(cell, vec4i(0, 1, 0, 1), local, lattice),
        perlin_corner_nd(cell, vec4i(1, 1, 0, 1), local, lattice),
    );
    let next_back = vec4f(
        perlin_corner_nd(cell, vec4i(0, 0, 1, 1), local, lattice),
        perlin_corner_nd(cell, vec4i(1, 0, 1, 1), local, lattice),
        perlin_corner_nd(cell, vec4i(0, 1, 1, 1), local, lattice),
        perlin_corner_nd(cell, vec4i(1, 1, 1, 1), local, lattice),
    );
    let face = mix(mix(front, back, blend.z), mix(next_front, next_back, blend.z), blend.w);
    let edge = mix(face.xy, face.zw, blend.y);
    return 0.5 + 0.5 * mix(edge.x, edge.y, blend.x);
}
