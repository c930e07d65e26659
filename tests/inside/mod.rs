//! Tests of the whole library. They are built into it, to reach both engines and the window from within.

mod agreement;
mod averaging;
mod bakes;
mod calculus;
mod catalogue;
mod conformance;
mod cubes;
mod distance;
mod editor;
mod elsewhere;
mod exports;
mod files;
mod formats;
mod images;
mod layers;
mod library;
mod noise_quality;
mod numbers;
mod patterns;
mod ranges;
mod released;
mod robustness;
mod savings;
mod support;
mod tiling;
mod warnings;
