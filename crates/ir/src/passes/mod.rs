//! Passes that analyse or rewrite finished IR functions. They know nothing about graphs or kinds of node.

pub mod bicubic;
pub mod branches;
pub mod cost;
pub mod derive;
pub mod expand;
pub mod far;
pub mod guards;
pub mod outline;
pub mod share;
pub mod specialize;
pub mod steps;
pub mod timing;
