//! The ways for a kernel to read a lattice point: hash it on the spot, or take it from a lookup table in SIMD registers
//! or in memory. [`traits`] has the interface that they share.

pub mod by_cell;
pub mod by_layer;
pub mod hashed;
pub mod memory;
pub mod registers;
pub mod traits;
