//! The lit 3D view of a material or a terrain, for the editor and for `noiseloom render`.
//!
//! The CPU engine samples the graph's outputs into texture maps, and one fixed shader draws a mesh with them. So an
//! edit never builds a shader, and turning the view needs no new samples.

mod environment;
mod maps;
mod material;
mod readback;
mod relief;
mod renderer;
mod resources;
mod size;
mod stage;
mod texels;
mod water;

pub use self::material::{Area, MaterialSampler};
pub use self::readback::Readback;
#[cfg(feature = "editor")]
pub use self::relief::Relief;
pub use self::renderer::LitRenderer;
pub use self::stage::{Body, Environment, Stage};
#[cfg(feature = "editor")]
pub use {self::maps::Maps, self::size::metres, self::texels::MapWindow};
