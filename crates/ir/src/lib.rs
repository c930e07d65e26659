//! Noiseloom's intermediate representation (IR). Both the shaders and the CPU engine's programs are generated from it.
//!
//! This crate is a part of `noiseloom`, and its interface may change in any release.
//!
//! The IR is in static single assignment form, and every value is a single `f32` or a `u32` seed. Vectors exist only
//! while a node's formula runs, so an unused channel costs nothing. Arithmetic saturates at
//! [`crate::limits::MAGNITUDE`]; [`passes::guards`] finds the few places where a back end needs a clamp to enforce
//! that.
//!
//! To build a [`Function`], call [`trace`] and do ordinary arithmetic on [`Scalar`]s inside its callback.
#![forbid(unsafe_code)]

mod builder;
mod bundle;
mod function;
pub mod interval;
mod kernel;
mod kernel_spec;
pub mod limits;
mod math;
pub mod passes;
mod primitive;
mod scalar;
pub mod srgb;
pub mod testing;

pub use crate::builder::{emit, label, set_origin, trace, traced_length};
pub use crate::bundle::call;
pub use crate::bundle::{Bundle, repeat, repeat_rolled};
pub use crate::function::{
    Argument, Carry, ENTRY_ARGUMENTS, Function, Id, Instruction, Label, Loop, Op, Operands, Rounds, depths,
};
pub use crate::kernel::{Bicubic, Fade, Kernel, Metric, Noise, Search, Wrap};
pub use crate::kernel_spec::{Continuity, KERNEL_ERROR, KernelSpec, ResultRange, Settings};
pub use crate::primitive::{Primitive, representable};
pub use crate::scalar::{Scalar, Seed, named};

/// Sorts `items` by a number, and keeps equal ones in order.
///
/// Each comparison closure compiles to its own copy of the standard sort, which adds 1.5 kB to a web page. All calls of
/// this function share one copy.
pub fn sort_by_number<T>(items: &mut [T], number: impl Fn(&T) -> f64) {
    // With the other bits of a negative number flipped, a float's bits sort as the float does.
    items.sort_by_cached_key(|item| {
        let bits = number(item).to_bits().cast_signed();
        if bits < 0 { bits ^ i64::MAX } else { bits }
    });
}
