//! The entry points, which compile a function, set its `Param` values and its origin, and sample or bound it.

pub mod compiled;
mod cut;
pub mod fill;
pub mod precision;
