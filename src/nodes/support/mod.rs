//! What the formulas of nodes are written with.

mod context;
pub mod copies;
mod fit;
pub mod lattice;
mod period;
mod sample;
mod signal;
mod survey;

pub use context::{Context, SPREAD_PARTS};
pub use fit::Fit;
pub use period::{Pair, Period, dual, round_away_from_origin};
pub use sample::{Rotation, Sample};
pub use signal::Signal;
pub use survey::{Fault, Grain, Probe, Reach, Repeats, Traits, XY, XYZ};
