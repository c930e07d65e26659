//! What the tests of the library, the program and the editor share.

mod catalogue;
pub mod draw;
mod graphs;
mod processes;
pub mod random;
mod samples;

pub use noiseloom::testing::{Device, Patch, on_each_instruction_set, rasters_computed};

pub use self::catalogue::*;
pub use self::graphs::*;
pub use self::processes::*;
pub use self::samples::*;
