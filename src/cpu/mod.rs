//! The CPU engine. It runs the IR over [bricks](brick) of 1,024 samples, which stay in the first-level cache.
//!
//! Each step of a [`tape`] covers a whole block, so interpreting costs little. Nearby samples share lattice
//! points, so [`blend`] and [`cells`] hash those once per block. Whether they can has no effect on a result.
//!
//! Vector code gets its instruction set by being inlined into `Simd::vectorize`. Hence `#[inline(always)]`
//! throughout, and index loops where an iterator's closure would not be inlined. Each kernel is itself
//! `#[inline(never)]`, or the baseline's would be optimised again in every caller.
#![allow(clippy::needless_range_loop)]

mod arithmetic;
mod blend;
mod block;
mod brick;
mod cells;
mod coarse;
mod compiled;
mod corners;
mod fade;
mod feed;
mod fill;
mod fuse;
mod gabor;
mod grid;
mod hash;
mod job;
mod kernel;
mod lanes;
mod machine;
mod origin;
mod params;
mod precision;
mod range;
mod sampler;
mod shelf;
mod simplex;
mod single;
mod square;
mod stack;
mod steady;
mod table;
mod tape;
mod texel;
mod tile;

pub use compiled::{Scope, check_box, range_of};
pub use grid::Grid;
pub use params::{Adjustable, Param};
pub use precision::narrowing_nodes;
#[cfg(feature = "bake")]
pub use sampler::check_tolerance;
pub use sampler::{Sample, Sampler};
#[cfg(feature = "bake")]
pub use tape::unroll;
pub use tape::unroll_all;
