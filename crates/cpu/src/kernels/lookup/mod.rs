//! Three ways for a kernel to read a lattice point: hash it, take it from a table in registers, or from a table in memory.

pub mod hashed;
pub mod memory;
pub mod registers;
pub mod traits;
