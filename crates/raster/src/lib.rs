//! The operations of Noiseloom that need a whole grid: distance, regions, blur and the like. They know nothing of graphs.
//!
//! This crate is a part of `noiseloom`, and its interface may change in any release.
//!
//! Every operation takes time in proportion to the number of texels, and wraps around if its [`Domain`] does. It cuts
//! its grid into parts of a fixed size, so its result has the same bits on any number of threads. It is `async` only so
//! that it can be paused between those parts; see [`Job`].
//!
//! Vector code follows the rules in `noiseloom-cpu`: it is compiled for the processor's instruction set only where it is
//! inlined into `dispatch!`.
#![forbid(unsafe_code)]
#![allow(clippy::needless_range_loop)]

mod bits;
mod blur;
mod distance;
mod extremes;
mod gaussian;
mod grid;
mod make_tile;
mod occlusion;
mod quantiles;
mod regions;
mod resample;
mod slope_blur;
mod talus;
pub mod water;
mod work;

pub use crate::blur::{Spread, blur, laplacian};
pub use crate::distance::{MaskProbe, nearest_edge, signed_distance};
pub use crate::extremes::clamp_and_measure;
pub use crate::grid::{Domain, Raster};
pub use crate::make_tile::make_tile;
pub use crate::occlusion::{ROUNDING_ON_A_PLANE, TURNS_PER_PAIR, occlusion};
pub use crate::quantiles::quantiles;
pub use crate::regions::{MOST_REGIONS, REGIONS_PER_ROW, Regions, regions};
pub use crate::slope_blur::{Combine, slope_blur};
pub use crate::talus::settle;
pub use crate::work::{Job, Work};
