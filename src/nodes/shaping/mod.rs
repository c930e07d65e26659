//! Nodes that compute a new value from their inputs at the same position.

pub mod curves;
pub mod expression;
pub mod lines;
pub mod math;
pub mod select;
