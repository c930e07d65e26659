//! Background work, which runs on workers so that it does not block the UI: diagnostics, ranges, rasters, thumbnails
//! and auto-fit.

pub mod analysis;
pub mod debounce;
pub mod fitting;
pub mod ranges;
pub mod rasters;
pub mod thumbnails;
