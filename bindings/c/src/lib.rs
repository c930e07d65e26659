//! Noiseloom for C. `cbindgen.toml` has the rules that every caller keeps, and that all `unsafe` here rests on.

mod boundary;
mod graph;
mod sampler;
