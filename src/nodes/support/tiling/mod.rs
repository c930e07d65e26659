//! Periods, and the analysis that decides whether an output tiles and loops.

pub mod copies;
pub mod fit;
pub mod period;
pub mod probe;
pub mod traits;
