//! The virtual machine, which runs a tape over one brick at a time, or a function at a single point.

pub mod arithmetic;
mod copy;
pub mod feed;
pub mod fused;
pub mod interpolate;
pub mod machine;
mod pack;
pub mod single;
