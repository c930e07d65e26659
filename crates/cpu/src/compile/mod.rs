//! Turns an IR function into the uniforms and the tape that the virtual machine runs.

pub mod call;
pub mod estimate;
pub mod fuse;
pub mod origin;
pub mod packing;
pub mod pattern;
pub mod scalar;
pub mod tape;
pub mod uniforms;
