//! The CPU engine. It runs the IR over blocks of 32 × 32 samples, which stay in the first-level cache.
//!
//! Each step of a [`tape`] covers a whole block, so interpreting costs little. Nearby samples share lattice
//! points, so [`blend`] and [`cells`] hash those once per block. Whether they can has no effect on a result.
//!
//! Vector code gets its instruction set by being inlined into `Simd::vectorize`. Hence `#[inline(always)]`
//! throughout, and index loops where an iterator's closure would not be inlined.
#![allow(clippy::needless_range_loop)]

mod blend;
mod block;
mod cells;
mod compiled;
mod feed;
mod gabor;
mod hash;
mod job;
mod kernel;
mod lanes;
mod machine;
mod origin;
mod range;
mod sampler;
mod smooth;
mod table;
mod tape;
mod texel;

pub use compiled::{Compiled, Scope, check_box};
pub use sampler::{Grid, Sample, Sampler};
pub use tape::unroll;
