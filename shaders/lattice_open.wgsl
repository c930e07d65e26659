// A lattice that never repeats. `Lattice` stands for `u32` here: its seed.

fn lattice_bits_1d(cell: i32, lattice: Lattice) -> u32 {
    return cell_bits_nd(cell, lattice);
}

fn lattice_plane_key(cell: vec2i, lattice: Lattice) -> u32 {
    return plane_key(cell, lattice);
}

fn lattice_layer_key_nd(cell: Cell, lattice: Lattice) -> u32 {
    return layer_key_nd(cell, lattice);
}
