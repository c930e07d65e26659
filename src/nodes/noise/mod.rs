//! The noises: white, smooth and cellular.

pub mod cells;
pub mod hash;
pub mod smooth;
