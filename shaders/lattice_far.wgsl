// A lattice whose cells are counted from a far one. These items replace their namesakes in `lattice_wrapped.wgsl`.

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
    // The cell that the others are counted from.
    origin: vec4i,
}

fn repeating_lattice(seed: u32, periods: vec4f, duals: vec4f, leads: vec2f, layers: f32) -> Lattice {
    return Lattice(seed, periods, duals, leads, layers, vec4i(0));
}

// Takes whole periods out of the origin, and adds the fraction of a period that is left to the leads.
fn counted_from(lattice: Lattice, origin: vec4i) -> Lattice {
    let periods = vec4i(lattice.periods);
    let counts = vec2i(round(lattice.duals.xz * f32(origin.x) + lattice.duals.yw * f32(origin.y)));
    let rest = origin.xy - periods.xy * counts.x - periods.zw * counts.y;
    // With only one period, the origin stays far from its line, and only integers measure along that line exactly.
    let squares = lattice.periods.xz * lattice.periods.xz + lattice.periods.yw * lattice.periods.yw;
    let along_line = vec2f(periods.xz * rest.x + periods.yw * rest.y) / max(squares, vec2f(1.0));
    let in_plane = lattice.duals.xz * f32(rest.x) + lattice.duals.yw * f32(rest.y);
    let leads = lattice.leads + select(in_plane, along_line, min(squares.x, squares.y) == 0.0);
    let cell = vec4i(rest, wrap_depth(origin.z, lattice), origin.w);
    return Lattice(lattice.seed, lattice.periods, lattice.duals, leads, lattice.layers, cell);
}

fn lattice_bits_1d(cell: i32, lattice: Lattice) -> u32 {
    return cell_bits_nd(wrap_plane(vec2i(cell, 0), lattice).x + lattice.origin.x, lattice.seed);
}

fn lattice_plane_key(cell: vec2i, lattice: Lattice) -> u32 {
    return plane_key(wrap_plane(cell, lattice) + lattice.origin.xy, lattice.seed);
}

fn lattice_layer_key_3d(cell: vec3i, lattice: Lattice) -> u32 {
    return layer_key_nd(vec3i(cell.xy, wrap_depth(cell.z + lattice.origin.z, lattice)), lattice.seed);
}

fn lattice_layer_key_4d(cell: vec4i, lattice: Lattice) -> u32 {
    let moved = cell + lattice.origin;
    return layer_key_nd(vec4i(cell.xy, wrap_depth(moved.z, lattice), moved.w), lattice.seed);
}
