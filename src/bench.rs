//! What the benchmarks and the editor's tests need to see. None of it is part of the library's interface.

use std::ops::ControlFlow;

pub use crate::editor::Editor;
pub use crate::sampler::on_each_instruction_set;
use crate::{BakeSettings, Error, Graph};

/// WGSL as an export has it, but without the header or naga's validation.
pub fn unvalidated_wgsl(graph: &Graph) -> Result<String, Error> {
    graph.unvalidated_wgsl()
}

/// The content of each file of a bake, made in memory as the web editor makes it.
pub fn bake_in_memory(graph: &Graph, name: &str, settings: &BakeSettings) -> Result<Vec<Vec<u8>>, Error> {
    Ok(graph.bake_in_memory(name.as_ref(), settings, |_| ControlFlow::Continue(()))?.1)
}
