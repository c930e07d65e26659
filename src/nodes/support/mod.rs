//! What nodes are declared and written with.

pub mod context;
pub mod copies;
pub mod declare;
pub mod field;
pub mod fit;
pub mod frame;
pub mod kind;
pub mod lattice;
pub mod period;
pub mod probe;
pub mod sample;
pub mod signal;
pub mod surface;
pub mod traits;
mod whole_cells;

/// What nearly every node needs.
pub mod prelude {
    pub use super::context::Context;
    pub use super::declare::*;
    pub use super::field::{Form, Reads};
    pub use super::fit::Fit;
    pub(crate) use super::kind::{Family, Formula, Kind, kind};
    pub use super::period::{Pair, Period};
    pub use super::probe::Probe;
    pub use super::sample::{Along, Rotation, Sample};
    pub use super::signal::Signal;
    pub use super::traits::{Fault, Repeats, Traits, XY, XYZ, turned};
    pub use crate::Type;
    pub use crate::arrays::{Each, array_of};
    pub(crate) use crate::choice::choices;
    pub use crate::ir::{Scalar, Seed};
}
