//! Reading, editing and checking graphs.

mod editing;
mod files;
mod manual;
mod mistakes;
mod named_inputs;
mod released;
mod robustness;
mod typed;
mod warnings;
