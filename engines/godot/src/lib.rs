//! The native classes of the add-on. The importer and the material are GDScript, in `addon/`.

mod convert;
mod graph;
mod sampler;

use godot::prelude::*;

struct Noiseloom;

// SAFETY: this is the entry point that Godot calls, and the add-on keeps the rules of the `godot` crate.
#[gdextension]
unsafe impl ExtensionLibrary for Noiseloom {}

/// Writes an error to Godot's log, since GDScript cannot catch one. The caller then returns an empty value.
fn logged<T>(outcome: Result<T, noiseloom::Error>) -> Option<T> {
    outcome.inspect_err(|error| godot_error!("Noiseloom: {error}")).ok()
}
