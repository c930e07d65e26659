//! The images that a graph reads: their pixels, their files, and the paths to those.

#[cfg(feature = "bake")]
mod decode;
pub mod paths;
mod pixels;
mod store;

pub use pixels::Pixels;
#[cfg(feature = "cli")]
pub use store::{Stamp, stamp};
pub use store::{Store, placeholder};

/// How the name of a file that can be read ends.
#[cfg(feature = "editor")]
pub const EXTENSIONS: [&str; 4] = ["png", "jpg", "jpeg", "exr"];
