// A lattice that repeats. `src/nodes/support/lattice/` works out its numbers.

// Cells that are whole periods apart hash alike. A period of 0 is none.
struct Lattice {
    seed: u32,
    // Two periods in the xy plane, in cells.
    periods: vec4f,
    // For each, the row that counts those periods in a cell's xy, and a lead that keeps the count off its steps.
    duals: vec4f,
    leads: vec2f,
    // The period along z.
    layers: f32,
}

fn repeating_lattice(seed: u32, periods: vec4f, duals: vec4f, leads: vec2f, layers: f32) -> Lattice {
    return Lattice(seed, periods, duals, leads, layers);
}

fn open_lattice(seed: u32) -> Lattice {
    return repeating_lattice(seed, vec4f(0.0), vec4f(0.0), vec2f(0.0), 0.0);
}

fn wrap_plane(cell: vec2i, lattice: Lattice) -> vec2i {
    let counts = vec2i(floor(lattice.duals.xz * f32(cell.x) + lattice.duals.yw * f32(cell.y) + lattice.leads));
    let periods = vec4i(lattice.periods);
    return cell - periods.xy * counts.x - periods.zw * counts.y;
}

fn wrap_depth(z: i32, lattice: Lattice) -> i32 {
    return z - i32(lattice.layers) * i32(floor((f32(z) + 0.5) / max(lattice.layers, 1.0)));
}

fn lattice_bits_1d(cell: i32, lattice: Lattice) -> u32 {
    return cell_bits_nd(wrap_plane(vec2i(cell, 0), lattice).x, lattice.seed);
}

fn lattice_plane_key(cell: vec2i, lattice: Lattice) -> u32 {
    return plane_key(wrap_plane(cell, lattice), lattice.seed);
}

fn lattice_layer_key_nd(cell: Cell, lattice: Lattice) -> u32 {
    var wrapped = cell;
    wrapped.z = wrap_depth(cell.z, lattice);
    return layer_key_nd(wrapped, lattice.seed);
}
