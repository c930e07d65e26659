//! Every test, in one binary, because each binary links the whole interface.

mod agreement;
mod averaging;
mod bakes;
mod catalogue;
mod command_line;
mod conformance;
mod consumers;
mod editor;
mod exports;
mod faults;
mod files;
mod formats;
mod library;
mod noise_quality;
mod numbers;
mod released;
mod robustness;
mod support;
mod tiling;
mod warnings;
