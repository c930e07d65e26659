//! The entry points: compile a function, give it `Param` values and an origin, and sample or bound it.

pub mod compiled;
pub mod fill;
pub mod precision;
