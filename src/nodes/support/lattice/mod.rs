//! Placing a lattice of cells in space, and adjusting it so that it tiles.

pub mod placement;
pub mod whole_cells;
