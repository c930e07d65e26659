//! Tests of the library through its public interface. They need no window, and do not build the editor.

mod baking;
mod conformance;
mod exports;
mod graphs;
mod layers;
mod nodes;
mod parts;
mod rasters;
mod sampling;
mod terrain;
