//! How samples are laid out in memory.
//!
//! A grid is cut into subgrids for the threads, and each subgrid into bricks. A block holds one value for each sample
//! of a brick.

pub mod arrangement;
pub mod block;
pub mod brick;
pub mod subgrid;
