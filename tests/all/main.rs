//! Every test, in one binary, because each binary links the whole interface.

mod agreement;
mod bakes;
mod catalogue;
mod command_line;
mod conformance;
mod editor;
mod exports;
mod faults;
mod files;
mod library;
mod noise_quality;
mod released;
mod robustness;
mod support;
mod tiling;
