//! The Volume view, which marches rays through a cube of samples on the CPU.

pub mod camera;
pub mod march;
