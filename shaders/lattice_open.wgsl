// A lattice that never repeats.

// Its seed.
alias Lattice = u32;

fn lattice_bits_nd(cell: Cell, lattice: Lattice) -> u32 {
    return cell_bits_nd(cell, lattice);
}
