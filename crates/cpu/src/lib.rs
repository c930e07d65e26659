//! The CPU engine of Noiseloom. It evaluates functions of [`noiseloom_ir`] with SIMD, and bounds their values.
//!
//! This crate is a part of `noiseloom`, and its interface may change in any release. Use `noiseloom::Sampler` instead.
//!
//! | Folder | Its job |
//! |---|---|
//! | `sampling` | The entry points, which split one call among threads |
//! | `layout` | Cuts a grid into bricks of about 2,048 samples |
//! | `compile` | Separates the uniform values of a function from the rest, and turns the rest into a tape of steps |
//! | `vm` | Runs each step of a tape over a whole brick, so that interpreting it costs little |
//! | `kernels` | The noises. Nearby samples share lattice points, which are hashed once per brick |
//! | `range` | Bounds a function over a box, with interval and affine arithmetic |
//! | `tolerance` | Saves work where the caller accepts an error |
//!
//! `docs/architecture.md` has a diagram of subgrids, bricks and blocks, and `docs/glossary.md` defines those terms.
//!
//! The instruction set is chosen at run time, so vector code is generic over `S: Simd`. That code is compiled for the
//! chosen instruction set only if it is inlined into a closure that is passed to `Simd::vectorize`. This is why
//! `#[inline(always)]` is everywhere, and why the code uses index loops where an iterator's closure would not be
//! inlined. The entry point of each kernel is `#[inline(never)]`, because its version for the baseline instruction set
//! would otherwise be optimised again in every caller.
#![forbid(unsafe_code)]
#![allow(clippy::needless_range_loop)]

pub mod compile;
mod coordinates;
mod kernels;
mod layout;
mod range;
mod sampling;
mod simd;
mod texture;
mod tolerance;
mod vm;

pub use fearless_simd::Level;

pub use crate::coordinates::{finite, within_tile};
pub use crate::layout::arrangement::SampleLayout;
pub use crate::sampling::compiled::{Bindings, Compiled, Instance, RangeQuery};
pub use crate::sampling::fill::Fill;
pub use crate::sampling::precision::narrowing_nodes;
pub use crate::simd::{deterministic_level, instruction_sets, unfused_level};
pub use crate::texture::{Extremes, TexelData, Texture};
pub use crate::tolerance::Tolerance;

/// The smaller module of the JavaScript package leaves out imports, materials, the standard library and rasters. A graph that
/// has any of those is handed to the larger module. It also takes every gradient in forward mode, and lacks a few of
/// the virtual machine's shortcuts.
pub const IS_WHOLE: bool = option_env!("NOISELOOM_SMALL").is_none();
