//! The types, macros and helpers with which nodes are declared and their formulas are written.

pub mod context;
pub mod declare;
pub mod frame;
pub mod ground;
pub mod lattice;
pub mod raster;
pub mod recipe;
pub mod sample;
pub mod signal;
pub mod surface;
pub mod tiling;

/// The imports that nearly every node needs.
pub mod prelude {
    pub use noiseloom_ir::{Scalar, Seed, named};

    pub use super::context::Context;
    pub(crate) use super::declare::builder::{GivenFields, Handle, NodeBuilder, Wire, setter};
    pub use super::declare::field::{Form, Reads};
    pub use super::declare::keys::*;
    pub(crate) use super::declare::kind::{Family, Formula, Kind, carried, kind, kinds};
    pub use super::recipe::{Constants, Feed, Recipe};
    pub use super::sample::{Along, Rotation, SamplePoint};
    pub use super::signal::Signal;
    pub use super::tiling::fit::Fit;
    pub use super::tiling::period::{Pair, Period};
    pub use super::tiling::probe::Probe;
    pub use super::tiling::traits::{Fault, Repeats, Traits, XY, XYZ, turned};
    pub use crate::Type;
    pub(crate) use crate::choice::choices;
}
