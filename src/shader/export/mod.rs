//! Converts a WGSL module to the text of each export target.

pub mod godot;
pub mod html;
pub mod preamble;
pub mod targets;
pub mod textures;
pub mod translate;
