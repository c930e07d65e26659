//! Gives each region a random number that nearly always stays the same at another resolution.
//!
//! A region's index would not do, because one more speck renumbers all that follow. So a region is known by the cell
//! that its centroid lies in, on a lattice whose cells are about half as large as the region. Regions that share a
//! cell, as nested rings do, are told apart by their order of size.

use super::shapes::Shape;

/// Shifts the lattices, so that the regions of a regular pattern do not all lie on the borders of cells.
const OFFSET: f64 = 0.381_966;
/// Likewise keeps regions whose side is a power of two away from the step between two sizes of cell.
const CELL_PER_SIDE: f64 = 0.587;

/// The finalizer of SplitMix64.
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// Returns a number in 0..1 for each shape.
pub fn numbers(shapes: &[Shape], seed: u64) -> Vec<f64> {
    let identify = |(index, shape): (usize, &Shape)| {
        // Clearing the mantissa rounds down to a power of two.
        let side = (shape.area.sqrt() * CELL_PER_SIDE).to_bits() >> 52 << 52;
        let [x, y] = shape.centroid.map(|at| (at / f64::from_bits(side) + OFFSET) as u64);
        let order = shape.size[0] + shape.size[1] + 0.61 * shape.centroid[0] + 0.37 * shape.centroid[1];
        (mix(mix(mix(side) ^ x) ^ y), order.to_bits(), index)
    };
    let mut identities: Vec<(u64, u64, usize)> = shapes.iter().enumerate().map(identify).collect();
    identities.sort_unstable();
    let (mut numbers, salt) = (vec![0.0; shapes.len()], mix(!seed));
    for sharing in identities.chunk_by(|a, b| a.0 == b.0) {
        for (rank, (cell, _, index)) in (0..).zip(sharing) {
            numbers[*index] = (mix(mix(cell.wrapping_add(rank)) ^ salt) >> 40) as f64 / f64::from(1 << 24);
        }
    }
    numbers
}
