//! Analyses and rewrites of finished functions. None of them knows about nodes.

pub mod branches;
pub mod cost;
pub mod derive;
pub mod expand;
pub mod far;
pub mod guards;
pub mod outline;
pub mod steps;
