//! Internals that the benchmarks and the editor's tests use. They are not part of the public API.

use std::ops::ControlFlow;

pub use crate::editor::Editor;
use crate::{BakeSettings, Error, Graph};

/// Returns the WGSL of an export, without the header comment and without running naga's validation.
pub fn unvalidated_wgsl(graph: &Graph) -> Result<String, Error> {
    graph.unvalidated_wgsl()
}

/// Bakes in memory, as the web editor does, and returns the content of each file.
pub fn bake_in_memory(graph: &Graph, name: &str, settings: &BakeSettings) -> Result<Vec<Vec<u8>>, Error> {
    Ok(graph.bake_in_memory(name.as_ref(), settings, |_| ControlFlow::Continue(()))?.1)
}
