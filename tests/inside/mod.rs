//! Tests of the whole library. They are built into it, to reach both engines and the window from within.

mod agreement;
mod averaging;
mod bakes;
mod calculus;
mod catalogue;
mod conformance;
mod distance;
mod editor;
mod exports;
mod files;
mod formats;
mod layers;
mod library;
mod noise_quality;
mod numbers;
mod ranges;
mod released;
mod robustness;
mod support;
mod tiling;
mod warnings;
