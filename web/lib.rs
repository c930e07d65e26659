//! Links the editor as a WebAssembly module. Its entry points are in `src/editor/platform/web`.

#[cfg(target_family = "wasm")]
extern crate noiseloom;
