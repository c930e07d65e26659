//! Work that runs off the window's thread: diagnostics, ranges, thumbnails and fitting.

pub mod analysis;
pub mod debounce;
pub mod fitting;
pub mod ranges;
pub mod thumbnails;
