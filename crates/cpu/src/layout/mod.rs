//! How samples lie in memory. A grid is cut into subgrids for the threads, and those into bricks, each of which fills a block.

pub mod block;
pub mod brick;
pub mod subgrid;
