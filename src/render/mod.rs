//! The lit 3D view of a material or a terrain, for the editor and for `noiseloom render`.
//!
//! The CPU engine samples the graph's outputs into maps, and one fixed shader draws those. So an edit builds no shader, and
//! turning the view takes no samples.

mod environment;
mod maps;
mod material;
mod readback;
mod relief;
mod renderer;
mod resources;
mod stage;
mod texels;

pub use self::material::{Area, MaterialSampler};
pub use self::readback::Readback;
#[cfg(feature = "editor")]
pub use self::relief::Relief;
pub use self::renderer::LitRenderer;
pub use self::stage::{Body, Environment, Stage};
#[cfg(feature = "editor")]
pub use {self::maps::Maps, self::texels::MapWindow};
