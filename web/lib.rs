//! Links the editor as a WebAssembly module. Its entry points are in `src/editor/platform/page`.

#[cfg(target_family = "wasm")]
extern crate noiseloom;
