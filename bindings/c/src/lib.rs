//! The C API. All `unsafe` code here relies on the pointer rules at the top of the generated header, whose text is in
//! `cbindgen.toml`.

mod boundary;
mod graph;
mod mesher;
mod sampler;
