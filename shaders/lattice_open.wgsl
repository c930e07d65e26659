// A lattice that never repeats. `Lattice` stands for `u32` here: its seed.

fn lattice_bits_nd(cell: Cell, lattice: Lattice) -> u32 {
    return cell_bits_nd(cell, lattice);
}
