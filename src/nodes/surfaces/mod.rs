//! Nodes that treat their source as a surface, and read its slopes or its surroundings.

pub mod erosion;
pub mod neighbourhood;
pub mod slopes;
