//! Declaring a kind of node: its fields, its outputs and its formula.

pub mod builder;
pub mod field;
pub mod keys;
pub mod kind;
